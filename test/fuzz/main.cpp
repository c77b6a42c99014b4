// One libFuzzer program for all of drts's parsers. --parser=NAME picks one.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <span>

#include <sanitizer/common_interface_defs.h>

#include "parsers.h"

namespace drts::fuzz {
namespace {

struct Parser {
  std::string_view flag;
  void (*fuzz)(std::string_view);
};

constexpr auto kParsers = std::to_array<Parser>({
    {"--parser=options", fuzz_options},
    {"--parser=model", fuzz_model},
    {"--parser=weights", fuzz_weights},
    {"--parser=prices", fuzz_prices},
    {"--parser=phases", fuzz_phases},
    {"--parser=task-set", fuzz_task_set},
    {"--parser=schedule", fuzz_schedule},
    {"--parser=ignore-list", fuzz_ignore_list},
    {"--parser=trace", fuzz_trace},
    {"--parser=recording", fuzz_recording},
    {"--parser=profile", fuzz_profile},
    {"--parser=instructions", fuzz_instructions},
    {"--parser=firmware-log", fuzz_firmware_log},
    {"--parser=linker-script", fuzz_linker_script},
});

const Parser* chosen = nullptr;

}  // namespace

const std::string& file_of(std::string_view bytes) {
  static const int fd = memfd_create("input", 0);
  static const std::string path = "/proc/self/fd/" + std::to_string(fd);
  require(pwrite(fd, bytes.data(), bytes.size(), 0) == std::ssize(bytes) &&
              ftruncate(fd, std::ssize(bytes)) == 0,
          "the input can be stored");
  return path;
}

// The sanitizers' output stays open when libFuzzer closes standard error to the parsers' warnings.
void require(bool holds, const char* promise) {
  if (!holds) {
    __sanitizer_report_error_summary((std::string("It does not hold that ") + promise).c_str());
    std::abort();
  }
}

}  // namespace drts::fuzz

// libFuzzer leaves alone the flags that begin with two dashes.
extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  using namespace drts::fuzz;
  const std::span arguments(*argv, static_cast<size_t>(*argc));
  for (const Parser& parser : kParsers) {
    if (std::ranges::count(arguments, parser.flag) != 0) {
      chosen = &parser;
      return 0;
    }
  }
  std::fputs("expected --parser=NAME, such as --parser=model\n", stderr);
  std::exit(2);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  drts::fuzz::chosen->fuzz({reinterpret_cast<const char*>(data), size});
  return 0;
}
