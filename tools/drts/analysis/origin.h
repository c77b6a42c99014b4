// Makes a part of a run look like a run of its own, so that the analysis need know only those.
#pragma once

#include <unordered_map>

#include "trace/reader.h"

namespace drts::tool {

class Origin {
 public:
  // Takes from a record's times and ticks those that came before the part. A recap sets them.
  void shift(RecordBody& body);

  int64_t time() const { return time_; }

 private:
  void learn(const RecordBody& body);
  void shift_time(int64_t& time) const;
  void shift_ticks(uint32_t task, int64_t& ticks) const;

  bool has_real_clock_ = false;
  int64_t time_ = 0;
  std::unordered_map<uint32_t, int64_t> ticks_;
};

}  // namespace drts::tool
