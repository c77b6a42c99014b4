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
  Value(Document* document, const jsmntok_t* token, const jsmntok_t* key)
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

  // The text as written, without quotes.
  std::string_view raw() const;

  // Notes a mistake at this value. Returns the message, for more to be appended.
  __attribute__((format(printf, 2, 3))) Problem& fail(const char* format, ...) const;
  void expected(const char* what) const;

 private:
  bool is(jsmntype_t type, const char* what) const {
    if (*this && token_->type != type) {
      expected(what);
    }
    return *this && token_->type == type;
  }
  int64_t checked(std::optional<int64_t> value, const char* what, int64_t fallback) const {
    if (*this && !value) {
      expected(what);
    }
    return value.value_or(fallback);
  }
  template <typename Visit>
  void for_each_child(bool keyed, Visit visit) const;
  template <size_t Capacity>
  Text<Capacity> unescaped() const;

  Document* document_ = nullptr;
  const jsmntok_t* token_ = nullptr;
  const jsmntok_t* key_ = nullptr;
};

class Document {
 public:
  // Reads a file of the given kind ("model") whose top object has a "version" of at most
  // `newest_version`. A mistake is described in `problem`.
  Document(const char* path, const char* kind, int64_t newest_version, Problem& problem)
      : path_(path), kind_(kind), problem_(problem), tokens_(token_storage_.items()) {
    problem_.clear();
    if (const Cause cause = file_.read(path); !cause.empty()) {
      problem_.format("cannot read the %s file '%s': %s", kind, path, cause.c_str());
    } else if (const auto error = tokenize(file_.text(), tokens_)) {
      fail_at(error->offset).append(error->cause);
    } else {
      check_version(newest_version);
    }
  }

  bool ok() const { return problem_.empty(); }

  // Absent after a mistake.
  Value root() { return ok() ? Value(this, tokens_.data(), nullptr) : Value(); }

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
  ScratchArray<jsmntok_t> token_storage_{kMaxTokens};
  std::span<jsmntok_t> tokens_;
};

inline std::string_view Value::raw() const {
  return *this ? slice(document_->text(), static_cast<size_t>(token_->start),
                       static_cast<size_t>(token_->end))
               : std::string_view();
}

inline Problem& Value::fail(const char* format, ...) const {
  va_list arguments;
  va_start(arguments, format);
  Problem& problem = document_->fail_at(outer_begin(*token_)).vformat(format, arguments);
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
  const jsmntok_t* const end = std::to_address(document_->tokens_.end());
  const jsmntok_t* token = token_ + 1;
  while (token != end && token->start < token_->end && document_->ok()) {
    const jsmntok_t* key = keyed ? token++ : nullptr;
    const jsmntok_t* child = token++;
    visit(Value(document_, child, key));
    while (token != end && token->start < child->end) {
      ++token;
    }
  }
}

template <typename Visit>
void Value::for_each_member(Visit visit) const {
  if (is(JSMN_OBJECT, "an object in { }")) {
    for_each_child(true, visit);
  }
}

template <typename Visit>
void Value::for_each_element(Visit visit) const {
  if (is(JSMN_ARRAY, "a list in [ ]")) {
    for_each_child(false, visit);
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

// Of a string.
template <size_t Capacity>
Text<Capacity> Value::unescaped() const {
  constexpr std::string_view kEscapes = "\"\\/bfnrt";
  constexpr std::string_view kEscaped = "\"\\/\b\f\n\r\t";
  constexpr std::string_view kHexDigits = "0123456789abcdef";
  Text<Capacity> decoded;
  Utf16Decoder utf16;
  const std::string_view text = raw();  // jsmn has checked its escapes.
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\\') {
      decoded.append(text[i]);
    } else if (text[++i] != 'u') {
      decoded.append(kEscaped[kEscapes.find(text[i])]);
    } else {
      uint32_t unit = 0;
      for (const char c : slice(text, i + 1, i + 5)) {
        unit = unit * 16 + static_cast<uint32_t>(kHexDigits.find(fold_keyword(c)));
      }
      utf16.append(decoded, unit);
      i += 4;
    }
  }
  return decoded;
}

// Most writers of JSON escape the micro sign.
inline int64_t Value::duration(int64_t fallback) const {
  const bool is_text = *this && token_->type == JSMN_STRING && raw().size() <= Name::kCapacity;
  return checked(parse_duration(is_text ? unescaped<Name::kCapacity>().view() : raw()),
                 kDurationSyntax, fallback);
}

template <typename TextType>
TextType Value::string() const {
  if (!is(JSMN_STRING, "a string in double quotes")) {
    return {};
  }
  const auto decoded = unescaped<TextType::kCapacity + 1>();
  if (decoded.view().find('\0') != std::string_view::npos) {
    expected("text with no zero byte");
  } else if (decoded.empty() || decoded.size() > TextType::kCapacity) {
    Text<40> what;
    expected(what.format("text of 1 to %zu bytes", TextType::kCapacity).c_str());
  }
  return TextType(decoded.view());
}

// The keys of an object, for Value::fields.
template <typename... Keys>
constexpr std::array<std::string_view, sizeof...(Keys)> keys(const Keys&... names) {
  return {names...};
}

}  // namespace drts::json
