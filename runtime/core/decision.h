// What the scheduler tells its host.
#pragma once

#include <optional>

#include "core/task.h"
#include "drts/format/trace.h"

namespace drts::core {

using trace::Reason;

// The task that was executing stopped at `stop`, and the next one starts at `start`.
struct Switch {
  Reason reason;
  VirtualTime stop;
  VirtualTime start;
};

// A CPU changed its task. If there are several, null stands for idling and the two times are equal.
struct Move {
  Task* from = nullptr;
  Task* to = nullptr;
  VirtualTime stop;
  VirtualTime start;
  std::optional<VirtualTime> release{};  // The timer that woke `to`.
  Reason reason = Reason::kSleep;
  bool for_mutex = false;  // `from` waits for one.
  uint8_t cpu = 0;
};

struct EndedJob {
  VirtualTime release;
  VirtualTime end;
  VirtualTime deadline;
};

struct Decision {
  Task* next = nullptr;  // Null: every task waits for ever.
  std::optional<Switch> change;
  std::optional<VirtualTime> release;  // `next` must not run before this is real time too.
  Task* delayed = nullptr;             // A list of those whose wake-up was late.
  Task* starved = nullptr;             // Given once for each task.
  bool resumes_slice = false;          // `next` has had one of several CPUs all along.
};

}  // namespace drts::core
