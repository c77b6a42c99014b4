// Departs from the default schedule, and stops where a debugger or a limit wants it.
//
// A hold lets virtual time pass at one poll, so that interrupts come there. The firmware's own
// kernel then decides who runs, and so no schedule is tried that a slower core could not give.
#pragma once

#include <span>

#include "drts/format/departure.h"
#include "firmware/contexts.h"

namespace drts::tool::firmware {

class Steering {
 public:
  // Where a debugger is to get control: at so many ticks of a task, or of all.
  struct Break {
    std::optional<uint32_t> task;
    int64_t ticks = 0;
    int64_t cycles = 0;
  };

  Steering(const Image& image, Contexts& contexts, std::span<const Departure> departures,
           std::optional<Break> where);

  // Acts on a kStop.
  void stop(const fw::Event& event, uint32_t usual_rate, fw::Order& order);
  // Asks for the next stop.
  void plan(fw::Order& order) const;

 private:
  struct Entry {
    Departure departure;
    bool is_over = false;
    std::optional<int64_t> held_until{};
  };

  int64_t ticks_of(uint32_t task) const;
  void plan_for(uint32_t task, int64_t ticks, fw::Order& order) const;

  const Image& image_;
  Contexts& contexts_;
  std::vector<Entry> entries_;
  std::optional<Break> break_;
};

}  // namespace drts::tool::firmware
