// Splits JSON into tokens with jsmn, and adds what jsmn lacks: comments, trailing commas, and
// a check of the punctuation.
#pragma once

#include <optional>

#define JSMN_STATIC
#define JSMN_PARENT_LINKS
#include <jsmn.h>

#include "drts/format/text.h"

namespace drts::json {

inline constexpr int kMaxDepth = 16;
inline constexpr const char* kTooDeep = "values are nested more than 16 deep";

struct SyntaxError {
  size_t offset;
  const char* cause;
};

// Where a token begins and ends, with the quotes of a string.
inline size_t outer_begin(const jsmntok_t& token) {
  return static_cast<size_t>(token.start - (token.type == JSMN_STRING ? 1 : 0));
}
inline size_t outer_end(const jsmntok_t& token) {
  return static_cast<size_t>(token.end) + (token.type == JSMN_STRING ? 1 : 0);
}

namespace detail {

// Overwrites comments with spaces, keeping line ends so that line numbers hold.
inline std::optional<SyntaxError> blank_comments(std::span<char> chars) {
  const std::string_view text(chars.data(), chars.size());
  bool in_string = false;
  for (size_t i = 0; i < text.size(); ++i) {
    const std::string_view rest = slice(text, i);
    size_t length = 0;
    if (text[i] == '\0') {
      return SyntaxError{i, "this is not a text file; if it is UTF-16 or UTF-32, save it as UTF-8"};
    }
    if (in_string && (text[i] == '\n' || text[i] == '\r')) {
      return SyntaxError{i, "a string has no closing quote"};
    }
    if (in_string && text[i] == '\\') {
      ++i;
    } else if (text[i] == '"') {
      in_string = !in_string;
    } else if (!in_string && (rest.starts_with("//") || rest.starts_with('#'))) {
      length = std::min(rest.find_first_of("\r\n"), rest.size());
    } else if (!in_string && rest.starts_with("/*")) {
      const size_t close = rest.find("*/", 2);
      if (close == std::string_view::npos) {
        return SyntaxError{i, "a comment has no end"};
      }
      length = close + 2;
    }
    std::ranges::replace_if(chars.subspan(i, length), [](char c) { return !is_space(c); }, ' ');
  }
  return std::nullopt;
}

// Comes before jsmn, whose time grows with the square of the depth. To jsmn, a quote within a bare
// word begins no string, so that would hide brackets from this count.
inline std::optional<SyntaxError> check_structure(std::string_view text) {
  bool in_string = false;
  bool in_word = false;
  int depth = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '"' && in_word) {
      return SyntaxError{i, "a string has no opening quote, or no ',' before it"};
    }
    if (!in_string && static_cast<unsigned char>(text[i]) >= 0x80) {
      return SyntaxError{
          i,
          "only ASCII may stand outside double quotes; is this a curly quote or a no-break space?"};
    }
    if (text[i] == '"') {
      in_string = !in_string;
    } else if (in_string) {
      i += text[i] == '\\' ? 1 : 0;
    } else if (text[i] == '{' || text[i] == '[') {
      ++depth;
    } else if (text[i] == '}' || text[i] == ']') {
      --depth;
      in_word = false;
    } else {
      in_word = !is_space(text[i]) && text[i] != ',' && text[i] != ':';
    }
    if (depth < 0 || depth > kMaxDepth) {
      return SyntaxError{i, depth < 0 ? "this bracket closes nothing" : kTooDeep};
    }
  }
  return std::nullopt;
}

// Follows the grammar through the tokens and the text between them.
class PunctuationCheck {
 public:
  PunctuationCheck(std::string_view text, std::span<const jsmntok_t> tokens)
      : text_(text), tokens_(tokens) {}

  std::optional<SyntaxError> run() {
    if (value(0) && peek() != '\0') {
      fail("unexpected text after the end of the JSON value");
    }
    return error_;
  }

 private:
  char peek() {
    while (offset_ < text_.size() && is_space(text_[offset_])) {
      ++offset_;
    }
    return offset_ < text_.size() ? text_[offset_] : '\0';
  }
  bool take(char c) {
    const bool found = peek() == c;
    offset_ += found ? 1 : 0;
    return found;
  }
  bool fail(const char* cause) {
    error_ = SyntaxError{offset_, cause};
    return false;
  }

  bool value(int depth) {
    peek();
    if (next_ == tokens_.size() || outer_begin(tokens_[next_]) != offset_) {
      return fail("expected a value");
    }
    const jsmntok_t& token = tokens_[next_++];
    if (token.type == JSMN_STRING || token.type == JSMN_PRIMITIVE) {
      offset_ = outer_end(token);
      return true;
    }
    if (depth == kMaxDepth) {
      return fail(kTooDeep);
    }
    ++offset_;
    const bool object = token.type == JSMN_OBJECT;
    const char close = object ? '}' : ']';
    while (!take(close)) {
      if ((object && !key(depth)) || !value(depth + 1)) {
        return false;
      }
      if (!take(',') && peek() != close) {
        return fail(object ? "expected ',' or '}'" : "expected ',' or ']'");
      }
    }
    return true;
  }

  bool key(int depth) {
    if (peek() != '"') {
      return fail("expected a key in double quotes");
    }
    return value(depth + 1) && (take(':') || fail("expected ':' after the key"));
  }

  std::string_view text_;
  std::span<const jsmntok_t> tokens_;
  size_t offset_ = 0;
  size_t next_ = 0;
  std::optional<SyntaxError> error_;
};

}  // namespace detail

// Fills `tokens`, and shrinks it to those that were used.
inline std::optional<SyntaxError> tokenize(std::span<char> chars, std::span<jsmntok_t>& tokens) {
  if (const auto error = detail::blank_comments(chars)) {
    return error;
  }
  const std::string_view text(chars.data(), chars.size());
  if (trim(text).empty()) {
    return SyntaxError{0, "the file is empty"};
  }
  if (const auto error = detail::check_structure(text)) {
    return error;
  }
  jsmn_parser parser;
  jsmn_init(&parser);
  const int count = jsmn_parse(&parser, chars.data(), chars.size(), tokens.data(),
                               static_cast<unsigned>(tokens.size()));
  switch (count) {
    case JSMN_ERROR_NOMEM:
      return SyntaxError{parser.pos, "the file holds too many values"};
    case JSMN_ERROR_PART:
      return SyntaxError{text.find_last_not_of(" \t\r\n"), "the file ends before its last '}'"};
    case JSMN_ERROR_INVAL:
      return SyntaxError{parser.pos, "this is not valid JSON"};
    default:
      tokens = tokens.first(static_cast<size_t>(count));
      return detail::PunctuationCheck(text, tokens).run();
  }
}

}  // namespace drts::json
