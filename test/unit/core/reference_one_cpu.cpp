// The reference for one CPU. It finds a slice's event by trying out the future.
#include "reference.h"

namespace drts::test {
namespace {

struct Event {
  int64_t time;
  bool ends_turn;
};

class OneCpu : public Reference {
 public:
  using Reference::Reference;

 private:
  Event find_event() {
    World future = world_;
    int64_t time = 0;
    for (;;) {
      const int64_t wake_up = future.first_wake_up();
      if (future.must_share(slice().task) && slice().turn_end <= wake_up) {
        return {std::max(time, slice().turn_end), true};
      }
      if (wake_up == kForEver) {
        return {kForEver, false};
      }
      time = wake_up;
      future.alter([&] { future.wake(future.first_timer()); });
      if (future.leader() != slice().task) {
        return {time, false};
      }
    }
  }

  bool has_room_before(Event event) { return time_after(poll_bound_, slice()) <= event.time; }

  void fire_late_timers() {
    while (world_.first_wake_up() < now()) {
      const int64_t delay = now() - world_.first_wake_up();
      if (const int id = fire_first_timer(); world_.rank(id) > world_.rank(slice().task)) {
        records_[id].blocking += delay;
        log_.push_back(line("delayed", id, delay));
      }
    }
  }

  int64_t idle_until(Event event, int64_t time) {
    time = std::max(time, event.time);
    fire_timers(time);
    if (event.ends_turn) {
      me().turn_left.reset();
      world_.move_to_back(slice().task);
    }
    return time;
  }

  void dispatch(int64_t time) {
    for (;; fire_timers(time)) {
      if (world_.leader() != kNobody) {
        begin_slice(world_.leader(), time);
        const Event event = find_event();
        if (has_room_before(event)) {
          log_.push_back(line("run", slice().task, time));
          return;
        }
        me().empty_budgets += event.ends_turn ? 0 : 1;
        time = idle_until(event, time);
      } else if (time = world_.first_wake_up(); time == kForEver) {
        slice().task = kNobody;
        return;
      }
    }
  }

  void leave(const std::string& reason) {
    log_.push_back(line(reason, slice().task, me().ticks, now()));
    stop(reason);
  }

  void decide(const std::string& reason) override {
    if (world_.leader() != slice().task) {
      leave(reason);
      dispatch(now());
    } else if (const Event event = find_event(); !has_room_before(event)) {
      fire_late_timers();
      leave(event.ends_turn ? "quantum" : "budget");
      dispatch(idle_until(event, now()));
    }
    if (slice().task != kNobody) {
      fire_timers(now());
      note_release();
    }
  }
};

}  // namespace

Log run_on_one_reference_cpu(const Program& program) {
  return OneCpu(program).run();
}

}  // namespace drts::test
