#include "output/json_writer.h"

#include <cerrno>

#include "drts/format/unicode.h"
#include "output/message.h"
#include "output/output_file.h"

namespace drts::output {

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
    const size_t length = utf8_length(value);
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
  struct stat file{};
  const bool is_limited = fstat(fd_, &file) == 0 && S_ISREG(file.st_mode);
  if (error_ == 0 && ((is_limited && !may_grow_to(file.st_size + pending_.size())) ||
                      !write_all(fd_, pending_.view()))) {
    error_ = errno;
  }
  pending_.clear();
}

}  // namespace drts::output
