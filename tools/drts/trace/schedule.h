// The part of a trace that must repeat: its switches, its samples and its end.
#pragma once

#include <utility>

#include "trace/configuration.h"
#include "trace/reader.h"

namespace drts::tool {

// std::monostate: the trace has stopped, with or without an End.
using Step = std::variant<std::monostate, trace::Switch, trace::Sample, trace::End>;

// Real time is not compared.
bool same_step(const Step& a, const Step& b);

// How far a task has come.
struct Place {
  uint32_t task = 0;
  int64_t ticks = 0;
  uint64_t site = 0;
  uint64_t user_site = 0;  // The one to show.

  friend bool operator==(const Place& a, const Place& b) {
    return a.task == b.task && a.ticks == b.ticks && a.site == b.site;
  }
};

std::optional<Place> place_of(const Step& step);

// False if either trace has stopped.
bool counts_differ(const Step& a, const Step& b);

class ScheduleReader {
 public:
  ScheduleReader(std::string path, uint64_t max_bytes)
      : reader_(std::move(path), {.max_bytes = max_bytes}) {}

  Step next();

  // Of the records that were read so far.
  const Configuration& configuration() const { return configuration_; }
  bool has_samples() const { return has_samples_; }
  std::string task_name(uint32_t task) const { return reader_.task_name(task); }
  const SourceLocation* location(uint64_t site) const { return reader_.location(site); }

  // "FILE:LINE: TEXT", or as much of it as is known.
  std::string cite(uint64_t site) const;

  // Each is for a switch or an end that was read lately.
  std::string describe(const Step& step) const;

  // "FILE:LINE: TEXT", if the step has a place and its file is here to be read.
  std::optional<std::string> source_of(const Step& step) const;

 private:
  std::string describe_switch(const trace::Switch& change) const;
  std::string describe_end(const trace::End& end) const;

  TraceReader reader_;
  Configuration configuration_;
  bool has_samples_ = false;
};

}  // namespace drts::tool
