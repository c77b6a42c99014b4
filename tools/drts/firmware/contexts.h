// Makes tasks and slices of the runtime's events.
//
// Each exception's handler is a task. So is each stack in thread mode: a kernel resumes a task with
// the stack pointer at which it was interrupted.
#pragma once

#include <functional>
#include <optional>

#include "drts/format/trace.h"
#include "firmware/image.h"

namespace drts::tool::firmware {

// Times are in cycles.
struct Context {
  std::string name;
  uint32_t exception = 0;
  uint32_t priority = 1;  // As in a trace: the higher one preempts.
  uint8_t nvic_priority = 0;
  int64_t ticks = 0;
  int64_t jobs = 0;
  int64_t preemptions = 0;
  int64_t release = 0;
  int64_t worst_response = 0;
  uint32_t sp = 0;
  bool resumes_unseen = false;  // It was interrupted in code that drts has not compiled.
};

// A switch between two contexts. Between `stop` and `start`, the core slept or `from` was held.
struct Change {
  uint32_t from;
  uint32_t to;
  int64_t stop;
  int64_t start;
  const Site* site;
  trace::Reason reason;
  bool is_held;
};

class ContextListener {
 public:
  virtual ~ContextListener() = default;
  virtual void on_context(uint32_t /*id*/) {}
  virtual void on_job(uint32_t /*id*/, int64_t /*end*/) {}
  virtual void on_change(const Change& /*change*/) {}
  // After the others, for every event.
  virtual void on_event(const fw::Event& /*event*/) {}
};

class Contexts {
 public:
  explicit Contexts(const Image& image) : image_(image) {}

  void add_listener(ContextListener& listener) { listeners_.push_back(&listener); }
  // An event's ticks and cycles go on across a reset.
  void take(const fw::Event& event);
  // The running context waits from now on, for a departure.
  void hold() { pause_ = pause_.value_or(Pause{last_.cycles, last_.pc, /*is_held=*/true}); }

  const std::vector<Context>& all() const { return contexts_; }
  uint32_t running() const { return running_; }
  bool is_in_fault() const;

  const fw::Event& last() const { return last_; }
  int64_t real_cycles() const { return real_cycles_; }
  int64_t idle_cycles() const { return idle_cycles_; }
  int64_t switches() const { return switches_; }

 private:
  struct Pause {
    int64_t since;
    uint32_t pc;
    bool is_held;
  };

  uint32_t create(Context context);
  uint32_t handler_for(const fw::Event& event);
  uint32_t thread_at(const fw::Event& event);
  bool return_to(uint32_t exception, const fw::Event& event);
  void enter(const fw::Event& event);
  void end_job(uint32_t id, int64_t time);
  void change_to(uint32_t id, int64_t time, const Site* site, trace::Reason reason);

  const Image& image_;
  std::vector<ContextListener*> listeners_;
  std::vector<Context> contexts_;
  std::vector<uint32_t> nest_;  // A thread, and the handlers on top of it.
  uint32_t running_ = 0;
  std::optional<Pause> pause_;
  int64_t woken_at_ = 0;
  fw::Event last_{};
  int64_t real_cycles_ = 0;
  int64_t idle_cycles_ = 0;
  int64_t switches_ = 0;
};

}  // namespace drts::tool::firmware
