#include "wcei/model_keys.h"

#include <set>

#include "drts/format/model.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

bool fits_model(const std::string& name) {
  return !name.empty() && name.size() <= Name::kCapacity && is_utf8(name);
}

}  // namespace

std::map<ModelKey, ModelKey> assign_model_keys(const std::map<ModelKey, double>& time_taken,
                                               std::vector<std::string>& warnings) {
  std::multimap<double, ModelKey, std::greater<>> by_time;
  for (const auto& [key, time] : time_taken) {
    by_time.emplace(time, key);
  }

  // A task's own entry is reserved along with its first phase, since its later phases may have to
  // fall back on it.
  std::set<ModelKey> taken{ModelKey()};
  std::map<ModelKey, ModelKey> assigned;
  int64_t unnamed = 0;
  int64_t crowded_out = 0;
  for (const auto& [time, wanted] : by_time) {
    const auto& [task, phase] = wanted;
    ModelKey key;
    const auto take = [&](const ModelKey& candidate) {
      if (taken.contains(candidate) || taken.size() < Model::kMaxEntries) {
        key = *taken.insert(candidate).first;
      }
    };
    if (fits_model(task)) {
      take({task, ""});
      if (fits_model(phase)) {
        take(wanted);
      }
    }
    if (key != wanted) {
      ++(fits_model(task) && (phase.empty() || fits_model(phase)) ? crowded_out : unnamed);
    }
    assigned[wanted] = key;
  }

  const auto warn = [&](int64_t count, const std::string& why) {
    if (count != 0) {
      warnings.push_back(count_of(count, "task or phase", "tasks or phases") +
                         " must share the enclosing function, since " + why);
    }
  };
  warn(unnamed, "a name in a model cannot be empty or other than UTF-8");
  warn(crowded_out, format("a model holds up to %zu", Model::kMaxEntries));
  return assigned;
}

}  // namespace drts::tool
