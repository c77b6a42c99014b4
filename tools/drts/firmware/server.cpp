#include "firmware/server.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include <sstream>

#include "firmware/observer.h"
#include "support/diagnostics.h"

namespace drts::tool::firmware {
namespace {

template <size_t N>
void copy_text(std::string_view text, std::array<char, N>& chars) {
  chars.fill('\0');
  text.copy(chars.data(), N - 1);
}

// Any task may be preempted by any other in thread mode: the kernel's priorities are not known,
// and a hold leaves the choice to the kernel.
class SliceList : public ContextListener {
 public:
  SliceList(const Image& image, Contexts& contexts, wire::Exchange& out, Observer* observer)
      : image_(image), contexts_(contexts), out_(out), observer_(observer) {
    contexts.add_listener(*this);
  }

  void finish() {
    if (open_ != nullptr) {
      open_->stop_ns = image_.ns_of(contexts_.last().cycles);
    }
    for (const Context& context : contexts_.all()) {
      wire::Task task{};
      copy_text(context.name, task.name);
      task.ticks = context.ticks;
      task.creator = task.joiner = out_.tasks.size;
      out_.tasks.add(task);
    }
  }

 private:
  void begin(uint32_t task, int64_t cycles) {
    const Context& context = contexts_.all()[task];
    wire::Slice slice{};
    slice.begin = Point::at(context.ticks);
    slice.end = wire::Slice::kOpen;
    slice.start_ns = slice.stop_ns = image_.ns_of(cycles);
    slice.release_ns = -1;
    slice.priority = context.priority;
    slice.task = task;
    slice.takes_turns = context.exception == 0 ? 1 : 0;
    open_ = out_.slices.add(slice);
  }

  void on_context(uint32_t id) override {
    if (id == 0) {
      begin(0, 0);
    }
  }

  void on_change(const Change& change) override {
    const std::pair place(change.from, contexts_.all()[change.from].ticks);
    // A task that is held again where it was counts as preempted all the while.
    if (change.is_held && std::exchange(last_hold_, place) == place && open_ != nullptr) {
      --out_.slices.size;
    } else if (open_ != nullptr) {
      open_->end = Point::at(contexts_.all()[change.from].ticks);
      open_->stop_ns = image_.ns_of(change.stop);
      open_->site = observer_ != nullptr ? observer_->number_of(change.site) : 0;
      open_->reason = change.reason;
      open_->departed = change.is_held ? 1 : 0;
    }
    if (image_.ns_of(change.start) < out_.request.observe_from_ns) {
      out_.slices.size = 0;
    }
    begin(change.to, change.start);
  }

  const Image& image_;
  const Contexts& contexts_;
  wire::Exchange& out_;
  Observer* observer_;
  wire::Slice* open_ = nullptr;
  std::pair<uint32_t, int64_t> last_hold_{0, -1};
};

// Returns the wait status.
int32_t serve_run(const Subject& subject, wire::Exchange& shared, wire::Observation& observation) {
  const Image& image = subject.image();
  const wire::Request& request = shared.request;
  Plan plan = subject.plan(request.seed);
  plan.departures.assign(request.departures.view().begin(), request.departures.view().end());
  plan.tick_limit = request.tick_limit != 0 ? request.tick_limit : fw::kNever;
  plan.cycle_limit =
      request.time_limit_ns != 0 ? image.cycles_of(request.time_limit_ns) : fw::kNever;
  plan.is_of_search = plan.machine.is_apart = true;
  plan.watchdog_ns = 0;

  Contexts contexts(image);
  std::optional<Observer> observer;
  if (request.observes != 0 && request.sampling.seed == 0) {
    plan.machine.settings.flags |= fw::Settings::kTellsPolls;
    observer.emplace(image, contexts, request.observe_from_ns, observation);
  }
  SliceList slices(image, contexts, shared, observer ? &*observer : nullptr);
  wire::Report& report = shared.report;
  const Outcome outcome = run_firmware(subject.command(), image, plan, contexts,
                                       [&](pid_t qemu) { report.process = qemu; });
  slices.finish();
  if (observer) {
    observer->finish();
  }
  for (const Module& module : image.modules()) {
    Build build{abi::kCounterVersion, module.counter, module.preempt};
    copy_text(module.weights, build.weights);
    shared.builds.add(build);
  }
  report.hash = contexts.last().hash;
  report.ticks = contexts.last().ticks;
  report.virtual_ns = image.ns_of(contexts.last().cycles);
  report.ending = outcome.ending;
  report.has_ended = 1;
  report.has_hung = outcome.has_hung ? 1 : 0;
  copy_text(outcome.why_unrepeatable, report.why_unrepeatable);
  return outcome.wait_status();
}

}  // namespace

int serve_search(const Subject& subject, const std::string& descriptors) {
  int socket = -1;
  int memory = -1;
  int spare = -1;
  char comma = 0;
  std::istringstream(descriptors) >> socket >> comma >> memory >> comma >> spare;
  void* const pages =
      mmap(nullptr, wire::kMemoryBytes, PROT_READ | PROT_WRITE, MAP_SHARED, memory, 0);
  if (pages == MAP_FAILED) {
    throw_errno("cannot share memory with the search");
  }
  close(memory);
  fcntl(socket, F_SETFD, FD_CLOEXEC);
  fcntl(spare, F_SETFD, FD_CLOEXEC);
  auto& shared = *static_cast<wire::Exchange*>(pages);
  auto& observation =
      *reinterpret_cast<wire::Observation*>(static_cast<char*>(pages) + wire::kObservationOffset);
  shared.server = getpid();

  const auto answer = [&](int32_t value) { send(socket, &value, sizeof value, MSG_NOSIGNAL); };
  answer(wire::kVersion);
  for (char byte = 0; recv(socket, &byte, 1, 0) == 1;) {
    if (shared.request.is_for_snapshot == 0) {
      answer(serve_run(subject, shared, observation));
    } else {
      copy_text("it runs under QEMU", shared.report.why_no_snapshot);
      shutdown(spare, SHUT_RDWR);
    }
  }
  return 0;
}

}  // namespace drts::tool::firmware
