// What a reader must know to begin in the middle of a run: the records that hold for all of it, and
// where each task stands.
#pragma once

#include <utility>

#include "drts/format/raw_record.h"
#include "drts/format/text.h"

namespace drts::trace {

// Zeroed memory is an empty one. It is large, but few of its pages are touched. What it has no
// room for is left out, which costs a reader the name of a task or a line.
class Recap {
 public:
  void take(const RawRecord& record) {
    if (const auto task = record.as<Task>()) {
      Slot& slot = slot_of(task->task);
      slot.task = *task;
      slot.name = Name(record.text);
    } else if (const auto phase = record.as<Phase>()) {
      slot_of(phase->task).phase = Name(record.text);
    } else if (const auto standing = record.as<Standing>()) {
      slot_of(standing->task).standing = *standing;
      slot_of(standing->task).phase = Name(record.text);
    } else if (const auto resume = record.as<Resume>()) {
      take(*resume);
    } else if (const auto cpus = record.as<Cpus>()) {
      take(*cpus);
    } else if (const auto change = record.as<Switch>()) {
      take(*change);
    } else if (holds_throughout(record)) {
      keep(record);
    }
  }

  // Calls give(record) for each of its records. To take those restores it.
  template <typename Give>
  void give(Give give) const {
    for (size_t at = 0; at < kept_size_;) {
      RecordHeader header{};
      std::memcpy(&header, &kept_[at], sizeof header);
      const char* const body = &kept_[at + sizeof header];
      give(RawRecord{
          header.kind, {body, header.body_size}, {body + header.body_size, header.text_size}});
      at += sizeof header + header.body_size + header.text_size;
    }
    for (size_t i = 0; i < task_count_; ++i) {
      const Slot& slot = slots_[order_[i].slot];
      give(RawRecord::of(slot.task, slot.name.view()));
      give(RawRecord::of(slot.standing, slot.phase.view()));
    }
    if (cpus_.cpus != 0) {
      give(RawRecord::of(cpus_));
    }
    for (const uint32_t cpu : EachCpu{!resume_ ? 0 : cpus_.cpus != 0 ? cpus_.cpus : 1}) {
      Resume resume = resume_.value_or(Resume{});
      resume.task = running_[cpu];
      resume.release_ns = std::exchange(resume.cpu, cpu) == cpu ? resume.release_ns : -1;
      give(RawRecord::of(resume));
    }
  }

 private:
  static constexpr size_t kMaxTasks = 1 << 15;

  struct Slot {
    Task task;
    Standing standing;
    Name name;
    Name phase;
  };

  struct Entry {
    uint32_t task;
    uint32_t slot;
  };

  void take(const Switch& change) {
    const bool is_ready = is_preemption(change.reason) || change.reason == Reason::kYield;
    if (change.task != kNoTask) {
      slot_of(change.task).standing = {change.task, is_ready ? 1U : 0U, change.ticks};
    }
    if (change.reason == Reason::kExit) {
      remove(change.task);
    }
    take(Resume{.task = change.next,
                .cpu = change.cpu,
                .start_ns = change.start_ns,
                .release_ns = change.release_ns,
                .real_start_ns = change.real_start_ns});
  }

  void take(const Resume& resume) {
    resume_ = resume;
    running_[resume.cpu % kMaxCpus] = resume.task;
  }

  void take(const Cpus& cpus) {
    if (std::exchange(cpus_, cpus).cpus == 0) {
      const uint32_t task = running_[0];
      running_.fill(kNoTask);
      running_[cpus.first % kMaxCpus] = task;
    }
  }

  Entry* find(uint32_t task) {
    return std::ranges::lower_bound(order_.data(), order_.data() + task_count_, task, {},
                                    &Entry::task);
  }

  Slot& slot_of(uint32_t task) {
    Entry* const entry = find(task);
    Entry* const end = order_.data() + task_count_;
    if (entry != end && entry->task == task) {
      return slots_[entry->slot];
    }
    if (task_count_ == kMaxTasks) {
      return slots_[kMaxTasks];
    }
    // Past the tasks, the entries have the slots that are free again.
    const uint32_t slot = task_count_ < slots_used_ ? end->slot : slots_used_++;
    std::copy_backward(entry, end, end + 1);
    *entry = {task, slot};
    ++task_count_;
    return slots_[slot] = {
               .task = {task, 0, 0, 0}, .standing = {task, 1, 0}, .name = {}, .phase = {}};
  }

  void remove(uint32_t task) {
    Entry* const entry = find(task);
    if (Entry* const end = order_.data() + task_count_; entry != end && entry->task == task) {
      std::rotate(entry, entry + 1, end);
      --task_count_;
    }
  }

  bool holds_throughout(const RawRecord& record) {
    constexpr std::array kKinds{
        Kind::kSetup, Kind::kFunction,          Kind::kTiming, Kind::kCounter, Kind::kImage,
        Kind::kPlace, recording::Process::kKind};
    const std::optional<Site> site = record.as<Site>();
    if (const std::optional<Story> story = record.as<Story>()) {
      return story->part <= Story::Part::kLine;
    }
    return site ? is_new(site->site) : std::ranges::count(kKinds, record.kind) != 0;
  }

  bool is_new(uint64_t site) {
    constexpr size_t kProbes = 64;
    const uint64_t home = site * 0x9e3779b97f4a7c15 >> 48;
    for (size_t probe = 0; probe < kProbes; ++probe) {
      if (uint64_t& known = sites_[(home + probe) % sites_.size()]; known == 0 || known == site) {
        return std::exchange(known, site) != site;
      }
    }
    return false;
  }

  void keep(const RawRecord& record) {
    const RecordHeader header{record.kind, static_cast<uint16_t>(record.body.size()),
                              static_cast<uint32_t>(record.text.size())};
    if (record.flat_size() < kept_.size() - kept_size_) {
      char* at =
          std::copy_n(reinterpret_cast<const char*>(&header), sizeof header, &kept_[kept_size_]);
      at = std::ranges::copy(record.body, at).out;
      kept_size_ = std::ranges::copy(record.text, at).out - kept_.data();
    }
  }

  std::optional<Resume> resume_;  // The latest.
  Cpus cpus_;
  std::array<uint32_t, kMaxCpus> running_;
  size_t kept_size_;
  uint32_t task_count_;
  uint32_t slots_used_;
  std::array<Entry, kMaxTasks> order_;  // By task.
  std::array<Slot, kMaxTasks + 1> slots_;
  std::array<uint64_t, 1 << 16> sites_;
  std::array<char, 4 << 20> kept_;
};

}  // namespace drts::trace
