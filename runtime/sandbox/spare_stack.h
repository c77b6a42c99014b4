// A task's stack may have as little as 16 KiB, which the work on paths would overflow.
#pragma once

namespace drts::sandbox {

void run_on_spare_stack(void (*work)(void*), void* argument);

// Returns work(), which gives an int.
template <typename Work>
int on_spare_stack(Work work) {
  struct Job {
    Work& work;
    int result;
  } job{work, 0};
  run_on_spare_stack(
      [](void* given) {
        auto& same = *static_cast<Job*>(given);
        same.result = same.work();
      },
      &job);
  return job.result;
}

}  // namespace drts::sandbox
