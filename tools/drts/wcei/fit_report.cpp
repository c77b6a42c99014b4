#include "wcei/fit_report.h"

#include <algorithm>
#include <set>

#include "drts/format/number.h"
#include "support/source_line.h"
#include "support/strings.h"
#include "support/table.h"

namespace drts::tool {
namespace {

// The limit for each kind of warning that is about a single function.
constexpr size_t kMostWarnings = 3;

std::string percent(double share) {
  return format("%.2f%%", 100 * share);
}

bool covers_stalls(const FittedFunction& function) {
  return function.stall_ns != 0 && !function.omits_stalls;
}

Table::Row row_of(const FittedFunction& function, const std::string& phase) {
  const auto figure = [&](const std::string& text) { return function.has_rate ? text : "-"; };
  const double noise =
      function.wcei_rate > 0 ? 1 - function.single_run_rate / function.wcei_rate : 0;
  return {function.task.empty() ? "(any other)" : printable(function.task),
          phase,
          milliseconds(function.total.ns),
          figure(format("%#.4g", function.wcei_rate)),
          figure(format("%#.4g", function.best_rate)),
          figure(percent(function.worst_loss())),
          figure(percent(std::max(noise, 0.0))),
          format_rate(function.wcei.rate).c_str(),
          (covers_stalls(function) ? "*" : "") + std::to_string(function.wcei.b.value)};
}

std::string table_of(const Fit& fit) {
  Table table({"task", "phase", "time", "WCEI rate", "best rate", "worst loss", "noise", "a", "b"},
              2);
  auto whole = fit.without_phases.begin();
  for (size_t i = 0; i < fit.functions.size(); ++i) {
    const FittedFunction& function = fit.functions[i];
    table.add(row_of(function, function.phase.empty() ? "-" : printable(function.phase)));
    const bool is_last =
        i + 1 == fit.functions.size() || fit.functions[i + 1].task != function.task;
    if (is_last && whole != fit.without_phases.end() && whole->task == function.task) {
      table.add(row_of(*whole++, "(as one function)"));
    }
  }
  table.add(row_of(fit.program, "-"));
  return table.render();
}

std::string describe_runs(const Profile& profile) {
  std::vector<int64_t> totals(profile.runs);
  for (size_t i = 0; i < profile.times.size(); ++i) {
    totals[i % profile.runs] += profile.times[i];
  }
  const auto [least, most] = std::ranges::minmax(totals);
  return printable(profile.path) + ": " +
         count_of(static_cast<int64_t>(profile.intervals.size()), "interval") + ", " +
         count_of(profile.runs, "run") + " of " + milliseconds(least) + " to " +
         milliseconds(most) + "\n";
}

std::string name_of(const FittedFunction& function) {
  return "task " + quote(function.task) +
         (function.phase.empty() ? "" : " in phase " + quote(function.phase));
}

double real_ns(const Fit& fit) {
  double ns = 0;
  for (const FittedFunction& function : fit.functions) {
    ns += static_cast<double>(function.total.ns);
  }
  return ns;
}

std::string near(const Profile::Site& site) {
  return site.line == 0 ? "" : " near " + place_text(site.file, site.line);
}

std::string check_stalls(const FittedFunction& function) {
  if (function.stall_ns == 0 || function.slices < 2 || function.stalls_past_period()) {
    return "";
  }
  return name_of(function) + " stalls for " + milliseconds(function.stall_ns) + function.stall +
         (function.omits_stalls ? ", which the model leaves out"
                                : ", which each of its slices pays for") +
         "; 'drts tune' gives that call a price of its own";
}

std::string check_waste(const FittedFunction& function, double all_real_ns) {
  constexpr double kWasteful = 3;
  const auto real = static_cast<double>(function.total.ns);
  const double slowdown = static_cast<double>(function.total.ticks) * Wcei::kRateUnit /
                          function.wcei.rate / std::max(real, 1.0);
  if (!function.has_rate || slowdown < kWasteful || slowdown * real < all_real_ns / 2) {
    return "";
  }
  return format("the slowest window of %s%s is %.1f times slower than its mean; ",
                name_of(function).c_str(), near(function.slowest_site).c_str(), slowdown) +
         "'drts tune' gives that code a price of its own";
}

std::string check_marker(const FittedFunction& function, int64_t poll_bound) {
  constexpr int64_t kManyVisits = 1000;
  constexpr int64_t kVisitsPerSlice = 100;
  if (function.phase.empty() || function.visits < kManyVisits ||
      function.visits < kVisitsPerSlice * function.slices ||
      function.total.ticks / function.visits >= poll_bound) {
    return "";
  }
  return format("%s lasts only %" PRId64 " ticks at a time, %" PRId64
                " times; move its marker out of the loop",
                name_of(function).c_str(), function.total.ticks / function.visits, function.visits);
}

std::set<std::string_view> source_files(const Profile& profile) {
  std::set<std::string_view> files;
  for (const Profile::Site& site : profile.sites) {
    if (!site.file.empty()) {
      files.insert(base_name(site.file));
    }
  }
  return files;
}

void check_profiles(std::span<const Profile> profiles, std::vector<std::string>& warnings) {
  constexpr uint32_t kRunsForMedian = 3;
  const std::set<std::string_view> first = source_files(profiles.front());
  for (const Profile& profile : profiles) {
    if (profile.runs < kRunsForMedian) {
      warnings.push_back(quote(profile.path) + " has " + count_of(profile.runs, "run") +
                         ", so the machine's noise is taken for the program's own variation");
    }
    const std::set<std::string_view> files = source_files(profile);
    if (!first.empty() && !files.empty() &&
        std::ranges::none_of(files, [&](auto file) { return first.contains(file); })) {
      warnings.push_back(quote(profile.path) + " and " + quote(profiles.front().path) +
                         " have no source file in common; are they of the same program?");
    }
  }
}

}  // namespace

std::string fit_report(const Fit& fit, std::span<const Profile> profiles,
                       const FitOptions& options) {
  std::string text;
  for (const Profile& profile : profiles) {
    text += describe_runs(profile);
  }
  text += format("T_unit %s, margin %g%%. Rates are in ticks per ns.\n\n",
                 milliseconds(options.unit_ns).c_str(), 100 * options.margin);
  text += table_of(fit);
  text +=
      "\nWorst loss is the program's own variation, in the medians of the runs.\n"
      "Noise is how much more of the WCEI rate a single run would lose to the machine.\n";

  double virtual_ns = 0;
  for (const FittedFunction& function : fit.functions) {
    virtual_ns += function.virtual_ns();
  }
  if (const double real = real_ns(fit); real > 0) {
    text +=
        format("Under this model, the tasks take %.2f times their real time.\n", virtual_ns / real);
  }
  if (std::ranges::any_of(fit.functions, covers_stalls) ||
      std::ranges::any_of(fit.without_phases, covers_stalls)) {
    text += "A b marked * covers calls that stall, which the rates beside it leave out.\n";
  }
  if (std::ranges::any_of(fit.functions, &FittedFunction::omits_stalls)) {
    text += "It does not charge for the stalls that would starve their task.\n";
  }
  if (fit.left_out_ns != 0) {
    text += "The model leaves out " + milliseconds(fit.left_out_ns) +
            " of calls that block or are not modelled, of warm-up, and of set-up and exit.\n";
  }
  return text;
}

std::vector<std::string> fit_warnings(const Fit& fit, std::span<const Profile> profiles) {
  std::vector<std::string> warnings = fit.warnings;
  check_profiles(profiles, warnings);
  const auto check_each = [&](const auto& check) {
    const size_t limit = warnings.size() + kMostWarnings;
    for (const FittedFunction& function : fit.functions) {
      if (std::string warning = check(function); !warning.empty() && warnings.size() < limit) {
        warnings.push_back(std::move(warning));
      }
    }
  };
  const double all_real_ns = real_ns(fit);
  check_each(check_stalls);
  check_each([&](const auto& function) { return check_waste(function, all_real_ns); });
  check_each([&](const auto& function) { return check_marker(function, fit.poll_bound); });
  return warnings;
}

}  // namespace drts::tool
