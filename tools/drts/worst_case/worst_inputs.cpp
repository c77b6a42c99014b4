#include "worst_case/worst_inputs.h"

#include <algorithm>
#include <chrono>
#include <cinttypes>
#include <filesystem>

#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

std::string fuzzer_arguments(const WorstCaseSettings& settings) {
  // libFuzzer would keep these limits with a thread, a timer and signal handlers, none of which the
  // runtime can schedule. The command keeps them from outside.
  std::vector<std::string> words{"-timeout=0", "-rss_limit_mb=0", "-detect_leaks=0"};
  for (const char* name :
       {"segv", "bus", "abrt", "ill", "fpe", "int", "term", "xfsz", "usr1", "usr2"}) {
    words.push_back(format("-handle_%s=0", name));
  }
  words.insert(words.end(), {"-verbosity=0", "-reload=0", "-report_slow_units=2000000000",
                             "-exact_artifact_path=/dev/null", "-use_value_profile=1",
                             // 0 would ask for a random one.
                             "-seed=" + std::to_string(settings.seed + 1),
                             "-max_len=" + std::to_string(settings.max_length)});
  if (!settings.dictionary.empty()) {
    words.push_back("-dict=" + settings.dictionary);
  }
  words.push_back(fs::absolute(settings.corpus));
  if (!settings.samples.empty()) {
    words.push_back(fs::absolute(settings.samples));
  }
  return join(words, std::string(1, '\0'));
}

// A line after 1, 2, 4, ... seconds, and then at a steady pace.
class BoardProgress {
 public:
  explicit BoardProgress(const worst_case::Board& board) : board_(board) {}

  void show() {
    constexpr int64_t kLongestPause = 8;
    if (Clock::now() - start_ < std::chrono::seconds(next_)) {
      return;
    }
    std::string line = format("==drts== %" PRId64 " s: %" PRId64 " calls; most ticks %" PRId64,
                              next_, board_.calls.load(), board_.most_ticks.ticks.load());
    if (const int64_t ns = board_.lowest_rate.ns; ns != 0) {
      line += format("; lowest rate %.3g ticks/ns",
                     static_cast<double>(board_.lowest_rate.ticks) / static_cast<double>(ns));
    }
    std::fprintf(stderr, "%s\n", line.c_str());
    next_ += std::min(next_, kLongestPause);
  }

 private:
  const worst_case::Board& board_;
  Clock::time_point start_ = Clock::now();
  int64_t next_ = 1;
};

}  // namespace

WorstInputs find_worst_inputs(const HarnessRunner& runner, const WorstCaseSettings& settings) {
  worst_case::Board& board = runner.board();
  board.request = worst_case::Request::kFind;
  board.max_length = static_cast<uint32_t>(settings.max_length);
  board.seed = static_cast<uint32_t>(settings.seed);
  board.max_ns = settings.max_ns;
  board.max_calls = settings.max_calls;
  const std::string arguments = fuzzer_arguments(settings);
  if (arguments.size() + 2 > board.fuzzer_arguments.size()) {
    throw Error("the paths of the folders and the dictionary are too long");
  }
  std::ranges::copy(arguments, board.fuzzer_arguments.begin());

  WorstInputs result;
  BoardProgress progress(board);
  try {
    result.fault = runner.run([&] { progress.show(); });
  } catch (const Interrupted& interrupted) {
    result.stop_request = interrupted.signal;
  }
  result.calls = board.calls;
  if (board.most_ticks.is_posted) {
    result.most_ticks = bytes_of(board.most_ticks);
  }
  if (board.lowest_rate.is_posted) {
    result.lowest_rate = bytes_of(board.lowest_rate);
  }
  return result;
}

InputCost measure_input(const HarnessRunner& runner, const std::string& input) {
  worst_case::Board& board = runner.board();
  board.request = worst_case::Request::kMeasure;
  board.current.size = static_cast<uint32_t>(input.size());
  std::ranges::copy(input, board.current.bytes.begin());
  std::optional<HarnessFault> fault = runner.run();
  return {board.first_ticks, std::max<int64_t>(board.current.ns, 1), board.current.ticks,
          std::move(fault)};
}

}  // namespace drts::tool
