// The model: a WCEI function for the program, and one for each task or phase that needs its own.
// It may also give tasks periods and deadlines, which judge the schedule and do not change it.
#pragma once

#include <utility>

#include "drts/format/count_id.h"
#include "drts/format/json.h"

namespace drts {

struct ModelEntry {
  Name task;   // Empty: every task.
  Name phase;  // Empty: every phase.
  Wcei wcei;
};

struct ModelTiming {
  Name task;
  VirtualTime period;  // 0 if it has only a deadline.
  VirtualTime deadline;
};

class Model {
 public:
  // Version 2 added "fitted_to".
  static constexpr int64_t kVersion = 2;
  static constexpr size_t kMaxEntries = 1024;
  static constexpr int64_t kMaxB = 1'000'000'000;

  // A task that has a function for this phase runs under it in its first job, outside other phases.
  static constexpr std::string_view kStartUp = "(start-up)";

  // Without a b of its own, the program's function allows this long for a switch.
  static constexpr int64_t kDefaultSwitchUs = 5;
  static constexpr int64_t kDefaultToleranceNs = kNsPerMs;
  static constexpr int64_t kDefaultQuantumNs = kNsPerMs;

  // Makes this the default model. A new Model is all zeros, to take no room in the program's file.
  void reset() {
    count_ = 1;
    timing_count_ = 0;
    fitted_to_ = {};
    rows_[0] = {{}, {}, Wcei::kRateUnit, default_b(Wcei::kRateUnit)};
    tolerance_ = {kDefaultToleranceNs};
    quantum_ = {kDefaultQuantumNs};
  }

  bool read(const char* path, Problem& problem) {
    json::Document document(path, "model", kVersion, problem);
    read(document.root());
    return document.ok();
  }

  // Reads a model that is an object within another file, such as a schedule.
  void read(const json::Value& object) {
    reset();
    const auto [version, a, b, tolerance, quantum, phases, tasks, fitted_to] = object.fields(
        json::keys("version", "a", "b", "tolerance", "quantum", "phases", "tasks", "fitted_to"));
    const auto [weights, prices] = fitted_to.fields(json::keys("weights", "prices"));
    fitted_to_ = {weights.string<Name>(), prices.string<Name>()};
    Row& program = rows_[0];
    program.rate = a.rate(program.rate);
    program.b = b.integer(0, kMaxB, default_b(program.rate));
    tolerance_ = {tolerance.duration(tolerance_.value)};
    quantum_ = {quantum.duration(quantum_.value)};
    if (quantum_.value == 0) {
      quantum.expected("longer than zero");
    }
    read_phases(phases, program);
    tasks.for_each_member([&](const json::Value& task) {
      const auto [task_a, task_b, task_phases, period, deadline] =
          task.fields(json::keys("a", "b", "phases", "period", "deadline"));
      const Row row = inherit(program, task.key().string<Name>(), {}, task_a, task_b);
      // A task with no a or b of its own gets no entry, so the program-wide phases still apply to
      // it.
      if (task_a || task_b) {
        add(task, row);
      }
      read_phases(task_phases, row);
      if (period || deadline) {
        read_timing(task, period, deadline);
      }
    });
  }

  // These rebuild a model from the records of a recording, whose entries are in order. Each returns
  // false for a value that is out of range.
  bool restart(VirtualTime quantum, RealTime tolerance) {
    count_ = 0;
    timing_count_ = 0;
    quantum_ = quantum;
    tolerance_ = tolerance;
    return quantum.value > 0 && tolerance.value >= 0;
  }
  bool append(std::string_view task, std::string_view phase, int64_t rate, int64_t b) {
    if (count_ == kMaxEntries || rate < 1 || rate > Wcei::kMaxRate || b < 0 || b > kMaxB) {
      return false;
    }
    rows_[count_++] = {Name(task), Name(phase), rate, b};
    return true;
  }
  bool append_timing(std::string_view task, VirtualTime period, VirtualTime deadline) {
    if (timing_count_ == kMaxEntries || period.value < 0 || deadline.value <= 0) {
      return false;
    }
    timings_[timing_count_++] = {Name(task), period, deadline};
    return true;
  }

  // Gives the program's function this rate, and scales every other a and every b with it: the same
  // program on a faster or slower machine.
  void scale_to(int64_t rate) {
    const int64_t old_rate = rows_[0].rate;
    for (Row& row : std::span(rows_).first(count_)) {
      row.rate = std::clamp<int64_t>(row.rate * rate / old_rate, 1, Wcei::kMaxRate);
      row.b = std::min(row.b * rate / old_rate, kMaxB);
    }
  }

  // The index of the most specific entry: the task's phase, the task, the phase, the program.
  size_t find(std::string_view task, std::string_view phase) const {
    for (const Key& key : {Key{task, phase}, Key{task, {}}, Key{{}, phase}}) {
      const size_t index = position(key);
      if (index != count_ && rows_[index].key() == key) {
        return index;
      }
    }
    return 0;
  }

