// Runs each kernel in a phase of its name.
#include <drts/drts.h>

#include "kernel.h"

namespace kernels {

uint8_t bytes[kSize];
uint32_t words[kSize];
float floats[kSize];
double doubles[kSize];
char text[kSize];

namespace {

const Kernel* last_kernel = nullptr;

void fill() {
  constexpr char kAlphabet[] = "eeetttaaooiinnsshrdlucmfwypvbgk0123456789       ,.(){}=+";
  uint64_t state = 1;
  for (size_t i = 0; i < kSize; ++i) {
    state = state * 6364136223846793005U + 1442695040888963407U;
    words[i] = static_cast<uint32_t>(state >> 32);
    bytes[i] = static_cast<uint8_t>(state >> 24);
    doubles[i] = 0.5 + words[i] * 0x1p-32;
    floats[i] = static_cast<float>(doubles[i]);
    text[i] = kAlphabet[words[i] % (sizeof kAlphabet - 1)];
  }
  text[kSize - 1] = '\0';
}

}  // namespace

Kernel::Kernel(const char* name, void (*run)(), int repeats) noexcept
    : name(name), run(run), repeats(repeats), next(last_kernel) {
  last_kernel = this;
}

}  // namespace kernels

int main() {
  kernels::fill();
  for (const kernels::Kernel* kernel = kernels::last_kernel; kernel; kernel = kernel->next) {
    // Once outside its phase, to take the page faults.
    kernel->run();
    drts_phase(kernel->name);
    for (int i = 0; i < kernel->repeats; ++i) {
      kernel->run();
    }
    drts_phase(nullptr);
  }
}
