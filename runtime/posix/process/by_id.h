// The calls that name a process or a thread by its id.
//
// A replay shows the program the recorded ids, which may by now be any other process's. So an id of
// the program's own is turned into the real one, and a call on any other is an input.
#pragma once

#include <optional>

#include "posix/call.h"
#include "posix/outside_call.h"

namespace drts::posix {

// The kernel's id for 0, this process or one of its threads. Nothing for any other. `call` names
// the input that a recording has here if it was another.
std::optional<pid_t> own_id(const char* call, pid_t id);

// Makes the system call and gives its result, or nothing if it is not of this kind.
std::optional<long> system_call_by_id(long number, const Words& arguments);

// For a Call that has found no task with this id. Gives act(the kernel's id).
template <typename Act>
int on_process(Call& call, pid_t id, const Effect& effect, Act act) {
  if (const auto own = call.is_scheduled() ? std::nullopt : own_id(call.name(), id)) {
    return call.pass_on(static_cast<int>(act(*own)));
  }
  const bool is_kept = call.is_scheduled() && host::inputs_have_version(3);
  return call.pass_on(
      outside_call(call.name(), is_kept, effect, [&] { return static_cast<int>(act(id)); }));
}

}  // namespace drts::posix
