#include "observers/watchdog.h"

#include "host/repeatability.h"
#include "platform/cpu.h"
#include "platform/cpu_timer.h"
#include "platform/thread_state.h"
#include "port/linux/context.h"

namespace drts::host::watchdog {
namespace {

constexpr int kLooksPerPeriod = 4;
constexpr RealTime kShortestInterval{kNsPerMs};

// No instrumented code is this slow, but for page faults, which count as progress.
constexpr int64_t kSlowestNsPerTick = 256;
constexpr int64_t kLeastTicks = 4096;

// The sentry is the parked thread that looks for a wait in the kernel: see port/linux/baton.h. It
// sets a kernel timer each time that it parks, which slows a thread that is often dispatched. So
// now and then the duty goes to the oldest task, which mostly just waits for the others.
constexpr uint32_t kResumesPerAppointment = 4096;

// Instrumented code changes its budget at each call, and resumes after each poll.
struct Progress {
  uint32_t resumes = 0;
  int64_t budget = 0;
  long page_faults = 0;

  bool operator==(const Progress&) const = default;
};

// Counts the looks in a row that have found the same progress.
struct Standstill {
  Progress seen;
  int64_t looks = 0;

  bool goes_on(const Progress& now) {
    const bool same = std::exchange(seen, now) == now;
    looks = same ? looks : 0;
    return same;
  }
};

// A task, with its thread-local variables as other threads can read them.
struct Subject {
  Thread* thread = nullptr;
  exec::Task** running = nullptr;
  int64_t* budget = nullptr;
  const abi::Site** last_call = nullptr;
  Subject* older = nullptr;
  Subject* younger = nullptr;
  platform::CpuTimer timer;
  Standstill loop;
};
constinit thread_local Subject caller;

constinit std::atomic<bool> is_on = false;
constinit RealTime interval;
constinit void (*sampler)() = nullptr;
constinit int64_t ticks_between_polls = abi::kMaxBudget;

// Keeps a subject's thread from ending while another looks at it.
constinit platform::Lock subjects_lock;
constinit Subject* oldest = nullptr;
constinit Subject* youngest = nullptr;
constinit std::atomic<uint32_t> subject_count = 0;

constinit std::atomic<Subject*> holder = nullptr;  // The running task, if any other waits.
constinit std::atomic<uint32_t> resumes = 0;
constinit bool may_lack_sentry = false;
constinit Standstill wait;

class Locked {
 public:
  Locked() { subjects_lock.lock(); }
  Locked(const Locked&) = delete;
  Locked& operator=(const Locked&) = delete;
  ~Locked() { subjects_lock.unlock(); }
};

template <typename T>
T peek(T* variable) {
  // With atomic_ref, 32-bit x86 would call libatomic for 64 bits.
  return reinterpret_cast<const std::atomic<T>*>(variable)->load(std::memory_order_relaxed);
}

void report(const abi::Site* site, const char* deed, const char* advice) {
  const char* culprit = "a task";
  if (site != nullptr) {
    culprit = site->object() != nullptr ? site->object() : "a call through a pointer";
  }
  mark_unrepeatable(Text<255>().format("%.128s %s", culprit, deed).c_str(), site, advice);
}

// In a signal handler, on the subject's own thread.
void look_for_loop() {
  if (!is_on || running_now() == nullptr || holder != &caller) {
    return;
  }
  const Progress now{resumes, __drts_budget, platform::kernel_events().page_faults};
  if (caller.loop.goes_on(now) && ++caller.loop.looks == kLooksPerPeriod) {
    report(__drts_last_call, "keeps the CPU in uninstrumented code, while other tasks wait",
           "compile that code with drts-clang; if it is only slow, raise the watchdog option");
  }
}

void on_cpu_timer() {
  static constinit int64_t signals = 0;
  if (sampler != nullptr) {
    sampler();
  }
  if (sampler == nullptr || ++signals % (interval.value / kShortestInterval.value) == 0) {
    look_for_loop();
  }
}

// The call that the running task has been waiting in for a whole period, if there is one.
std::optional<const abi::Site*> find_long_wait() {
  const Locked locked;
  const Subject* const subject = holder;
  if (!is_on || subject == nullptr || peek(subject->running) == nullptr ||
      !wait.goes_on({resumes, peek(subject->budget)}) || wait.looks >= kLooksPerPeriod ||
      !platform::waits_in_kernel(port::carrier.load()->home)) {
    return std::nullopt;
  }
  ++wait.looks;
  return wait.looks == kLooksPerPeriod ? std::optional(peek(subject->last_call)) : std::nullopt;
}

// On a parked thread, whose task may be the running one. So it writes no thread-local storage until
// it knows that task to be waiting.
void look_for_wait() {
  if (const std::optional<const abi::Site*> site = find_long_wait()) {
    report(*site, "waits in the kernel outside the schedule, and no other task runs meanwhile",
           "move the call to a background task; if it is only slow, raise the watchdog option");
  }
}

[[gnu::noinline]] void appoint_sentry(bool replaces) {
  may_lack_sentry = false;
  if (!is_on || (!replaces && port::Baton::has_sentry())) {
    return;
  }
  const Locked locked;
  const bool oldest_runs = oldest != nullptr && oldest->thread->context == port::carrier;
  if (const Subject* const choice = oldest_runs ? oldest->younger : oldest) {
    choice->thread->context->baton.appoint();
  }
}

}  // namespace

void start() {
  const int64_t period = options.watchdog.ns.value_or(0);
  if (period == 0) {
    return;
  }
  is_on = true;
  interval = std::max(RealTime{period / kLooksPerPeriod}, kShortestInterval);
  ticks_between_polls = std::max(period / kSlowestNsPerTick, kLeastTicks);
  platform::CpuTimer::set_handler(on_cpu_timer);
  port::Baton::set_duty(look_for_wait, interval);
  watch_caller();
}

void set_sampler(void (*function)()) {
  sampler = function;
}

void stop() {
  is_on = false;
}

void watch_caller() {
  if (!is_on) {
    return;
  }
  const Locked locked;
  caller = {.thread = self,
            .running = &exec::running,
            .budget = &__drts_budget,
            .last_call = &__drts_last_call,
            .older = youngest,
            .younger = nullptr,
            .timer = {},
            .loop = {}};
  (youngest != nullptr ? youngest->younger : oldest) = &caller;
  youngest = &caller;
  ++subject_count;
  caller.timer.start(sampler != nullptr ? kShortestInterval : interval);
}

void Feature::on_exit(exec::Task& /*task*/) {
  if (caller.thread == nullptr) {
    return;
  }
  const Locked locked;
  caller.timer.stop();
  (caller.older != nullptr ? caller.older->younger : oldest) = caller.younger;
  (caller.younger != nullptr ? caller.younger->older : youngest) = caller.older;
  caller.thread = nullptr;
  --subject_count;
  holder = nullptr;
  may_lack_sentry = true;  // It may pass the baton to the sentry, and will not take its place.
}

void Feature::on_resume(exec::Task& /*task*/) {
  const uint32_t count = resumes.load(std::memory_order_relaxed) + 1;
  resumes.store(count, std::memory_order_relaxed);
  const bool others_wait =
      caller.thread != nullptr &&
      (subject_count.load(std::memory_order_relaxed) > 1 || !scheduler.is_alone());
  holder.store(others_wait ? &caller : nullptr, std::memory_order_release);
  most_ticks = others_wait ? Ticks{ticks_between_polls} : Ticks::infinite();
  if (may_lack_sentry || count % kResumesPerAppointment == 0) [[unlikely]] {
    appoint_sentry(count % kResumesPerAppointment == 0);
  }
}

void forget_last_calls() {
  const Locked locked;
  for (const Subject* subject = oldest; subject != nullptr; subject = subject->younger) {
    std::atomic_ref(*subject->last_call).store(nullptr, std::memory_order_relaxed);
  }
}

void Feature::on_fork() {
  subjects_lock.unlock();
  oldest = youngest = holder = nullptr;
  subject_count = 0;
  port::Baton::dismiss_sentry();
  if (std::exchange(caller.thread, nullptr) != nullptr) {
    watch_caller();
  }
}

}  // namespace drts::host::watchdog
