// Gives a replay its inputs. Only the running task may call these. A replay that asks for what the
// recording does not have next ends, and says where it has departed.
#pragma once

#include <optional>
#include <span>

#include "drts/format/units.h"
#include "host/arrival.h"
#include "host/input_mode.h"
#include "host/state.h"

namespace drts::host {

// The name of the input that a first mq_open with O_CREAT leaves in a recording.
inline constexpr const char* kMakingOfQueue = "the making of a queue";

// What the recording has next, if that is the result of `call` at this place.
std::optional<int64_t> peek_result(const recording::Result& place, const char* call);

// These three are only for a replay. `left` counts `part` and the rest of the call's data.
int64_t take_result(const recording::Result& place, const char* call);
void take_bytes(std::span<char> part, size_t left, const char* call);
std::optional<recording::Sent> take_sent();

// The rest do nothing, or give nothing, in any other run.

std::optional<Arrival> take_arrival(uint64_t look, VirtualTime latest);

// The replay can go no further. Ends it as the recorded run ended, if that is where it is.
void end_replay_if_over(const char* where = nullptr);

}  // namespace drts::host
