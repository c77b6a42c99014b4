#include "trace/reader.h"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

// A program may start tasks for ever, so the names of those that are long gone are dropped.
constexpr size_t kExitedTasksKept = 1024;

std::string name_or_all(std::string_view name) {
  return name.empty() ? "*" : printable(name);
}

}  // namespace

FunctionScope::FunctionScope(std::string_view record_text) {
  const std::string_view task_name = slice(record_text, 0, record_text.find('\0'));
  task = name_or_all(task_name);
  phase = name_or_all(slice(record_text, task_name.size() + 1));
}

TraceReader::TraceReader(std::string path) : TraceReader(std::move(path), {}) {}

TraceReader::TraceReader(std::string path, const Request& request)
    : request_(request),
      file_(std::move(path), request.takes_recording, request.window.value_or(Window())) {}

std::optional<Record> TraceReader::next() {
  while (!finished_ && flat_bytes_ <= request_.max_bytes) {
    const bool is_first = record_.kind == trace::Kind::kNone;
    const std::optional<trace::RawRecord> raw = file_.next();
    if (!raw) {
      if (is_first) {
        file_.refuse("it is cut short: it has no whole record");
      }
      finished_ = true;
      if (!is_past_window()) {
        print_warning(file_.name() +
                      " has no end, so the program was killed or the file was cut short; it is "
                      "read up to its last whole record");
      }
      break;
    }
    record_ = *raw;
    if (is_first != (record_.kind == trace::Kind::kSetup)) {
      file_.corrupt("the setup record must come first, and only once");
    }
    flat_bytes_ += record_.flat_size();
    check_size(is_first && request_.limit != kWholeTrace ? file_.flat_size() : flat_bytes_);
    if (std::optional<Record> record = decode()) {
      return record;
    }
  }
  return std::nullopt;
}

std::string TraceReader::task_name(uint32_t task) const {
  if (task == trace::kNoTask) {
    return "-";
  }
  const auto found = task_names_.find(task);
  return found != task_names_.end() ? found->second : "#" + std::to_string(task);
}

const SourceLocation* TraceReader::location(uint64_t site) const {
  const auto found = locations_.find(site);
  return found != locations_.end() ? &found->second : nullptr;
}

void TraceReader::check_size(uint64_t size) const {
  if (size > request_.limit) {
    file_.refuse(format("it is larger than this command's limit of %" PRIu64
                        " MiB, unpacked; take a part of it, with --from and --to",
                        request_.limit >> 20));
  }
}

// A longer body is fine: a later writer may add fields at its end.
template <typename Body>
Body TraceReader::body(size_t least_size) const {
  if (record_.body.size() < least_size) {
    file_.corrupt("a record is too short for its kind");
  }
  return record_.as<Body>().value_or(Body{});
}

template <typename Names, typename Enum>
void TraceReader::check_range(const Names& names, Enum value, const char* what) const {
  if (static_cast<size_t>(value) >= names.size()) {
    file_.corrupt(format("%zu is no %s", static_cast<size_t>(value), what));
  }
}

void TraceReader::check_cpu(uint32_t cpu, bool idles) const {
  if (cpus_ == 0 ? cpu != 0 || idles : cpu >= kMaxCpus || (cpus_ & only_cpu(cpu)) == 0) {
    file_.corrupt("a record is for a CPU that the run lacks");
  }
}

