// The log of one run of firmware: from a board, or inside a recording.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "drts/abi/firmware.h"
#include "drts/format/trace.h"

namespace drts::tool::firmware {

// The Result in a recording whose Bytes are the log.
inline constexpr std::string_view kLogCall = "firmware log";

struct Recording {
  std::string log;
  abi::firmware::Model model{};  // From the log's header.
  // A log from a board has none of these.
  uint64_t seed = 0;
  std::optional<int64_t> until_ns{};
  std::optional<trace::End> end{};
};

// Takes what `drts run --record` wrote, what drts_log_drain gave, or a dump of `drts_log`. Throws
// Error, naming the file and the cause.
Recording read_recording(const std::string& path);

// The first run's log among those bytes, which are of one of the last two kinds. Throws Error with
// the cause.
std::string first_log(std::string_view bytes, int& runs);

}  // namespace drts::tool::firmware
