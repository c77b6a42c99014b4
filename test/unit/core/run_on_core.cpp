// Hosts the core as the runtime does, with scripts in place of threads.
#include <array>

#include "core/system.h"
#include "program.h"

namespace drts::test {
namespace {

using core::System;
using Kind = Step::Kind;

core::Policy to_policy(Class policy, int64_t priority) {
  return {static_cast<core::Policy::Kind>(policy), static_cast<int>(priority)};
}

Wcei to_wcei(Function function) {
  return {static_cast<uint32_t>(function.millionths), {function.b}};
}

std::string name_of(trace::Reason reason) {
  return std::string(trace::kReasonNames[static_cast<size_t>(reason)]);
}

struct Actor : core::Task {
  enum class Stage { kBefore, kCharged, kWaited };
  size_t step = 0;
  Stage stage = Stage::kBefore;
  int64_t computed = 0;
  VirtualTime time_out;
  bool started = false;
};

class Host {
 public:
  Host(const Program& program, HostHabits habits)
      : program_(program), habits_(habits), actors_(program.tasks.size()) {}

  Log run() {
    scheduler_.start(prepare(0), {program_.quantum}, 0);
    scheduler_.raise_poll_bound({program_.poll_bound});
    if (program_.cpus > 1) {
      scheduler_.add_cpus(first_cpus(program_.cpus), 0);
    }
    decide();
    while (!ended_) {
      auto& actor = static_cast<Actor&>(scheduler_.current());
      advance(actor, program_.tasks[actor.id].steps[actor.step]);
    }
    for (const Actor& actor : actors_) {
      const core::TaskStats& s = actor.stats;
      log_.push_back(line("totals", s.ticks.value, s.cpu_time.value, s.jobs, s.preemptions,
                          s.deadline_misses, s.worst_response.value, s.blocking.value,
                          s.empty_budgets));
    }
    return log_;
  }

 private:
  Actor& prepare(int id) {
    const Script& script = program_.tasks[id];
    actors_[id].policy = to_policy(script.policy, script.priority);
    actors_[id].wcei = to_wcei(script.function);
    actors_[id].cpus = script.cpus;
    actors_[id].started = true;
    return actors_[id];
  }

  void decide() {
    const core::Task& task = scheduler_.current();
    const std::optional<Ticks> unchanged =
        scheduler_.goes_on() ? std::optional(scheduler_.budget()) : std::nullopt;
    const core::Decision decision = scheduler_.decide(0);
    if (unchanged && (decision.change || decision.release || scheduler_.budget() != *unchanged)) {
      log_.emplace_back("goes_on was wrong");
    }
    for (const core::Task* late = decision.delayed; late != nullptr; late = late->next_delayed) {
      log_.push_back(line("delayed", late->id, late->delay.value));
    }
    if (scheduler_.has_several_cpus()) {
      log_moves(task, decision);
    } else if (const auto change = decision.change) {
      log_.push_back(
          line(name_of(change->reason), task.id, task.stats.ticks.value, change->stop.value));
      if (decision.next != nullptr) {
        log_.push_back(line("run", decision.next->id, change->start.value));
      }
    }
    if (decision.release) {
      log_.push_back(line("released", decision.release->value));
    }
    ended_ = decision.next == nullptr;
    if (core::Task* next = decision.next; next != nullptr && habits_.stop_interval != 0) {
      stop_at_ = next->stats.ticks + Ticks{habits_.stop_interval};
    }
  }

  void log_moves(const core::Task& from, const core::Decision& decision) {
    for (const core::Move& move : scheduler_.moves()) {
      if (move.from != nullptr) {
        log_.push_back(line(name_of(move.reason), move.from->id, move.from->stats.ticks.value,
                            move.stop.value, move.cpu));
      }
      if (move.to != nullptr) {
        log_.push_back(line("run", move.to->id, move.start.value, move.cpu));
      }
    }
    if (decision.next != nullptr && decision.next != &from) {
      log_.push_back(line("step", decision.next->id, scheduler_.now().value));
    }
    if (scheduler_.now() < std::exchange(last_time_, scheduler_.now())) {
      log_.emplace_back("time ran back");
    }
  }

  // Up to the end of the slice, or to a stop before that.
  Ticks budget() const {
    return std::min(scheduler_.budget(), stop_at_ - scheduler_.current().stats.ticks);
  }

  static void finish_step(Actor& actor) {
    ++actor.step;
    actor.stage = Actor::Stage::kBefore;
    actor.computed = 0;
  }

