#include "record/json_writer.h"

#include <bit>
#include <cerrno>

#include "record/message.h"

namespace drts::record {
namespace {

// The length of the well-formed UTF-8 sequence of two or more bytes that starts `text`, or 0.
size_t utf8_length(std::string_view text) {
  constexpr std::array<uint32_t, 5> kLeast{0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(text[0]);
  const auto length = static_cast<size_t>(std::countl_one(lead));
  if (length < 2 || length >= kLeast.size() || length > text.size()) {
    return 0;
  }
  uint32_t code = lead & (0x7fU >> length);
  for (const char c : slice(text, 1, length)) {
    if ((c & 0xc0) != 0x80) {
      return 0;
    }
    code = code << 6 | (c & 0x3f);
  }
  const bool is_surrogate = (code & ~0x7ffU) == 0xd800;
  return code >= kLeast[length] && code <= 0x10ffff && !is_surrogate ? length : 0;
}

}  // namespace

void JsonWriter::open(const char* key, char bracket) {
  literal(key, {&bracket, 1});
  ++depth_;
  first_ = true;
}

void JsonWriter::close(char bracket) {
  --depth_;
  if (!first_) {
    new_line();
  }
  put({&bracket, 1});
  first_ = false;
}

void JsonWriter::text(const char* key, std::string_view value) {
  literal(key, "\"");
  while (!value.empty()) {
    const auto c = static_cast<unsigned char>(value[0]);
    const size_t length = c < 0x80 ? 1 : utf8_length(value);
    if (length == 0) {
      put("\\ufffd");
    } else if (c < ' ' || c == '"' || c == '\\') {
      put(Text<8>().format("\\u%04x", c).view());
    } else {
      put(slice(value, 0, length));
    }
    value = slice(value, std::max<size_t>(length, 1));
  }
  put("\"");
}

void JsonWriter::number(const char* key, int64_t value) {
  literal(key, Text<24>().format("%" PRId64, value).view());
}

void JsonWriter::count(const char* key, uint64_t value) {
  literal(key, Text<24>().format("%" PRIu64, value).view());
}

void JsonWriter::literal(const char* key, std::string_view value) {
  begin(key);
  put(value);
}

bool JsonWriter::finish() {
  put("\n");
  flush();
  errno = error_;
  return error_ == 0;
}

void JsonWriter::begin(const char* key) {
  if (depth_ > 0) {
    put(first_ ? "" : ",");
    new_line();
  }
  first_ = false;
  if (key != nullptr) {
    put("\"");
    put(key);
    put("\": ");
  }
}

void JsonWriter::new_line() {
  put("\n");
  for (int i = 0; i < depth_; ++i) {
    put("  ");
  }
}

void JsonWriter::put(std::string_view bytes) {
  if (pending_.size() + bytes.size() > decltype(pending_)::kCapacity) {
    flush();
  }
  pending_.append(bytes);
}

void JsonWriter::flush() {
  if (error_ == 0 && !write_all(fd_, pending_.view())) {
    error_ = errno;
  }
  pending_.clear();
}

}  // namespace drts::record
