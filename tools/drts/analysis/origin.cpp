#include "analysis/origin.h"

#include <algorithm>

namespace drts::tool {

// A negative time stands for none.
void Origin::shift_time(int64_t& time) const {
  time = time < 0 ? time : std::max<int64_t>(time - time_, 0);
}

void Origin::shift_ticks(uint32_t task, int64_t& ticks) const {
  if (const auto found = ticks_.find(task); found != ticks_.end() && ticks >= 0) {
    ticks -= found->second;
  }
}

void Origin::learn(const RecordBody& body) {
  if (const auto* setup = std::get_if<trace::Setup>(&body)) {
    has_real_clock_ = setup->virtual_clock == 0;
  } else if (const auto* standing = std::get_if<trace::Standing>(&body)) {
    ticks_[standing->task] = std::max<int64_t>(standing->ticks, 0);
  } else if (const auto* resume = std::get_if<trace::Resume>(&body)) {
    time_ = std::max<int64_t>(resume->start_ns, 0);
  }
}

void Origin::shift(RecordBody& body) {
  learn(body);
  const auto shift_times = [this](auto&... times) { (shift_time(times), ...); };
  int64_t* real_time = nullptr;
  if (auto* change = std::get_if<trace::Switch>(&body)) {
    shift_times(change->stop_ns, change->start_ns, change->release_ns);
    shift_ticks(change->task, change->ticks);
    real_time = &change->real_start_ns;
  } else if (auto* resume = std::get_if<trace::Resume>(&body)) {
    shift_times(resume->start_ns, resume->release_ns);
    real_time = &resume->real_start_ns;
  } else if (auto* job = std::get_if<trace::Job>(&body)) {
    shift_times(job->release_ns, job->end_ns, job->deadline_ns);
    shift_ticks(job->task, job->ticks);
  } else if (auto* wait = std::get_if<trace::Wait>(&body)) {
    shift_times(wait->virtual_ns, wait->until_ns);
  } else if (auto* phase = std::get_if<trace::Phase>(&body)) {
    shift_times(phase->virtual_ns);
    shift_ticks(phase->task, phase->ticks);
  } else if (auto* sample = std::get_if<trace::Sample>(&body)) {
    shift_times(sample->virtual_ns);
    shift_ticks(sample->task, sample->ticks);
    real_time = &sample->real_ns;
  } else if (auto* incident = std::get_if<trace::Incident>(&body)) {
    shift_times(incident->virtual_ns);
  } else if (auto* lock = std::get_if<trace::Lock>(&body)) {
    shift_times(lock->virtual_ns);
  } else if (auto* story = std::get_if<trace::Story>(&body)) {
    shift_ticks(story->task, story->ticks);
  } else if (auto* departed = std::get_if<trace::Departed>(&body)) {
    shift_times(departed->start_ns, departed->end_ns);
  } else if (auto* end = std::get_if<trace::End>(&body)) {
    shift_times(end->virtual_ns);
    shift_ticks(end->task, end->ticks);
  }
  // On the virtual clock, only the differences between real times mean anything.
  if (real_time != nullptr && has_real_clock_) {
    shift_time(*real_time);
  }
}

}  // namespace drts::tool
