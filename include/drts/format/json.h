// The JSON reader of the pass, the runtime and the tools. It uses no heap.
//
// The first mistake is kept, with its file and line, and later reads give default values. So a
// format's reader asks for what it expects, and looks at Document::ok once, at the end.
#pragma once

#include "drts/format/json_syntax.h"
#include "drts/format/number.h"
#include "drts/format/text_file.h"

namespace drts::json {

class Document;

// A value in a document. One that is absent converts to false.
class Value {
 public:
  Value() = default;
  Value(Document* document, const Token* token, const Token* key)
      : document_(document), token_(token), key_(key) {}

  explicit operator bool() const { return token_ != nullptr; }

  // Calls visit(value) for each member of an object, or each element of an array.
  template <typename Visit>
  void for_each_member(Visit visit) const;
  template <typename Visit>
  void for_each_element(Visit visit) const;

  // The members of an object, in the order of `keys`. Any other key is a mistake.
  template <size_t N>
  std::array<Value, N> fields(const std::array<std::string_view, N>& keys) const;

  // The key of this member of an object.
  Value key() const { return {document_, key_, nullptr}; }

  // Each gives `fallback` if the value is absent.
  int64_t integer(int64_t min, int64_t max, int64_t fallback) const;
  int64_t rate(int64_t fallback) const { return checked(parse_rate(raw()), kRateSyntax, fallback); }
  int64_t duration(int64_t fallback) const;

  // A string that is not empty and fits TextType.
  template <typename TextType>
  TextType string() const;

  // For text that nothing depends on. Calls visit(text) for this string, or for each string in this
  // list, and takes any other value for none.
  template <typename Visit>
  void for_each_string(Visit visit) const;

  // The text as written, without quotes.
  std::string_view raw() const;

  // Notes a mistake at this value. Returns the message, for more to be appended.
  __attribute__((format(printf, 2, 3))) Problem& fail(const char* format, ...) const;
  void expected(const char* what) const;

 private:
  bool is(Token::Kind kind, const char* what) const {
    if (*this && token_->kind != kind) {
      expected(what);
    }
    return *this && token_->kind == kind;
  }
  int64_t checked(std::optional<int64_t> value, const char* what, int64_t fallback) const {
    if (*this && !value) {
      expected(what);
    }
    return value.value_or(fallback);
  }
  template <typename Visit>
  void for_each_child(bool keyed, Visit visit) const;
  // Only for a string.
  std::string_view unescaped() const;

  Document* document_ = nullptr;
  const Token* token_ = nullptr;
  const Token* key_ = nullptr;
};

class Document {
 public:
  // Reads a file of the given kind ("model") whose top object has a "version" of at most
  // `newest_version`. A mistake is described in `problem`.
  Document(const char* path, const char* kind, int64_t newest_version, Problem& problem)
      : path_(path), kind_(kind), problem_(problem) {
    problem_.clear();
    const bool has_memory = !tokens_.items().empty() && !strings_.items().empty();
    if (const Cause cause = has_memory ? file_.read(path) : Cause(describe_errno(ENOMEM));
        !cause.empty()) {
      problem_.format("cannot read the %s file '%s': %s", kind, path, cause.c_str());
    } else if (const auto error = tokenize(text(), tokens_.items(), strings_.items().data())) {
      fail_at(error->offset).append(error->cause);
    } else {
      check_version(newest_version);
    }
  }

  bool ok() const { return problem_.empty(); }

  // Absent after a mistake.
  Value root() { return ok() ? Value(this, tokens_.items().data(), nullptr) : Value(); }

 private:
  friend class Value;
  static constexpr size_t kMaxTokens = 1 << 17;

  std::string_view text() const { return {file_.text().data(), file_.text().size()}; }

  Problem& fail_at(size_t offset) {
    if (!ok()) {
      ignored_.clear();
      return ignored_;
    }
    const std::string_view before = slice(text(), 0, offset);
    const auto line_ends =
        std::max(std::ranges::count(before, '\n'), std::ranges::count(before, '\r'));
    return problem_.format("%s:%td: bad %s file: ", path_, line_ends + 1, kind_);
  }

  // Comes before any other check, since a newer version may have keys that this one lacks.
  void check_version(int64_t newest) {
    int64_t version = 0;
    root().for_each_member([&](const Value& member) {
      if (is_keyword(member.key().raw(), "version")) {
        version = member.integer(1, INT32_MAX, 0);
        if (version > newest) {
          member.fail("it has version %" PRId64 ", and this drts reads up to version %" PRId64
                      "; or is it another kind of file?",
                      version, newest);
        }
      }
    });
    if (ok() && version == 0) {
      root().fail("it has no version; add \"version\": %" PRId64, newest);
    }
  }

