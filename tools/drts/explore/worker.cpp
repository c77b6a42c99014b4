#include "explore/worker.h"

#include <fcntl.h>
#include <llvm/Support/Program.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include <atomic>
#include <filesystem>

#include "explore/variables.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool::explore {
namespace {

FileDescriptor make_memory_file() {
  FileDescriptor file(memfd_create("drts-explore", MFD_CLOEXEC));
  if (file.get() < 0) {
    throw_errno("cannot make a file in memory");
  }
  return file;
}

// A script may take the low numbers for files of its own before it starts the program.
FileDescriptor beyond_scripts(const FileDescriptor& file) {
  constexpr int kLeast = 64;
  FileDescriptor copy(fcntl(file.get(), F_DUPFD_CLOEXEC, kLeast));
  if (copy.get() < 0) {
    throw_errno("cannot copy a descriptor");
  }
  return copy;
}

SocketPair make_server_socket() {
  SocketPair pair = make_socket_pair();
  return {std::move(pair.near), beyond_scripts(pair.far)};
}

void* map_shared(const FileDescriptor& file) {
  void* const pages =
      ftruncate(file.get(), wire::kMemoryBytes) == 0
          ? mmap(nullptr, wire::kMemoryBytes, PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0)
          : MAP_FAILED;
  if (pages == MAP_FAILED) {
    throw_errno("cannot make memory to share with the program");
  }
  return pages;
}

// Returns the file's contents, up to kMaxOutputBytes, and empties it.
std::string take_contents(const FileDescriptor& file) {
  struct stat status{};
  if (fstat(file.get(), &status) != 0 || status.st_size == 0) {
    return {};
  }
  std::string text(std::min(static_cast<size_t>(status.st_size), kMaxOutputBytes), '\0');
  const ssize_t count = pread(file.get(), text.data(), text.size(), 0);
  if (count < 0 || ftruncate(file.get(), 0) != 0 || lseek(file.get(), 0, SEEK_SET) < 0) {
    throw_errno("cannot read the program's output");
  }
  text.resize(static_cast<size_t>(count));
  return text;
}

// Checks every index, and drops what is out of range, since a wild pointer in the program may have
// overwritten the shared memory.
Observation read_observation(const wire::Observation& raw) {
  const std::string_view texts(raw.text.view().data(), raw.text.view().size());
  const auto text = [&](uint32_t offset) {
    return std::string(slice(texts, offset, texts.find('\0', offset)));
  };
  Observation observation{copy_of(raw.shared),
                          {},
                          {},
                          text(raw.executable),
                          raw.bias,
                          raw.is_partial != 0,
                          copy_of(raw.origins),
                          raw.unloaded_library,
                          raw.has_forgotten != 0};
  for (const wire::Site& site : raw.sites.view()) {
    observation.sites.push_back({text(site.file), site.line, shorten(text(site.object)),
                                 text(site.call), site.access, site.in_handler != 0,
                                 hash_text(text(site.file)) + site.line});
  }
  observation.sites.resize(std::max<size_t>(observation.sites.size(), 1));
  for (const wire::Spot& spot : raw.spots.view()) {
    observation.spots.push_back({spot.task,
                                 spot.site < observation.sites.size() ? spot.site : 0,
                                 spot.count,
                                 {},
                                 spot.gap_after});
  }
  for (const wire::Event& event : raw.events.view()) {
    if (event.spot < observation.spots.size() && event.size <= wire::kMaxAccessBytes) {
      observation.spots[event.spot].events.push_back(event);
    }
  }
  std::erase_if(observation.spots, [](const Spot& spot) { return spot.events.empty(); });
  return observation;
}

// A run that is killed from outside stops at no particular place.
bool is_same_run(const Run& a, const Run& b) {
  return a.status == b.status && (a.status == ExitStatus{true, SIGKILL} ||
                                  (a.report.hash == b.report.hash && a.output == b.output));
}

}  // namespace

Worker::Worker(const Launcher& launcher, const Subject& subject, int input)
    : Worker(launcher, subject, input, make_server_socket(), make_server_socket(),
             beyond_scripts(make_memory_file())) {}

