#include "wcei/fit_check.h"

#include <set>

#include "analysis/costs.h"
#include "analysis/findings.h"
#include "profile/task_loops.h"
#include "support/strings.h"
#include "wcei/long_calls.h"
#include "wcei/model_text.h"

namespace drts::tool {
namespace {

std::string why_late(const Findings& findings, size_t index, std::span<const Blocker> blockers) {
  const TaskSet::Task& task = findings.set.tasks[index];
  const VirtualTime response = findings.tasks[index].bound.response;
  std::string text = "under this model, " + quote(task.name);
  text += response.is_infinite() ? " and the tasks above it need more than the whole CPU"
                                 : " may take " + milliseconds(response.value) +
                                       ", and its deadline is " + milliseconds(task.deadline.value);
  for (const Blocker& blocker : blockers) {
    if (std::ranges::count(blocker.victims, index) != 0) {
      return text + "\n  " + blocker.describe(findings.set) +
             (blocker.function.empty() ? ""
                                       : "\n  'drts tune --aside " + printable(blocker.function) +
                                             "' would let that call run aside");
    }
  }
  return text + "\n  'drts tune' may charge it less, and says where the time goes";
}

void check_function(const FittedFunction& function, const Fit& fit,
                    std::vector<std::string>& faults) {
  const std::string name = function.task.empty() ? "a new thread" : quote(function.task);
  const VirtualTime slice = time_for(function.wcei.b + Ticks{fit.poll_bound}, function.wcei.rate);
  const double gap = function.higher_period_ns;
  if (static_cast<double>(slice.value) >= gap) {
    faults.push_back("under this model, " + name + " will never run: b and G take " +
                     milliseconds(slice.value) + ", and a higher task is released every " +
                     milliseconds(static_cast<int64_t>(gap)) +
                     "\n  'drts tune' gives its slow code a price of its own");
  } else if (function.stalls_past_period()) {
    faults.push_back(name + " stalls for " + milliseconds(function.stall_ns) + function.stall +
                     ", and a higher task is released every " +
                     milliseconds(static_cast<int64_t>(gap)) +
                     "\n  a b that paid for that would starve it, so the model does not, and "
                     "releases are late in real time");
  }
}

}  // namespace

std::vector<std::string> fit_faults(const Fit& fit, std::span<const Profile> profiles) {
  std::vector<std::string> faults;
  check_function(fit.program, fit, faults);
  for (const FittedFunction& function : fit.functions) {
    check_function(function, fit, faults);
  }
  const Functions functions = functions_of(fit);
  std::set<std::string> late;
  for (const Profile& profile : profiles) {
    TaskSet set = task_set_of(profile, functions);
    const std::vector<Blocker> blockers = add_long_calls(profile, set);
    const Findings findings(std::move(set));
    for (size_t i = 0; i < findings.tasks.size(); ++i) {
      if (findings.tasks[i].verdict == Verdict::kMayMiss &&
          late.insert(findings.set.tasks[i].name).second) {
        const std::string input =
            profiles.size() > 1 ? "in the run of " + quote(join(profile.command, " ")) + ", " : "";
        faults.push_back(input + why_late(findings, i, blockers));
      }
    }
  }
  return faults;
}

}  // namespace drts::tool
