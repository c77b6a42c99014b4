#include "explore/failure.h"

#include <cctype>
#include <sstream>

#include "support/strings.h"

namespace drts::tool::explore {
namespace {

constexpr size_t kMaxShown = 200;

std::string_view line_at(std::string_view text, size_t offset) {
  return slice(text, slice(text, 0, offset).rfind('\n') + 1, text.find('\n', offset));
}

// Some sanitizers report and carry on, so the exit status does not tell.
std::optional<std::string_view> sanitizer_report(std::string_view errors) {
  for (const std::string_view mark : {": runtime error: ", "Sanitizer: "}) {
    for (size_t at = errors.find(mark); at != std::string_view::npos;
         at = errors.find(mark, at + 1)) {
      const std::string_view line = line_at(errors, at);
      const bool follows_column = mark.front() == ':' && at != 0 &&
                                  std::isdigit(static_cast<unsigned char>(errors[at - 1])) != 0;
      if (follows_column || line.starts_with("SUMMARY: ")) {
        return slice(line, follows_column ? 0 : line.find(' ') + 1);
      }
    }
  }
  return std::nullopt;
}

std::string describe_difference(std::string_view output, std::string_view usual) {
  const auto at = static_cast<size_t>(std::ranges::mismatch(output, usual).in1 - output.begin());
  const auto shown = [at](std::string_view text) {
    return at < text.size() ? quote(slice(line_at(text, at), 0, kMaxShown)) : "its end";
  };
  return format("the output has %s at line %td, where the default schedule's has %s",
                shown(output).c_str(), std::ranges::count(slice(output, 0, at), '\n') + 1,
                shown(usual).c_str());
}

std::string quoted_line(std::string_view line) {
  constexpr size_t kLongest = 300;
  return "  | " + printable(slice(line, 0, kLongest)) + "\n";
}

std::string without_numbers(std::string_view text) {
  std::string kept;
  bool is_line = false;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool is_digit = std::isdigit(static_cast<unsigned char>(text[i])) != 0;
    if (slice(text, i).starts_with("0x")) {
      i = std::min(text.find_first_not_of("0123456789abcdef", i + 2), text.size()) - 1;
    } else if (!is_digit || is_line) {
      kept += text[i];
    }
    const bool follows_name = i != 0 && std::isalpha(static_cast<unsigned char>(text[i - 1])) != 0;
    is_line = is_digit ? is_line : text[i] == ':' && follows_name;
  }
  return kept;
}

std::optional<Failure> find_failure(const Run& run, const Checks& checks, const Run& usual) {
  using Kind = Failure::Kind;
  const wire::Report& report = run.report;
  const int code = run.status.code();
  if (run.timed_out) {
    return Failure{Kind::kTimeout, code, "the program was still running at the time-out"};
  }
  if (const std::optional<std::string_view> line = sanitizer_report(run.errors)) {
    return Failure{Kind::kSanitizer, code,
                   "a sanitizer reported " + quote(slice(*line, 0, kMaxShown))};
  }
  if (report.has_hung != 0) {
    return Failure{Kind::kHang, code,
                   format("the program had not ended after %" PRId64 " ticks and %s", report.ticks,
                          milliseconds(report.virtual_ns).c_str())};
  }
  if (report.has_ended != 0 && report.ending == trace::Ending::kDeadlock) {
    return Failure{Kind::kDeadlock, code, "the program deadlocked"};
  }
  if (code == kExitLockIsGone && report.has_ended != 0 &&
      report.ending == trace::Ending::kStopped) {
    return Failure{Kind::kExit, code, "the program used a lock that is gone"};
  }
  if (code != 0) {
    return Failure{run.status.killed ? Kind::kSignal : Kind::kExit, code,
                   "the program " + run.status.describe()};
  }
  if (checks.deadline_miss && report.missed_by_ns != 0) {
    return Failure{Kind::kDeadlineMiss, code,
                   printable(task_name(run, report.missing_task)) + " missed its deadline at " +
                       milliseconds(report.missed_deadline_ns) + " by " +
                       milliseconds(report.missed_by_ns)};
  }
  for (const std::string* const text : {&run.output, &run.errors}) {
    if (const auto line = checks.match ? checks.match->find_in(*text) : std::nullopt) {
      return Failure{Kind::kMatch, code,
                     "the program printed " + quote(slice(*line, 0, kMaxShown))};
    }
  }
  if (const std::optional<uint32_t> task = checks.stuck ? find_stuck(run, usual) : std::nullopt) {
    return Failure{Kind::kStuck, code, printable(task_name(run, *task)) + " stopped making jobs"};
  }
  if (checks.output && run.output != usual.output) {
    return Failure{Kind::kOutput, code, describe_difference(run.output, usual.output)};
  }
  return std::nullopt;
}

}  // namespace

std::optional<Failure> judge(const Run& run, const Checks& checks, const Run& usual) {
  std::optional<Failure> failure = find_failure(run, checks, usual);
  if (!failure) {
    return failure;
  }
  using enum Failure::Kind;
  std::string text = failure->description;
  if (failure->kind == kDeadlock) {
    text += slice(run.errors, run.errors.rfind("deadlock at"));
  } else if (failure->kind == kExit || failure->kind == kSignal) {
    const std::string_view errors = trim(run.errors);
    text += line_at(errors, errors.size());
  }
  failure->signature = failure->kind_name() + without_numbers(text) + std::to_string(failure->code);
  return failure;
}

std::optional<uint32_t> find_stuck(const Run& run, const Run& usual) {
  for (uint32_t task = 0; task < run.tasks.size(); ++task) {
    if (run.tasks[task].is_stuck != 0 &&
        (task >= usual.tasks.size() || usual.tasks[task].is_stuck == 0)) {
      return task;
    }
  }
  return std::nullopt;
}

std::string output_excerpt(const std::string& text) {
  constexpr size_t kMostLines = 12;
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) {
    if (lines.size() == kMostLines) {
      lines.erase(lines.begin());
    }
    lines.push_back(quoted_line(line));
  }
  return join(lines, "");
}

std::string sanitizer_excerpt(const std::string& errors) {
  constexpr int kMostLines = 24;
  constexpr int kFramesPerStack = 3;
  // What the program wrote before the report may be of any length.
  const size_t start = std::min(errors.find(": runtime error: "), errors.find("Sanitizer: "));
  std::istringstream stream(errors.substr(slice(errors, 0, start).rfind('\n') + 1));
  std::string text;
  int shown = 0;
  int frames = 0;
  for (std::string line; shown < kMostLines && std::getline(stream, line);) {
    // Where each thread was created says little.
    if (line.starts_with("SUMMARY: ") || trim(line).starts_with("Thread T")) {
      break;
    }
    frames = trim(line).starts_with('#') ? frames + 1 : 0;
    if (!line.empty() && frames <= kFramesPerStack) {
      text += quoted_line(line);
      ++shown;
    }
  }
  return text;
}

}  // namespace drts::tool::explore
