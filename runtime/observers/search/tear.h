// Lets other tasks see a copy half done, as Linux does when it preempts one.
//
// The copy itself stays whole, so that no schedule has more polls for it. A task that writes is
// held after its copy, with the old second half put back meanwhile. One that reads is held before
// it, and is then shown the old first half until its next poll.
#pragma once

#include <array>
#include <span>

#include "exec/feature.h"

namespace drts::host::steering {

class Tear {
 public:
  // Whether the access that follows this poll is a copy that could be torn now.
  bool fits(const exec::Entry& poll) const;

  // Keeps the half that is to stay old. The task then owns the tear, until `end`.
  void begin(const exec::Task& task, const exec::Entry& poll);
  bool is_read_of(const exec::Task& task) const { return owner_ == &task && reads_; }
  bool is_write_of(const exec::Task& task) const { return owner_ == &task && !reads_; }

  // Whether this is the poll for the destination of the copy that is being read.
  bool goes_on_at(const exec::Entry& poll) const;

  const abi::Site* site() const { return site_; }
  void show_old();
  bool shows_old() const { return shows_old_; }
  // Puts the new half back, unless something else has been written over the old one.
  void end();
  // The same whatever has: the rest of a write comes after what other tasks did meanwhile.
  void finish_write();

 private:
  using Bytes = std::array<unsigned char, 2048>;

  const exec::Task* owner_ = nullptr;
  const abi::Site* site_ = nullptr;
  std::span<volatile unsigned char> half_;
  Bytes old_{};
  Bytes new_{};
  bool reads_ = false;
  bool shows_old_ = false;
};

}  // namespace drts::host::steering
