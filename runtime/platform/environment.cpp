#include "platform/environment.h"

namespace drts::platform {
namespace {

// The null at the end, if there is no such entry.
char** find_entry(char** entry, std::string_view name) {
  while (*entry != nullptr &&
         (!std::string_view(*entry).starts_with(name) || (*entry)[name.size()] != '=')) {
    ++entry;
  }
  return entry;
}

}  // namespace

const char* find_variable(char** environment, std::string_view name) {
  const char* const entry = *find_entry(environment, name);
  return entry != nullptr ? entry + name.size() + 1 : nullptr;
}

void remove_variable(char** environment, std::string_view name) {
  for (char** entry = find_entry(environment, name); *entry != nullptr; ++entry) {
    entry[0] = entry[1];
  }
}

}  // namespace drts::platform
