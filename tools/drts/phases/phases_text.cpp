#include "phases/phases_text.h"

#include <filesystem>
#include <set>

#include "drts/format/phases.h"
#include "support/json.h"
#include "support/source_line.h"
#include "support/strings.h"
#include "support/table.h"

namespace drts::tool {
namespace {

namespace fs = std::filesystem;

// Each phase is called after its hottest line, in ASCII, so that a name can be cut anywhere.
std::vector<std::string> names_of(std::span<const FoundPhase> phases) {
  constexpr size_t kLongestFile = 28;
  std::vector<std::string> names;
  std::set<std::string> taken;
  for (const FoundPhase& phase : phases) {
    const Profile::Site& site = phase.lines.front();
    const LineText file = line_text(slice(base_name(site.file), 0, kLongestFile));
    std::string name = format("%s:%u", file.c_str(), site.line);
    while (!taken.insert(name).second) {
      name = format("%s:%u/%zu", file.c_str(), site.line, names.size());
    }
    names.push_back(name);
  }
  return names;
}

// A path that stays valid when the project is moved: relative to the working folder if the file is
// below it, or else the shortest suffix that tells it from the program's other files.
std::string short_path(const std::string& file, const Profile& profile) {
  const std::string path = fs::path(file).lexically_normal();
  std::error_code ignored;
  const std::string folder = fs::current_path(ignored).string() + "/";
  size_t start = path.starts_with(folder) ? folder.size() : path.rfind('/') + 1;
  // Installed headers do not move, and may share their name with headers that the profile does not
  // show, so their folder is kept.
  if (is_installed_header(path)) {
    start = std::min(start, path.rfind('/', path.rfind('/') - 1) + 1);
  }
  const auto is_namesake = [&](const Profile::Site& site) {
    return site.file != file && site.file.ends_with(path.substr(start - 1)) &&
           fs::path(site.file).lexically_normal() != path;
  };
  while (start > 1 && std::ranges::any_of(profile.sites, is_namesake)) {
    start = path.rfind('/', start - 2) + 1;
  }
  return start > 1 ? path.substr(start) : path;
}

}  // namespace

std::string phases_text(std::span<const FoundPhase> phases, const Profile& profile) {
  const std::vector<std::string> names = names_of(phases);
  Json markers = Json::array();
  for (size_t i = 0; i < phases.size(); ++i) {
    const auto place = static_cast<size_t>(phases[i].by_caller ? Place::kCallers : Place::kLoops);
    const Json start{{"phase", names[i]}, {"place", kPlaceNames[place]}};
    for (const Profile::Site& site : phases[i].lines) {
      Json& marker = markers.emplace_back(start);
      marker["file"] = short_path(site.file, profile);
      marker["line"] = site.line;
      if (const LineText text = line_text(raw_source_line(site.file, site.line).value_or(""));
          !text.empty()) {
        marker["text"] = text.view();
      }
    }
    for (const std::string& function : phases[i].functions) {
      if (!function.empty() && function.size() <= decltype(PhaseMarker::function)::kCapacity) {
        markers.emplace_back(start)["function"] = function;
      }
    }
  }
  return json_text({{"version", kPhasesVersion}, {"markers", markers}}, {"markers"});
}

std::string phases_table(std::span<const FoundPhase> phases) {
  constexpr size_t kMostTasks = 3;
  const std::vector<std::string> names = names_of(phases);
  Table table({"phase", "tasks", "marked", "time", "ticks per ns"}, 3);
  for (size_t i = 0; i < phases.size(); ++i) {
    const FoundPhase& phase = phases[i];
    std::vector<std::string> tasks = phase.tasks;
    if (tasks.size() > kMostTasks) {
      tasks.resize(kMostTasks);
      tasks.emplace_back("...");
    }
    const double rate =
        static_cast<double>(phase.total.ticks) / static_cast<double>(phase.total.ns);
    table.add({names[i], printable(join(tasks, ", ")),
               phase.by_caller ? "for each caller" : "before its loops",
               milliseconds(phase.total.ns), format("%#.4g", rate)});
  }
  return table.render();
}

}  // namespace drts::tool
