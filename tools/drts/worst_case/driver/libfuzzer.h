// The parts of libFuzzer's interface that the driver uses.
#pragma once

#include <cstddef>
#include <cstdint>

extern "C" int LLVMFuzzerRunDriver(int* argc, char*** argv, int (*test)(const uint8_t*, size_t));
extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t max_size);

// The harness's own, which the linker's --wrap hides from libFuzzer.
extern "C" __attribute__((weak)) size_t __real_LLVMFuzzerCustomMutator(uint8_t* data, size_t size,
                                                                       size_t max_size,
                                                                       unsigned seed);
