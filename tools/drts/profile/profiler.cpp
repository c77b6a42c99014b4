#include "profile/profiler.h"

#include <fcntl.h>

#include <poll.h>
#include <chrono>
#include <filesystem>
#include <utility>

#include "launch/bad_ending.h"
#include "launch/epoch.h"
#include "launch/isolation.h"
#include "launch/program_run.h"
#include "launch/rebuild.h"
#include "launch/repeated_input.h"
#include "launch/runtime_options.h"
#include "profile/builder.h"
#include "profile/progress.h"
#include "support/diagnostics.h"
#include "support/strings.h"
#include "trace/block_index.h"

namespace drts::tool {
namespace {

// A program that never ends must not fill the disk, or the memory that its intervals take.
constexpr uint64_t kMaxTraceBytes = uint64_t{2} << 30;

// The runtime names this in each cause of an unrepeatable run that a recording would mend.
constexpr std::string_view kRecordOption = "record=FILE";

// Thrown when a run that was neither recorded nor a replay has taken input from outside.
struct NeedsRecording {};

bool needs_recording(const Summary& summary) {
  return std::ranges::any_of(summary.unrepeatable, [](const std::string& cause) {
    return cause.find(kRecordOption) != std::string::npos;
  });
}

std::string with_record_flag(std::string cause) {
  const size_t at = cause.rfind(kRecordOption);
  return at == std::string::npos ? cause : cause.replace(at, kRecordOption.size(), "--record FILE");
}

bool has_inputs(const std::string& recording) {
  TraceReader reader(recording, {.takes_recording = true});
  while (const std::optional<Record> record = reader.next()) {
    if (std::holds_alternative<recording::Result>(record->body) ||
        std::holds_alternative<recording::Arrival>(record->body)) {
      return true;
    }
  }
  return false;
}

class Profiler {
 public:
  explicit Profiler(const ProfileRequest& request)
      : request_(request),
        options_(parse_options(request.options)),
        epoch_(common_epoch(request.options, default_epoch(!options_.clock.is_virtual))),
        input_(request.input),
        progress_(request.runs, request.show_progress, !request.prices.empty()) {}

  // Any run may be the first to meet a peer, since one on the virtual clock can be over before the
  // peer has sent anything.
  Profile record() {
    check_options();
    try {
      return time_runs();
    } catch (const NeedsRecording&) {
      progress_.finish();
      std::fputs(
          "==drts== the program takes input from outside, so one run is recorded, on the live "
          "files, and its replays are timed; starting again\n",
          stderr);
      request_.options = with_option(request_.options, "record", folder_.file("inputs"));
      options_ = parse_options(request_.options);
      return time_runs();
    }
  }

 private:
  struct Run {
    Summary summary;
    ExitStatus status;
  };

  Profile time_runs() {
    const Run first = run_first();
    replays_ = !options_.record.empty() && has_inputs(options_.record.c_str());
    ProfileBuilder builder(trace_, request_.runs);
    if (!request_.prices.empty() && builder.count_id().prices.view() != request_.prices) {
      refuse_partial_build(request_.program.front());
    }
    replace_file(plan_, builder.take_plan());
    const auto began = std::chrono::steady_clock::now();
    for (uint32_t index = 0; index < request_.runs; ++index) {
      pause_until(began + std::chrono::nanoseconds(request_.spread_ns / request_.runs * index));
      const Run timed = run_timed(index);
      if (timed.summary.schedule_hash != first.summary.schedule_hash ||
          timed.status != first.status || !builder.add_run(trace_)) {
        refuse_difference(index, first, timed);
      }
      if (index == 0) {
        keep_outputs();
      }
    }
    progress_.finish();
    if (request_.tallies) {
      const Run counted = run_tallied();
      if (counted.summary.schedule_hash != first.summary.schedule_hash ||
          !builder.add_tallies(trace_)) {
        refuse_difference(request_.runs, first, counted);
      }
    }
    Profile profile = builder.finish(request_.find_frames, replays_);
    profile.command = request_.program;
    profile.virtual_clock = options_.clock.is_virtual;
    profile.epoch = epoch_;
    profile.exit_code = first.status.code();
    return profile;
  }

  // A request to stop ends the pause, and then the next run.
  void pause_until(std::chrono::steady_clock::time_point time) const {
    const auto left =
        std::chrono::ceil<std::chrono::milliseconds>(time - std::chrono::steady_clock::now());
    pollfd stop{launcher_.stop_requests().descriptor(), POLLIN, 0};
    poll(&stop, 1, static_cast<int>(std::max<int64_t>(left.count(), 0)));
  }

  void check_options() const {
    if (options_.sample.value != 0 || !options_.plan.empty() || options_.tally.on) {
      throw Error("a profile cannot be made with the option 'sample', 'plan' or 'tally'");
    }
    check_repeatable_model(options_);
  }

  // With `strict`, the user wants an input to be an error.
  bool may_record() const {
    return options_.record.empty() && options_.replay.empty() && options_.schedule.empty() &&
           !options_.strict.on;
  }

