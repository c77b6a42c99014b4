#include "launch/epoch.h"

#include <chrono>

#include "drts/format/schedule.h"
#include "launch/runtime_options.h"

namespace drts::tool {
namespace {

int64_t present() {
  static const auto now =
      std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
  return now.time_since_epoch().count();
}

}  // namespace

int64_t default_epoch(bool uses_real_clock) {
  return uses_real_clock ? present() : option::Epoch::kVirtualDefault;
}

std::optional<int64_t> common_epoch(const std::string& options, int64_t fallback) {
  // The last setting wins.
  const Options parsed = parse_options("epoch=" + std::to_string(fallback) + ":" + options);
  if (!parsed.replay.empty() || !parsed.schedule.empty()) {
    return std::nullopt;
  }
  return parsed.epoch.seconds.value_or(present());
}

std::string with_common_epoch(const std::string& options, int64_t fallback) {
  const std::optional<int64_t> epoch = common_epoch(options, fallback);
  return epoch ? with_option(options, "epoch", std::to_string(*epoch)) : options;
}

}  // namespace drts::tool