  const char* path_;
  const char* kind_;
  Problem& problem_;
  Problem ignored_;
  TextFile file_;
  ScratchArray<Token> tokens_{kMaxTokens};
  ScratchArray<char> strings_{TextFile::kMaxDecodedBytes + 1};
};

inline std::string_view Value::raw() const {
  return *this ? slice(document_->text(), token_->begin, token_->end) : std::string_view();
}

inline Problem& Value::fail(const char* format, ...) const {
  va_list arguments;
  va_start(arguments, format);
  Problem& problem = document_->fail_at(token_->begin).vformat(format, arguments);
  va_end(arguments);
  return problem;
}

inline void Value::expected(const char* what) const {
  constexpr size_t kShown = 40;
  const std::string_view found = slice(raw(), 0, std::min(kShown, raw().find_first_of("\r\n")));
  if (key()) {
    fail("'%.*s' must be %s, not '%.*s'", DRTS_TEXT(key().raw()), what, DRTS_TEXT(found));
  } else {
    fail("expected %s, not '%.*s'", what, DRTS_TEXT(found));
  }
}

inline int64_t Value::integer(int64_t min, int64_t max, int64_t fallback) const {
  Text<80> what;
  what.format("a whole number from %" PRId64 " to %" PRId64, min, max);
  return checked(parse_integer(raw(), min, max), what.c_str(), fallback);
}

template <typename Visit>
void Value::for_each_child(bool keyed, Visit visit) const {
  for (const Token* token = token_ + 1; token <= token_ + token_->size && document_->ok();) {
    const Token* key = keyed ? token++ : nullptr;
    visit(Value(document_, token, key));
    token += 1 + (token->kind == Token::Kind::kString ? 0 : token->size);
  }
}

template <typename Visit>
void Value::for_each_member(Visit visit) const {
  if (is(Token::Kind::kObject, "an object in { }")) {
    for_each_child(true, visit);
  }
}

template <typename Visit>
void Value::for_each_element(Visit visit) const {
  if (is(Token::Kind::kArray, "a list in [ ]")) {
    for_each_child(false, visit);
  }
}

template <typename Visit>
void Value::for_each_string(Visit visit) const {
  if (*this && token_->kind == Token::Kind::kString) {
    visit(unescaped());
  } else if (*this && token_->kind == Token::Kind::kArray) {
    for_each_child(false, [&](const Value& element) {
      if (element.token_->kind == Token::Kind::kString) {
        visit(element.unescaped());
      }
    });
  }
}

template <size_t N>
std::array<Value, N> Value::fields(const std::array<std::string_view, N>& keys) const {
  std::array<Value, N> values;
  for_each_member([&](const Value& member) {
    const std::string_view name = slice(member.key().raw(), 0, Name::kCapacity);
    const size_t index = find_keyword(name, keys);
    if (index == N) {
      suggest_keyword(member.key().fail("unknown key '%.*s'", DRTS_TEXT(name)), name, keys);
    } else if (values[index]) {
      member.key().fail("'%.*s' is given twice", DRTS_TEXT(name));
    } else {
      values[index] = member;
    }
  });
  return values;
}

inline std::string_view Value::unescaped() const {
  return {&document_->strings_.items()[token_->begin], token_->size};
}

// Most writers of JSON escape the micro sign.
inline int64_t Value::duration(int64_t fallback) const {
  const bool is_text =
      *this && token_->kind == Token::Kind::kString && raw().size() <= Name::kCapacity;
  return checked(parse_duration(is_text ? unescaped() : raw()), kDurationSyntax, fallback);
}

template <typename TextType>
TextType Value::string() const {
  if (!is(Token::Kind::kString, "a string in double quotes")) {
    return {};
  }
  const std::string_view decoded = slice(unescaped(), 0, TextType::kCapacity + 1);
  if (decoded.find('\0') != std::string_view::npos) {
    expected("text with no zero byte");
  } else if (decoded.empty() || decoded.size() > TextType::kCapacity) {
    Text<40> what;
    expected(what.format("text of 1 to %zu bytes", TextType::kCapacity).c_str());
  }
  return TextType(decoded);
}

// The keys of an object, for Value::fields.
template <typename... Keys>
constexpr std::array<std::string_view, sizeof...(Keys)> keys(const Keys&... names) {
  return {names...};
}

}  // namespace drts::json
