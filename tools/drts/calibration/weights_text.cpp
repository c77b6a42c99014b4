#include "calibration/weights_text.h"

#include <sstream>

#include "drts/format/number.h"
#include "support/diagnostics.h"
#include "support/json.h"
#include "support/strings.h"

namespace drts::tool {

std::string weights_text(const Weights& weights, const std::string& comment) {
  Json json{{"version", Weights::kVersion}};
  for (size_t i = 0; i < Weights::kKeys.size(); ++i) {
    json["weights"][std::string(Weights::kKeys[i])] = weights[static_cast<Weight>(i)];
  }
  return (comment.empty() ? "" : "// " + comment + "\n") + json_text(json);
}

Weights weights_of(const Profile& profile) {
  if (profile.count_id().has_prices()) {
    throw Error("the program of " + quote(profile.path) +
                " was built with prices; profile it without them");
  }
  Weights weights;
  std::istringstream words(profile.counters.empty() ? "" : profile.counters.front().weights);
  std::string word;
  for (size_t i = 0; i < Weights::kKeys.size() && words >> word; ++i) {
    weights[static_cast<Weight>(i)] =
        parse_integer(word.substr(word.find('=') + 1), 1, Weights::kMax).value_or(1);
  }
  const auto agrees = [&](const Profile::Counter& counter) {
    return counter.weights == weights.describe().view();
  };
  if (profile.counters.empty() || !std::ranges::all_of(profile.counters, agrees)) {
    throw Error("the program of " + quote(profile.path) +
                " was not built with one set of weights that this drts knows");
  }
  return weights;
}

}  // namespace drts::tool
