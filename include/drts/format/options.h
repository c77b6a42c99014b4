// DRTS_OPTIONS: "key=value:key=value". A backslash escapes a ':' or a '\'.
#pragma once

#include <climits>

#include "drts/format/cpu_set.h"
#include "drts/format/number.h"

namespace drts {

inline constexpr const char* kOptionsVariable = "DRTS_OPTIONS";

// The exit statuses that drts gives to a program or a tool.
inline constexpr int kExitBadInput = 2;
inline constexpr int kExitUnsupported = 85;
inline constexpr int kExitDeadlock = 86;
inline constexpr int kExitNeedsLiveFiles = 88;  // An isolated run would start another process.
inline constexpr int kExitLockIsGone = 89;

// The type of each option has its syntax, and a parse that says whether the text fits it.
namespace option {

struct Clock {
  static constexpr const char* kSyntax = "'real' or 'virtual'";
  bool is_virtual = false;
  bool parse(std::string_view text) {
    is_virtual = is_keyword(text, "virtual");
    return is_virtual || is_keyword(text, "real");
  }
};

struct Randomness {
  static constexpr const char* kSyntax = "'auto', 'seed' or 'real'";
  enum class Source : uint8_t { kAuto, kSeed, kReal };
  Source source = Source::kAuto;
  bool parse(std::string_view text) {
    constexpr std::array<std::string_view, 3> kWords{"auto", "seed", "real"};
    const size_t index = find_keyword(text, kWords);
    source = static_cast<Source>(index % kWords.size());
    return index != kWords.size();
  }
};

struct Switch {
  static constexpr const char* kSyntax = "'on' or 'off'";
  bool on = false;
  bool parse(std::string_view text) {
    constexpr std::array<std::string_view, 8> kWords{"off",   "on",   "0",  "1",
                                                     "false", "true", "no", "yes"};
    const size_t index = find_keyword(text, kWords);
    on = index % 2 == 1;
    return index != kWords.size();
  }
};

struct Path : Text<PATH_MAX> {
  static constexpr const char* kSyntax = "the name of a file";
  bool parse(std::string_view text) {
    clear();
    append(text);
    return !text.empty() && text.size() < PATH_MAX;
  }
};

struct Rate {
  static constexpr const char* kSyntax = kRateSyntax;
  std::optional<int64_t> value;
  bool parse(std::string_view text) {
    value = parse_rate(text);
    return value.has_value();
  }
};

struct Count {
  static constexpr const char* kSyntax = "a whole number from 0 to 18446744073709551615";
  uint64_t value = 0;
  bool parse(std::string_view text) {
    const std::optional<uint64_t> parsed = parse_decimal(text, 0, Rounding::kRefuse);
    value = parsed.value_or(0);
    return parsed.has_value();
  }
};

struct Duration {
  static constexpr const char* kSyntax = kDurationSyntax;
  std::optional<int64_t> ns;
  bool parse(std::string_view text) {
    ns = parse_duration(text);
    return ns.has_value();
  }
};

struct Span {
  static constexpr const char* kSyntax = kSpanSyntax;
  std::optional<int64_t> ns;
  bool parse(std::string_view text) {
    ns = parse_duration(text, kLongestSpanNs);
    return ns.has_value();
  }
};

// At most one of the two is not zero.
struct TicksOrDuration {
  static constexpr const char* kSyntax =
      "a whole number of ticks, or a duration with its unit, such as \"20us\"";
  int64_t ticks = 0;
  int64_t ns = 0;
  bool is_set() const { return (ticks | ns) != 0; }
  bool parse(std::string_view text) {
    const std::optional<int64_t> count = parse_integer(text, 0, INT64_MAX);
    const std::optional<int64_t> duration = parse_duration(text);
    ticks = count.value_or(0);
    ns = duration.value_or(0);
    return count || duration;
  }
};

struct Epoch {
  static constexpr const char* kSyntax = "'now' or seconds since 1970, from 0 to 4102444800";
  // Where the virtual clock starts unless it is told otherwise: 2025-01-01 00:00:00 UTC.
  static constexpr int64_t kVirtualDefault = 1'735'689'600;
  bool is_set = false;
  std::optional<int64_t> seconds;

  bool is_now() const { return is_set && !seconds; }

