// libFuzzer runs the loop, and finds new paths by coverage. Each time that it asks for a mutation,
// a climber first takes a few steps on the normal build's code, which is much faster. Each side
// starts from what the other has found.
//
// Only the search for the lowest rate depends on real time. It comes last, so the search for the
// most ticks repeats for a seed and a number of calls.
#include "input_finder.h"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "climber.h"
#include "libfuzzer.h"
#include "niches.h"
#include "operands.h"

namespace drts::worst_case {
namespace {

constexpr double kShareOfMostTicks = 0.8;
constexpr int kStepsPerMutation = 8;
constexpr int kTimings = 5;

// The rate of a shorter call is mostly the error of the clock.
constexpr int64_t kShortestTimedNs = 250;

[[noreturn]] void finish(Board& board) {
  board.stage = Stage::kDone;
  _exit(0);  // libFuzzer takes exit() for a fault of the harness.
}

// The least time of several. Stops early once `is_enough` says so.
template <typename Predicate>
std::optional<Cost> least_time(Harness& harness, View input, Predicate is_enough) {
  std::optional<Cost> least = harness.time(input);
  for (int i = 1; i < kTimings && least && !is_enough(*least); ++i) {
    const std::optional<Cost> again = harness.time(input);
    if (!again || again->ns < least->ns) {
      least = again;
    }
  }
  return least;
}

class InputFinder {
 public:
  explicit InputFinder(Board& board) : board_(board) {}

  int test(View input) {
    if (board_.calls == 0) {
      // Runs before libFuzzer's handler, which would hide the status that the harness exits with.
      on_exit([](int status, void*) { _exit(status); }, nullptr);
    }
    last_covered_.assign(input.begin(), input.end());
    forget_operands();
    const std::optional<Cost> cost = harness_.cover(input);
    if (!cost) {
      Niches::clear_counts();
      return -1;
    }
    niches_.add(input);
    const bool must_repeat = board_.max_calls != INT64_MAX;
    if (static_cast<double>(cost->ticks) > most_ticks_.best().score &&
        (board_.stage == Stage::kMostTicks || !must_repeat)) {
      most_ticks_.offer(input);
    }
    if (board_.stage == Stage::kLowestRate) {
      lowest_rate_.offer(input);
    } else if (!has_mutated_) {
      untimed_seeds_.emplace_back(input.begin(), input.end());
    }
    return 0;
  }

  // `input` is the one that libFuzzer has picked from its corpus.
  void mutate(Bytes& input) {
    has_mutated_ = true;
    advance_stage();
    if (board_.stage == Stage::kLowestRate && !untimed_seeds_.empty()) {
      lowest_rate_.offer(untimed_seeds_.back());
      untimed_seeds_.pop_back();
    }
    Climber& climber = board_.stage == Stage::kMostTicks ? most_ticks_ : lowest_rate_;
    climber.change_walk();
    bool has_arrived = false;
    for (int i = 0; i < kStepsPerMutation && !has_arrived; ++i) {
      if (climber.is_between_episodes()) {
        climber.begin_episode(pick_start(climber, input));
      }
      climber.step();
      has_arrived = climber.is_between_episodes();
    }
    if (has_arrived) {
      input = climber.position();
    } else if (!Mutator::is_custom() && random_.one_in(4) &&
               satisfy_a_comparison(last_covered_, random_)) {
      input = last_covered_;
    } else if (niches_.empty() || random_.one_in(2)) {
      mutator_.mutate_as_libfuzzer(input);
    } else {
      input = niches_.pick(random_);
      mutator_.mutate(input);
    }
  }

 private:
  Bytes pick_start(const Climber& climber, const Bytes& from_corpus) {
    if (climber.best().score >= 0 && random_.one_in(3)) {
      return climber.best().input;
    }
    return niches_.empty() || random_.one_in(3) ? from_corpus : niches_.pick(random_);
  }

