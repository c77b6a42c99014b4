#include "firmware/debugger.h"

#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <thread>

#include "support/diagnostics.h"
#include "support/words.h"

namespace drts::tool::firmware {
namespace {

std::optional<Steering::Break> break_of(const Subject& subject, std::string_view place) {
  const int64_t number = parse_integer(slice(place, place.find('=') + 1), 0, INT64_MAX).value_or(0);
  if (place.starts_with("tick=")) {
    return Steering::Break{.task = {}, .ticks = number};
  }
  if (place.starts_with("ns=")) {
    return Steering::Break{.task = {}, .cycles = subject.image().cycles_of(number)};
  }
  const Schedule* const schedule = subject.schedule();
  if (schedule == nullptr || schedule->preemption_count == 0) {
    return std::nullopt;
  }
  const Schedule::Preemption& fatal = schedule->preemptions[schedule->preemption_count - 1];
  return Steering::Break{fatal.task, fatal.ticks.value};
}

}  // namespace

int run_under_gdb(const Subject& subject, const std::string& request) {
  const std::vector<std::string> words = split_words(request).value_or(std::vector<std::string>());
  const TemporaryFolder folder;
  Plan plan = subject.plan(subject.options().seed.value);
  plan.break_at = break_of(subject, words.at(0));
  plan.machine.gdb_socket = folder.file("gdb");
  plan.machine.is_apart = true;
  std::vector<std::string> gdb{
      "gdb-multiarch",
      "-quiet",
      "-x",
      std::filesystem::read_symlink("/proc/self/exe").replace_filename("drts_firmware.py"),
      "-ex",
      "drts connect " + plan.machine.gdb_socket};
  gdb.insert(gdb.end(), words.begin() + 1, words.end());
  gdb.push_back(subject.image().path());

  // Ctrl-C is for gdb.
  std::signal(SIGINT, [](int) {});
  int status = 0;
  std::jthread waiter;
  Contexts contexts(subject.image());
  try {
    run_firmware(subject.command(), subject.image(), plan, contexts, [&](pid_t) {
      waiter = std::jthread([&, id = start_child(gdb)] {
        while (waitpid(id, &status, 0) < 0 && errno == EINTR) {
        }
        Machine::interrupt();
      });
    });
  } catch (const Error& error) {
    if (!waiter.joinable()) {
      throw;
    }
    print_error(error.what());
  }
  waiter.join();
  return WIFEXITED(status) ? WEXITSTATUS(status) : kExitBadInput;
}

}  // namespace drts::tool::firmware
