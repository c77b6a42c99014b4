// Parsing: nlohmann-json reads a telemetry log, which is then queried and written again.
#include <exception>
#include <nlohmann/json.hpp>
#include <string>

#include "bench.h"

namespace {

using Json = nlohmann::json;

constexpr int kRecords = 500;

std::string make_log() {
  uint32_t random = input_seed();
  Json log = Json::array();
  for (int i = 0; i < BOUND(kRecords / 2, kRecords); i++) {
    log.push_back({
        {"sequence", i},
        {"source", "vehicle/sensor-" + std::to_string(next_random(&random) % 40)},
        {"valid", next_random(&random) % 8 != 0},
        {"position", {next_real(&random), next_real(&random), next_real(&random)}},
        {"status", {{"code", next_random(&random) % 1000}, {"text", "link \"A\" is up\n"}}},
    });
  }
  return log.dump(2);
}

uint64_t process(const std::string& text, uint64_t checksum) {
  const Json log = Json::parse(text);
  for (const Json& record : log) {
    if (record.at("valid").get<bool>()) {
      checksum = mix(checksum, record.at("status").at("code").get<uint32_t>());
      checksum = mix_real(checksum, record.at("position").at(2).get<double>());
    }
  }
  return mix(checksum, log.dump().size());
}

}  // namespace

int main(int argc, char** argv) try {
  int repeats = repeat_count(argc, argv, 100);
  const std::string text = make_log();
  uint64_t checksum = 0;
  WHEN_DISTURBED(share_ints(&repeats, 1, repeats, repeats + 1));
  WHEN_DISTURBED(watch(&checksum, sizeof checksum));
  // Without zeros, any digits make a valid number.
  WHEN_DISTURBED(share_bytes(text.data(), text.size(), '1', '9'));
  for (int round = 0; round < repeats; round++) {
    checksum = process(text, checksum);
  }
  print_checksum(checksum);
} catch (const std::exception& error) {
  require(false, error.what());
}
