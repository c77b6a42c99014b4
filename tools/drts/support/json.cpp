#include "support/json.h"

#include <cmath>

#include "drts/format/number.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

std::string dump(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

// `indent` is that of the line on which the value begins.
std::string lay_out(const Json& json, const std::set<std::string>& expanded, bool is_expanded,
                    const std::string& indent) {
  if (json.is_number_float()) {
    return format_rate(std::llround(json.get<double>() * Wcei::kRateUnit)).c_str();
  }
  if (!json.is_structured() || json.empty()) {
    return dump(json);
  }
  const std::string inner = is_expanded ? indent + "  " : indent;
  std::vector<std::string> items;
  for (const auto& [key, value] : json.items()) {
    items.push_back((json.is_object() ? dump(key) + ": " : "") +
                    lay_out(value, expanded, expanded.contains(key), inner));
  }
  const std::string body =
      is_expanded ? "\n" + inner + join(items, ",\n" + inner) + "\n" + indent : join(items, ", ");
  return json.is_object() ? "{" + body + "}" : "[" + body + "]";
}

}  // namespace

std::string json_text(const Json& json) {
  return dump(json, 2) + "\n";
}

std::string json_text(const Json& json, const std::set<std::string>& expanded) {
  return lay_out(json, expanded, true, "") + "\n";
}

std::string duration_text(int64_t ns) {
  ns = std::min(ns, 3600 * kNsPerSecond);
  // format_rate writes a count of millionths as a decimal, which suits nanoseconds as milliseconds
  // too.
  if (ns >= kNsPerMs) {
    return format_rate(ns).append("ms").c_str();
  }
  return ns >= kNsPerUs ? format_rate(ns * kNsPerUs).append("us").c_str()
                        : std::to_string(ns) + "ns";
}

}  // namespace drts::tool
