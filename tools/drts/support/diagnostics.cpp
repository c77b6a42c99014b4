#include "support/diagnostics.h"

#include <cstdio>
#include <cstring>

namespace drts::tool {
namespace {

void print(const char* severity, const std::string& message) {
  // Keeps the order when both streams go to one file.
  std::fflush(stdout);
  std::fprintf(stderr, "==drts== %s: %s\n", severity, message.c_str());
}

}  // namespace

void throw_errno(const std::string& what, int error) {
  throw Error(what + ": " + std::strerror(error));
}

void print_error(const std::string& message) {
  print("ERROR", message);
}

void print_warning(const std::string& message) {
  print("WARNING", message);
}

}  // namespace drts::tool
