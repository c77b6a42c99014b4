#include "launch/isolation.h"

#include <cstdio>
#include <filesystem>

#include "launch/runtime_options.h"

namespace drts::tool {
namespace {

namespace fs = std::filesystem;

bool has_given_up = false;

// The last setting wins.
Options isolated_by_default(const std::string& options) {
  return parse_options("isolate=on:" + options);
}

bool isolates(const Options& options) {
  return !has_given_up && options.isolate.on && options.record.empty() && options.replay.empty() &&
         options.schedule.empty();
}

}  // namespace

bool Isolation::suits(const std::string& options) {
  return isolates(isolated_by_default(options));
}

std::string Isolation::apply(const std::string& options) const {
  const Options parsed = isolated_by_default(options);
  is_applied_ = isolates(parsed);
  const std::string with_folder = with_option(options, "sandbox", folder_.file("."));
  return parsed.schedule.empty() ? with_option(with_folder, "isolate", is_applied_ ? "on" : "off")
                                 : with_folder;
}

std::vector<std::string> Isolation::run_folders() const {
  std::vector<std::string> folders;
  std::error_code ignored;
  for (const fs::directory_entry& runs : fs::directory_iterator(folder_.file("."), ignored)) {
    for (const fs::directory_entry& run : fs::directory_iterator(runs, ignored)) {
      folders.push_back(run.path());
    }
  }
  return folders;
}

void Isolation::finish(const ExitStatus& status, std::string_view spared) const {
  for (const std::string& folder : run_folders()) {
    if (std::error_code ignored; folder != spared) {
      fs::remove_all(folder, ignored);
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
