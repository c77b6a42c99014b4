#include "launch/run_outputs.h"

#include <filesystem>
#include <set>

#include "drts/format/schedule.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/overwrite.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

// A schedule file may name one. The runtime says what is wrong with a bad file.
std::string recording_of(Options options) {
  if (std::error_code ignored;
      std::filesystem::is_regular_file(options.schedule.c_str(), ignored)) {
    Problem problem;
    std::make_unique<Schedule>()->read(options.schedule.c_str(), options,
                                       *std::make_unique<Model>(), problem);
  }
  return options.replay.c_str();
}

}  // namespace

void check_run_outputs(const Options& options, const std::vector<std::string>& program,
                       std::vector<std::string> outputs) {
  for (const option::Path* path : {&options.trace, &options.summary, &options.record}) {
    if (!path->empty()) {
      outputs.emplace_back(path->view());
    }
  }
  std::set<std::string> targets;
  for (const std::string& output : outputs) {
    check_writable(output);
    if (std::error_code ignored; std::filesystem::is_other(output, ignored)) {
      continue;
    }
    check_is_no_input(output, {program.front(), options.model.c_str(), recording_of(options),
                               options.schedule.c_str(), options.plan.c_str()});
    if (!targets.insert(target_of(output)).second) {
      throw Error("two options would both write " + quote(output));
    }
  }
}

}  // namespace drts::tool
