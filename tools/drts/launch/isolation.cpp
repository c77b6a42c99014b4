#include "launch/isolation.h"

#include <cstdio>
#include <filesystem>

#include "launch/runtime_options.h"

namespace drts::tool {
namespace {

namespace fs = std::filesystem;

bool has_given_up = false;

}  // namespace

bool Isolation::suits(const std::string& options) {
  // The last setting wins.
  const Options parsed = parse_options("isolate=on:" + options);
  return !has_given_up && parsed.isolate.on && parsed.record.empty() && parsed.replay.empty() &&
         parsed.schedule.empty();
}

std::string Isolation::apply(const std::string& options) const {
  is_applied_ = suits(options);
  const std::string with_folder = with_option(options, "sandbox", folder_.file("."));
  return parse_options(options).schedule.empty()
             ? with_option(with_folder, "isolate", is_applied_ ? "on" : "off")
             : with_folder;
}

void Isolation::finish(const ExitStatus& status) const {
  std::error_code ignored;
  for (const fs::directory_entry& runs : fs::directory_iterator(folder_.file("."), ignored)) {
    for (const fs::directory_entry& run : fs::directory_iterator(runs, ignored)) {
      fs::remove_all(run, ignored);
    }
  }
  if (is_applied_ && status == ExitStatus{false, kExitNeedsLiveFiles}) {
    throw NeedsLiveFiles{};
  }
}

void give_up_isolation() {
  has_given_up = true;
  std::fputs(
      "==drts== the program starts another process, so its runs use the live files; starting "
      "again\n",
      stderr);
}

}  // namespace drts::tool
