// The prices file: how many ticks the work of each function, loop and library call costs.
#pragma once

#include <map>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include "drts/abi/prices.h"
#include "drts/format/count_id.h"
#include "drts/format/json.h"
#include "drts/format/place.h"

namespace drts {

// Names a file that drts-clang takes in place of --drts-prices. `drts tune` sets it for its builds.
inline constexpr const char* kPricesVariable = "DRTS_PRICES";

// The name by which a call is asked to run aside. One through a pointer, as a virtual call is, has
// no name, and goes by its caller's: "via:shoot" in `Camera::shoot(int)`.
inline std::string aside_name(const PlaceKey& key) {
  if (key.callee() != PlaceKey::kPointer) {
    return std::string(key.callee());
  }
  std::string_view caller = key.function;
  if (const size_t parameters = caller.rfind('('); parameters != 0) {
    caller = slice(caller, 0, parameters);
  }
  caller = slice(caller, 0,
                 caller.find('<', caller.rfind('>') + 1 == caller.size() ? 0 : caller.size()));
  caller = slice(caller, caller.rfind(':') + 1);
  return "via:" + std::string(slice(caller, 0, caller.find(' ')));
}

struct Prices {
  static constexpr int64_t kVersion = 1;

  // G, unless the weights need more. It is 2.6 µs.
  static constexpr int64_t kPollBound = int64_t{1} << 18;

  struct Entry {
    Price price;
    int64_t size = 0;  // The function's weights in all, to tell when it has changed. 0: not known.
    int64_t line = 0;  // Only for the reader.
  };

  std::optional<abi::Counter> counter;  // The one whose work the prices are for, if that is known.
  int64_t default_factor = 25;          // For the code that has no entry.
  bool tallies = false;                 // Build the copies that `drts tune` measures with.
  // The functions whose calls run aside, with abi::Aside::shares.
  std::map<std::string, std::vector<uint16_t>, std::less<>> aside;
  std::map<PlaceKey, Entry> places;

  // Covers all that decides the ticks, and nothing else.
  Name id() const {
    std::string text = std::to_string(default_factor);
    const auto add = [&](const std::string& field) { text.append(1, '\0').append(field); };
    for (const auto& [name, shares] : aside) {
      add(name);
      std::ranges::for_each(shares, [&](uint16_t share) { add(std::to_string(share)); });
    }
    for (const auto& [key, entry] : places) {
      for (const std::string& field :
           {key.file, key.function, key.at, std::to_string(entry.price.factor),
            std::to_string(entry.price.each)}) {
        add(field);
      }
    }
    return digest_of(text);
  }

  bool read(const char* path, Problem& problem) {
    json::Document document(path, "prices", kVersion, problem);
    const auto [version, count, factor, tally, names, entries] = document.root().fields(
        json::keys("version", "counter", "default", "tally", "aside", "places"));
    if (count) {
      const size_t index = find_keyword(count.string<Name>().view(), abi::kCounterNames);
      if (index == abi::kCounterNames.size()) {
        count.expected(R"("portable" or "optimized")");
      }
      counter = static_cast<abi::Counter>(index % abi::kCounterNames.size());
    }
    default_factor = factor.integer(1, Price::kMaxFactor, default_factor);
    tallies = tally.integer(0, 1, 0) != 0;
    names.for_each_member([&](const json::Value& member) { read_aside(member); });
    entries.for_each_element([&](const json::Value& element) { read_place(element); });
    return document.ok();
  }

 private:
  static std::string text_of(const json::Value& value) {
    return value.string<Text<1023>>().c_str();
  }

  void read_aside(const json::Value& member) {
    std::vector<uint16_t> shares;
    member.for_each_element([&](const json::Value& share) {
      shares.push_back(static_cast<uint16_t>(share.integer(0, abi::Aside::kWhole, 0)));
    });
    if (shares.empty() || shares.size() > abi::Aside::kMaxParts ||
        std::reduce(shares.begin(), shares.end(), int64_t{0}) > abi::Aside::kWhole) {
      member.expected("1 to 256 shares that add up to at most 1000, such as [1000]");
    }
    if (const std::string name = text_of(member.key()); !aside.emplace(name, shares).second) {
      member.key().fail("'%s' is given twice", name.c_str());
    }
  }

  void read_place(const json::Value& element) {
    const auto [file, function, at, line, size, factor, each] =
        element.fields(json::keys("file", "function", "at", "line", "size", "factor", "each"));
    const PlaceKey key{text_of(file), text_of(function), text_of(at)};
    if (!file || !function) {
      element.fail(R"(a place needs a "file" and a "function")");
    }
    if (at && !key.is_call() && !key.at.starts_with(PlaceKey::kLoop)) {
      at.expected(R"(a place such as "loop 1" or "call read")");
    }
    const Entry entry{{factor.integer(0, Price::kMaxFactor, 0),
                       each.integer(0, key.is_call() ? Price::kMaxEach : Price::kMaxEachOfCode, 0)},
                      size.integer(0, UINT32_MAX, 0),
                      line.integer(0, UINT32_MAX, 0)};
    if (!places.emplace(key, entry).second) {
      element.fail("this place in '%s' is given twice", key.function.c_str());
    }
  }
};

}  // namespace drts