  // The first run only chooses the intervals, so it uses the virtual clock and does not wait for
  // releases, unless it has peers to keep pace with.
  Run run_first() {
    std::string options = options_.record.empty()
                              ? with_option(request_.options, "clock", "virtual")
                              : request_.options;
    if (!options_.interval.is_set()) {
      options = with_option(options, "interval", kDefaultInterval);
    }
    progress_.begin_first_run();
    const Run first = run(options, request_.show_errors, "the first run");
    if (first.status != ExitStatus{} && request_.show_errors) {
      print_warning(quote(request_.program.front()) + " " + first.status.describe() +
                    "; the profile covers it up to there");
    }
    return first;
  }

  Run run_timed(uint32_t index) {
    progress_.begin_run(index);
    return run(later_options(), false, format("run %u", index + 1));
  }

  Run run_tallied() {
    return run(later_options() + ":tally=on:clock=virtual:watchdog=0", false,
               "the run that counts");
  }

  std::string later_options() const {
    std::string options = with_option(without_option(request_.options, "record"), "plan", plan_);
    if (options_.record.empty()) {
      return options;
    }
    // They must be like the first, which was not isolated.
    return replays_ ? with_option(options, "replay", options_.record.view())
                    : with_option(options, "isolate", "off");
  }

  Run run(std::string options, bool show_errors, const std::string& label) {
    options = with_seeded_random(options);
    if (epoch_) {
      options = with_option(options, "epoch", std::to_string(*epoch_));
    }
    const FileDescriptor nowhere = open_file("/dev/null", O_WRONLY);
    const bool logs = !request_.error_log.empty() && !std::exchange(has_logged_, true);
    const FileDescriptor log =
        open_file(logs ? request_.error_log : "/dev/null", O_WRONLY | O_CREAT | O_TRUNC);
    const Streams streams{input_.rewind(), nowhere.get(), show_errors ? STDERR_FILENO : log.get()};
    bool too_long = false;
    const ProgramRun run = run_program(launcher_, request_.program,
                                       isolation_.apply(with_option(options, "trace", trace_)),
                                       summary_, streams, [&] {
                                         progress_.update();
                                         too_long = flat_size_of(trace_) > kMaxTraceBytes;
                                         return too_long;
                                       });
    if (run.termination.stop_request != 0 && !options_.until.ns) {
      print_warning("no profile was written; if the program never ends, give --until DURATION");
    }
    run.termination.throw_if_interrupted();
    isolation_.finish(run.termination.status);
    if (too_long) {
      refuse_long_run("its trace passed the limit of 2 GiB");
    }
    if (!run.summary) {
      throw Error("in " + label + ", " + run.why_no_summary);
    }
    if (may_record() && needs_recording(*run.summary)) {
      throw NeedsRecording{};
    }
    if (const auto fault = bad_ending(trace_, options_, run.termination.status)) {
      throw Error("in " + label + ", " + quote(request_.program.front()) + " " + *fault +
                  "\n  a profile needs a run that reaches its end, or that --until stops");
    }
    return {*run.summary, run.termination.status};
  }

  void keep_outputs() const {
    if (!options_.trace.empty()) {
      copy_contents(trace_, options_.trace.c_str());
    }
    if (!options_.summary.empty()) {
      copy_contents(summary_, options_.summary.c_str());
    }
  }

  static std::string difference(const Run& first, const Run& other) {
    if (first.summary.schedule_hash != other.summary.schedule_hash) {
      return "has schedule " + other.summary.schedule_hash + ", and the first had " +
             first.summary.schedule_hash;
    }
    return first.status != other.status
               ? other.status.describe() + ", and the first " + first.status.describe()
               : "took another path than the first";
  }

  [[noreturn]] void refuse_difference(uint32_t index, const Run& first, const Run& other) const {
    const std::string what = difference(first, other);
    std::vector<std::string> causes =
        (first.summary.repeatable ? other : first).summary.unrepeatable;
    std::ranges::transform(causes, causes.begin(), with_record_flag);
    throw Error(format("the runs of %s differ, so they cannot be timed as one: run %u %s\n  ",
                       quote(request_.program.front()).c_str(), index + 1, what.c_str()) +
                (causes.empty() ? "it may read a file that it changes, or another input that "
                                  "varies; 'drts verify' shows where the runs part"
                                : join(causes, "\n  ")));
  }

  ProfileRequest request_;
  Options options_;
  std::optional<int64_t> epoch_;
  RepeatedInput input_;  // Before the launcher, so that Ctrl-C works while it is awaited.
  Launcher launcher_{OnStop::kEndProgram};
  TemporaryFolder folder_;
  Isolation isolation_;
  std::string trace_ = folder_.file("run.trace");
  std::string summary_ = folder_.file("run.json");
  std::string plan_ = folder_.file("plan");
  Progress progress_;
  bool replays_ = false;
  bool has_logged_ = false;
};

}  // namespace

Profile record_profile(const ProfileRequest& request) {
  Profiler profiler(request);
  return isolated_if_possible([&] { return profiler.record(); });
}

}  // namespace drts::tool
