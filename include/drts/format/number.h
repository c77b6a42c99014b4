// Numbers and durations as people write them. Integer arithmetic only, so that a value that decides
// the schedule reads the same on every target and in every locale.
#pragma once

#include <optional>

#include "drts/format/text.h"
#include "drts/format/units.h"

namespace drts {

enum class Rounding { kRefuse, kNearest };

namespace detail {

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

constexpr bool is_digits(std::string_view text) {
  return std::ranges::all_of(text, is_digit);
}

constexpr std::optional<int64_t> parse_exponent(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) {
    text.remove_prefix(1);
  }
  if (text.empty() || text.size() > 3 || !is_digits(text)) {
    return std::nullopt;
  }
  int64_t value = 0;
  for (const char c : text) {
    value = value * 10 + (c - '0');
  }
  return negative ? -value : value;
}

}  // namespace detail

// Reads a non-negative decimal such as "12", "0.25" or "1e3", multiplied by 10^shift.
constexpr std::optional<uint64_t> parse_decimal(std::string_view text, int shift,
                                                Rounding rounding) {
  const size_t e = text.find_first_of("eE");
  const std::optional<int64_t> exponent =
      e == std::string_view::npos ? 0 : detail::parse_exponent(slice(text, e + 1));
  const std::string_view mantissa = slice(text, text.starts_with('+') ? 1 : 0, e);
  const std::string_view whole = slice(mantissa, 0, mantissa.find('.'));
  const std::string_view fraction = slice(mantissa, whole.size() + 1);
  const auto digits = static_cast<int64_t>(whole.size() + fraction.size());
  if (!exponent || digits == 0 || !detail::is_digits(whole) || !detail::is_digits(fraction)) {
    return std::nullopt;
  }

  const auto digit = [&](int64_t index) -> unsigned {
    if (index < 0 || index >= digits) {
      return 0;
    }
    const auto i = static_cast<size_t>(index);
    return (i < whole.size() ? whole[i] : fraction[i - whole.size()]) - '0';
  };
  const int64_t point = static_cast<int64_t>(whole.size()) + *exponent + shift;
  uint64_t value = 0;
  for (int64_t i = 0; i < point; ++i) {
    if (value > UINT64_MAX / 10 || __builtin_add_overflow(value * 10, digit(i), &value)) {
      return std::nullopt;
    }
  }
  if (rounding == Rounding::kNearest) {
    return value + (digit(point) >= 5 && value != UINT64_MAX ? 1 : 0);
  }
  for (int64_t i = point; i < digits; ++i) {
    if (digit(i) != 0) {
      return std::nullopt;
    }
  }
  return value;
}

constexpr std::optional<int64_t> in_range(std::optional<uint64_t> value, int64_t min, int64_t max) {
  if (!value || *value < static_cast<uint64_t>(min) || *value > static_cast<uint64_t>(max)) {
    return std::nullopt;
  }
  return static_cast<int64_t>(*value);
}

// Reads a whole number from `min` to `max`, neither of which is negative.
constexpr std::optional<int64_t> parse_integer(std::string_view text, int64_t min, int64_t max) {
  return in_range(parse_decimal(text, 0, Rounding::kRefuse), min, max);
}

inline constexpr const char* kRateSyntax = "a number of ticks per ns from 0.000001 to 1000";

// Reads ticks per nanosecond, in the unit of Wcei::rate.
constexpr std::optional<int64_t> parse_rate(std::string_view text) {
  return in_range(parse_decimal(text, Wcei::kRateDigits, Rounding::kNearest), 1, Wcei::kMaxRate);
}

inline constexpr const char* kDurationSyntax =
    "a duration of up to an hour with its unit (ns, us, ms or s), such as \"250us\"";

// For a time in a run, as opposed to one in a model.
inline constexpr const char* kSpanSyntax =
    "a duration of up to a year with its unit (ns, us, ms, s, min, h or d), such as \"1.5h\"";

inline constexpr int64_t kNsPerHour = 3600 * kNsPerSecond;
inline constexpr int64_t kLongestSpanNs = kNsPerHour * 24 * 366;

// Reads "250us" or "1.5 ms" as nanoseconds. Only zero may come without a unit.
constexpr std::optional<int64_t> parse_duration(std::string_view text, int64_t most = kNsPerHour) {
  struct Unit {
    std::string_view suffix;
    int digits;
    int64_t factor = 1;
  };
  constexpr std::array<Unit, 9> kUnits{{{"ns", 0},
                                        {"us", 3},
                                        {"\u00b5s", 3},
                                        {"\u03bcs", 3},
                                        {"ms", 6},
                                        {"s", 9},
                                        {"min", 10, 6},
                                        {"h", 11, 36},
                                        {"d", 11, 864}}};
  text = trim(text);
  for (const auto& [suffix, digits, factor] : kUnits) {
    const size_t split = text.size() - std::min(text.size(), suffix.size());
    if (is_keyword(slice(text, split), suffix)) {
      const std::string_view number = trim(slice(text, 0, split));
      const std::optional<int64_t> count =
          in_range(parse_decimal(number, digits, Rounding::kNearest), 0, most / factor);
      return count ? std::optional(*count * factor) : std::nullopt;
    }
  }
  return parse_integer(text, 0, 0);
}

// Writes a rate as parse_rate reads it, such as "2.5".
inline Text<24> format_rate(int64_t rate) {
  Text<24> text;
  text.format("%" PRId64, rate / Wcei::kRateUnit);
  int64_t fraction = rate % Wcei::kRateUnit;
  if (fraction != 0) {
    int digits = Wcei::kRateDigits;
    for (; fraction % 10 == 0; fraction /= 10) {
      --digits;
    }
    text.format(".%0*" PRId64, digits, fraction);
  }
  return text;
}

// Writes a time that is not negative for a message, such as "12.400 ms".
template <typename Tag>
Text<32> format_ms(Quantity<Tag> time) {
  Text<32> text;
  text.format("%" PRId64 ".%03" PRId64 " ms", time.value / kNsPerMs,
              time.value % kNsPerMs / kNsPerUs);
  return text;
}

}  // namespace drts
