// Reads a trace a record at a time, in memory that does not grow with its length.
#pragma once

#include <cstdio>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <variant>

#include "drts/format/recording.h"
#include "drts/format/trace.h"

namespace drts::tool {

// Site records are not among these: they only feed TraceReader::location.
using RecordBody =
    std::variant<trace::Setup, trace::Function, trace::Counter, trace::Task, trace::Switch,
                 trace::Phase, trace::Sample, trace::Incident, trace::End, trace::Job,
                 trace::Interval, trace::Image, trace::Lock, trace::Timing, trace::Wait,
                 trace::LastCall, trace::Place, trace::Tallies, trace::AsidePart,
                 recording::Process, recording::Result, recording::Bytes, recording::Arrival,
                 recording::Killed>;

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
  // Records that begin after `max_bytes` are left out, with no warning.
  explicit TraceReader(std::string path, uint64_t max_bytes = kWholeTrace);

  // For a reader that keeps the whole trace in memory: a larger one is refused.
  struct Limit {
    uint64_t bytes;
  };
  TraceReader(std::string path, Limit limit);

  // This one also takes a recording, which has the same container.
  struct OrRecording {};
  TraceReader(std::string path, OrRecording);

  // Gives nothing after the End record or, with a warning, after the last whole one.
  std::optional<Record> next();

  // Printable, and as of the last record that was read.
  std::string task_name(uint32_t task) const;

  // Null if the place is not known.
  const SourceLocation* location(uint64_t site) const;

 private:
  struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  TraceReader(std::string path, uint64_t max_bytes, bool takes_recording);

  void check_file_header(bool takes_recording);
  void check_size(uint64_t size) const;
  size_t read(void* data, size_t size);
  bool read_record();
  std::optional<Record> decode();
  std::optional<RecordBody> decode_input() const;
  template <typename Body>
  Body body(size_t least_size = sizeof(Body)) const;
  template <typename Names, typename Enum>
  void check_range(const Names& names, Enum value, const char* what) const;
  std::string file_name() const;
  void retire(uint32_t task);
  [[noreturn]] void refuse(const std::string& cause) const;
  [[noreturn]] void corrupt(const std::string& cause) const;

  std::string path_;
  std::unique_ptr<std::FILE, CloseFile> file_;
  uint64_t max_bytes_;
  Limit limit_{kWholeTrace};
  bool is_recording_ = false;
  bool finished_ = false;

  // The current record.
  uint64_t offset_ = sizeof(trace::FileHeader);
  trace::RecordHeader header_{};
  std::string payload_;

  std::unordered_map<uint32_t, std::string> task_names_;
  std::deque<uint32_t> exited_tasks_;
  std::unordered_map<uint64_t, SourceLocation> locations_;
};

}  // namespace drts::tool
