#include "firmware/steering.h"

namespace drts::tool::firmware {

Steering::Steering(const Image& image, Contexts& contexts, std::span<const Departure> departures,
                   std::optional<Break> where)
    : image_(image), contexts_(contexts), break_(where) {
  for (const Departure& departure : departures) {
    if (departure.kind != Departure::Kind::kLate) {
      entries_.push_back({departure});
    }
  }
}

int64_t Steering::ticks_of(uint32_t task) const {
  return task < contexts_.all().size() ? contexts_.all()[task].ticks : 0;
}

void Steering::stop(const fw::Event& event, uint32_t usual_rate, fw::Order& order) {
  const uint32_t task = contexts_.running();
  if (break_ && break_->task.value_or(task) == task && event.cycles >= break_->cycles &&
      (break_->task ? ticks_of(task) : event.ticks) >= break_->ticks) {
    break_.reset();
    order.breaks = 1;
  }
  for (Entry& entry : entries_) {
    const Departure& departure = entry.departure;
    if (entry.is_over || departure.task != task || Point::at(ticks_of(task)) < departure.point) {
      continue;
    }
    if (departure.kind == Departure::Kind::kSpeed) {
      order.rate = static_cast<uint32_t>(
          std::clamp<int64_t>(int64_t{usual_rate} * departure.percent / 100, 1, Wcei::kMaxRate));
      entry.is_over = true;
      continue;
    }
    const int64_t until =
        entry.held_until.value_or(event.cycles + image_.cycles_of(departure.limit_ns) + 1);
    entry.held_until = until;
    // If an interrupt is waiting, it is masked, and more time would only lose some.
    entry.is_over = event.cycles >= until || event.a != 0 ||
                    (departure.awaits && ticks_of(departure.awaited) >= departure.until.ticks() &&
                     ticks_of(departure.awaited) != 0);
    if (!entry.is_over) {
      order.stall_until = std::max(order.stall_until, until);
      contexts_.hold();
    }
  }
}

// Asks for a stop by the time that `task` has `ticks`. The runtime knows only the ticks of all
// tasks together, so it stops when those have grown by as many, or if few are left, at each switch.
void Steering::plan_for(uint32_t task, int64_t ticks, fw::Order& order) const {
  constexpr int64_t kNear = 20'000;
  const int64_t left = ticks - ticks_of(task);
  if (task != contexts_.running() && left < kNear) {
    order.stops_at_switch = 1;
  } else {
    order.stop_tick =
        std::min(order.stop_tick, contexts_.last().ticks + std::max<int64_t>(left, 1));
  }
}

void Steering::plan(fw::Order& order) const {
  for (const Entry& entry : entries_) {
    if (!entry.is_over && !entry.held_until) {
      plan_for(entry.departure.task, entry.departure.point.ticks(), order);
    }
  }
  if (break_ && break_->task) {
    plan_for(*break_->task, break_->ticks, order);
  } else if (break_) {
    constexpr int64_t kStep = 256;
    const int64_t now = contexts_.last().ticks;
    order.stop_tick = std::min(order.stop_tick, break_->cycles != 0 ? now + kStep : break_->ticks);
    order.stops_at_switch |= break_->cycles != 0 ? 1 : 0;
  }
}

}  // namespace drts::tool::firmware
