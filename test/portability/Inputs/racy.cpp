// Races on what C++ lowers differently for each target and at each -O level.
#include <algorithm>
#include <complex>
#include <functional>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "filter.h"
#include "observer.h"

namespace {

struct Reading {
  uint32_t value;
  float weight;
};

// The observer may come at any point, so `samples` and `log` never give their memory back.
struct Shared {
  std::vector<uint32_t> samples = std::vector<uint32_t>(12);
  std::map<uint32_t, uint32_t> counts;
  std::string log = std::string(40, '.');
  Reading reading{};
  std::pair<uint64_t, uint8_t> stamp;
  std::complex<double> phasor;
  Filter filter{};
  uint32_t guards = 0;
  uint32_t mode = 0;
};
Shared shared;

// Not trivial to copy or destroy, so every ABI passes it by address.
class Guard {
 public:
  Guard() { ++shared.guards; }
  Guard(const Guard& other) : depth_(other.depth_ + 1) { ++shared.guards; }
  Guard& operator=(const Guard&) = delete;
  ~Guard() { --shared.guards; }

  uint32_t depth() const { return depth_; }

 private:
  uint32_t depth_ = 0;
};

struct Device {
  virtual ~Device() { shared.stamp.first += uses; }
  uint32_t uses = 0;
};

struct Sensor : virtual Device {
  virtual Reading read(uint32_t channel) = 0;
  virtual uint32_t scale(uint32_t value) { return value * 3; }
  uint32_t offset(uint32_t value) { return value + ++uses; }
};

struct Actuator : virtual Device {
  virtual void write(Reading reading) = 0;
  uint32_t position = 0;
};

struct Gyro final : Sensor {
  Reading read(uint32_t channel) override { return {shared.samples[channel % 12], 0.5F}; }
};

struct Servo : Sensor, Actuator {
  Reading read(uint32_t /*channel*/) override { return shared.reading; }
  uint32_t scale(uint32_t value) override { return Sensor::scale(value) + position; }
  void write(Reading reading) override {
    position += reading.value;
    shared.reading = reading;
  }
};

uint32_t call_virtuals(uint32_t round) {
  std::unique_ptr<Sensor> sensor;
  if (shared.mode % 2 == 0) {
    sensor = std::make_unique<Gyro>();
  } else {
    sensor = std::make_unique<Servo>();
  }
  Reading reading = sensor->read(round);
  uint32_t (Sensor::* const adjust)(uint32_t) = round % 3 == 0 ? &Sensor::scale : &Sensor::offset;
  reading.value = (*sensor.*adjust)(reading.value);
  if (auto* actuator = dynamic_cast<Actuator*>(sensor.get())) {
    void (Servo::* const write)(Reading) = &Actuator::write;
    if (write != nullptr) {
      (static_cast<Servo*>(actuator)->*write)({round, 2});
    }
    actuator->write(reading);
  }
  uint32_t Shared::* const field = round % 2 == 0 ? &Shared::mode : &Shared::guards;
  return reading.value + shared.*field;
}

uint32_t use_local_statics(uint32_t round) {
  static const std::vector<uint32_t> table(8, shared.mode + 1);
  static uint32_t calls = shared.mode;
  thread_local uint32_t last = shared.guards;
  return table[round % 8] + ++calls + std::exchange(last, round);
}

uint32_t call_lambdas(uint32_t round) {
  uint32_t sum = 0;
  const auto add = [&sum, reading = shared.reading](auto value) { sum += value + reading.value; };
  add(round);
  add(shared.stamp.second);
  const std::function<Reading(Reading)> twice = [round](Reading reading) {
    return Reading{reading.value * 2 + round, reading.weight};
  };
  shared.reading = twice(shared.reading);
  return sum;
}

struct Fault : std::runtime_error {
  explicit Fault(uint32_t code) : std::runtime_error("fault"), code(code) {}
  uint32_t code;
};

// NOLINTNEXTLINE(performance-unnecessary-value-param): the copy is what is tested.
uint32_t fail_below(uint32_t levels, Guard guard) {
  if (levels > 0) {
    return fail_below(levels - 1, guard) + guard.depth();
  }
  if (shared.samples[0] % 8 == 0) {
    throw Fault(shared.mode);
  }
  if (shared.samples[0] % 8 == 1) {
    throw shared.reading;
  }
  return guard.depth();
}

uint32_t throw_and_catch(uint32_t round) {
  try {
    try {
      const Guard guard;
      return fail_below(round % 3, guard);
    } catch (const Reading& reading) {
      return reading.value;
    } catch (...) {
      ++shared.stamp.second;
      throw;
    }
  } catch (const Fault& fault) {
    return fault.code + fault.what()[0];
  }
}

uint32_t use_vectors(uint32_t round) {
  std::vector<uint32_t> odd;
  for (const uint32_t sample : shared.samples) {
    if (sample % 2 != 0) {
      odd.push_back(sample);
    }
  }
  std::sort(odd.begin(), odd.end(), [](uint32_t a, uint32_t b) { return a > b; });
  std::rotate(shared.samples.begin(), shared.samples.begin() + 5, shared.samples.end());
  shared.samples[round % 12] += round;
  return std::accumulate(odd.begin(), odd.end(), round);
}

std::optional<uint32_t> use_map(uint32_t key) {
  const auto [entry, is_new] = shared.counts.try_emplace(key % 8, key);
  if (is_new) {
    return std::nullopt;
  }
  const uint32_t count = entry->second += 3;
  if (count % 4 == 0) {
    shared.counts.erase(entry);
  }
  return count;
}

uint32_t use_strings(uint32_t value) {
  std::string line = "value " + std::to_string(value);
  if (value % 2 == 0) {
    line += ", which is even";
  }
  shared.log.replace(value % 30, 8, line, 4, 8);
  shared.log.resize(40, '!');
  return static_cast<uint32_t>(line.size()) + (line.find('7') != std::string::npos ? 1 : 0) +
         (line < shared.log.substr(3) ? 2 : 0);
}

std::pair<uint64_t, uint8_t> next_stamp(std::pair<uint64_t, uint8_t> stamp) {
  return {stamp.first * 3 + stamp.second, stamp.second + 1};
}

uint32_t work(uint32_t round) {
  uint32_t sum = call_virtuals(round);
  sum += use_local_statics(round);
  sum += call_lambdas(round);
  sum += throw_and_catch(round);
  sum += use_vectors(round);
  sum += use_map(sum).value_or(1);
  sum += use_strings(sum);
  shared.stamp = next_stamp(shared.stamp);
  shared.phasor = shared.phasor * std::complex<double>(0.6, 0.7) + 1.0;
  if (round % 8 == 0) {  // It takes many times the ticks of all the rest.
    update(shared.filter, sum % 100, static_cast<int32_t>(sum % 6) + 1);
  }
  return sum;
}

}  // namespace

static void observe(uint32_t job) {
  std::for_each(shared.samples.begin(), shared.samples.end(), see);
  for (auto& [key, count] : shared.counts) {
    see(key + 8 * count++);
  }
  for (const char letter : shared.log) {
    see(letter);
  }
  see(shared.reading.value);
  see(shared.stamp.first + shared.stamp.second);
  see(shared.guards);
  see_real(shared.reading.weight + shared.phasor.real() + 2 * shared.phasor.imag());
  std::for_each(shared.filter.state.begin(), shared.filter.state.end(), see_real);
  std::for_each(shared.filter.covariance.begin(), shared.filter.covariance.end(), see_real);
  std::for_each(shared.filter.history.begin(), shared.filter.history.end(), see_real);

  const auto noise = static_cast<uint32_t>(seen >> 32);
  shared.mode = noise;
  shared.samples[job % 12] = noise >> 3;
  shared.log[job % 30] = static_cast<char>(noise);
  shared.reading.value ^= noise;
  shared.stamp.second = job;
  shared.filter.state[job % 3] = noise % 50;
}

int main() {
  return race(work, 240);
}
