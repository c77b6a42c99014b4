#include "report/progress.h"

#include "analysis/costs.h"
#include "drts/format/model.h"

namespace drts::tool {
namespace {

constexpr size_t kMostPoints = 200'000;
constexpr size_t kUnmergedPoints = 1000;  // At the start of each curve, where the page opens.
constexpr size_t kMostCurves = 64;
constexpr size_t kMostOptimisticLines = 100;

using Point = ProgressCurve::Point;

void accumulate(int64_t& sum, int64_t more) {
  sum = (Ticks{sum} + Ticks{more}).value;
}

// The model knows a task by its name, so tasks of one name share a curve.
class CurveBuilder {
 public:
  CurveBuilder(const Functions& functions, size_t points)
      : functions_(functions), stride_(points / kMostPoints + 1) {}

  void add(const TimedStep& step, int64_t latency_ns = 0) {
    const std::string task(step.task);
    const std::string phase(step.phase);
    Point point{.ticks = step.ticks, .real_ns = step.real_ns};
    Draft& draft = drafts_[task];
    ProgressCurve& curve = draft.curve;
    const auto [index, is_new] = draft.phase_indices.try_emplace(phase, curve.phases.size());
    if (is_new) {
      curve.phases.push_back({phase, functions_.find(task, phase)});
    }
    point.phase = index->second;
    ProgressCurve::Phase& totals = curve.phases[point.phase];
    totals.ticks += static_cast<double>(point.ticks);
    totals.real_ns += static_cast<double>(point.real_ns);
    draft.ticks += {point.ticks};
    if (step.begins_slice) {
      curve.mean_latency_ns +=
          (static_cast<double>(latency_ns) - curve.mean_latency_ns) / ++draft.slices;
    }
    optimism_.add(step, totals.wcei);

    const Ticks paid = step.begins_slice ? Ticks{} : draft.b_paid;
    draft.b_paid = std::max(paid, totals.wcei.b);
    point.model_ns = time_for(Ticks{point.ticks} + (draft.b_paid - paid), totals.wcei.rate).value;
    append(draft, point);
  }

  TaskProgress finish(TaskProgress::Source source) {
    std::vector<std::pair<const std::string, Draft>*> order;
    for (auto& entry : drafts_) {
      if (entry.second.ticks.value != 0) {
        order.push_back(&entry);
      }
    }
    std::ranges::sort(order, {}, [](const auto* entry) {
      return std::pair(-entry->second.ticks.value, std::string_view(entry->first));
    });
    order.resize(std::min(order.size(), kMostCurves));
    TaskProgress progress{source, {}, optimism_.finish(kMostOptimisticLines)};
    for (auto* entry : order) {
      progress.curves.push_back(std::move(entry->second.curve));
      progress.curves.back().task = entry->first;
    }
    return progress;
  }

 private:
  struct Draft {
    ProgressCurve curve;
    std::map<std::string, uint32_t> phase_indices;
    Ticks ticks;
    Ticks b_paid;  // In the present slice.
    size_t added = 0;
    double slices = 0;
    // The most ticks of any point merged into the last point, which takes that point's phase.
    int64_t longest = 0;
  };

  void append(Draft& draft, const Point& point) const {
    const size_t index = draft.added++;
    if (index <= kUnmergedPoints || index % stride_ == 0) {
      draft.curve.points.push_back(point);
      draft.longest = point.ticks;
      return;
    }
    Point& last = draft.curve.points.back();
    accumulate(last.ticks, point.ticks);
    accumulate(last.real_ns, point.real_ns);
    accumulate(last.model_ns, point.model_ns);
    if (point.ticks > draft.longest) {
      draft.longest = point.ticks;
      last.phase = point.phase;
    }
  }

  const Functions& functions_;
  size_t stride_;
  std::map<std::string, Draft> drafts_;
  OptimismFinder optimism_;
};

// The end of a slice has no real time, so what follows its last sample is left out.
TaskProgress from_samples(const Timeline& timeline, const Functions& functions) {
  CurveBuilder builder(functions, timeline.samples.size());
  std::vector<int64_t> ticks(timeline.tasks.size());
  auto sample = timeline.samples.begin();
  for (size_t index = 0; index < timeline.slices.size(); ++index) {
    const Timeline::Slice& slice = timeline.slices[index];
    Timeline::Sample last{SIZE_MAX, ticks[slice.task], slice.real_start, slice.phase};
    for (; sample != timeline.samples.end() && sample->slice == index; last = *sample++) {
      builder.add({.task = timeline.tasks[slice.task].name,
                   .phase = timeline.phases[last.phase],
                   .file = timeline.sites[sample->site].file,
                   .line = timeline.sites[sample->site].line,
                   .begins_slice = last.slice != index,
                   .ticks = std::max<int64_t>(sample->ticks - last.ticks, 0),
                   .real_ns = std::max<int64_t>(sample->real_ns - last.real_ns, 0)});
    }
    ticks[slice.task] = slice.ticks;
  }
  return builder.finish(TaskProgress::Source::kSamples);
}

TaskProgress from_slices(const Timeline& timeline, const Functions& functions) {
  size_t points = timeline.slices.size();
  for (const Timeline::Task& task : timeline.tasks) {
    points += task.markers.size();
  }
  CurveBuilder builder(functions, points);
  std::vector<int64_t> ticks(timeline.tasks.size());
  for (const Timeline::Slice& slice : timeline.slices) {
    const Timeline::Task& task = timeline.tasks[slice.task];
    bool first = !timeline.is_firmware;  // There, a slice pays no b.
    const auto add = [&](uint32_t phase, int64_t length) {
      builder.add({.task = task.name,
                   .phase = timeline.phases[phase],
                   .begins_slice = std::exchange(first, false),
                   .ticks = length});
    };
    Timeline::for_each_phase(task, std::exchange(ticks[slice.task], slice.ticks), slice.ticks, add);
  }
  return builder.finish(TaskProgress::Source::kNoRealTime);
}

}  // namespace

TaskProgress progress_of(const Profile& profile, const Functions& functions) {
  CurveBuilder builder(functions, profile.intervals.size());
  const std::vector<std::string_view> names = profile.shown_names();
  size_t slice = 0;
  for (size_t i = 0; i < profile.intervals.size(); ++i) {
    const Profile::Interval& interval = profile.intervals[i];
    const int64_t latency =
        interval.begins_slice() ? median_of_runs(profile.latencies_of(slice++)) : 0;
    if (!interval.has(profile::kUncounted)) {
      const std::string& task = profile.tasks[interval.task].name;
      const bool starts_up =
          interval.has(profile::kFirstJob) && interval.phase == 0 &&
          functions.find(task, std::string(Model::kStartUp)) != functions.find(task, "");
      const Profile::Site& site =
          profile
              .sites[interval.call != 0 ? profile.calls[interval.call].site : interval.user_site()];
      builder.add({.task = names[interval.task],
                   .phase = starts_up ? Model::kStartUp : profile.phases[interval.phase],
                   .file = site.file,
                   .line = site.line,
                   .begins_slice = interval.begins_slice(),
                   .ticks = interval.ticks,
                   .real_ns = median_of_runs(profile.times_of(i))},
                  latency);
    }
  }
  return builder.finish(TaskProgress::Source::kProfile);
}

TaskProgress progress_of(const Timeline& timeline, const Functions& functions) {
  // With several CPUs, the time between two samples of a task includes the steps of the others.
  return timeline.samples.empty() || timeline.has_several_cpus()
             ? from_slices(timeline, functions)
             : from_samples(timeline, functions);
}

}  // namespace drts::tool