  // Entries are in order of task and phase, so the first is the program's.
  size_t size() const { return count_; }
  ModelEntry entry(size_t index) const {
    return {rows_[index].task, rows_[index].phase, wcei(index)};
  }
  Wcei wcei(size_t index) const {
    return {static_cast<uint32_t>(rows_[index].rate), {rows_[index].b}};
  }

  std::span<const ModelTiming> timings() const { return std::span(timings_).first(timing_count_); }
  // Null if the task has none.
  const ModelTiming* timing_of(std::string_view task) const {
    const auto found =
        std::ranges::find(timings(), task, [](auto& one) { return one.task.view(); });
    return found != timings().end() ? &*found : nullptr;
  }

  // The build whose ticks the model describes.
  const CountId& fitted_to() const { return fitted_to_; }

  // How far real time may be past virtual time before that is an overrun.
  RealTime tolerance() const { return tolerance_; }

  // The turn of an ordinary or SCHED_RR task.
  VirtualTime quantum() const { return quantum_; }

  // Equal for two models that differ in nothing but `fitted_to`.
  uint64_t hash() const {
    uint64_t hash = 0;
    const auto add = [&](const Name& task, const Name& phase, int64_t first, int64_t second) {
      Text<255> text;
      text.format("%" PRIx64 " %s\n%s\n%" PRId64 " %" PRId64, hash, task.c_str(), phase.c_str(),
                  first, second);
      hash = hash_text(text.view());
    };
    for (const Row& row : std::span(rows_).first(count_)) {
      add(row.task, row.phase, row.rate, row.b);
    }
    add({}, {}, quantum_.value, tolerance_.value);
    for (const ModelTiming& timing : timings()) {
      add(timing.task, {}, timing.period.value, timing.deadline.value);
    }
    return hash;
  }

 private:
  using Key = std::pair<std::string_view, std::string_view>;

  struct Row {
    Name task;
    Name phase;
    int64_t rate = 0;
    int64_t b = 0;

    Key key() const { return {task.view(), phase.view()}; }
  };

  static int64_t default_b(int64_t rate) {
    return rate * kDefaultSwitchUs * kNsPerUs / Wcei::kRateUnit;
  }

  // Without a b of its own, an entry takes as long over a switch as its parent does.
  static Row inherit(const Row& parent, const Name& task, const Name& phase, const json::Value& a,
                     const json::Value& b) {
    const int64_t rate = a.rate(parent.rate);
    return {task, phase, rate, b.integer(0, kMaxB, std::min(parent.b * rate / parent.rate, kMaxB))};
  }

  void read_phases(const json::Value& phases, const Row& parent) {
    phases.for_each_member([&](const json::Value& phase) {
      const auto [a, b] = phase.fields(json::keys("a", "b"));
      add(phase, inherit(parent, parent.task, phase.key().string<Name>(), a, b));
    });
  }

  void read_timing(const json::Value& task, const json::Value& period,
                   const json::Value& deadline) {
    for (const json::Value* time : {&period, &deadline}) {
      if (*time && time->duration(1) == 0) {
        time->expected("longer than zero");
        return;
      }
    }
    const auto name = task.key().string<Name>();
    const int64_t period_ns = period.duration(0);
    if (timing_of(name.view()) != nullptr) {
      task.key().fail("'%s' is given twice", name.c_str());
    } else if (timing_count_ == kMaxEntries) {
      task.key().fail("it has more than the limit of %zu deadlines", kMaxEntries);
    } else {
      append_timing(name.view(), {period_ns}, {deadline.duration(period_ns)});
    }
  }

  size_t position(const Key& key) const {
    const auto rows = std::span(rows_).first(count_);
    return static_cast<size_t>(std::ranges::lower_bound(rows, key, {}, &Row::key) - rows.begin());
  }

  void add(const json::Value& source, const Row& row) {
    const size_t index = position(row.key());
    if (index != count_ && rows_[index].key() == row.key()) {
      source.key().fail("'%s' is given twice", (row.phase.empty() ? row.task : row.phase).c_str());
    } else if (count_ == kMaxEntries) {
      source.key().fail("it has more than the limit of %zu functions", kMaxEntries);
    } else {
      std::move_backward(rows_.data() + index, rows_.data() + count_, rows_.data() + count_ + 1);
      rows_[index] = row;
      ++count_;
    }
  }

  std::array<Row, kMaxEntries> rows_{};
  size_t count_ = 0;
  std::array<ModelTiming, kMaxEntries> timings_{};
  size_t timing_count_ = 0;
  RealTime tolerance_;
  VirtualTime quantum_;
  CountId fitted_to_;
};

}  // namespace drts
