// Writes indented JSON to a descriptor, with no heap and no stdio, so that a signal handler may.
#pragma once

#include <string_view>

#include "drts/format/text.h"

namespace drts::output {

class JsonWriter {
 public:
  explicit JsonWriter(int fd) : fd_(fd) {}

  // A null key is for an element of a list, or for the top value.
  void open(const char* key, char bracket);
  void close(char bracket);
  void text(const char* key, std::string_view value);
  void number(const char* key, int64_t value);
  void count(const char* key, uint64_t value);
  void literal(const char* key, std::string_view value);

  // Returns false, with errno set, if anything could not be written.
  bool finish();

 private:
  void begin(const char* key);
  void new_line();
  void put(std::string_view bytes);
  void flush();

  int fd_;
  int error_ = 0;
  int depth_ = 0;
  bool first_ = true;
  Text<1023> pending_;
};

}  // namespace drts::output
