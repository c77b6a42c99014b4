// How the tools write JSON: they build a Json value, and lay it out with one of these functions.
// Bytes that are not UTF-8 become U+FFFD.
#pragma once

#include <cstdint>
#include <nlohmann/json.hpp>
#include <set>
#include <string>

namespace drts::tool {

using Json = nlohmann::ordered_json;

// A whole file, with a line for every value.
std::string json_text(const Json& json);

// A whole file for people to edit. The top object has a line for each member, and so has each
// object or list under one of the keys in `expanded`. Any other stays on one line. Fractions are
// rounded to six decimals, as a rate is, and must not be negative.
std::string json_text(const Json& json, const std::set<std::string>& expanded);

// "1.5ms": exact, in the largest unit that fits. A longer time than an hour, the limit of every
// format, is written as an hour.
std::string duration_text(int64_t ns);

}  // namespace drts::tool
