// Turns JSON into tokens. RapidJSON checks the grammar and decodes the strings. It reads through a
// stream of ours, which adds what people write by hand and strict JSON forbids.
#pragma once

#include <rapidjson/reader.h>

#include <optional>

#include "drts/format/text.h"

namespace drts::json {

inline constexpr size_t kMaxDepth = 16;

struct SyntaxError {
  size_t offset;
  const char* cause;
};

// A key or a value. Tokens are in the order of the text, so those of its contents follow it.
struct Token {
  // kWord is any value without quotes, such as 1e3, .5, true or 250us.
  enum class Kind : uint8_t { kObject, kArray, kString, kWord };

  Kind kind;
  uint32_t begin;  // Offsets in the text. They exclude a string's quotes.
  uint32_t end;
  uint32_t size;  // How many tokens a container has inside, or how many bytes a string decodes to.
};

namespace detail {

inline constexpr const char* kNoClosingQuote = "a string has no closing quote";

// RapidJSON chooses the names of its interfaces, and binds them at compile time.
// NOLINTBEGIN(readability-identifier-naming,bugprone-derived-method-shadowing-base-method)

// RapidJSON's input stream. It hides comments, and shows each word as the number 0, since the
// formats parse words themselves. A string is decoded into `strings`, at its own offset.
class Source {
 public:
  using Ch = char;

  Source(std::string_view text, char* strings) : text_(text), strings_(strings) {}

  // RapidJSON calls this before each token, in place of its own function.
  friend void SkipWhitespace(Source& source) { source.find_token(); }

  char Peek() {
    if (offset_ < word_end_) {
      return '0';
    }
    // RapidJSON refuses half of a surrogate pair, which cutting a name short can leave.
    while (offset_ >= escape_end_ && is_surrogate(offset_, "89abAB") &&
           !is_surrogate(offset_ + 6, "cdefCDEF")) {
      offset_ += 6;
    }
    // It also refuses a tab or another control character in a string. Take gives the true one.
    const char c = at(offset_);
    if (c == '\0' || c == '\r' || c == '\n') {
      return '\0';
    }
    return static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  }
  char Take() {
    const char c = at(offset_);
    if (c == '\\' && offset_ >= escape_end_) {
      escape_end_ = offset_ + (at(offset_ + 1) == 'u' ? 6 : 2);
    }
    offset_ = std::max(offset_ + 1, word_end_);
    return c;
  }
  size_t Tell() const { return offset_; }

  char* PutBegin() { return output_ = strings_ + token_begin_ + 1; }
  void Put(char c) { *output_++ = c; }
  size_t PutEnd(const char* begin) const { return static_cast<size_t>(output_ - begin); }

  size_t token_begin() const { return token_begin_; }
  size_t previous_end() const { return previous_end_; }
  char at(size_t offset) const { return offset < text_.size() ? text_[offset] : '\0'; }

  // The first mistake that RapidJSON does not see by itself. The text then seems to end.
  std::optional<SyntaxError> error;

 private:
  void fail(size_t offset, const char* cause) {
    error = SyntaxError{offset, cause};
    offset_ = text_.size();
  }

  // Whether "\udX.." is at `offset`, with X among `digits`.
  bool is_surrogate(size_t offset, std::string_view digits) const {
    const std::string_view escape = slice(text_, offset, offset + 6);
    return (escape.starts_with("\\ud") || escape.starts_with("\\uD")) && escape.size() == 6 &&
           digits.find(escape[3]) != std::string_view::npos &&
           escape.find_first_not_of("0123456789abcdefABCDEF", 4) == std::string_view::npos;
  }

  bool is_comment(size_t offset) const {
    return at(offset) == '#' ||
           (at(offset) == '/' && (at(offset + 1) == '/' || at(offset + 1) == '*'));
  }

  void find_token() {
    previous_end_ = offset_;
    while (is_space(at(offset_)) || is_comment(offset_)) {
      if (is_space(at(offset_))) {
        ++offset_;
      } else if (!slice(text_, offset_).starts_with("/*")) {
        offset_ = std::min(text_.find_first_of("\r\n", offset_), text_.size());
      } else if (const size_t end = text_.find("*/", offset_ + 2); end != std::string_view::npos) {
        offset_ = end + 2;
      } else {
        fail(offset_, "a comment has no end");
      }
    }
    token_begin_ = offset_;
    if (at(offset_) != '{' && at(offset_) != '[' && at(offset_) != '"') {
      find_word_end();
    }
  }

  void find_word_end() {
    size_t end = offset_;
    for (; end < text_.size() && !is_comment(end); ++end) {
      const auto c = static_cast<unsigned char>(text_[end]);
      if (std::string_view(" \t\r\n,:]}").find(text_[end]) != std::string_view::npos) {
        break;
      }
      if (c == '"') {
        // In {"a: 1, "b": 2} the word b comes straight after a quote.
        return fail(end, at(offset_ - 1) == '"'
                             ? kNoClosingQuote
                             : "a string has no opening quote, or no ',' before it");
      }
      if (c >= 0x80) {
        return fail(end,
                    "only ASCII may stand outside double quotes; is this a curly quote or a "
                    "no-break space?");
      }
      if (c < ' ' || c == 0x7f) {
        return fail(end, "this is not valid JSON");
      }
    }
    word_end_ = end;
  }

