#include "firmware/contexts.h"

#include <algorithm>
#include <utility>

namespace drts::tool::firmware {
namespace {

using Kind = fw::Event::Kind;

// How far the stack of a task that has resumed unseen may have moved when it is next seen.
constexpr uint32_t kMostStackMove = 384;

// These may come between a wait and the exception that ends it.
bool belongs_to_wait(Kind kind) {
  return kind == Kind::kWake || kind == Kind::kOverrun || kind == Kind::kArrival ||
         kind == Kind::kLog || kind == Kind::kAlarm || kind == Kind::kStop ||
         kind == Kind::kStarved || kind == Kind::kLook;
}

}  // namespace

bool Contexts::is_in_fault() const {
  return std::ranges::any_of(nest_,
                             [&](uint32_t id) { return fw::is_fault(contexts_[id].exception); });
}

uint32_t Contexts::create(Context context) {
  const auto is_taken = [&](const std::string& name) {
    return std::ranges::count(contexts_, name, &Context::name) != 0;
  };
  const auto id = static_cast<uint32_t>(contexts_.size());
  if (context.name.empty() || is_taken(context.name)) {
    context.name = (context.name.empty() ? "task" : context.name) + "-" + std::to_string(id);
  }
  contexts_.push_back(std::move(context));
  for (ContextListener* listener : listeners_) {
    listener->on_context(id);
  }
  return id;
}

uint32_t Contexts::handler_for(const fw::Event& event) {
  const auto found = std::ranges::find(contexts_, event.exception, &Context::exception);
  if (found != contexts_.end()) {
    return static_cast<uint32_t>(found - contexts_.begin());
  }
  // The NVIC's 255 becomes 2, which is above the threads. Its 0 becomes 99, the highest below
  // trace::kDeadlinePriority.
  const uint32_t priority = 99 - ((event.b & fw::Event::kPriorityMask) * 97 + 254) / 255;
  const std::string name = image_.function_at(event.a & ~1U);
  return create({.name = name.empty() ? "exception-" + std::to_string(event.exception) : name,
                 .exception = event.exception,
                 .priority = priority,
                 .nvic_priority = static_cast<uint8_t>(event.b & fw::Event::kPriorityMask)});
}

// The task whose stack the event is on, which is new if no known one fits.
uint32_t Contexts::thread_at(const fw::Event& event) {
  std::optional<uint32_t> best;
  uint32_t least = kMostStackMove;
  for (uint32_t id = 0; id < contexts_.size(); ++id) {
    const Context& context = contexts_[id];
    const uint32_t distance = std::max(context.sp, event.sp) - std::min(context.sp, event.sp);
    if (context.exception == 0 && distance < least && (distance == 0 || context.resumes_unseen)) {
      best = id;
      least = distance;
    }
  }
  return best ? *best
              : create({.name = image_.function_at(event.pc),
                        .release = event.cycles,
                        .sp = event.sp,
                        .resumes_unseen = true});
}

void Contexts::end_job(uint32_t id, int64_t time) {
  Context& context = contexts_[id];
  ++context.jobs;
  context.worst_response = std::max(context.worst_response, time - context.release);
  for (ContextListener* listener : listeners_) {
    listener->on_job(id, time);
  }
}

// Ends the handlers above that exception. Returns whether there were any.
bool Contexts::return_to(uint32_t exception, const fw::Event& event) {
  const size_t depth = nest_.size();
  for (; nest_.size() > 1 && contexts_[nest_.back()].exception != exception; nest_.pop_back()) {
    end_job(nest_.back(), event.cycles);
  }
  if (nest_.size() == 1 && depth > 1) {
    nest_.front() = thread_at(event);
  }
  return nest_.size() != depth;
}

void Contexts::change_to(uint32_t id, int64_t time, const Site* site, trace::Reason reason) {
  Change change{running_, id, time, time, site, reason, false};
  if (const std::optional<Pause> pause = std::exchange(pause_, std::nullopt)) {
    change.stop = pause->since;
    change.site = image_.site_at(pause->pc);
    change.reason = pause->is_held ? trace::Reason::kBudget : trace::Reason::kSleep;
    change.is_held = pause->is_held;
    if (!pause->is_held) {
      end_job(running_, change.stop);
      contexts_[running_].release = time;
      idle_cycles_ += time - change.stop;
    }
  }
  contexts_[running_].preemptions += trace::is_preemption(change.reason) ? 1 : 0;
  ++switches_;
  for (ContextListener* listener : listeners_) {
    listener->on_change(change);
  }
  running_ = id;
}

void Contexts::enter(const fw::Event& event) {
  const bool is_in_runtime = (event.b & fw::Event::kInRuntime) != 0;
  const Site* site = is_in_runtime ? image_.site_at(event.pc) : image_.statement_at(event.pc);
  const uint32_t thread_sp = contexts_[nest_.front()].sp;
  const bool is_chained = return_to(event.b >> fw::Event::kInterruptedShift & 0x1ff, event);
  if (Context& thread = contexts_[nest_.front()];
      nest_.size() == 1 && (!is_chained || (thread.sp != event.sp && thread_sp != event.sp))) {
    thread.sp = event.sp;
    thread.resumes_unseen = !is_in_runtime && site == nullptr;
  }
  const uint32_t handler = handler_for(event);
  contexts_[handler].release = event.cycles;
  nest_.push_back(handler);
  const trace::Reason reason =
      event.exception < fw::kSysTick ? trace::Reason::kDisplaced : trace::Reason::kBudget;
  change_to(handler, event.cycles, is_chained ? nullptr : site,
            is_chained ? trace::Reason::kSleep : reason);
}

void Contexts::take(const fw::Event& event) {
  if (contexts_.empty()) {
    nest_ = {create({.name = "main"})};
  }
  contexts_[running_].ticks += std::max<int64_t>(event.ticks - last_.ticks, 0);
  if (event.kind != Kind::kBegin) {
    real_cycles_ += static_cast<int32_t>(event.real_cycles - last_.real_cycles);
  }
  if (event.kind == Kind::kEnter) {
    enter(event);
  } else if (pause_ && !belongs_to_wait(event.kind)) {
    if (pause_->is_held) {
      pause_.reset();
    } else {
      change_to(running_, std::max(woken_at_, pause_->since), nullptr, trace::Reason::kSleep);
    }
  }
  if (event.kind == Kind::kResume && return_to(event.exception, event)) {
    change_to(nest_.back(), event.cycles, nullptr, trace::Reason::kSleep);
  } else if (event.kind == Kind::kSleep) {
    pause_ = {event.cycles, event.pc, /*is_held=*/false};
  } else if (event.kind == Kind::kWake) {
    woken_at_ = event.cycles;
  } else if (event.kind == Kind::kBegin && running_ != 0) {
    nest_ = {0};
    change_to(0, event.cycles, nullptr, trace::Reason::kBlock);
  }
  last_ = event;
  for (ContextListener* listener : listeners_) {
    listener->on_event(event);
  }
}

}  // namespace drts::tool::firmware
