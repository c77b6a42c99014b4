#include "support/json_text.h"

#include <nlohmann/json.hpp>

#include "drts/format/number.h"

namespace drts::tool {
namespace {

using Handler = nlohmann::json::error_handler_t;

std::string dump(const std::string& text, Handler bad_bytes) {
  return nlohmann::json(text).dump(-1, ' ', false, bad_bytes);
}

}  // namespace

bool is_json_text(const std::string& text) {
  return dump(text, Handler::ignore) == dump(text, Handler::replace);
}

std::string json_string(const std::string& text) {
  return dump(text, Handler::replace);
}

std::string duration_text(int64_t ns) {
  ns = std::min(ns, 3600 * kNsPerSecond);
  // A rate is written in millionths too.
  if (ns >= kNsPerMs) {
    return format_rate(ns).append("ms").c_str();
  }
  return ns >= kNsPerUs ? format_rate(ns * kNsPerUs).append("us").c_str()
                        : std::to_string(ns) + "ns";
}

}  // namespace drts::tool
