#include "climber.h"

#include <cmath>

namespace drts::worst_case {
namespace {

constexpr size_t kShortestEpisode = 256;
constexpr double kMostHeat = 0.03;
constexpr double kLeastPatientHeat = 0.003;
constexpr double kLeastHeat = 0.00003;

}  // namespace

void Climber::offer(View input) {
  candidate_.input.assign(input.begin(), input.end());
  judge_(candidate_, best_.score);
  keep_if_best(candidate_);
}

void Climber::begin_episode(const Bytes& start) {
  walk_.position.input = start;
  // Measure the best input again, or a score that noise inflated would never be beaten.
  if (best_.score >= 0) {
    candidate_.input = best_.input;
    judge_(candidate_, 0);
    if (candidate_.score < best_.score) {
      best_.score = -1;
      keep_if_best(candidate_);
    }
  }
  judge_(walk_.position, 0);
  keep_if_best(walk_.position);

  walk_.steps = kShortestEpisode;
  if (walk_.is_patient) {
    walk_.steps += walk_.steps_taken / 2;
  } else {
    // Each length is half as likely as the one below it, so all get the same share of the time.
    while (walk_.steps < walk_.steps_taken / 16 && random_.one_in(2)) {
      walk_.steps *= 2;
    }
  }
  walk_.steps_left = walk_.steps;
  const double least = walk_.is_patient ? kLeastPatientHeat : kLeastHeat;
  walk_.heat = kMostHeat * std::pow(least / kMostHeat, random_.fraction());
}

void Climber::step() {
  ++walk_.steps_taken;
  --walk_.steps_left;
  const double temperature =
      walk_.heat * static_cast<double>(walk_.steps_left) / static_cast<double>(walk_.steps);
  const double bar = walk_.position.score * (1 + temperature * std::log(random_.fraction()));
  candidate_.input = walk_.position.input;
  mutator_.mutate(candidate_.input);
  judge_(candidate_, bar);
  if (candidate_.score >= bar) {
    keep_if_best(candidate_);
    std::swap(walk_.position, candidate_);
  }
}

void Climber::keep_if_best(const Scored& scored) {
  if (scored.score > best_.score) {
    best_ = scored;
    post(record_, best_.input, best_.cost);
  }
}

}  // namespace drts::worst_case
