// The main of a program that is linked with -fsanitize=fuzzer.
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "drts/format/options.h"
#include "input_finder.h"
#include "libfuzzer_mode.h"
#include "replay.h"

// The harness's own. The linker's --wrap hides it from libFuzzer, which would give it other
// arguments than the user's.
extern "C" __attribute__((weak)) int __real_LLVMFuzzerInitialize(int* argc, char*** argv);

extern "C" int __wrap_LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  return 0;
}

namespace drts::worst_case {
namespace {

// Null if `drts worst-case` did not start this program.
Board* find_board() {
  const char* path = getenv(kBoardVariable);
  if (path == nullptr) {
    return nullptr;
  }
  const int file = open(path, O_RDWR | O_CLOEXEC);
  void* memory = mmap(nullptr, sizeof(Board), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (memory == MAP_FAILED) {
    perror(path);
    exit(kExitBadInput);
  }
  close(file);
  unsetenv(kBoardVariable);

  auto* board = static_cast<Board*>(memory);
  board->driver_version = kVersion;
  if (board->command_version != kVersion) {
    exit(kExitBadInput);
  }
  board->process = getpid();
  return board;
}

}  // namespace
}  // namespace drts::worst_case

int main(int argc, char** argv) {
  using namespace drts::worst_case;
  Board* board = find_board();
  if (__real_LLVMFuzzerInitialize != nullptr) {
    __real_LLVMFuzzerInitialize(&argc, &argv);
  }
  if (board == nullptr) {
    const std::span<char* const> arguments(argv, static_cast<size_t>(argc));
    return asks_for_libfuzzer(arguments) ? run_libfuzzer(arguments) : replay(arguments);
  }
  if (board->request == Request::kMeasure) {
    measure(*board);
  }
  run_input_finder(*board, argv[0]);
}
