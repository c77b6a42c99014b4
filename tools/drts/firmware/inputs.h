// What came from the devices in a recorded run, for runs whose schedule is another.
#pragma once

#include <deque>
#include <map>
#include <set>

#include "firmware/image.h"

namespace drts::tool::firmware {

// Each interrupt comes at its time. Each handler, and thread mode, reads from each register what it
// read then, in order, and after that the last value again.
class Inputs {
 public:
  // Takes the events of a replay.
  void learn(const fw::Event& event, std::string_view bytes);

  int64_t next_arrival() const;
  // For a kAlarm. Gives the exception, or 0 if its last one is still waiting.
  uint32_t arrive(int64_t now);
  void note_entry(uint32_t exception) { waiting_.erase(exception); }

  uint32_t read(const fw::Event& event);
  std::string fill(const fw::Event& event);

 private:
  struct Arrival {
    int64_t cycles;
    uint32_t exception;
  };
  struct Repeat {
    uint32_t value;
    uint64_t count;
  };
  using Key = std::pair<uint32_t, uint32_t>;  // The exception, and an address or a size.

  std::deque<Arrival> arrivals_;
  std::set<uint32_t> waiting_;
  std::map<Key, std::deque<Repeat>> reads_;
  std::map<Key, std::deque<std::string>> fills_;
};

}  // namespace drts::tool::firmware
