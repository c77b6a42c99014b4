// One QEMU, and the pipes through which the runtime in it sends events and takes orders.
#pragma once

#include <sys/types.h>

#include "firmware/command.h"
#include "firmware/console.h"
#include "firmware/image.h"
#include "support/files.h"

namespace drts::tool::firmware {

class Machine {
 public:
  struct Setup {
    fw::Settings settings;
    std::string_view log{};       // To replay.
    bool merges_outputs = false;  // Standard error, where semihosting prints, joins the output.
    bool is_silent = false;       // All that it prints is dropped.
    std::string input{};          // A file, in the place of standard input.
    bool is_apart = false;        // It gets a process group of its own.
    std::string gdb_socket{};     // If there is one, the machine waits for gdb.
  };

  Machine(const QemuCommand& command, const Image& image, const Setup& setup);
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;
  ~Machine();

  pid_t id() const { return id_; }

  // Whether `receive` would not wait longer than this.
  bool is_ready(int milliseconds);
  // Returns false once QEMU has ended.
  bool receive(void* bytes, size_t size);
  void send(const void* bytes, size_t size);

  // Comes before each message of drts's own.
  void end_line() { console_.end_line(); }

  // It may be called from a signal's handler. Ends the machine that is running, if there is one.
  static void interrupt();

  // Returns the wait status.
  int await_end();

 private:
  Machine(const QemuCommand& command, const Image& image, const Setup& setup, SocketPair events,
          SocketPair orders);

  // Until the pipe of events can be read. Passes on what QEMU prints meanwhile.
  bool await_bytes(int milliseconds);

  FileDescriptor events_;
  FileDescriptor orders_;
  Console console_;
  pid_t id_ = 0;
  std::string received_;
  size_t taken_ = 0;
};

// Throws Error if the program cannot be started.
pid_t start_child(std::vector<std::string> words);

}  // namespace drts::tool::firmware
