#include "startup/outputs.h"

#include <fcntl.h>
#include <unistd.h>

#include "drts/format/recording.h"
#include "host/ending.h"
#include "host/state.h"
#include "output/message.h"

namespace drts::host {
namespace {

void open_output(output::OutputFile& file, const char* kind, const option::Path& path, int access) {
  if (path.empty()) {
    return;
  }
  // A recording holds all that came in, keys and passwords too.
  if (!file.open(path.c_str(), access, &file == &recording_file ? 0600 : 0666)) {
    refuse("cannot write the %s '%s': %s", kind, path.c_str(), describe_errno(errno));
  }
  if (file.is_same_file(options.model.c_str()) || file.is_same_file("/proc/self/exe") ||
      file.is_same_file(options.replay.c_str()) || file.is_same_file(options.schedule.c_str()) ||
      file.is_same_file(options.plan.c_str()) ||
      (&file != &recording_file && file.is_same_file(options.record.c_str())) ||
      (&file != &trace_file && file.is_same_file(options.trace.c_str()))) {
    refuse("the %s '%s' would replace another file of this run", kind, path.c_str());
  }
  if (&file == &summary_file) {
    return;
  }
  if (!file.is_regular()) {
    refuse("the %s '%s' must be a regular file", kind, path.c_str());
  }
  // Emptying a file that another run has mapped would kill that run with SIGBUS.
  if (!file.take_alone()) {
    refuse("cannot write the %s '%s': another run is writing it", kind, path.c_str());
  }
  if (!output::TraceWriter::has_room(file)) {
    refuse("cannot write the %s '%s': %s", kind, path.c_str(), describe_errno(errno));
  }
}

void start_writer(output::TraceWriter& writer, output::OutputFile& file, const char* kind,
                  const trace::FileHeader& header) {
  if (file.is_open() && !writer.start(file, kind, header)) {
    refuse("cannot write the %s '%s': %s", kind, file.path(), describe_errno(errno));
  }
}

void write_setup(output::TraceWriter& writer) {
  writer.write(trace::Setup{.seed = options.seed.value,
                            .quantum_ns = model.quantum().value,
                            .tolerance_ns = model.tolerance().value,
                            .virtual_clock = options.clock.is_virtual,
                            .has_epoch = 1,
                            .epoch = static_cast<uint32_t>(calendar_epoch.value / kNsPerSecond)});
  for (size_t i = 0; i < model.size(); ++i) {
    const ModelEntry entry = model.entry(i);
    Text<2 * Name::kCapacity + 1> names(entry.task.view());
    writer.write(trace::Function{entry.wcei.rate, entry.wcei.b.value},
                 names.append('\0').append(entry.phase.view()).view());
  }
  for (const ModelTiming& timing : model.timings()) {
    writer.write(trace::Timing{timing.period.value, timing.deadline.value}, timing.task.view());
  }
}

}  // namespace

// Nothing is emptied until all the files are known to be usable.
void open_outputs() {
  open_output(trace_file, "trace", options.trace, O_RDWR);
  open_output(recording_file, "recording", options.record, O_RDWR);
  open_output(summary_file, "summary", options.summary, O_WRONLY | O_APPEND);
  if (recording_file.is_open() && !recording_file.make_private()) {
    output::warning("others may be able to read the recording '%s': cannot change its mode: %s",
                    recording_file.path(), describe_errno(errno));
  }
  start_writer(tracer, trace_file, "trace", {trace::kMagic, trace::kVersion, 0});
  start_writer(recorder, recording_file, "recording", {recording::kMagic, recording::kVersion, 0});
  const bool is_stream =
      summary_file.is_same_file("/dev/stdout") || summary_file.is_same_file("/dev/stderr");
  if (summary_file.is_regular() && !is_stream && ftruncate(summary_file.fd(), 0) != 0) {
    refuse("cannot write the summary '%s': %s", summary_file.path(), describe_errno(errno));
  }
  write_setup(tracer);
  write_setup(recorder);
}

}  // namespace drts::host