Worker::Worker(const Launcher& launcher, const Subject& subject, int input, SocketPair sockets,
               SocketPair spare, const FileDescriptor& memory)
    : program_(subject.program.front()),
      name_(quote(subject.program.front())),
      socket_(std::move(sockets.near)),
      spare_(std::move(spare.near)),
      // Opened again, so that it has an offset of its own.
      input_(open_file("/proc/self/fd/" + std::to_string(input), O_RDONLY)),
      output_(subject.keeps_output ? make_memory_file() : open_file("/dev/null", O_WRONLY)),
      errors_(make_memory_file()),
      input_start_(lseek(input, 0, SEEK_CUR)),
      memory_(map_shared(memory), [](void* pages) { munmap(pages, wire::kMemoryBytes); }),
      server_(launcher.start(subject.program, isolation_.apply(subject.options),
                             {input_.get(), output_.get(), errors_.get()},
                             {{format("%s=%d,%d,%d", wire::kVariable, sockets.far.get(),
                                      memory.get(), spare.far.get())},
                              {sockets.far.get(), memory.get(), spare.far.get()}})),
      may_take_snapshot_(subject.is_isolated),
      why_no_snapshot_(subject.is_isolated ? "" : "its runs are not isolated") {}

void Worker::greet() {
  const std::optional<int32_t> version = receive();
  if (version == wire::kVersion) {
    return;
  }
  if (version) {
    throw Error(name_ + " was linked by another version of drts; link it again");
  }
  const std::string errors(trim(slice(take_contents(errors_), 0, 2000)));
  if (errors.starts_with("==drts==")) {
    throw Error("the search of " + name_ + " cannot begin:\n" + errors);
  }
  throw Error(name_ +
              " did not answer, so it was not built with this drts; compile and link it with "
              "drts-clang or drts-clang++" +
              (errors.empty() ? "" : "\n  it said: " + printable(errors)));
}

bool Worker::is_direct() const {
  const llvm::ErrorOr<std::string> file = llvm::sys::findProgramByName(program_);
  std::error_code ignored;
  return file &&
         std::filesystem::equivalent(*file, format("/proc/%d/exe", exchange().server), ignored);
}

uint64_t Worker::layout() const {
  return exchange().layout;
}

void Worker::begin(const Plan& plan) {
  plan_ = &plan;
  if (!Snapshot::could_serve(plan)) {
    request(Step::kFromStart);
  } else if (std::exchange(may_take_snapshot_, false)) {
    request(Step::kTakeSnapshot);
  } else {
    if (snapshot_ && snapshot_->serves(plan) && !snapshot_->restore_files()) {
      drop_snapshot("a run has removed one of its folders");
    }
    request(snapshot_ && snapshot_->serves(plan) ? Step::kFromSnapshot : Step::kFromStart);
  }
}

void Worker::request(Step step) {
  step_ = step;
  const Plan& plan = *plan_;
  const bool stops = step == Step::kTakeSnapshot;
  wire::Exchange& shared = exchange();
  shared.report = {};
  shared.builds.size = shared.tasks.size = shared.slices.size = 0;
  if (snapshot_ && step == Step::kFromSnapshot) {
    snapshot_->restore(shared);
  }
  shared.request.is_for_snapshot = stops ? 1 : 0;
  shared.request.seed = plan.seed;
  shared.request.tick_limit = plan.tick_limit;
  shared.request.time_limit_ns = plan.time_limit_ns;
  shared.request.observe_from_ns = plan.observe_from_ns;
  shared.request.observes = (plan.observes || plan.samples()) && !stops ? 1 : 0;
  shared.request.explains = plan.explains && !stops ? 1 : 0;
  shared.request.sampling.seed = 0;
  if (plan.sampling && !stops) {
    shared.request.sampling = *plan.sampling;
  }
  fill(shared.request.departures,
       std::span(plan.departures).first(stops ? 0 : plan.departures.size()));
  if (plan.observes || plan.samples()) {
    wire::Observation& seen = observation();
    seen.text.size = seen.sites.size = seen.spots.size = seen.events.size = seen.origins.size = 0;
    seen.unloaded_library = 0;
    seen.is_partial = seen.has_forgotten = 0;
    fill(seen.shared, plan.shared);
  }
  lseek(input_.get(), input_start_, SEEK_SET);
  // If the server is gone, `finish` says so.
  send((step == Step::kFromSnapshot ? spare_ : socket_).get(), "r", 1, MSG_NOSIGNAL);
}

