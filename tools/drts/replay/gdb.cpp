#include "replay/gdb.h"

#include <unistd.h>

#include "launch/launcher.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"

namespace drts::tool {

int run_under_gdb(const std::string& first_command, const std::vector<std::string>& arguments,
                  const std::vector<std::string>& program, const std::string& options) {
  const std::string script = installation_prefix() + "/lib/drts/drts_gdb.py";
  if (access(script.c_str(), R_OK) != 0) {
    throw_errno("cannot read gdb's commands from " + quote(script));
  }
  std::vector<std::string> words{"gdb", "-quiet", "-x", script, "-ex", first_command};
  words.insert(words.end(), arguments.begin(), arguments.end());
  words.emplace_back("--args");
  words.insert(words.end(), program.begin(), program.end());

  // As a child, so that what the program starts does not outlive the session.
  try {
    return Launcher().run(words, options).status.code();
  } catch (const MissingProgram&) {
    throw Error("cannot run gdb: it is not on the PATH; install the package 'gdb'");
  }
}

}  // namespace drts::tool