std::optional<Record> TraceReader::decode() {
  const std::string text(record_.text);
  switch (record_.kind) {
    case trace::Kind::kSetup:
      return Record{body<trace::Setup>(), text};
    case trace::Kind::kFunction:
      return Record{body<trace::Function>(), text};
    case trace::Kind::kCounter: {
      const auto counter = body<trace::Counter>();
      check_range(abi::kCounterNames, counter.counter, "counter");
      check_range(abi::kPreemptNames, counter.preempt, "poll mode");
      return Record{counter, text};
    }
    case trace::Kind::kTask: {
      const auto task = body<trace::Task>(offsetof(trace::Task, round_robin));
      task_names_[task.task] = printable(text);
      return Record{task, text};
    }
    case trace::Kind::kSite: {
      const auto site = body<trace::Site>();
      locations_[site.site] = {text, site.line};
      return std::nullopt;
    }
    case trace::Kind::kSwitch: {
      const auto change = body<trace::Switch>(offsetof(trace::Switch, caller));
      check_range(trace::kReasonNames, change.reason, "reason for a switch");
      check_cpu(change.cpu, change.task == trace::kNoTask || change.next == trace::kNoTask);
      if (change.reason == trace::Reason::kExit) {
        retire(change.task);
      }
      return Record{change, text};
    }
    case trace::Kind::kPhase:
      return Record{body<trace::Phase>(), text};
    case trace::Kind::kSample: {
      const auto sample = body<trace::Sample>(offsetof(trace::Sample, caller));
      check_range(kAccessNames, sample.access, "kind of access");
      return Record{sample, text};
    }
    case trace::Kind::kIncident: {
      const auto incident = body<trace::Incident>();
      check_range(trace::kProblemNames, incident.problem, "kind of incident");
      return Record{incident, text};
    }
    case trace::Kind::kEnd: {
      const auto end = body<trace::End>();
      check_range(trace::kEndingNames, end.ending, "ending");
      finished_ = true;
      return Record{end, text};
    }
    case trace::Kind::kJob:
      return Record{body<trace::Job>(), text};
    case trace::Kind::kInterval:
      return Record{body<trace::Interval>(offsetof(trace::Interval, caller)), text};
    case trace::Kind::kImage:
      return Record{body<trace::Image>(), text};
    case trace::Kind::kLock: {
      const auto lock = body<trace::Lock>();
      check_range(trace::kLockEventNames, lock.event, "use of a lock");
      return Record{lock, text};
    }
    case trace::Kind::kTiming: {
      const auto timing = body<trace::Timing>();
      if (timing.period_ns < 0 || timing.deadline_ns <= 0) {
        file_.corrupt("a period or a deadline is out of range");
      }
      return Record{timing, text};
    }
    case trace::Kind::kWait: {
      const auto wait = body<trace::Wait>();
      check_range(trace::kWaitKindNames, wait.what, "kind of wait");
      return Record{wait, text};
    }
    case trace::Kind::kLastCall:
      return Record{body<trace::LastCall>(), text};
    case trace::Kind::kPlace:
      return Record{body<trace::Place>(), text};
    case trace::Kind::kTallies:
      return Record{body<trace::Tallies>(), text};
    case trace::Kind::kAsidePart:
      return Record{body<trace::AsidePart>(), text};
    case trace::Kind::kStanding:
      return Record{body<trace::Standing>(), text};
    case trace::Kind::kResume:
      if (!request_.window) {
        file_.refuse("it has only the end of its run; trace it without --trace-last");
      }
      check_cpu(body<trace::Resume>().cpu, body<trace::Resume>().task == trace::kNoTask);
      return Record{body<trace::Resume>(), text};
    case trace::Kind::kCpus: {
      const auto cpus = body<trace::Cpus>();
      cpus_ = cpus.cpus;
      check_cpu(cpus.first, true);
      return Record{cpus, text};
    }
    case trace::Kind::kDeparted: {
      const auto departed = body<trace::Departed>();
      check_range(Departure::kKindNames, departed.what, "kind of departure");
      if (departed.start_ns < 0 || departed.end_ns < departed.start_ns) {
        file_.corrupt("a departure is out of range");
      }
      return Record{departed, text};
    }
    case trace::Kind::kStory: {
      const auto story = body<trace::Story>();
      check_range(trace::Story::kPartNames, story.part, "part of a story");
      return Record{story, text};
    }
    default:
      if (const std::optional<RecordBody> input =
              file_.is_recording() ? decode_input() : std::nullopt) {
        return Record{*input, text};
      }
      return std::nullopt;
  }
}

std::optional<RecordBody> TraceReader::decode_input() const {
  std::optional<RecordBody> input;
  [&]<typename... Bodies>(Bodies...) {
    ((record_.kind == Bodies::kKind ? void(input = body<Bodies>()) : void()), ...);
  }(recording::Process{}, recording::Result{}, recording::Bytes{}, recording::Arrival{},
    recording::Killed{}, recording::Sent{}, recording::Ready{}, recording::Extent{});
  return input;
}

void TraceReader::retire(uint32_t task) {
  exited_tasks_.push_back(task);
  if (exited_tasks_.size() > kExitedTasksKept) {
    task_names_.erase(exited_tasks_.front());
    exited_tasks_.pop_front();
  }
}

}  // namespace drts::tool
