// One copy of the program, as a fork server that makes one run at a time.
//
// Where it can, it forks a run from a snapshot, which saves the start. Such a run must be the very
// one that begins at the start. So the first to end in each way is made both ways, and if the two
// differ, the snapshot is given up.
#pragma once

#include <set>

#include "explore/snapshot.h"
#include "launch/isolation.h"
#include "support/files.h"

namespace drts::tool::explore {

struct Subject {
  std::vector<std::string> program;
  std::string options;  // For DRTS_OPTIONS.
  bool keeps_output = false;
  bool is_isolated = false;  // Or a replay.
};

class Worker {
 public:
  // Starts the server. Every run reads `input` from where it stands now.
  Worker(const Launcher& launcher, const Subject& subject, int input);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  // Readable when `greet` would not block, and after `begin`, when `finish` would not.
  int socket() const {
    return (step_ == Step::kFromStart || step_ == Step::kCheck ? socket_ : spare_).get();
  }

  // Throws Error unless the program has become a server.
  void greet();

  // Whether no script or other program stands between the tool and the server.
  bool is_direct() const;

  // The same for two servers whose runs have the same addresses.
  uint64_t layout() const;

  // The plan must last until the run is finished.
  void begin(const Plan& plan);
  // Returns false if the run has not yet said which process it is.
  bool kill_run();
  // Gives nothing if it has begun another step of the same plan. With `is_wanted` unset it never
  // does, and the run may be wrong.
  std::optional<Run> finish(bool is_wanted);

  // Why the runs begin at the start, although a snapshot was wanted. Empty if they do not.
  const std::string& why_no_snapshot() const { return why_no_snapshot_; }

 private:
  enum class Step : uint8_t { kFromStart, kTakeSnapshot, kFromSnapshot, kCheck };

  Worker(const Launcher& launcher, const Subject& subject, int input, SocketPair sockets,
         SocketPair spare, const FileDescriptor& memory);

  void request(Step step);
  void keep_snapshot(bool is_taken);
  void drop_snapshot(const std::string& why);
  Run read_run(int32_t status);
  std::optional<int32_t> receive() const;
  wire::Exchange& exchange() const;
  wire::Observation& observation() const;

  std::string program_;
  std::string name_;
  FileDescriptor socket_;
  FileDescriptor spare_;  // To the snapshot.
  FileDescriptor input_;
  FileDescriptor output_;
  FileDescriptor errors_;
  off_t input_start_;
  std::unique_ptr<void, void (*)(void*)> memory_;
  Isolation isolation_;
  Process server_;

  const Plan* plan_ = nullptr;
  Step step_ = Step::kFromStart;
  bool may_take_snapshot_;
  std::optional<Snapshot> snapshot_;
  std::string why_no_snapshot_;
  Run unchecked_;                // From the snapshot, while it is made again from the start.
  std::set<int> checked_codes_;  // As ExitStatus::code.
};

}  // namespace drts::tool::explore