bool Worker::kill_run() {
  const pid_t run = std::atomic_ref(exchange().report.process).load();
  // The id comes from shared memory, which the program may have overwritten. So kill it only if it
  // leads a process group in the server's session, other than ours.
  return run > 1 && getpgid(run) == run && getsid(run) == getsid(server_.id()) &&
         run != getpgrp() && kill(-run, SIGKILL) == 0;
}

std::optional<Run> Worker::finish(bool is_wanted) {
  const std::optional<int32_t> status = receive();
  if (!status && socket() == socket_.get()) {
    const std::string errors = take_contents(errors_);
    throw Error("the fork server in " + name_ + " has ended" +
                (errors.empty() ? "" : ": " + printable(trim(slice(errors, 0, 2000)))));
  }
  if (step_ == Step::kTakeSnapshot) {
    keep_snapshot(status.has_value());
  } else if (step_ == Step::kFromSnapshot && (!status || exchange().report.process == 0)) {
    drop_snapshot("a run could not be forked from there");
  } else {
    Run run = read_run(status.value_or(0));
    if (is_wanted && step_ == Step::kFromSnapshot && !checked_codes_.contains(run.status.code())) {
      unchecked_ = std::move(run);
      request(Step::kCheck);
      return std::nullopt;
    }
    if (is_wanted && step_ == Step::kCheck) {
      checked_codes_.insert(run.status.code());
      if (!is_same_run(run, unchecked_)) {
        drop_snapshot("a run from there differs from one from the start");
      }
    }
    return run;
  }
  read_run(0);
  if (!is_wanted) {
    return Run{};
  }
  begin(*plan_);
  return std::nullopt;
}

void Worker::keep_snapshot(bool is_taken) {
  const std::string why = text_of(exchange().report.why_no_snapshot);
  if (!is_taken) {
    drop_snapshot(why.empty() ? "no task runs after that time" : why);
  } else if (!snapshot_.emplace(exchange()).save_files(isolation_.run_folders())) {
    drop_snapshot("its files are too large, or cannot be read");
  }
}

// Its process ends when it finds the socket shut.
void Worker::drop_snapshot(const std::string& why) {
  snapshot_.reset();
  why_no_snapshot_ = why;
  shutdown(spare_.get(), SHUT_RDWR);
}

// Also clears up after the run.
Run Worker::read_run(int32_t status) {
  Run run;
  run.errors = take_contents(errors_);
  run.status = ExitStatus::from_wait_status(status);
  isolation_.finish(run.status, snapshot_ ? snapshot_->folder() : "");
  run.output = take_contents(output_);
  run.is_output_cut = std::max(run.output.size(), run.errors.size()) == kMaxOutputBytes;
  const wire::Exchange& shared = exchange();
  run.report = shared.report;
  run.builds = copy_of(shared.builds);
  run.tasks = copy_of(shared.tasks);
  run.slices = copy_of(shared.slices);
  if (plan_->samples()) {
    run.sampled = copy_of(shared.request.departures);
    run.shared = copy_of(observation().shared);
  } else if (shared.request.observes != 0) {
    run.observation = std::make_shared<Observation>(read_observation(observation()));
  }
  return run;
}

std::optional<int32_t> Worker::receive() const {
  int32_t message = 0;
  const ssize_t count = recv(socket(), &message, sizeof message, MSG_DONTWAIT);
  return count == sizeof message ? std::optional(message) : std::nullopt;
}

wire::Exchange& Worker::exchange() const {
  return *static_cast<wire::Exchange*>(memory_.get());
}

wire::Observation& Worker::observation() const {
  void* const place = static_cast<char*>(memory_.get()) + wire::kObservationOffset;
  return *static_cast<wire::Observation*>(place);
}

}  // namespace drts::tool::explore
