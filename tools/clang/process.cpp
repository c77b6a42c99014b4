#include "process.h"

#include <llvm/Support/Program.h>
#include <unistd.h>

#include <cstring>

#include "file_in_memory.h"
#include "usage_error.h"

namespace drts::wrapper {
namespace {

// Returns only if it fails.
void try_exec(Words command) {
  std::vector<char*> pointers;
  for (std::string& word : command) {
    pointers.push_back(word.data());
  }
  pointers.push_back(nullptr);
  execv(pointers[0], pointers.data());
}

}  // namespace

void become(const Words& command) {
  try_exec(command);
  if (errno == E2BIG) {
    const std::string text = quote(std::span(command).subspan(1)) + "\n";
    try_exec({command[0], "@" + file_in_memory("clang's arguments", text)});
  }
  throw UsageError("cannot run " + command[0] + ": " + strerror(errno));
}

int run_and_wait(const Words& command) {
  const std::vector<llvm::StringRef> words(command.begin(), command.end());
  std::string cause;
  const int status = llvm::sys::ExecuteAndWait(words[0], words, {}, {}, 0, 0, &cause);
  if (status < 0) {
    throw UsageError("cannot run " + command[0] + ": " + cause);
  }
  return status;
}

}  // namespace drts::wrapper
