// Keeps drts's messages from joining a line that the firmware has not finished.
//
// What QEMU prints to the file that has those messages goes through a pipe, so that its last byte
// is known.
#pragma once

#include "support/files.h"

namespace drts::tool::firmware {

class Console {
 public:
  // QEMU writes to the far end of `pipe`.
  explicit Console(SocketPair pipe);

  // Whether what is written to `descriptor` goes to the same file as standard error.
  static bool is_shared_with(int descriptor);

  int for_qemu() const { return pipe_.far.get(); }
  // It is readable when there is something to pass on.
  int descriptor() const { return pipe_.near.get(); }

  // Copies what QEMU has printed so far to standard error.
  void pass_on();
  // The same, and then a newline if that has left a line open.
  void end_line();

 private:
  SocketPair pipe_;
  bool is_in_line_ = false;
};

// Writes all of `bytes`, unless the reader has gone.
void write_unless_closed(int descriptor, std::string_view bytes);

}  // namespace drts::tool::firmware