  void advance(Actor& actor, const Step& step) {
    if (step.kind == Kind::kCompute || step.kind == Kind::kLibraryCharge) {
      compute(actor, step);
    } else if (actor.stage == Actor::Stage::kBefore) {
      const bool fits = budget() >= Ticks{kCallTicks};
      scheduler_.charge({kCallTicks});
      actor.stage = Actor::Stage::kCharged;
      if (habits_.quick_calls && fits && act_quickly(actor, step)) {
        finish_step(actor);
      } else if (scheduler_.slice_is_spent()) {
        decide();
      }
    } else {
      scheduler_.fire_due_timers();
      if (act(actor, step)) {
        finish_step(actor);
      } else {
        actor.stage = Actor::Stage::kWaited;
      }
      decide();
    }
  }

  void compute(Actor& actor, const Step& step) {
    int64_t ticks = step.amount - actor.computed;
    if (step.kind == Kind::kCompute) {
      ticks = std::min(ticks - 1, budget().value) + 1;
    }
    scheduler_.charge({ticks});
    actor.computed += ticks;
    if (actor.computed == step.amount) {
      finish_step(actor);
    }
    if (budget() < Ticks{0}) {
      decide();
    }
  }

  bool act_quickly(Actor& actor, const Step& step) {
    if (step.kind == Kind::kLock && System::try_lock(mutexes_[step.target], actor)) {
      return note_wait("locked", actor);
    }
    return step.kind == Kind::kUnlock && mutexes_[step.target].owner == &actor &&
           System::unlock_if_uncontended(mutexes_[step.target]);
  }

  bool note_wait(const char* outcome, const Actor& actor) {
    log_.push_back(line(outcome, actor.id, scheduler_.now().value));
    return true;
  }

  bool lock(Actor& actor, const Step& step) {
    core::Mutex& mutex = mutexes_[step.target];
    const bool again = actor.stage == Actor::Stage::kWaited;
    if (!again) {
      actor.time_out = scheduler_.now() + VirtualTime{step.amount};
    } else if (actor.timed_out) {
      return note_wait("gave-up", actor);
    }
    if (mutex.owner == &actor || System::try_lock(mutex, actor)) {
      return note_wait(again ? "locked-after-waiting" : "locked", actor);
    }
    const auto protocol = step.target % 2 == 1 ? core::Protocol::kInherit : core::Protocol::kNone;
    scheduler_.wait_for_mutex(mutex, protocol, actor.time_out, again);
    return false;
  }

  // Returns whether the step is over.
  bool act(Actor& actor, const Step& step) {
    switch (step.kind) {
      case Kind::kStart:
        scheduler_.add(prepare(step.target));
        break;
      case Kind::kSleep:
        scheduler_.sleep_until(scheduler_.now() + VirtualTime{step.amount});
        break;
      case Kind::kSleepUntil:
        scheduler_.sleep_until({step.amount});
        break;
      case Kind::kYield:
        scheduler_.yield();
        break;
      case Kind::kSetPolicy:
        if (Actor& other = actors_[step.target];
            other.started && other.state != core::Task::State::kExited) {
          scheduler_.set_policy(other, to_policy(step.policy, step.amount));
        }
        break;
      case Kind::kPin:
        if (Actor& other = actors_[step.target]; other.started) {
          scheduler_.set_affinity(other, step.amount);
        }
        break;
      case Kind::kSetPeriod:
        scheduler_.set_period({step.amount}, {step.deadline}, {step.offset});
        break;
      case Kind::kNextPeriod:
        scheduler_.wait_next_period();
        break;
      case Kind::kPhase:
        scheduler_.set_wcei(actor, to_wcei(step.function));
        break;
      case Kind::kLock:
        return lock(actor, step);
      case Kind::kUnlock:
        if (mutexes_[step.target].owner == &actor) {
          scheduler_.unlock(mutexes_[step.target]);
        }
        break;
      case Kind::kWait:
        if (actor.stage == Actor::Stage::kWaited) {
          return note_wait(actor.timed_out ? "timed-out" : "woken", actor);
        }
        scheduler_.wait(&objects_[step.target], scheduler_.now() + VirtualTime{step.amount});
        return false;
      case Kind::kWake:
        scheduler_.wake_one(&objects_[step.target]);
        break;
      default:
        scheduler_.exit(actor);
    }
    return true;
  }

  const Program& program_;
  HostHabits habits_;
  std::vector<Actor> actors_;
  std::array<core::Mutex, kMutexes> mutexes_{};
  std::array<char, kObjects> objects_{};
  System scheduler_;
  Log log_;
  Ticks stop_at_ = Ticks::infinite();
  VirtualTime last_time_;
  bool ended_ = false;
};

}  // namespace

Log run_on_core(const Program& program, HostHabits habits) {
  return Host(program, habits).run();
}

}  // namespace drts::test
