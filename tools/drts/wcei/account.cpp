#include "wcei/account.h"

#include "drts/format/model.h"
#include "support/source_line.h"
#include "support/strings.h"
#include "support/table.h"
#include "wcei/measured.h"

namespace drts::tool {
namespace {

constexpr size_t kMostTasks = 20;
constexpr size_t kMostLines = 8;

double time_of(int64_t ticks, Wcei wcei) {
  return static_cast<double>(ticks) * Wcei::kRateUnit / wcei.rate;
}

template <typename Map, typename Measure>
std::vector<const typename Map::value_type*> largest(const Map& map, size_t most, Measure measure) {
  std::vector<const typename Map::value_type*> entries;
  entries.reserve(map.size());
  for (const auto& entry : map) {
    entries.push_back(&entry);
  }
  std::ranges::sort(entries, std::greater{},
                    [&](const auto* entry) { return measure(entry->second); });
  entries.resize(std::min(entries.size(), most));
  return entries;
}

std::string line_of(const Profile& profile, const Profile::Interval& interval) {
  const Profile::Call& call = profile.calls[interval.call];
  const bool names_call = !call.function.empty() && call.site == interval.site;
  const Profile::Site& site = profile.sites[interval.user_site()];
  return (site.line != 0 ? place_text(site.file, site.line) : "(a library)") +
         (names_call ? ", " + printable(call.function) : "");
}

}  // namespace

Functions functions_of(const Profile& profile) {
  Functions functions;
  for (const Profile::ModelEntry& entry : profile.model) {
    functions.add(entry.task, entry.phase, entry.wcei);
  }
  return functions;
}

Account::Account(const Profile& profile, const Functions& functions, int64_t unit_ns)
    : unit_ns_(unit_ns) {
  const std::vector<std::string_view> names = profile.shown_names();
  size_t slice = 0;
  for (size_t i = 0; i < profile.intervals.size(); ++i) {
    const Profile::Interval& interval = profile.intervals[i];
    const std::string& task = profile.tasks[interval.task].name;
    const bool starts_up = interval.has(profile::kFirstJob) && interval.phase == 0;
    const Wcei wcei = functions.find(
        task, starts_up ? std::string(Model::kStartUp) : profile.phases[interval.phase]);
    const std::string name(names[interval.task]);
    const auto add = [&](const std::string& line, const Times& times) {
      for (Times* sum : {&total_, &tasks_[name], &lines_[{name, line}]}) {
        sum->add(times);
      }
    };
    add(line_of(profile, interval),
        {static_cast<double>(median_of_runs(profile.times_of(i))), time_of(interval.ticks, wcei)});
    if (interval.begins_slice()) {
      add("(b, at each switch)",
          {static_cast<double>(median_of_runs(profile.latencies_of(slice++))),
           time_of(wcei.b.value, wcei)});
    }
  }
  count_windows(profile, functions);
}

// A window begins at each interval of the steady state, and is the fewest that take `unit_ns_`.
void Account::count_windows(const Profile& profile, const Functions& functions) {
  Curves curves;
  add_curves(profile, classify_intervals(profile), Phases::kApart, curves);
  for (const auto& [key, list] : curves) {
    const Wcei wcei = functions.find(key.first, key.second);
    for (const Curve& curve : list) {
      const auto ticks_of = [&](size_t i) {
        return curve.stretches[i].ticks +
               (profile.intervals[curve.intervals[i]].begins_slice() ? wcei.b.value : 0);
      };
      Stretch window;
      for (size_t begin = 0, end = 0; end < curve.stretches.size(); ++end) {
        window = {window.ticks + ticks_of(end), window.ns + curve.stretches[end].ns};
        for (; window.ns >= unit_ns_; ++begin) {
          const int64_t weight = curve.stretches[begin].ns;
          windows_ += weight;
          windows_behind_ +=
              time_of(window.ticks, wcei) < static_cast<double>(window.ns) ? weight : 0;
          window = {window.ticks - ticks_of(begin), window.ns - weight};
        }
      }
    }
  }
}

std::string Account::headline() const {
  std::string text = format("The model charges %.3f times the real busy time.", ratio());
  if (windows_ != 0) {
    text += format(" The median run falls behind it in %.2f%% of the windows of %s.",
                   100 * static_cast<double>(windows_behind_) / static_cast<double>(windows_),
                   milliseconds(unit_ns_).c_str());
  }
  return text + "\n";
}

std::string Account::task_table(double duration) const {
  Table table({"Task", "CPU needed", "CPU charged", "Ratio"}, 1);
  const auto add = [&](const std::string& name, const Times& times) {
    table.add({name, format("%.2f%%", 100 * times.needed / duration),
               format("%.2f%%", 100 * times.charged / duration),
               format("%.2f", times.charged / std::max(times.needed, 1.0))});
  };
  for (const auto* task :
       largest(tasks_, kMostTasks, [](const Times& times) { return times.charged; })) {
    if (task->second.charged >= std::max(total_.charged / 1000, duration / 20'000)) {
      add(printable(task->first), task->second);
    }
  }
  add("(all)", total_);
  return table.render();
}

std::string Account::line_table(double duration) const {
  const auto excess = [](const Times& times) { return times.charged - times.needed; };
  Table table({"Charged beyond its time", "Task", "CPU", "Ratio"}, 2);
  for (const auto* line : largest(lines_, kMostLines, excess)) {
    const Times& times = line->second;
    if (excess(times) > 0) {
      table.add({line->first.second, printable(line->first.first),
                 format("%.2f%%", 100 * excess(times) / duration),
                 format("%.2f", times.charged / std::max(times.needed, 1.0))});
    }
  }
  return table.render();
}

std::string Account::tables(int64_t duration_ns) const {
  const auto duration = static_cast<double>(std::max<int64_t>(duration_ns, 1));
  return task_table(duration) + "\n" + line_table(duration);
}

}  // namespace drts::tool
