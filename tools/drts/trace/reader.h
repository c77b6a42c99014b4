// Reads a trace a record at a time, in memory that does not grow with its length.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <unordered_map>
#include <variant>

#include "trace/record_file.h"

namespace drts::tool {

// Site records are not among these: they only feed TraceReader::location.
using RecordBody =
    std::variant<trace::Setup, trace::Function, trace::Counter, trace::Task, trace::Switch,
                 trace::Phase, trace::Sample, trace::Incident, trace::End, trace::Job,
                 trace::Interval, trace::Image, trace::Lock, trace::Timing, trace::Wait,
                 trace::LastCall, trace::Place, trace::Tallies, trace::AsidePart, trace::Standing,
                 trace::Resume, trace::Cpus, trace::Departed, trace::Story, recording::Process,
                 recording::Result, recording::Bytes, recording::Arrival, recording::Killed,
                 recording::Sent, recording::Ready, recording::Extent>;

inline constexpr std::array<std::string_view, 4> kAccessNames{"none", "read", "write",
                                                              "read-write"};

// Every enumerator in a record is in range, so it can index its table of names.
struct Record {
  RecordBody body;
  std::string text;
};

template <typename Names, typename Enum>
std::string name_of(const Names& names, Enum value) {
  return std::string(names[static_cast<size_t>(value)]);
}

// Whom a Function record is for. Each name is printable, and "*" if it stands for all.
struct FunctionScope {
  explicit FunctionScope(std::string_view record_text);

  std::string task;
  std::string phase;
};

struct SourceLocation {
  std::string file;
  uint32_t line = 0;
};

inline constexpr uint64_t kWholeTrace = UINT64_MAX;

// Throws Error, naming the file and the cause, for anything that is not a trace that it can read.
class TraceReader {
 public:
  struct Request {
    // With one, the records may begin with a recap. Without, a trace that lacks its start is
    // refused.
    std::optional<Window> window{};
    bool takes_recording = false;
    // These two are in flat bytes. Records that begin after `max_bytes` are left out, with no
    // warning. `limit` is for a reader that keeps all in memory: more than that is refused.
    uint64_t max_bytes = kWholeTrace;
    uint64_t limit = kWholeTrace;
  };

  explicit TraceReader(std::string path);
  TraceReader(std::string path, const Request& request);

  // Gives nothing after the End record, after the window or, with a warning, after the last whole
  // record.
  std::optional<Record> next();
  bool is_past_window() const { return file_.is_past_window(); }

  // Printable, and as of the last record that was read.
  std::string task_name(uint32_t task) const;

  // Empty until the run has several.
  CpuSet cpus() const { return cpus_; }

  // Null if the place is not known.
  const SourceLocation* location(uint64_t site) const;

 private:
  void check_size(uint64_t size) const;
  std::optional<Record> decode();
  std::optional<RecordBody> decode_input() const;
  template <typename Body>
  Body body(size_t least_size = sizeof(Body)) const;
  template <typename Names, typename Enum>
  void check_range(const Names& names, Enum value, const char* what) const;
  void check_cpu(uint32_t cpu, bool idles) const;
  void retire(uint32_t task);

  Request request_;
  RecordFile file_;
  bool finished_ = false;
  uint64_t flat_bytes_ = sizeof(trace::FileHeader);
  trace::RawRecord record_;
  CpuSet cpus_ = 0;

  std::unordered_map<uint32_t, std::string> task_names_;
  std::deque<uint32_t> exited_tasks_;
  std::unordered_map<uint64_t, SourceLocation> locations_;
};

}  // namespace drts::tool
