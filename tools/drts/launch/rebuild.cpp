#include "launch/rebuild.h"

#include <fcntl.h>

#include "launch/launcher.h"
#include "support/diagnostics.h"
#include "support/environment.h"
#include "support/log_file.h"
#include "support/strings.h"

namespace drts::tool {

void rebuild(const std::vector<std::string>& command) {
  const Launcher launcher(OnStop::kEndProgram);
  const TemporaryFolder folder;
  const FileDescriptor nothing = open_file("/dev/null", O_RDONLY);
  const LogFile log(folder.file("log"));
  const Termination end =
      launcher.run(command, "", {nothing.get(), log.descriptor(), log.descriptor()});
  end.throw_if_interrupted();
  if (end.status != ExitStatus{}) {
    throw Error("the build " + end.status.describe() + last_lines(folder.file("log")));
  }
}

void rebuild_with(const std::vector<std::string>& command, const char* variable,
                  const std::string& contents) {
  const Launcher launcher(OnStop::kEndProgram);
  const TemporaryFolder folder;
  replace_file(folder.file("trial.json"), contents);
  const ScopedVariable file(variable, folder.file("trial.json"));
  // ccache knows nothing of the variable, and would mix up the builds.
  const ScopedVariable no_cache("CCACHE_DISABLE", "1");
  rebuild(command);
}

void refuse_partial_build(const std::string& program) {
  throw Error("the build command did not compile all of " + quote(program) +
              " again; it must do so with drts-clang every time, as 'make -B' does");
}

}  // namespace drts::tool
