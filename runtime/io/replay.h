// The `replay` option. Only the running task may call these. A replay that asks for what the
// recording does not have next ends, and says where it has departed.
#pragma once

#include <sys/types.h>

#include <optional>
#include <span>
#include <string_view>

#include "drts/format/units.h"
#include "exec/feature.h"
#include "host/arrival.h"
#include "host/input_mode.h"
#include "host/state.h"

namespace drts::host {

// Sets the model, the seed and the epoch as they were. `given` is the text of the options: it
// refuses those that ask for others. A model that they name must have been read.
void open_replay(std::string_view given);

// The name of the input that a first mq_open with O_CREAT leaves in a recording.
inline constexpr const char* kMakingOfQueue = "the making of a queue";

// Shuts the live world out, once the runtime has opened its own files.
void begin_replay();

// What the recording has next, if that is the result of `call` at this place.
std::optional<int64_t> peek_result(const recording::Result& place, const char* call);

// These three are only for a replay. `left` counts `part` and the rest of the call's data.
int64_t take_result(const recording::Result& place, const char* call);
void take_bytes(std::span<char> part, size_t left, const char* call);
std::optional<recording::Sent> take_sent();

// The rest do nothing, or give nothing, in any other run.

std::optional<Arrival> take_arrival(uint64_t look, VirtualTime latest);

// Warns of what differs from the recorded run.
void check_replayed_build(const trace::Counter& counter, std::string_view weights);

// The replay can go no further. Ends it as the recorded run ended, if that is where it is.
void end_replay_if_over(const char* where = nullptr);

struct Replaying : exec::Feature {
  // Ends the child: it is outside, and the recording stands in for it.
  static void on_fork();
  static void on_end(exec::End& end);
};

}  // namespace drts::host
