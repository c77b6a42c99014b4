// The records that begin a recording, and that a replay takes in place of its own options.
#pragma once

#include "drts/format/model.h"
#include "drts/format/recording.h"
#include "output/record_reader.h"

namespace drts::output {

struct RecordingStart {
  uint64_t seed;
  uint32_t cpu_count;
  recording::Process process;
};

// Sets `model` too, and leaves the reader after those records. Nothing if they are cut or damaged.
std::optional<RecordingStart> read_recording_start(RecordReader& reader, Model& model);

}  // namespace drts::output
