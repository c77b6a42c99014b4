// Member pointers, the guards of statics and exceptions cost the same under Arm's C++ ABI, and
// where libstdc++ takes locks of its own.
// RUN: %same-on-every-target %s | FileCheck --match-full-lines %s
// CHECK: 6 fault
#include <cstdio>
#include <stdexcept>

struct Sensor {
  explicit Sensor(int gain) : gain(gain) {}
  virtual int scaled(int x) const { return x * gain; }
  int raw(int x) const { return x; }
  int gain;
};

int read(int (Sensor::*how)(int) const, int x) {
  static const Sensor sensor(x);
  // NOLINTNEXTLINE(bugprone-compare-pointer-to-member-virtual-function)
  return how != nullptr && how != &Sensor::raw ? (sensor.*how)(x) : sensor.raw(x);
}

int main() {
  try {
    throw std::runtime_error("fault");
  } catch (const std::exception& error) {
    std::printf("%d %s\n", read(&Sensor::raw, 2) + read(&Sensor::scaled, 2), error.what());
  }
}
