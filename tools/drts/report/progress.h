// Ticks against time for each task: what it really took, and what the model allows.
#pragma once

#include "report/optimism.h"

namespace drts::tool {

struct ProgressCurve {
  struct Point {
    uint32_t phase = 0;  // In `phases`.
    int64_t ticks = 0;
    int64_t real_ns = 0;
    int64_t model_ns = 0;  // With b.
  };

  struct Phase {
    std::string name;
    Wcei wcei;
    double ticks = 0;
    double real_ns = 0;
  };

  std::string task;
  double mean_latency_ns = 0;  // Of the dispatch before a slice, which is no part of the curve.
  std::vector<Phase> phases;
  std::vector<Point> points;  // Each since the one before.
};

// Neighbouring points are merged as far as a page needs, and only the busiest tasks are kept.
struct TaskProgress {
  enum class Source : uint8_t { kProfile, kSamples, kNoRealTime };
  static constexpr std::array<std::string_view, 3> kSourceNames{"profile", "samples", "none"};

  Source source = Source::kNoRealTime;
  std::vector<ProgressCurve> curves;  // The one with the most ticks first.
  std::vector<Optimism> optimism;
};

TaskProgress progress_of(const Profile& profile, const Functions& functions);
TaskProgress progress_of(const Timeline& timeline, const Functions& functions);

}  // namespace drts::tool
