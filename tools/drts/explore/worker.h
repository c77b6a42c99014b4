// One copy of the program, as a fork server that makes one run at a time.
#pragma once

#include "explore/run.h"
#include "launch/isolation.h"
#include "support/files.h"

namespace drts::tool::explore {

struct Subject {
  std::vector<std::string> program;
  std::string options;  // For DRTS_OPTIONS.
  bool keeps_output = false;
};

class Worker {
 public:
  // Starts the server. Every run reads `input` from where it stands now.
  Worker(const Launcher& launcher, const Subject& subject, int input);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  // Readable when `greet` would not block, and after `begin`, when `finish` would not.
  int socket() const { return socket_.get(); }

  // Throws Error unless the program has become a server.
  void greet();

  void begin(const Plan& plan);
  // Returns false if the run has not yet said which process it is.
  bool kill_run();
  Run finish();

 private:
  Worker(const Launcher& launcher, const Subject& subject, int input, SocketPair sockets,
         const FileDescriptor& memory);

  std::optional<int32_t> receive();
  wire::Exchange& exchange() const;
  wire::Observation& observation() const;

  std::string name_;
  FileDescriptor socket_;
  FileDescriptor input_;
  FileDescriptor output_;
  FileDescriptor errors_;
  off_t input_start_;
  std::unique_ptr<void, void (*)(void*)> memory_;
  Isolation isolation_;
  Process server_;
};

}  // namespace drts::tool::explore
