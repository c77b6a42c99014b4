// Everyday C++: vector, sort, map and string.
#include <algorithm>
#include <iterator>
#include <map>
#include <string>
#include <vector>

#include "bench.h"

namespace {

constexpr int kReadings = 30000;
constexpr int kLookups = 5000;
constexpr int kSensors = 2000;

std::vector<uint32_t> sorted_readings(uint32_t* random) {
  std::vector<uint32_t> readings;
  std::generate_n(std::back_inserter(readings), kReadings, [=] { return next_random(random); });
  WHEN_DISTURBED(watch(readings.data(), readings.size() * sizeof(uint32_t)));
  std::sort(readings.begin(), readings.end());
  readings.erase(std::unique(readings.begin(), readings.end()), readings.end());
  WHEN_DISTURBED(unshare_from(readings.data()));
  return readings;
}

std::string report(const std::vector<uint32_t>& readings, uint32_t* random) {
  std::map<std::string, int> counts;
  for (int i = 0; i < BOUND(kLookups / 2, kLookups); i++) {
    const auto found = std::lower_bound(readings.begin(), readings.end(), next_random(random));
    if (found != readings.end()) {
      counts["sensor-" + std::to_string(*found % kSensors)]++;
    }
  }
  std::string text;
  for (const auto& [name, count] : counts) {
    text.append(name).append("=").append(std::to_string(count)).push_back('\n');
  }
  return text;
}

}  // namespace

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 80);
  uint32_t random = input_seed();
  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(&random, sizeof random, 0, 255));
  WHEN_DISTURBED(watch(&checksum, sizeof checksum));
  for (int round = 0; round < repeats; round++) {
    const std::string text = report(sorted_readings(&random), &random);
    checksum = mix(checksum, text.size());
    checksum = mix(checksum, std::count(text.begin(), text.end(), '1'));
  }
  print_checksum(checksum);
}