  bool parse(std::string_view text) {
    constexpr int64_t kYear2100 = 4'102'444'800;
    seconds = parse_integer(text, 0, kYear2100);
    is_set = true;
    return seconds || is_keyword(text, "now");
  }
};

struct Cpu {
  static constexpr const char* kSyntax = "'auto' or the number of a CPU, from 0 to 1023";
  std::optional<int64_t> number;
  bool parse(std::string_view text) {
    number = parse_integer(text, 0, 1023);
    return number || is_keyword(text, "auto");
  }
};

struct CpuCount {
  static constexpr const char* kSyntax = "'auto' or a number of CPUs, from 1 to 64";
  uint32_t count = 0;  // 0 is auto.
  bool parse(std::string_view text) {
    count = static_cast<uint32_t>(parse_integer(text, 1, kMaxCpus).value_or(0));
    return count != 0 || is_keyword(text, "auto");
  }
  Text<15> text() const { return count != 0 ? Text<15>().format("%u", count) : Text<15>("auto"); }
};

}  // namespace option

struct OptionInfo {
  std::string_view name;
  std::string_view value;     // What stands for the value in help.
  std::string_view fallback;  // Empty: the option is unset.
  std::string_view help;
};

inline constexpr std::array kOptionTable{
#define DRTS_OPTION(Type, name, value, fallback, help) OptionInfo{#name, value, fallback, help},
#include "drts/format/options.inc"
};

struct Options {
#define DRTS_OPTION(Type, name, value, fallback, help) option::Type name;
#include "drts/format/options.inc"
  option::Switch help;

  // Applies the defaults and then `text`, in which the last setting of an option wins.
  bool parse(std::string_view text, Problem& problem) {
    for (const OptionInfo& info : kOptionTable) {
      if (!info.fallback.empty()) {
        set(info.name, info.fallback, problem);
      }
    }
    given_ = 0;
    Text<PATH_MAX + 64> setting;
    for (size_t i = 0; i <= text.size(); ++i) {
      const std::string_view rest = slice(text, i);
      if (rest.starts_with("\\:") || rest.starts_with("\\\\")) {
        setting.append(text[++i]);
      } else if (!rest.empty() && rest[0] != ':') {
        setting.append(rest[0]);
      } else if (trim(setting.view()).empty() || apply(setting.view(), problem)) {
        setting.clear();
      } else {
        return false;
      }
    }
    return true;
  }

  // Whether the text that was parsed has set this option, even if only to its default.
  bool is_given(std::string_view name) const { return (given_ & bit_of(name)) != 0; }

  bool set(std::string_view key, std::string_view value, Problem& problem) {
#define DRTS_OPTION(Type, name, placeholder, fallback, help) \
  if (is_keyword(key, #name)) {                              \
    return assign(name, key, value, problem);                \
  }
#include "drts/format/options.inc"
    if (is_keyword(key, "help")) {
      return assign(help, key, value, problem);
    }
    constexpr std::array kNames{
#define DRTS_OPTION(Type, name, placeholder, fallback, help) std::string_view(#name),
#include "drts/format/options.inc"
        std::string_view("help")};
    suggest_keyword(problem.format("unknown option '%.*s'", DRTS_TEXT(key)), key, kNames);
    return false;
  }

 private:
  static uint64_t bit_of(std::string_view name) {
    static_assert(kOptionTable.size() < 64);
    const auto is_named = [&](const OptionInfo& info) { return is_keyword(name, info.name); };
    return uint64_t{1} << (std::ranges::find_if(kOptionTable, is_named) - kOptionTable.begin());
  }

  // A key that stands alone is an option with an empty value, which none accepts.
  bool apply(std::string_view setting, Problem& problem) {
    const std::string_view key = slice(setting, 0, setting.find('='));
    given_ |= bit_of(trim(key));
    return set(trim(key), trim(slice(setting, key.size() + 1)), problem);
  }

  template <typename Type>
  static bool assign(Type& option, std::string_view key, std::string_view value, Problem& problem) {
    if (option.parse(value)) {
      return true;
    }
    problem.format("bad value '%.*s' for option '%.*s': expected %s",
                   DRTS_TEXT(slice(value, 0, Name::kCapacity)), DRTS_TEXT(key), Type::kSyntax);
    return false;
  }

  uint64_t given_ = 0;
};

}  // namespace drts
