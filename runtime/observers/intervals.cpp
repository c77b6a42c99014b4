#include "observers/intervals.h"

#include <fcntl.h>
#include <unistd.h>

#include "drts/abi/prices.h"
#include "host/ending.h"
#include "host/user_line.h"
#include "io/recording.h"
#include "observers/tallies.h"
#include "observers/watchdog.h"
#include "platform/call_chain.h"
#include "platform/cpu.h"
#include "platform/no_cancellation.h"
#include "platform/own_descriptor.h"
#include "platform/real_function.h"
#include "platform/real_time.h"

namespace drts::host {
namespace {

// The lengths of the intervals, read a piece at a time into memory that moves no mapping.
class Plan {
 public:
  // Returns why it cannot be read, or null.
  const char* open(const char* path) {
    const int fd = DRTS_REAL(open)(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
      return describe_errno(errno);
    }
    fd_ = platform::keep_descriptor(fd);
    auto magic = decltype(profile::kPlanMagic){};
    offset_ = pread(fd_, magic.data(), magic.size(), 0);
    return magic == profile::kPlanMagic ? nullptr : "it is not one that 'drts profile' wrote";
  }

  int64_t next() {
    if (used_ == count_) {
      const platform::NoCancellation no_cancellation;
      const ssize_t size = pread(fd_, lengths_.data(), sizeof lengths_, offset_);
      count_ = static_cast<size_t>(std::max<ssize_t>(size, 0)) / sizeof lengths_[0];
      offset_ += static_cast<off_t>(count_ * sizeof lengths_[0]);
      used_ = 0;
    }
    return used_ < count_ ? std::clamp<int64_t>(lengths_[used_++], 1, abi::kMaxBudget)
                          : abi::kMaxBudget;
  }

