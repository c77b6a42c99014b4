// Calls the user's LLVMFuzzerTestOneInput, and measures the call.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "drts/abi/worst_case.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size);

// See kCovering.
extern "C" bool __drts_covering;

namespace drts::worst_case {

using Bytes = std::vector<uint8_t>;
using View = std::span<const uint8_t>;

struct Cost {
  int64_t ticks = 0;
  int64_t ns = 0;  // 0 if it was not timed.
};

// The kernel's monotonic clock. The one that the program sees is virtual.
int64_t real_ns();

// Gives the calling task a whole turn, so that an input's schedule does not depend on those before.
void begin_input();

void post(Input& place, View input, Cost cost = {});

// Posts each input on the board first, so that the command has it after a crash or a hang. Each
// function gives nothing if the harness rejects the input.
class Harness {
 public:
  explicit Harness(Board& board);

  // Runs the code of the normal build.
  std::optional<Cost> run(View input);
  std::optional<Cost> time(View input);

  // Runs the copies that report coverage. They count the same ticks.
  std::optional<Cost> cover(View input);

 private:
  enum class Mode : uint8_t { kPlain, kTimed, kCovered };
  std::optional<Cost> call(View input, Mode mode);

  Board& board_;
  Bytes copy_;             // The harness may write to its input, although it should not.
  int64_t clock_cost_ns_;  // Of timing nothing.
};

}  // namespace drts::worst_case
