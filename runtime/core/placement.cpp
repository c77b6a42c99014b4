// Which task each of several CPUs has.
#include "core/check.h"
#include "core/system.h"

namespace drts::core {
namespace {

bool goes_before(const Task& a, const Task& b) {
  return a.priority != b.priority ? a.priority > b.priority
                                  : a.place.key().order < b.place.key().order;
}

}  // namespace

void System::add_cpus(CpuSet cpus, uint32_t first) {
  if (!has_several_cpus()) {
    floor_ = horizon_ = step_start_ = now();
    busy_time_ = busy_time() - cpu_->time_used();
    std::swap(*cpu_, cpus_[first]);
    cpu_ = &cpus_[first];
    cpu_->current->cpu = static_cast<uint8_t>(first);
    cpu_->first_ticks = cpu_->current->stats.ticks;
    taken_ = online_ = only_cpu(first);
    while (QueueNode* const node = ready_.first_in(0)) {
      set_affinity(node->task(), node->task().cpus);
    }
  }
  online_ |= cpus;
  forget_plan();
}

void System::set_affinity(Task& task, CpuSet cpus) {
  DRTS_CHECK(cpus != 0);
  task.cpus = cpus;
  if (has_several_cpus() && task.state == Task::State::kReady) {
    const QueueKey key{cpus, task.priority, task.place.key().order};
    ready_.erase(task.place);
    ready_.insert(task.place, task, key);
  }
}

// Visits the first task of each affinity that is ready and has no CPU.
template <typename Visit>
void System::for_each_waiting(Visit visit) const {
  for (const QueueNode* node = ready_.first(); node != nullptr;) {
    if (has_cpu(node->task())) {
      node = TaskQueue::next(*node);
    } else {
      visit(node->task());
      node = ready_.first_after(node->key().group);
    }
  }
}

void System::place_tasks(Decision& decision) {
  for (const uint32_t number : EachCpu{taken_}) {
    settle(cpus_[number], decision);
  }
  do {
    while (place_one(decision)) {
    }
    find_rivals();
  } while (end_a_turn(decision));
}

// Takes the CPU from a task that cannot go on there.
void System::settle(Cpu& cpu, Decision& decision) {
  Task& task = *cpu.current;
  if (task.state != Task::State::kReady) {
    vacate(cpu, reason_to_leave(task), decision);
  } else if (!may_use(task, cpu) && !is_ahead(cpu)) {
    vacate(cpu, Reason::kDisplaced, decision);
  } else if ((task.hold != nullptr) != (cpu.state == Cpu::State::kHeld)) {
    vacate(cpu, Reason::kBudget, decision);
    occupy(cpu, task);
  }
}

// Gives a CPU to the first waiting task that can have one. Returns false if none can.
bool System::place_one(Decision& decision) {
  CpuSet sought = 0;
  for_each_waiting([&](const Task& task) {
    sought |= std::has_single_bit(task.cpus & online_) ? task.cpus : 0;
  });
  Task* task = nullptr;
  Cpu* cpu = nullptr;
  for_each_waiting([&](Task& other) {
    if (task == nullptr || goes_before(other, *task)) {
      if (Cpu* const found = find_cpu_for(other, sought)) {
        task = &other;
        cpu = found;
      }
    }
  });
  if (task == nullptr) {
    return false;
  }
  if (cpu->state != Cpu::State::kIdle) {
    if (cpu->is_blocking && task->woken_at && *task->woken_at < floor_) {
      task->delay = floor_ - *task->woken_at;
      task->delayed_by = cpu->current;
      task->stats.blocking += task->delay;
      task->next_delayed = std::exchange(decision.delayed, task);
    }
    vacate(*cpu, task->woken_at ? Reason::kBudget : Reason::kDisplaced, decision);
  }
  occupy(*cpu, *task);
  return true;
}

// `sought` has the CPUs that some waiting task cannot do without.
Cpu* System::find_cpu_for(const Task& task, CpuSet sought) {
  const CpuSet idle = online_ & ~taken_;
  if (CpuSet choice = task.cpus & idle; choice != 0) {
    choice = (choice & ~sought) != 0 ? choice & ~sought : choice;
    return &cpus_[(choice & only_cpu(task.cpu)) != 0 ? task.cpu : lowest_cpu(choice)];
  }
  Cpu* lowest = nullptr;
  Cpu* equal = nullptr;
  for (const uint32_t number : EachCpu{task.cpus & taken_}) {
    Cpu& cpu = cpus_[number];
    const Task& other = *cpu.current;
    if (is_ahead(cpu)) {
      continue;
    }
    if (other.priority < (lowest != nullptr ? lowest->current->priority : task.priority)) {
      lowest = &cpu;
    }
    const bool gives_way =
        (other.cpus & idle) != 0 || (&task == overtaker_ && goes_before(task, other));
    if (equal == nullptr && other.priority == task.priority && gives_way) {
      equal = &cpu;
    }
  }
  return lowest != nullptr ? lowest : equal;
}

void System::find_rivals() {
  for (const uint32_t number : EachCpu{taken_}) {
    cpus_[number].rival = -1;
  }
  for_each_waiting([&](const Task& task) {
    for (const uint32_t number : EachCpu{task.cpus & taken_}) {
      Cpu& cpu = cpus_[number];
      cpu.rival = std::max(cpu.rival, task.priority);
      cpu.is_blocking = cpu.is_blocking || task.priority > cpu.current->priority;
    }
  });
}

// When the task must leave the CPU though no other preempts it, which may be never.
VirtualTime System::end_of_turn(const Cpu& cpu) const {
  const Task& task = *cpu.current;
  if (task.has_reservation() && task.priority == own_priority(task)) {
    return cpu.slice_start + (task.reserved.spent_at - task.stats.cpu_time);
  }
  return cpu.rival == task.priority && takes_turns(task) ? cpu.turn_end : VirtualTime::infinite();
}

// Makes one task give way, if any must.
bool System::end_a_turn(Decision& decision) {
  if (std::exchange(yielded_, false) && cpu_->rival == cpu_->current->priority &&
      !is_ahead(*cpu_)) {
    vacate(*cpu_, Reason::kYield, decision);
    return true;
  }
  for (const uint32_t number : EachCpu{taken_}) {
    Cpu& cpu = cpus_[number];
    if (end_of_turn(cpu) > floor_ || is_ahead(cpu)) {
      continue;
    }
    Task& task = *cpu.current;
    vacate(cpu, Reason::kQuantum, decision);
    task.quantum_left.reset();
    if (task.has_reservation()) {
      throttle(task, floor_, task.stats.cpu_time);
    } else {
      requeue(task, End::kBack);
    }
    return true;
  }
  return false;
}

void System::occupy(Cpu& cpu, Task& task) {
  task.cpu = number_of(cpu);
  taken_ |= only_cpu(task.cpu);
  cpu.state = task.hold != nullptr ? Cpu::State::kHeld : Cpu::State::kBusy;
  cpu.is_blocking = false;
  cpu.first_ticks = task.stats.ticks;
  begin_slice(cpu, task, floor_);
  if (cpu.state == Cpu::State::kHeld) {
    return;
  }
  const Move* const last = move_count_ != 0 ? &moves_[move_count_ - 1] : nullptr;
  if (last == nullptr || last->cpu != task.cpu || last->start != floor_) {
    moves_[move_count_++] = {.stop = floor_, .start = floor_, .cpu = task.cpu};
  }
  moves_[move_count_ - 1].to = &task;
  moves_[move_count_ - 1].release = task.woken_at;
}

void System::vacate(Cpu& cpu, Reason reason, Decision& decision) {
  Task& task = *cpu.current;
  if (cpu.state == Cpu::State::kHeld) {
    task.quantum_left = std::max(cpu.turn_end - floor_, VirtualTime{0});
  } else if (!withdraw_move_to(task)) {
    busy_time_ += cpu.time_used();
    cpu.end_slice(reason, floor_);
    add_to_hash(task, reason, floor_, task.cpu);
    moves_[move_count_++] = {.from = &task,
                             .stop = floor_,
                             .start = floor_,
                             .reason = reason,
                             .for_mutex = task.mutex != nullptr,
                             .cpu = task.cpu};
  } else if (reason == Reason::kBudget) {
    count_empty_budget(task, decision);
  }
  yielded_ = yielded_ && &cpu != cpu_;
  cpu.state = Cpu::State::kIdle;
  taken_ &= ~only_cpu(task.cpu);
}

// A task that gains a CPU and loses it within one decision has had no slice.
bool System::withdraw_move_to(const Task& task) {
  const std::span<Move> moves(moves_.data(), move_count_);
  const auto move = std::ranges::find(moves, &task, &Move::to);
  if (move == moves.end()) {
    return false;
  }
  move->to = nullptr;
  move->release.reset();
  if (move->from == nullptr) {
    std::copy(move + 1, moves.end(), move);
    --move_count_;
  }
  return true;
}

}  // namespace drts::core
