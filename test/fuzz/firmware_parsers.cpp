// The log from a board, and the linker scripts that the wrapper edits.
#include <algorithm>

#include "../../tools/clang/linker_script.h"
#include "drts/abi/firmware.h"
#include "firmware/recording.h"
#include "parsers.h"
#include "support/diagnostics.h"

namespace drts::fuzz {

void fuzz_firmware_log(std::string_view bytes) {
  try {
    int runs = 0;
    const std::string log = tool::firmware::first_log(bytes, runs);
    require(runs > 0 && log.starts_with("DRTSLOG1"), "a log begins with the start of a run");
    require(tool::firmware::first_log(log, runs) == log && runs == 1, "it has one run");
  } catch (const tool::Error& error) {
    require(*error.what() != '\0', "a refusal has a cause");
  }
}

void fuzz_linker_script(std::string_view bytes) {
  if (const std::optional<std::string> copy = wrapper::add_ram_section(std::string(bytes))) {
    require(copy->find(abi::firmware::kRamSection) != std::string::npos,
            "the copy has the section");
    require(std::ranges::count(*copy, '\n') == std::ranges::count(bytes, '\n'),
            "each line keeps its number");
  }
}

}  // namespace drts::fuzz
