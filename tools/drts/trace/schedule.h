// The part of a trace that must repeat: its switches and its end.
#pragma once

#include <utility>

#include "trace/configuration.h"
#include "trace/reader.h"

namespace drts::tool {

// std::monostate: the trace has stopped, with or without an End.
using Step = std::variant<std::monostate, trace::Switch, trace::End>;

// Real time is not compared.
bool same_step(const Step& a, const Step& b);

class ScheduleReader {
 public:
  explicit ScheduleReader(std::string path) : reader_(std::move(path)) {}

  Step next();

  // Of the records that were read so far.
  const Configuration& configuration() const { return configuration_; }

  // Each is for a step that was read lately.
  std::string describe(const Step& step) const;

  // "FILE:LINE: TEXT", if the step has a place and its file is here to be read.
  std::optional<std::string> source_of(const Step& step) const;

 private:
  std::string describe_switch(const trace::Switch& change) const;
  std::string describe_end(const trace::End& end) const;

  TraceReader reader_;
  Configuration configuration_;
};

}  // namespace drts::tool
