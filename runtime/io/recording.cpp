#include "io/recording.h"

#include <unistd.h>

#include "host/ending.h"
#include "host/repeatability.h"
#include "host/state.h"
#include "platform/real_function.h"

namespace drts::host {
namespace {

constexpr const char* kNotWhole = "the recording is not whole";

template <typename Record>
void keep(const Record& record, std::string_view text = {}) {
  if (!is_recording()) {
    return;
  }
  recorder.write(record, text);
  if (!recorder.active()) {
    input_mode = InputMode::kLive;
    mark_unrepeatable(kNotWhole);
  }
}

}  // namespace

void begin_recording() {
  input_mode = InputMode::kRecord;
  keep(recording::Process{.epoch_ns = calendar_epoch.value,
                          .until_ns = options.until.ns.value_or(-1),
                          .id = DRTS_REAL(getpid)()});
}

void write_build(const trace::Counter& counter, std::string_view weights) {
  keep(counter, weights);
}

void write_result(const recording::Result& result, const char* call) {
  ++results_taken;
  keep(result, call);
}

void write_note(const recording::Sent& sent) {
  keep(sent);
}

void write_note(const recording::Ready& ready) {
  keep(ready);
}

void write_note(const recording::Extent& extent) {
  keep(extent);
}

void write_arrival(const Arrival& arrival) {
  const uint32_t& upper = arrival.upper_value;
  keep<recording::Arrival>(arrival,
                           {reinterpret_cast<const char*>(&upper), upper != 0 ? sizeof upper : 0});
}

void write_bytes(std::string_view part, size_t left) {
  keep(recording::Bytes{left}, part);
}

void Recording::on_end(exec::End& ending) {
  if (ending.stage != exec::End::Stage::kRecord || !ending.has_cpu) {
    return;
  }
  const trace::End end = describe_end(ending);
  if (ending.is_untimely) {
    recorder.write(recording::Killed{.virtual_ns = end.virtual_ns, .signal = end.status});
  }
  recorder.write(end);
  if (!recorder.finish()) {
    mark_unrepeatable(kNotWhole);
  }
  input_mode = InputMode::kOver;
}

void Recording::on_fork() {
  recorder.detach();
  recording_file.close();
  input_mode = InputMode::kLive;
}

}  // namespace drts::host
