#include "posix/fd/data_times.h"

namespace drts::posix {

void note_empty(const Call& call, int fd) {
  if (host::is_recording() && call.is_scheduled()) {
    notes_of(fd).empty_at = call.now();
    notes_of(fd).ready_at.reset();
  }
}

void note_ready(const Call& call, int fd, VirtualTime before) {
  if (!host::is_recording() || !call.is_scheduled() || notes_of(fd).ready_at) {
    return;
  }
  DescriptorNotes& notes = notes_of(fd);
  const std::optional<VirtualTime> arrival = host::wait_state_of(call.thread()).arrival;
  notes.empty_at = arrival.value_or(std::max(notes.empty_at, before));
  notes.ready_at = arrival.value_or(call.now());
}

// Halfway between the last time when it surely was not there and the first when it surely was.
void note_taken(const Call& call, int fd, const host::Input& input) {
  if (!host::is_recording() || !call.is_scheduled()) {
    return;
  }
  note_ready(call, fd);
  DescriptorNotes& notes = notes_of(fd);
  const VirtualTime latest = notes.ready_at.value_or(call.now());
  // What an earlier job left there is for this one.
  if (notes.read_at < call.thread().release) {
    notes.empty_at = std::min(std::max(notes.empty_at, notes.read_at), latest);
  }
  input.note(recording::Ready{latest.value - (latest - notes.empty_at).value / 2});
  notes.ready_at.reset();
  notes.read_at = call.now();
}

void forget_arrival(const Call& call) {
  if (call.is_scheduled()) {
    host::wait_state_of(call.thread()).arrival.reset();
  }
}

}  // namespace drts::posix
