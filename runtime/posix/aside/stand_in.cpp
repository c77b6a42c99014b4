#include "posix/aside/stand_in.h"

#include <csignal>

#include "host/repeatability.h"
#include "io/outside.h"
#include "observers/intervals.h"
#include "platform/cpu.h"
#include "platform/cpu_timer.h"
#include "platform/pool.h"
#include "platform/real_function.h"
#include "platform/sanitizer.h"
#include "port/linux/threads.h"
#include "posix/call.h"
#include "realtime/release.h"

namespace drts::posix::aside {

using namespace host;

namespace {

constinit platform::Pool<StandIn> records;
constinit StandIn* unused = nullptr;
constinit thread_local bool is_stand_in = false;

// A stand-in's ticks take no real time, and a look that came early would miss what arrives.
void keep_pace(const Thread& thread) {
  const Ticks uncharged{thread.granted - __drts_budget};
  if (is_stand_in && outside::is_listening && uncharged <= scheduler.budget()) {
    port::idle_until(
        real_time_of(std::min(outside::next_look, scheduler.now() + VirtualTime{kNsPerMs})));
  }
}

}  // namespace

void spend(Thread& thread, Ticks ticks, const abi::Site* site, RealTime took) {
  if (times_intervals()) {
    move_aside_time(ticks.value != 0 ? RealTime{0} - took : RealTime{0});
  }
  for (int64_t left = ticks.value; left > 0;) {
    const int64_t step = std::clamp<int64_t>(__drts_budget + 1, 0, left);
    left -= step;
    __drts_budget -= step;
    if (times_intervals()) {
      const double share = static_cast<double>(step) / static_cast<double>(ticks.value);
      move_aside_time({static_cast<int64_t>(share * static_cast<double>(took.value))});
    }
    if (__drts_budget < 0) {
      keep_pace(thread);
      thread.site_names_object = thread.site_names_call = false;
      exec::enter(thread, {.site = site});
      exec::finish_call(thread);
      exec::resume(thread);
    }
  }
}

StandIn* StandIn::acquire() {
  if (unused != nullptr) {
    return std::exchange(unused, unused->next_);
  }
  const Interlude interlude;
  StandIn* const made = records.make();
  if (made != nullptr && made->create()) {
    return made;
  }
  mark_unrepeatable("no thread or no memory was left for a call that runs aside");
  return nullptr;
}

void StandIn::release() {
  next_ = std::exchange(unused, this);
}

bool StandIn::create() {
  port::go_home();
  if (!heap_.create() || !port::prepare(context_)) {
    return false;
  }
  // It blocks every signal, so no other task may run on its kernel thread.
  port::note_new_attributes(context_);
  const sigset_t all = (~platform::kFaults).to_sigset();
  sigset_t before{};
  DRTS_REAL(pthread_sigmask)(SIG_SETMASK, &all, &before);
  const bool is_made = DRTS_REAL(pthread_create)(&handle_, nullptr, run, this) == 0;
  DRTS_REAL(pthread_sigmask)(SIG_SETMASK, &before, nullptr);
  note_uncounted_time();
  if (!is_made) {
    port::discard(context_);
    return false;
  }
  platform::CpuTimer::wrap_libc_handler(port::call_as_home);
  if (platform::has_sanitizer()) {
    context_.baton.await_receiver();
  } else if (!Heap::sees_allocations()) {
    mark_unrepeatable(
        "a call runs aside, and what it allocates may move other tasks' addresses", nullptr,
        "build the file that has main with the same --drts-prices, and leave malloc to libc");
  }
  return true;
}

void* StandIn::run(void* record) {
  StandIn& it = *static_cast<StandIn*>(record);
  is_stand_in = true;
  port::start(it.context_);
  for (;;) {
    Thread& thread = *it.thread_;
    exec::running = self = &thread;
    __drts_budget = it.budget_;
    spend(thread, it.ticks_, it.site_, {});
    it.budget_ = __drts_budget;
    exec::running = self = nullptr;
    thread.context = it.own_context_;
    port::switch_to(it.context_, *thread.context);
  }
}

// Among themselves, calls that run aside keep the order of their tasks' priorities.
void StandIn::start(Thread& thread, Ticks ticks, const abi::Site* site) {
  port::go_home();
  const int priority = platform::kernel_priority();
  if (std::exchange(priority_, priority) != priority) {
    platform::set_kernel_priority(handle_, priority);
  }
  const int lower = std::min(priority - 1, std::max(thread.policy.priority, 1));
  thread_ = &thread;
  ticks_ = ticks;
  site_ = site;
  budget_ = __drts_budget;
  context_.task = thread.id;
  own_context_ = std::exchange(thread.context, &context_);
  exec::running = nullptr;
  ++calls_aside;
  port::step_aside(context_);
  if (priority != 0) {
    platform::set_kernel_priority(pthread_self(), lower);
  }
}

int64_t StandIn::await() {
  --calls_aside;
  if (priority_ != 0) {
    platform::set_kernel_priority(pthread_self(), std::max(priority_, platform::kernel_priority()));
  }
  port::rejoin(*own_context_);
  return budget_;
}

void StandIns::on_fork() {
  unused = nullptr;
}

}  // namespace drts::posix::aside
