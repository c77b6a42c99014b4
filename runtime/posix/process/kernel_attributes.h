// A thread's attributes as the real thread gets them: without the policy, which would need root,
// and without the affinity, which would take it off the tasks' CPU.
#pragma once

#include <pthread.h>

namespace drts::posix {

class KernelAttributes {
 public:
  // Whether libc tells of a stack that is unset in the way that this class expects.
  static bool probe();

  explicit KernelAttributes(const pthread_attr_t& given);
  KernelAttributes(const KernelAttributes&) = delete;
  KernelAttributes& operator=(const KernelAttributes&) = delete;
  ~KernelAttributes() { pthread_attr_destroy(&attributes_); }

  const pthread_attr_t* get() const { return &attributes_; }

 private:
  pthread_attr_t attributes_{};
};

}  // namespace drts::posix
