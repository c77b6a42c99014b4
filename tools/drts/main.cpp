// The drts command.
#include <csignal>
#include <cstdio>

#include "command_line.h"
#include "drts/format/options.h"
#include "support/diagnostics.h"

int main(int argc, char** argv) {
  using namespace drts::tool;
  // A write past `ulimit -f` is then an error like a full disk. Unlike SIG_IGN, a handler does not
  // pass to the programs that drts runs.
  if (std::signal(SIGXFSZ, [](int) {}) == SIG_IGN) {
    std::signal(SIGXFSZ, SIG_IGN);
  }
  try {
    const auto commands = Registration::make_all();
    Command* command = parse_command_line(commands, {argv + 1, argv + argc});
    const int status = command != nullptr ? command->execute() : 0;
    if (std::fflush(stdout) != 0) {
      throw_errno("cannot write to standard output");
    }
    if (std::ferror(stdout) != 0) {
      throw Error("cannot write to standard output");
    }
    return status;
  } catch (const std::exception& error) {
    print_error(error.what());
    return drts::kExitBadInput;
  }
}
