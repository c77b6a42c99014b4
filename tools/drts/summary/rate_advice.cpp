#include "summary/rate_advice.h"

#include <cmath>

#include "drts/format/number.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

// In a shorter run, starting the process weighs too much.
constexpr int64_t kLeastEvidenceNs = 50 * kNsPerMs;

// CPU time over busy time, and the reverse. A model is meant to be somewhat slow, as a WCEI is a
// worst case.
constexpr double kFarTooFast = 1.5;
constexpr double kFarTooSlow = 10;
constexpr double kTooSlowForDeadlines = 3;

// The measured rate is a mean, and the model must be safe in the slower stretches too.
constexpr double kMargin = 0.5;

// What a switch may cost on a virtual machine, with its timer and its cold caches.
constexpr double kSlowSwitchNs = 20 * kNsPerUs;

// Counted code runs faster than this many ticks per ns, even under an emulator.
constexpr double kSlowestCountedCode = 0.01;

double real(int64_t value) {
  return static_cast<double>(value);
}

// Rounded to two digits, and within what the option accepts.
std::string suggested_rate(const Summary& summary) {
  const double wanted = summary.rate * real(summary.busy_ns) / real(summary.cpu_ns) * kMargin;
  const double units = std::clamp(wanted * Wcei::kRateUnit, 1.0, real(Wcei::kMaxRate));
  const double step = std::max(1.0, std::pow(10.0, std::floor(std::log10(units)) - 1));
  return format_rate(std::llround(std::round(units / step) * step)).c_str();
}

std::string try_rate(const Summary& summary) {
  return "try --rate " + suggested_rate(summary) + "; 'drts tune' fits it closely";
}

std::string comparison(const Summary& summary) {
  return "the tasks were busy for " + milliseconds(summary.busy_ns) + " of virtual time and used " +
         milliseconds(summary.cpu_ns) + " of CPU time";
}

// The rate affects only the time of ticks. If the CPU time went elsewhere, such as into switches or
// the kernel, a rate that covered it would make counted code far too slow.
std::string remedy_for_too_fast(const Summary& summary, int64_t kernel_ns) {
  const double cpu_ns = real(summary.cpu_ns);
  if (real(summary.switches) * kSlowSwitchNs > cpu_ns / 2) {
    return "much of that may be the " + count_of(summary.switches, "switch", "switches") +
           ", whose time no rate changes; raise b in a model file";
  }
  if (real(kernel_ns) > cpu_ns / 2) {
    return "most of that was in the kernel, which a rate does not describe; 'drts tune' prices "
           "each call";
  }
  if (real(summary.ticks) < cpu_ns * kSlowestCountedCode) {
    return "most of that was in code that is not counted; 'drts tune' prices each library call, or "
           "build the libraries with drts-clang too";
  }
  return try_rate(summary);
}

// False if the busy time is mostly b, paid at each switch, which lasts as long at any rate.
bool ticks_dominate(const Summary& summary) {
  return real(summary.ticks) / summary.rate > real(summary.busy_ns) / 2;
}

}  // namespace

std::optional<std::string> rate_advice(const Summary& summary, int64_t kernel_ns) {
  if (std::max(summary.busy_ns, summary.cpu_ns) < kLeastEvidenceNs || summary.cpu_ns <= 0 ||
      summary.rate <= 0) {
    return std::nullopt;
  }
  if (real(summary.cpu_ns) > real(summary.busy_ns) * kFarTooFast) {
    return "the model is too fast for this machine, so releases will be late\n  " +
           comparison(summary) + "\n  " + remedy_for_too_fast(summary, kernel_ns);
  }
  const bool can_rise = summary.rate * Wcei::kRateUnit < real(Wcei::kMaxRate);
  const double too_slow = summary.deadline_misses != 0 ? kTooSlowForDeadlines : kFarTooSlow;
  if (real(summary.busy_ns) > real(summary.cpu_ns) * too_slow && ticks_dominate(summary) &&
      can_rise) {
    return "the model is too slow for this machine, so the CPU mostly idles\n  " +
           comparison(summary) + "\n  " + try_rate(summary);
  }
  return std::nullopt;
}

}  // namespace drts::tool
