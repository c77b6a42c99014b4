#include "worst_case/harness_profile.h"

#include <algorithm>
#include <filesystem>

#include "drts/abi/worst_case.h"
#include "launch/runtime_options.h"
#include "profile/profiler.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

constexpr int64_t kNsPerInput = 10 * kNsPerMs;

void keep_between_fences(Profile& profile) {
  const auto is_fence = [&](const Profile::Interval& interval) {
    return profile.phases[interval.phase] == worst_case::kFencePhase;
  };
  const auto& all = profile.intervals;
  const auto first = std::find_if_not(std::ranges::find_if(all, is_fence), all.end(), is_fence);
  const auto last = std::find_if(first, all.end(), is_fence);
  if (last == all.end()) {
    throw Error(quote(profile.command.front()) +
                " ended early when it was called again and again, so there is no profile");
  }

  const auto keep = [&](std::vector<int64_t>& values, ptrdiff_t from, ptrdiff_t to) {
    values = {values.begin() + from * profile.runs, values.begin() + to * profile.runs};
  };
  const auto slices_before = [&](auto end) {
    return std::ranges::count_if(all.begin(), end, &Profile::Interval::begins_slice);
  };
  keep(profile.times, first - all.begin(), last - all.begin());
  keep(profile.latencies, slices_before(first), slices_before(last));
  profile.intervals = {first, last};
}

}  // namespace

Profile profile_harness(const std::vector<std::string>& program, const std::string& options,
                        const std::string& task, std::span<const TimedInput> inputs) {
  ProfileRequest request;
  request.program = program;
  request.program.emplace_back("-inputs");
  if (!task.empty()) {
    request.program.push_back("-task=" + task);
  }
  for (const TimedInput& input : inputs) {
    request.program.push_back("-calls=" + std::to_string(kNsPerInput / input.ns + 1));
    request.program.push_back(std::filesystem::absolute(input.path));
  }
  request.options = with_option(options, "clock", "virtual");
  request.input = "/dev/null";
  request.show_errors = false;
  Profile profile = record_profile(request);
  keep_between_fences(profile);
  if (profile.exit_code != 0) {
    throw Error(
        format("%s ended with status %d when it was called again and again, so there is "
               "no profile",
               quote(program.front()).c_str(), profile.exit_code));
  }
  return profile;
}

}  // namespace drts::tool
