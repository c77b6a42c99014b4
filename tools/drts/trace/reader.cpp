#include "trace/reader.h"

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <filesystem>
#include <utility>

#include "drts/format/binary_file.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

// Far more than any name, path or list of weights. A corrupt size must not become an allocation.
constexpr uint32_t kMaxTextBytes = 1 << 16;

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

TraceReader::TraceReader(std::string path, uint64_t max_bytes)
    : TraceReader(std::move(path), max_bytes, false) {}

TraceReader::TraceReader(std::string path, Limit limit) : TraceReader(std::move(path)) {
  limit_ = limit;
  // A pipe has no size, and is checked as it is read.
  std::error_code error;
  const uintmax_t size = std::filesystem::file_size(path_, error);
  check_size(error ? 0 : size);
}

TraceReader::TraceReader(std::string path, OrRecording)
    : TraceReader(std::move(path), kWholeTrace, true) {}

TraceReader::TraceReader(std::string path, uint64_t max_bytes, bool takes_recording)
    : path_(std::move(path)), file_(std::fopen(path_.c_str(), "rbe")), max_bytes_(max_bytes) {
  if (file_ == nullptr) {
    refuse(std::strerror(errno));
  }
  check_file_header(takes_recording);
}

std::optional<Record> TraceReader::next() {
  while (!finished_ && offset_ <= max_bytes_) {
    if (!read_record()) {
      if (offset_ == sizeof(trace::FileHeader)) {
        refuse("it is cut short: it has no whole record");
      }
      finished_ = true;
      print_warning(file_name() +
                    " has no end, so the program was killed or the file was cut short; it is read "
                    "up to its last whole record");
      break;
    }
    std::optional<Record> record = decode();
    offset_ += sizeof header_ + payload_.size();
    check_size(offset_);
    if (record) {
      return record;
    }
  }
  return std::nullopt;
}

std::string TraceReader::task_name(uint32_t task) const {
  const auto found = task_names_.find(task);
  return found != task_names_.end() ? found->second : "#" + std::to_string(task);
}

const SourceLocation* TraceReader::location(uint64_t site) const {
  const auto found = locations_.find(site);
  return found != locations_.end() ? &found->second : nullptr;
}

void TraceReader::check_file_header(bool takes_recording) {
  std::string header(sizeof(trace::FileHeader), '\0');
  header.resize(read(header.data(), header.size()));
  if (kRecordingFormat.begins(header) && !takes_recording) {
    refuse("it is a recording; to make a trace of it, use 'drts replay --trace'");
  }
  is_recording_ = kRecordingFormat.begins(header);
  const Cause cause = why_unreadable(is_recording_ ? kRecordingFormat : kTraceFormat, header);
  if (!cause.empty()) {
    refuse(cause.c_str());
  }
}

void TraceReader::check_size(uint64_t size) const {
  if (size > limit_.bytes) {
    refuse(format("it is larger than this command's limit of %" PRIu64
                  " MiB; trace a shorter run, with --until",
                  limit_.bytes >> 20));
  }
}

size_t TraceReader::read(void* data, size_t size) {
  const size_t count = std::fread(data, 1, size, file_.get());
  if (std::ferror(file_.get()) != 0) {
    refuse(std::strerror(errno));
  }
  return count;
}

// Returns false if no whole record is left.
bool TraceReader::read_record() {
  if (read(&header_, sizeof header_) < sizeof header_ || header_.kind == trace::Kind::kNone) {
    return false;
  }
  if (header_.text_size > kMaxTextBytes) {
    corrupt(format("a record claims %u bytes of text", header_.text_size));
  }
  if ((offset_ == sizeof(trace::FileHeader)) != (header_.kind == trace::Kind::kSetup)) {
    corrupt("the setup record must come first, and only once");
  }
  const size_t size = size_t{header_.body_size} + header_.text_size;
  payload_.resize((size + trace::kAlignment - 1) / trace::kAlignment * trace::kAlignment);
  return read(payload_.data(), payload_.size()) == payload_.size();
}

// A longer body is fine: a later writer may add fields at its end.
template <typename Body>
Body TraceReader::body(size_t least_size) const {
  if (header_.body_size < least_size) {
    corrupt("a record is too short for its kind");
  }
  Body result{};
  std::memcpy(&result, payload_.data(), std::min<size_t>(sizeof result, header_.body_size));
  return result;
}

template <typename Names, typename Enum>
void TraceReader::check_range(const Names& names, Enum value, const char* what) const {
  if (static_cast<size_t>(value) >= names.size()) {
    corrupt(format("%zu is no %s", static_cast<size_t>(value), what));
  }
}

std::optional<Record> TraceReader::decode() {
  const std::string text = payload_.substr(header_.body_size, header_.text_size);
  switch (header_.kind) {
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
      const auto change = body<trace::Switch>();
      check_range(trace::kReasonNames, change.reason, "reason for a switch");
      if (change.reason == trace::Reason::kExit) {
        retire(change.task);
      }
      return Record{change, text};
    }
    case trace::Kind::kPhase:
      return Record{body<trace::Phase>(), text};
    case trace::Kind::kSample: {
      const auto sample = body<trace::Sample>();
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
      return Record{body<trace::Interval>(), text};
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
        corrupt("a period or a deadline is out of range");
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
    default:
      if (const std::optional<RecordBody> input = is_recording_ ? decode_input() : std::nullopt) {
        return Record{*input, text};
      }
      return std::nullopt;
  }
}

std::optional<RecordBody> TraceReader::decode_input() const {
  std::optional<RecordBody> input;
  [&]<typename... Bodies>(Bodies...) {
    ((header_.kind == Bodies::kKind ? void(input = body<Bodies>()) : void()), ...);
  }(recording::Process{}, recording::Result{}, recording::Bytes{}, recording::Arrival{},
    recording::Killed{});
  return input;
}

std::string TraceReader::file_name() const {
  return (is_recording_ ? "the recording " : "the trace ") + quote(path_);
}

void TraceReader::retire(uint32_t task) {
  exited_tasks_.push_back(task);
  if (exited_tasks_.size() > kExitedTasksKept) {
    task_names_.erase(exited_tasks_.front());
    exited_tasks_.pop_front();
  }
}

void TraceReader::refuse(const std::string& cause) const {
  throw Error("cannot read " + file_name() + ": " + cause);
}

void TraceReader::corrupt(const std::string& cause) const {
  refuse("it is corrupt at byte " + std::to_string(offset_) + ": " + cause);
}

}  // namespace drts::tool
