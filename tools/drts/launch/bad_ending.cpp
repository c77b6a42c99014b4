#include "launch/bad_ending.h"

#include <filesystem>

#include "drts/format/schedule.h"
#include "support/strings.h"
#include "trace/reader.h"

namespace drts::tool {
namespace {

constexpr const char* kEndedWithBadInput = "was ended by drts, with status 2";

template <typename Body>
std::optional<Body> find_record(TraceReader reader) {
  while (const std::optional<Record> record = reader.next()) {
    if (const auto* body = std::get_if<Body>(&record->body)) {
      return *body;
    }
  }
  return std::nullopt;
}

// Other signals are not crashes: a program may end by one on purpose, as does the replay of a run
// that Ctrl-C ended.
bool is_crash(const ExitStatus& status) {
  constexpr std::array kSignals{SIGABRT, SIGBUS,  SIGFPE, SIGILL,  SIGKILL,
                                SIGSEGV, SIGTRAP, SIGSYS, SIGXCPU, SIGXFSZ};
  return status.killed && std::ranges::count(kSignals, status.number) != 0;
}

// `code` may be any exit status.
std::optional<std::string> meaning_of(int code, const Options& options) {
  switch (code) {
    case kExitBadInput:
      return options.replay.empty() ? kEndedWithBadInput
                                    : "departed from the recording " + quote(options.replay.view());
    case kExitUnsupported:
      return "was ended by drts, for a call that it cannot schedule or for the option 'strict'";
    case kExitDeadlock:
      return "deadlocked";
    case kExitHang:
      return "passed a limit of its schedule file, and so hangs";
    default:
      return std::nullopt;
  }
}

// A replay also stops where its recording does.
bool is_stopped_by_until(const trace::End& end, const Options& options) {
  if (options.replay.empty()) {
    return true;
  }
  if (options.until.ns) {
    return end.virtual_ns >= *options.until.ns;
  }
  const auto process = find_record<recording::Process>(
      TraceReader(options.replay.c_str(), {.takes_recording = true}));
  return process && process->until_ns >= 0 && end.virtual_ns >= process->until_ns;
}

// The trace knows better than the exit status, which a script around the program may have changed.
std::optional<std::string> fault_in(const trace::End& end, const Options& options) {
  if (end.ending == trace::Ending::kExit) {
    return std::nullopt;
  }
  if (end.ending == trace::Ending::kSignal) {
    const ExitStatus status{true, end.status};
    return is_crash(status) ? std::optional(status.describe()) : std::nullopt;
  }
  if (end.ending == trace::Ending::kStopped && end.status == 0) {
    if (is_stopped_by_until(end, options)) {
      return std::nullopt;
    }
    return "ran past the end of the recording " + quote(options.replay.view()) +
           ", which was cut short";
  }
  return meaning_of(end.status, options).value_or("was ended by drts");
}

}  // namespace

std::optional<std::string> bad_ending(const std::string& trace, const Options& options,
                                      const ExitStatus& status) {
  std::error_code missing;
  const std::optional<trace::End> end = std::filesystem::file_size(trace, missing) != 0 && !missing
                                            ? find_record<trace::End>(TraceReader(trace))
                                            : std::nullopt;
  if (std::optional<std::string> fault = end ? fault_in(*end, options) : std::nullopt) {
    return fault;
  }
  if (is_crash(status)) {
    return status.describe();
  }
  if (!end && !status.killed && status.number == kExitBadInput) {
    return kEndedWithBadInput;  // Before the run began, or because its trace was cut short.
  }
  // The runtime finds some faults only after the trace's end, and then overrides the exit status.
  const bool is_own_status = end && end->status == status.number;
  return status.killed || is_own_status ? std::nullopt : meaning_of(status.number, options);
}

}  // namespace drts::tool