 private:
  int fd_ = 0;
  off_t offset_ = 0;
  size_t count_ = 0;
  size_t used_ = 0;
  std::array<int64_t, 512> lengths_{};
};

struct OpenInterval {
  Ticks first_tick;
  VirtualTime start;
  RealTime real_start;
  platform::KernelEvents events;
  uint64_t results_taken = 0;
};

constinit Plan plan;
constinit std::optional<OpenInterval> current;
constinit RealTime clock_cost;
constinit RealTime stopped_at;

// Of the present interval, or of the next. `planned` is 0 until it has been chosen.
constinit int64_t planned = 0;
constinit uint8_t marks = 0;
constinit RealTime latency;

// The library call that the interval was in when a CPU timer last interrupted it.
constinit const abi::Site* volatile sampled_call = nullptr;
constinit volatile bool has_sample = false;

void sample_call() {
  if (running_now() != nullptr) {
    sampled_call = __drts_last_call;
    has_sample = true;
  }
}

// Traces the library call that a long interval spent its time in. Short calls may follow that one,
// so the call that a sample found is a better guess than the last one made.
void name_long_call(RealTime took) {
  constexpr RealTime kLong{50 * kNsPerUs};
  const abi::Site* const call = has_sample ? sampled_call : __drts_last_call;
  if (took >= kLong && call != nullptr) {
    tracer.write(trace::LastCall{tracer.introduce(call)},
                 call->object() != nullptr ? call->object() : "");
  }
}

IntervalState& state_of(const Thread& thread) {
  return exec::part_of<IntervalState>(thread);
}

bool is_first_run() {
  return options.plan.empty();
}

// The least time between two readings of the clock. Each interval includes that much of them.
RealTime measure_clock_cost() {
  RealTime least = RealTime::infinite();
  for (int i = 0; i < 64; ++i) {
    const RealTime before = platform::real_now();
    least = std::min(least, platform::real_now() - before);
  }
  return least;
}

int64_t usual_rate() {
  return is_priced ? abi::kPricedTicksPerNs : 1;
}

int64_t choose_length(const Thread& thread) {
  if (!is_first_run()) {
    return plan.next();
  }
  if (options.interval.ticks != 0) {
    return std::min(options.interval.ticks, abi::kMaxBudget);
  }
  return state_of(thread).length != 0 ? state_of(thread).length
                                      : options.interval.ns * usual_rate();
}

// Aims the task's next interval at the option's duration. When slow code follows fast, one interval
// is too long by the ratio of their rates, so past a fast rate they grow only slowly.
void adapt_length(Thread& thread, int64_t length, RealTime took) {
  constexpr int64_t kFastRate = 10;
  constexpr int64_t kShortest = 64;
  const int64_t target = options.interval.ns;
  if (target == 0 || (length < planned && took.value < target)) {
    return;
  }
  const double fitting = static_cast<double>(length) * static_cast<double>(target) /
                         static_cast<double>(took.value + 1);
  const auto longest = static_cast<double>(
      std::max(std::min(2 * planned, kFastRate * usual_rate() * target), planned + planned / 512));
  state_of(thread).length =
      std::max({static_cast<int64_t>(std::min(fitting, longest)), planned / 8, kShortest});
}

// Marks what the kernel did in the interval, and gives the return addresses at its end.
std::string_view inspect(const OpenInterval& interval) {
  const platform::KernelEvents events = platform::kernel_events();
  marks |= events.waits != interval.events.waits ? profile::kUncounted : 0;
  marks |= events.page_faults != interval.events.page_faults ? profile::kPageFault : 0;
  marks |= results_taken != interval.results_taken ? profile::kInput : 0;
  static constinit std::array<uint64_t, 256> addresses{};
  const size_t depth = platform::read_call_chain(addresses);
  return {reinterpret_cast<const char*>(addresses.data()), depth * sizeof addresses[0]};
}

}  // namespace

void prepare_intervals() {
  has_intervals = options.interval.is_set() || !options.plan.empty();
  if (!times_intervals()) {
    return;
  }
  const char* const name = is_first_run() ? "interval" : "plan";
  if (options.trace.empty()) {
    refuse("%s: option '%s' needs a trace=FILE to write to", kOptionsVariable, name);
  }
  if (options.sample.value != 0) {
    refuse("%s: options '%s' and 'sample' exclude each other", kOptionsVariable, name);
  }
  if (const char* why = is_first_run() ? nullptr : plan.open(options.plan.c_str())) {
    refuse("cannot read the plan '%s': %s", options.plan.c_str(), why);
  }
  if (is_first_run()) {
    watchdog::set_sampler(sample_call);
  }
  clock_cost = measure_clock_cost();
  marks = profile::kBeginsSlice;
}

void continue_interval(Thread& thread) {
  if (thread.stats.ticks > state_of(thread).stop_at) {
    end_interval(thread);
  }
  if (!tracer.active()) {
    state_of(thread).stop_at = Ticks::infinite();
    return;
  }
  if (current) {
    return;
  }
  planned = planned != 0 ? planned : choose_length(thread);
  state_of(thread).stop_at = thread.stats.ticks + Ticks{planned - 1};
  tracer.make_room();
  current = {thread.stats.ticks, scheduler.now(), {}, {}};
  if (is_first_run()) {
    current->events = platform::kernel_events();
    current->results_taken = results_taken;
    __drts_last_call = nullptr;
    has_sample = false;
  }
  tallies::begin_interval();
  current->real_start = platform::real_now();
}

void end_interval(Thread& thread) {
  if (!current) {
    return;
  }
  const RealTime took = std::max(platform::real_now() - current->real_start - clock_cost, {});
  const OpenInterval interval = *current;
  current.reset();
  tallies::end_interval();
  const int64_t length = (thread.stats.ticks - interval.first_tick).value;
  // What is left of a call that has just ended an interval is too little for another.
  if (length != 0 || (marks & profile::kBeginsSlice) != 0) {
    const std::string_view call_chain = is_first_run() ? inspect(interval) : std::string_view();
    if (is_first_run()) {
      name_long_call(took);
    }
    tallies::write();
    tracer.write(trace::Interval{.task = thread.id,
                                 .marks = std::exchange(marks, 0),
                                 .length = length,
                                 .planned = planned,
                                 .start_ns = interval.start.value,
                                 .real_ns = took.value,
                                 .latency_ns = std::exchange(latency, {}).value,
                                 .site = tracer.introduce(thread.site),
                                 .caller = tracer.introduce(substitute_site(thread))},
                 call_chain);
    adapt_length(thread, length, took);
    planned = 0;
  }
  stopped_at = platform::real_now();
}

void note_dispatch(const exec::Handoff& handoff) {
  const std::optional<VirtualTime> release = handoff.decision.release;
  const bool has_waited = release && !options.clock.is_virtual;
  const RealTime due = has_waited ? std::max(stopped_at, real_time_of(*release)) : stopped_at;
  if (!handoff.decision.resumes_slice) {
    latency = std::max(handoff.real_now() - due, {});
    marks = profile::kBeginsSlice |
            (handoff.change().start > handoff.change().stop ? profile::kAfterIdle : 0);
  }
  if (is_first_run()) {
    planned = 0;  // It may suit another task. In later runs, the plan already has the right length.
  }
}

// The time up to now was no part of the next dispatch.
void Intervals::on_idled() {
  stopped_at = platform::real_now();
}

void note_uncounted_time() {
  if (self != nullptr && !self->is_background() && current) {
    marks |= profile::kUncounted;
  }
}

void move_aside_time(RealTime time) {
  if (current) {
    current->real_start -= time;
    marks |= profile::kAside;
  }
}

void note_image(const abi::Module& module) {
  if (!options.interval.is_set() || !is_first_run()) {
    return;
  }
  Text<PATH_MAX> path;
  const platform::Image image = platform::find_image(&module, path);
  tracer.write(trace::Image{image.begin, image.end, image.bias}, path.view());
}

void Intervals::on_end(exec::End& end) {
  if (end.stage == exec::End::Stage::kLastSlice && end.has_cpu &&
      end.ending != trace::Ending::kSignal) {
    end_interval(thread_of(scheduler.current()));
  }
}

}  // namespace drts::host
