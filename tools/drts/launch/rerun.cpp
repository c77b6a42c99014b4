#include "launch/rerun.h"

#include <fcntl.h>
#include <unistd.h>

#include "launch/bad_ending.h"
#include "launch/epoch.h"
#include "launch/isolation.h"
#include "launch/launcher.h"
#include "launch/repeated_input.h"
#include "launch/runtime_options.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"
#include "support/words.h"
#include "trace/block_index.h"

namespace drts::tool {
namespace {

constexpr int64_t kCoarsening = 16;
constexpr int64_t kCoarsestInterval = int64_t{1} << 40;

struct Side {
  std::vector<std::string> program;
  TraceFile trace;
};

std::vector<std::string> program_of(const std::string& command) {
  std::vector<std::string> words = split_words(command).value_or(std::vector<std::string>());
  if (words.empty()) {
    throw Error("bad command " + quote(command) +
                ": expected a program and its arguments, with no pipe or redirection");
  }
  return words;
}

class Recorder {
 public:
  Side side(const char* name, const std::string& command) const {
    return {program_of(command), {folder_.file(name), quote(command)}};
  }

  // Takes no samples. Returns a line on what went wrong with the run, or nothing.
  std::string record(const Side& side) const {
    const ExitStatus status = run(side, 0);
    const std::optional<std::string> fault = bad_ending(side.trace.path, options_.parse(), status);
    return fault ? side.trace.label + " " + *fault + ".\n" : "";
  }

  // Returns whether the trace outgrew its `max_bytes`.
  bool sample(const Side& side, int64_t interval) const {
    run(side, interval);
    return flat_size_of(side.trace.path) > side.trace.max_bytes;
  }

 private:
  ExitStatus run(const Side& side, int64_t interval) const {
    const TraceFile& trace = side.trace;
    std::string options = with_option(options_.text(), "clock", "virtual");
    options = with_common_epoch(options, default_epoch(/*uses_real_clock=*/false));
    options = with_option(options, "sample", std::to_string(interval));
    options = with_option(options, "trace", trace.path);

    // Only the first run's standard error is shown, since the others repeat it.
    const FileDescriptor nowhere = open_file("/dev/null", O_WRONLY);
    const Streams streams{input_.rewind(), nowhere.get(),
                          interval == 0 ? STDERR_FILENO : nowhere.get()};
    unlink(trace.path.c_str());
    const Termination end = launcher_.run(side.program, isolation_.apply(options), streams, [&] {
      return flat_size_of(trace.path) > trace.max_bytes;
    });
    end.throw_if_interrupted();
    isolation_.finish(end.status);
    if (flat_size_of(trace.path) == 0) {
      throw Error(trace.label + " " + end.status.describe() +
                  " and wrote no trace; was it built with drts-clang or drts-clang++?");
    }
    return end.status;
  }

  RuntimeOptions options_;
  RepeatedInput input_;  // Before the launcher, so that Ctrl-C works while it is awaited.
  Launcher launcher_{OnStop::kEndProgram};
  TemporaryFolder folder_;
  Isolation isolation_;
};

// Most builds that differ do so early. So this samples every poll first, and more thinly only if
// the traces fill up while they still agree.
std::string find_parting(const Recorder& recorder, const Side& a, const Side& b) {
  for (int64_t interval = 1; interval <= kCoarsestInterval; interval *= kCoarsening) {
    const bool a_is_full = recorder.sample(a, interval);
    const bool b_is_full = recorder.sample(b, interval);
    std::string parting = compare_schedules(a.trace, b.trace).parting;
    if (!parting.empty() && interval > 1) {
      parting += format("To reach so far, the samples were %" PRId64
                        " ticks apart. A higher --trace-limit gives finer ones.\n",
                        interval);
    }
    if (!parting.empty()) {
      return parting;
    }
    if (!a_is_full && !b_is_full) {
      return "Sampled runs did not show where they part; does each pass 'drts verify'?\n";
    }
  }
  return "Their counts part too late to be found within this --trace-limit.\n";
}

CommandComparison compare(const Recorder& recorder, const std::string& a, const std::string& b,
                          uint64_t max_bytes) {
  Side side_a = recorder.side("a.trace", a);
  Side side_b = recorder.side("b.trace", b);
  std::string bad_endings = recorder.record(side_a);
  bad_endings += recorder.record(side_b);
  Comparison comparison = compare_schedules(side_a.trace, side_b.trace);
  if (comparison.counts_differ) {
    side_a.trace.max_bytes = side_b.trace.max_bytes = max_bytes;
    side_a.trace.is_sampled = side_b.trace.is_sampled = true;
    comparison.parting = find_parting(recorder, side_a, side_b);
  }
  return {comparison, bad_endings};
}

}  // namespace

CommandComparison compare_commands(const std::string& a, const std::string& b, uint64_t max_bytes) {
  const Recorder recorder;
  return isolated_if_possible([&] { return compare(recorder, a, b, max_bytes); });
}

}  // namespace drts::tool