  void advance_stage() {
    const double progress =
        std::max(static_cast<double>(real_ns() - start_ns_) / static_cast<double>(board_.max_ns),
                 static_cast<double>(board_.calls) / static_cast<double>(board_.max_calls));
    if (progress >= kShareOfMostTicks && board_.stage == Stage::kMostTicks) {
      board_.stage = Stage::kLowestRate;
      if (most_ticks_.best().score >= 0) {
        const View longest = most_ticks_.best().input;
        const auto cost = least_time(harness_, longest, [](Cost) { return false; });
        shortest_timed_ns_ = std::min(kShortestTimedNs, cost.value_or(Cost{}).ns / 2);
        lowest_rate_.offer(longest);
      }
    }
    if (progress >= 1) {
      finish(board_);
    }
  }

  void judge_ticks(Climber::Scored& scored) {
    std::optional<Cost> cost = harness_.run(scored.input);
    // Run a new best input again, so that one-time work in the harness does not count towards it.
    if (cost && static_cast<double>(cost->ticks) > most_ticks_.best().score) {
      cost = harness_.run(scored.input);
    }
    scored.cost = cost.value_or(Cost{});
    scored.score = cost ? static_cast<double>(cost->ticks) : -1;
  }

  void judge_rate(Climber::Scored& scored, double bar) {
    const auto score_of = [&](Cost cost) {
      return cost.ns < shortest_timed_ns_
                 ? -1
                 : static_cast<double>(cost.ns) / static_cast<double>(cost.ticks + 1);
    };
    const std::optional<Cost> cost =
        least_time(harness_, scored.input, [&](Cost least) { return score_of(least) < bar; });
    scored.cost = cost.value_or(Cost{});
    scored.score = cost ? score_of(*cost) : -1;
  }

  Board& board_;
  int64_t start_ns_ = real_ns();
  int64_t shortest_timed_ns_ = 0;
  Harness harness_{board_};
  Random random_{board_.seed};
  Mutator mutator_{board_.max_length, random_};
  Niches niches_;
  Bytes last_covered_;
  bool has_mutated_ = false;  // Until then, libFuzzer runs the inputs that it starts from.
  std::vector<Bytes> untimed_seeds_;
  Climber most_ticks_{[this](Climber::Scored& scored, double) { judge_ticks(scored); },
                      board_.most_ticks, mutator_, random_};
  Climber lowest_rate_{[this](Climber::Scored& scored, double bar) { judge_rate(scored, bar); },
                       board_.lowest_rate, mutator_, random_};
};

// libFuzzer's callbacks take no context. Null in ordinary fuzzing.
InputFinder* finder = nullptr;

}  // namespace

void run_input_finder(Board& board, char* program) {
  std::vector<char*> arguments{program};
  for (char* word = board.fuzzer_arguments.data(); *word != '\0'; word += strlen(word) + 1) {
    arguments.push_back(word);
  }
  auto argc = static_cast<int>(arguments.size());
  arguments.push_back(nullptr);
  char** argv = arguments.data();

  InputFinder state(board);
  finder = &state;
  board.stage = Stage::kMostTicks;
  _exit(LLVMFuzzerRunDriver(
      &argc, &argv, [](const uint8_t* data, size_t size) { return finder->test({data, size}); }));
}

void measure(Board& board) {
  Harness harness(board);
  const Bytes input(board.current.bytes.begin(), board.current.bytes.begin() + board.current.size);
  board.first_ticks = harness.run(input).value_or(Cost{}).ticks;
  const Cost least = least_time(harness, input, [](Cost) { return false; }).value_or(Cost{});
  post(board.current, input, least);
  finish(board);
}

}  // namespace drts::worst_case

extern "C" size_t __wrap_LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size,
                                                 unsigned seed) {
  if (drts::worst_case::finder == nullptr) {
    return drts::worst_case::Mutator::is_custom()
               ? __real_LLVMFuzzerCustomMutator(data, size, max_size, seed)
               : LLVMFuzzerMutate(data, size, max_size);
  }
  static drts::worst_case::Bytes input;
  input.assign(data, data + size);
  drts::worst_case::finder->mutate(input);
  const size_t new_size = std::min(input.size(), max_size);
  std::copy_n(input.begin(), new_size, data);
  return new_size;
}
