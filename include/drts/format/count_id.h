// Names the weights and the prices of a build, so that a model can say which it was fitted to.
#pragma once

#include "drts/format/text.h"

namespace drts {

// An object that was built with prices describes its weights, then this, then Prices::id.
inline constexpr std::string_view kPricesKey = " prices=";

inline Name digest_of(std::string_view text) {
  return Name().format("%016" PRIx64, hash_text(text));
}

// Either is empty if it is not known.
struct CountId {
  static constexpr std::string_view kNoPrices = "none";

  Name weights;
  Name prices;

  // Takes abi::Module::weights.
  static CountId of(std::string_view description) {
    const size_t end = description.find(kPricesKey);
    const bool has_prices = end != std::string_view::npos;
    return {digest_of(slice(description, 0, end)),
            Name(has_prices ? slice(description, end + kPricesKey.size()) : kNoPrices)};
  }

  bool is_known() const { return !weights.empty() || !prices.empty(); }
  bool has_prices() const { return !prices.empty() && prices.view() != kNoPrices; }

  // How `build` differs from this, which is a model's, as in "with no prices". Null if it fits.
  const char* how_unlike(const CountId& build) const {
    if (!prices.empty() && prices.view() != build.prices.view()) {
      if (!has_prices()) {
        return "with prices, and the model is for a build with none";
      }
      return build.has_prices() ? "with other prices" : "with no prices";
    }
    return !weights.empty() && weights.view() != build.weights.view() ? "with other weights"
                                                                      : nullptr;
  }
};

}  // namespace drts