  std::string_view text_;
  char* strings_;
  char* output_ = nullptr;
  size_t offset_ = 0;
  size_t token_begin_ = 0;
  size_t previous_end_ = 0;
  size_t word_end_ = 0;
  size_t escape_end_ = 0;
};

// RapidJSON's handler of events.
struct TokenList : rapidjson::BaseReaderHandler<rapidjson::UTF8<>, TokenList> {
  TokenList(Source& source, std::span<Token> tokens) : source(source), tokens(tokens) {}

  bool Default() { return add(Token::Kind::kWord, source.token_begin(), source.Tell(), 0); }
  bool String(const char* /*text*/, unsigned size, bool /*copy*/) {
    return add(Token::Kind::kString, source.token_begin() + 1, source.Tell() - 1, size);
  }
  bool StartObject() { return open(Token::Kind::kObject); }
  bool StartArray() { return open(Token::Kind::kArray); }
  bool EndObject(unsigned /*members*/) { return close(); }
  bool EndArray(unsigned /*elements*/) { return close(); }

  bool fail(const char* cause) {
    source.error = SyntaxError{source.token_begin(), cause};
    return false;
  }
  bool add(Token::Kind kind, size_t begin, size_t end, unsigned size) {
    if (count == tokens.size()) {
      return fail("the file holds too many values");
    }
    tokens[count++] = {kind, static_cast<uint32_t>(begin), static_cast<uint32_t>(end), size};
    return true;
  }
  bool open(Token::Kind kind) {
    if (depth == kMaxDepth) {
      return fail("values are nested more than 16 deep");
    }
    containers[depth++] = count;
    return add(kind, source.token_begin(), 0, 0);
  }
  bool close() {
    const size_t index = containers[--depth];
    tokens[index].end = static_cast<uint32_t>(source.token_begin() + 1);
    tokens[index].size = static_cast<uint32_t>(count - index - 1);
    return true;
  }

  Source& source;
  std::span<Token> tokens;
  size_t count = 0;
  std::array<size_t, kMaxDepth> containers{};  // The indices of those that are open.
  size_t depth = 0;
};

// The reader wants an allocator, but never uses it when it decodes strings into the stream.
struct NoHeap {
  static void* Realloc(void* /*block*/, size_t /*old_size*/, size_t /*size*/) { __builtin_trap(); }
  static void Free(void* /*block*/) {}
  static void* operator new(size_t /*size*/) { __builtin_trap(); }
  static void operator delete(void* /*block*/) {}
};

// NOLINTEND(readability-identifier-naming,bugprone-derived-method-shadowing-base-method)

inline const char* describe(rapidjson::ParseErrorCode code, char found, const TokenList& list) {
  if (code == rapidjson::kParseErrorStringMissQuotationMark) {
    return kNoClosingQuote;
  }
  if (found == '}' || found == ']') {
    if (list.depth == 0) {
      return "this bracket closes nothing";
    }
    if ((found == '}') !=
        (list.tokens[list.containers[list.depth - 1]].kind == Token::Kind::kObject)) {
      return "this is not valid JSON";
    }
  }
  switch (code) {
    case rapidjson::kParseErrorDocumentRootNotSingular:
      return "unexpected text after the end of the JSON value";
    case rapidjson::kParseErrorValueInvalid:
      return "expected a value";
    case rapidjson::kParseErrorObjectMissName:
      return "expected a key in double quotes";
    case rapidjson::kParseErrorObjectMissColon:
      return "expected ':' after the key";
    case rapidjson::kParseErrorObjectMissCommaOrCurlyBracket:
      return "expected ',' or '}'";
    case rapidjson::kParseErrorArrayMissCommaOrSquareBracket:
      return "expected ',' or ']'";
    default:
      return "this is not valid JSON";
  }
}

}  // namespace detail

// Fills `tokens`, of which the first is the top value. `strings` must be longer than `text`. It
// receives each string with its escapes decoded, at the offset where the string begins in `text`.
inline std::optional<SyntaxError> tokenize(std::string_view text, std::span<Token> tokens,
                                           char* strings) {
  detail::Source source(text, strings);
  detail::TokenList list(source, tokens);
  rapidjson::GenericReader<rapidjson::UTF8<>, rapidjson::UTF8<>, detail::NoHeap> reader;
  const rapidjson::ParseResult result = reader.Parse < rapidjson::kParseInsituFlag |
                                        rapidjson::kParseTrailingCommasFlag > (source, list);
  if (!result.IsError() && !source.error) {
    return std::nullopt;
  }
  if (const size_t zero = text.find('\0'); zero != std::string_view::npos) {
    return SyntaxError{zero,
                       "this is not a text file; if it is UTF-16 or UTF-32, save it as UTF-8"};
  }
  if (source.error) {
    return source.error;
  }
  if (result.Code() == rapidjson::kParseErrorDocumentEmpty) {
    return SyntaxError{0, "the file is empty"};
  }
  if (result.Offset() >= text.size()) {
    const bool is_in_string = source.token_begin() < text.size();
    return SyntaxError{is_in_string ? text.size() : source.previous_end(),
                       "the file ends before its last '}'"};
  }
  return SyntaxError{result.Offset(), describe(result.Code(), source.at(result.Offset()), list)};
}

}  // namespace drts::json
