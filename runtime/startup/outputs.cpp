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
  if (!file.take_alone()) {
    refuse("cannot write the %s '%s': another run is writing it", kind, path.c_str());
  }
}

[[noreturn]] void refuse_file(const char* kind, const output::OutputFile& file) {
  refuse("cannot write the %s '%s': %s", kind, file.path(), describe_errno(errno));
}

void start_writers(char** argv) {
  const bool keeps_time = !options.clock.is_virtual;
  if (trace_file.is_open() &&
      !tracer.prepare(trace_file, {.kind = "trace",
                                   .magic = trace::kMagic,
                                   .version = trace::kVersion,
                                   .last_ns = options.trace_last.ns.value_or(INT64_MAX),
                                   .keeps_time = keeps_time,
                                   .argv = argv})) {
    refuse_file("trace", trace_file);
  }
  if (recording_file.is_open() && !recorder.prepare(recording_file, {.kind = "recording",
                                                                     .magic = recording::kMagic,
                                                                     .version = recording::kVersion,
                                                                     .keeps_time = keeps_time,
                                                                     .argv = argv})) {
    refuse_file("recording", recording_file);
  }
  if (!tracer.start()) {
    refuse_file("trace", trace_file);
  }
  if (!recorder.start()) {
    refuse_file("recording", recording_file);
  }
}

void write_setup(output::TraceWriter& writer) {
  writer.write(trace::Setup{.seed = options.seed.value,
                            .quantum_ns = model.quantum().value,
                            .tolerance_ns = model.tolerance().value,
                            .virtual_clock = options.clock.is_virtual,
                            .has_epoch = 1,
                            .cpus = options.cpus.count != 0
                                        ? static_cast<uint16_t>(options.cpus.count)
                                        : trace::Setup::kAutoCpus,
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
void open_outputs(char** argv) {
  open_output(trace_file, "trace", options.trace, O_RDWR);
  open_output(recording_file, "recording", options.record, O_RDWR);
  open_output(summary_file, "summary", options.summary, O_WRONLY | O_APPEND);
  if (recording_file.is_open() && !recording_file.make_private()) {
    output::warning("others may be able to read the recording '%s': cannot change its mode: %s",
                    recording_file.path(), describe_errno(errno));
  }
  start_writers(argv);
  const bool is_stream =
      summary_file.is_same_file("/dev/stdout") || summary_file.is_same_file("/dev/stderr");
  if (summary_file.is_regular() && !is_stream && ftruncate(summary_file.fd(), 0) != 0) {
    refuse_file("summary", summary_file);
  }
  write_setup(tracer);
  write_setup(recorder);
}

}  // namespace drts::host
