// C++ on picolibc's own start-up code and linker script, built by CMake with the toolchain file.
//
// RUN: rm -rf %t && mkdir %t && cp %s %S/Inputs/CMakeLists.txt %t
// RUN: cmake -S %t -B %t/build -G Ninja --toolchain %build-dir/lib/cmake/drts/CortexM.cmake \
// RUN:   -DDRTS_TARGET=thumbv7em-none-eabihf && cmake --build %t/build
// RUN: for level in O0 O2; do timeout 60 $(%machine mps2-an386 4 %t/build/$level) 2>&1 \
// RUN:   | grep -v ' overruns, ' > %t/$level.out; done
// RUN: diff %t/O0.out %t/O2.out && FileCheck %s < %t/O0.out
// CHECK: 100 ticks, trail {{[0-9]+}}
// CHECK: ==drts== schedule {{[0-9a-f]+}}, {{1[0-9][0-9]}} interrupts
#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <vector>

namespace {

// Through a pointer, as a driver's class has it.
class Registers {
 public:
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  explicit Registers(uintptr_t address) : words_(reinterpret_cast<volatile uint32_t*>(address)) {}
  volatile uint32_t& operator[](int index) const { return words_[index]; }

 private:
  volatile uint32_t* words_;
};

std::atomic<uint32_t> ticks;
alignas(256) std::array<void (*)(), 48> vectors;

}  // namespace

int main() {
  vectors[15] = [] { ++ticks; };
  Registers(0xe000ed08)[0] = reinterpret_cast<uintptr_t>(vectors.data());
  // A kernel may read it without `volatile`, and must find its own table.
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  if (*reinterpret_cast<void**>(0xe000ed08) != vectors.data()) {
    return 1;
  }
  const Registers systick(0xe000e010);
  systick[1] = 9999;
  systick[0] = 7;
  uint32_t trail = 0;
  while (ticks < 100) {
    std::vector<uint32_t> values(20);
    std::generate(values.begin(), values.end(), [&] { return trail = trail * 33 + ticks + 1; });
    std::sort(values.begin(), values.end());
    trail += static_cast<uint32_t>(100 * std::sqrt(static_cast<float>(values[3])));
  }
  systick[0] = 0;
  std::printf("100 ticks, trail %lu\n", static_cast<unsigned long>(trail));
}
