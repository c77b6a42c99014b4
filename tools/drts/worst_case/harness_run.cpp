#include "worst_case/harness_run.h"

#include <fcntl.h>
#include <sys/mman.h>

#include <fstream>

#include "drts/format/units.h"
#include "launch/epoch.h"
#include "launch/runtime_options.h"
#include "support/awake_clock.h"
#include "support/diagnostics.h"
#include "support/environment.h"
#include "support/log_file.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

int64_t resident_bytes(pid_t process) {
  int64_t size = 0;
  int64_t resident = 0;
  std::ifstream("/proc/" + std::to_string(process) + "/statm") >> size >> resident;
  return resident * getpagesize();
}

// Says when a harness has passed a limit.
class Watchdog {
 public:
  Watchdog(const worst_case::Board& board, HarnessLimits limits) : board_(board), limits_(limits) {}

  std::optional<HarnessFault> check() {
    const int64_t now_ns = clock_.read().count();
    if (const int64_t calls = board_.calls; std::exchange(calls_, calls) != calls) {
      call_start_ns_ = now_ns;
    }
    if (now_ns - call_start_ns_ > limits_.call_ns) {
      const double seconds = static_cast<double>(limits_.call_ns) / kNsPerSecond;
      return HarnessFault{"hang", format("ran for over %g s (--timeout)", seconds), {}};
    }
    if (resident_bytes(board_.process) > limits_.memory_bytes) {
      return HarnessFault{
          "out-of-memory",
          format("used over %" PRId64 " MiB (--max-memory)", limits_.memory_bytes >> 20),
          {}};
    }
    return std::nullopt;
  }

 private:
  const worst_case::Board& board_;
  HarnessLimits limits_;
  AwakeClock clock_;
  int64_t calls_ = 0;
  int64_t call_start_ns_ = 0;
};

}  // namespace

std::string bytes_of(const worst_case::Input& input) {
  return {input.bytes.begin(), input.bytes.begin() + std::min(input.size, worst_case::kMaxLength)};
}

HarnessRunner::HarnessRunner(const Launcher& launcher, std::vector<std::string> program,
                             std::string options, HarnessLimits limits)
    : launcher_(launcher),
      program_(std::move(program)),
      options_(with_common_epoch(with_option(std::move(options), "clock", "virtual"),
                                 default_epoch(/*uses_real_clock=*/false))),
      limits_(limits) {
  const std::string path = folder_.file("board");
  const FileDescriptor file = open_file(path, O_RDWR | O_CREAT);
  if (const int error = posix_fallocate(file.get(), 0, sizeof(worst_case::Board)); error != 0) {
    throw_errno("cannot write " + quote(path), error);
  }
  void* memory =
      mmap(nullptr, sizeof(worst_case::Board), PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0);
  if (memory == MAP_FAILED) {
    throw_errno("cannot map " + quote(path));
  }
  board_ = static_cast<worst_case::Board*>(memory);
  board_->command_version = worst_case::kVersion;
}

HarnessRunner::~HarnessRunner() {
  munmap(board_, sizeof *board_);
}

std::optional<HarnessFault> HarnessRunner::run(const std::function<void()>& on_watch) const {
  board_->stage = worst_case::Stage::kStarting;
  board_->in_harness = false;
  board_->process = 0;
  const ScopedVariable variable(worst_case::kBoardVariable, folder_.file("board"));
  const FileDescriptor nowhere = open_file("/dev/null", O_RDWR);
  const LogFile log(folder_.file("log"));
  Watchdog watchdog(*board_, limits_);
  std::optional<HarnessFault> fault;
  const Termination end =
      launcher_.run(program_, options_, {nowhere.get(), nowhere.get(), log.descriptor()}, [&] {
        if (on_watch) {
          on_watch();
        }
        log.limit_size();
        fault = fault ? fault : watchdog.check();
        return fault.has_value();
      });

  end.throw_if_interrupted();
  if (board_->stage == worst_case::Stage::kDone && end.status == ExitStatus{}) {
    return std::nullopt;
  }
  fault = fault.value_or(HarnessFault{"crash", end.status.describe(), {}});
  const std::string name = quote(program_.front());
  if (board_->driver_version == 0) {
    throw Error(name + " " + fault->description +
                " and never began a search; compile and link it with 'drts-clang "
                "-fsanitize=fuzzer', and with no main of its own" +
                last_messages());
  }
  if (board_->driver_version != worst_case::kVersion) {
    throw Error(name + " was built by another version of drts; build it again");
  }
  // The harness may have leaked the memory in any of its calls.
  if (!board_->in_harness && (fault->kind != "out-of-memory" || board_->calls == 0)) {
    throw Error(name + " " + fault->description + " outside LLVMFuzzerTestOneInput" +
                last_messages());
  }
  fault->input = bytes_of(board_->current);
  return fault;
}

std::string HarnessRunner::last_messages() const {
  return last_lines(folder_.file("log"));
}

}  // namespace drts::tool
