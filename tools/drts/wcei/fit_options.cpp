#include "wcei/fit_options.h"

#include "drts/format/number.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

double margin_of(const std::string& text) {
  constexpr int kDigits = 3;
  constexpr int64_t kWhole = 100'000;
  std::string_view number = trim(text);
  number.remove_suffix(number.ends_with('%') ? 1 : 0);
  const auto value =
      in_range(parse_decimal(trim(number), kDigits, Rounding::kNearest), 0, 100 * kWhole);
  if (!value) {
    refuse_value("margin", text, "a percentage from 0 to 10000");
  }
  return static_cast<double>(*value) / kWhole;
}

}  // namespace

Parameter unit_option(FitOptions& options) {
  return {
      "--unit", "TIME",
      "T_unit: a is the lowest rate over any window of this length. Default: 1ms.",
      [&options](const std::string& text) { options.unit_ns = duration_of("unit", text, false); }};
}

Parameter margin_option(FitOptions& options) {
  return {"--margin", "PERCENT",
          format("Allow for everything to take this much longer. Default: %g.",
                 100 * FitOptions().margin),
          [&options](const std::string& text) { options.margin = margin_of(text); }};
}

}  // namespace drts::tool
