#include "explore/runner.h"

#include <poll.h>

#include "launch/cpu_load.h"
#include "support/diagnostics.h"

namespace drts::tool::explore {
namespace {

constexpr int kTickMs = 100;

// A short search does not repay the start of more workers, and large programs might not fit.
constexpr int64_t kRunsAlone = 32;
constexpr int kMostAutomaticJobs = 8;
constexpr int64_t kMostPeakKib = 128 << 10;

// Whether it is safe to make such runs side by side. One that fails is not, since the cause may be
// something that runs share and drts does not know of, such as the kernel's limit on queues.
bool is_self_contained(const Run& run) {
  return run.status == ExitStatus{} && run.report.uses_outside == 0 &&
         run.report.peak_kib <= kMostPeakKib;
}

}  // namespace

Runner::Runner(const Launcher& launcher, Subject subject, int input, std::optional<size_t> jobs,
               std::chrono::nanoseconds timeout, std::function<void()> tick)
    : launcher_(launcher),
      subject_(std::move(subject)),
      input_(input),
      timeout_(timeout),
      tick_(std::move(tick)),
      slots_(jobs.value_or(1)),
      is_automatic_(!jobs && subject_.is_isolated) {}

void Runner::submit(Plan plan) {
  jobs_.push_back({std::move(plan)});
}

std::pair<Plan, Run> Runner::take() {
  Job& job = jobs_.front();
  for (begin_jobs(); !job.run || !is_sound(*job.run); begin_jobs()) {
    if (job.run) {
      go_on_alone();
    } else {
      await_workers();
    }
  }
  std::pair result(std::move(job.plan), std::move(*job.run));
  jobs_.pop_front();
  is_automatic_ = is_automatic_ && is_self_contained(result.second);
  if (is_automatic_ && ++taken_ == kRunsAlone && slots_.front().worker->is_direct()) {
    slots_.resize(std::clamp(usable_cpus(), 1, kMostAutomaticJobs));
  }
  return result;
}

std::pair<Plan, Run> Runner::run_first(Plan plan) {
  jobs_.push_front({std::move(plan)});
  return take();
}

void Runner::cancel() {
  stop_runs();
  jobs_.clear();
}

std::string Runner::why_no_snapshot() const {
  return slots_.front().worker != nullptr ? slots_.front().worker->why_no_snapshot() : "";
}

// False if the result may be due to runs that were made at the same time, and the user has not
// asked for those with --jobs. The run is then made again, alone.
bool Runner::is_sound(const Run& run) const {
  return !is_automatic_ || slots_.size() == 1 || is_self_contained(run);
}

void Runner::go_on_alone() {
  stop_runs();
  slots_.resize(1);
  is_automatic_ = false;
  for (Job& job : jobs_) {
    job = {std::move(job.plan)};
  }
}

void Runner::stop_runs() {
  for (Slot& slot : slots_) {
    if (slot.job != nullptr) {
      slot.is_cancelled = true;
      slot.deadline = {};
      attend(slot, false);
    }
  }
  while (std::ranges::any_of(slots_, [](const Slot& slot) { return slot.job != nullptr; })) {
    await_workers();
  }
}

// The addresses of all runs that observe or sample must agree, even where Linux refuses to give
// each server the same ones.
void Runner::begin_jobs() {
  for (Job& job : jobs_) {
    if (job.is_begun) {
      continue;
    }
    const bool has_addresses = job.plan.observes || job.plan.samples();
    const auto slot = std::ranges::find_if(slots_, [&](const Slot& slot) {
      return !slot.is_busy() &&
             (!has_addresses || &slot == slots_.data() ||
              (slot.is_greeted && slot.worker->layout() == slots_.front().worker->layout()));
    });
    if (slot == slots_.end()) {
      if (std::ranges::all_of(slots_, &Slot::is_busy)) {
        return;
      }
      continue;
    }
    slot->deadline = clock_.read() + timeout_;
    if (slot->worker == nullptr) {
      slot->worker = std::make_unique<Worker>(launcher_, subject_, input_);
      continue;
    }
    slot->worker->begin(job.plan);
    slot->job = &job;
    slot->is_killed = slot->is_cancelled = false;
    job.is_begun = true;
  }
}

void Runner::await_workers() {
  std::vector<pollfd> files;
  files.reserve(slots_.size() + 1);
  for (const Slot& slot : slots_) {
    files.push_back({slot.is_busy() ? slot.worker->socket() : -1, POLLIN, 0});
  }
  files.push_back({launcher_.stop_requests().descriptor(), POLLIN, 0});
  if (poll(files.data(), files.size(), kTickMs) < 0 && errno != EINTR) {
    throw_errno("cannot wait for the program");
  }
  if (const std::optional<StopRequest> request = launcher_.stop_requests().take()) {
    throw Interrupted{request->signal};
  }
  for (size_t i = 0; i < slots_.size(); ++i) {
    if (slots_[i].is_busy()) {
      attend(slots_[i], files[i].revents != 0);
    }
  }
  tick_();
}

void Runner::attend(Slot& slot, bool is_readable) {
  if (!is_readable && clock_.read() < slot.deadline) {
    return;
  }
  if (!slot.is_greeted) {
    slot.worker->greet();
    slot.is_greeted = true;
  } else if (is_readable) {
    std::optional<Run> run = slot.worker->finish(!slot.is_cancelled);
    if (!run) {
      slot.deadline = clock_.read() + timeout_;
      slot.is_killed = false;
      return;
    }
    run->timed_out = slot.is_killed && run->status == ExitStatus{true, SIGKILL};
    std::exchange(slot.job, nullptr)->run = std::move(run);
  } else {
    slot.is_killed = slot.worker->kill_run() || slot.is_killed;
  }
}

}  // namespace drts::tool::explore
