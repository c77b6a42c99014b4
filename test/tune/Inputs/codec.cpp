// With -DLIBRARY, a prebuilt C++ library. Otherwise a program that calls it under a 1 kHz task.
#include <string>

namespace vendor {

struct Codec {
  virtual ~Codec() = default;
  virtual void run();
  static std::string encode();
};
Codec* make();

}  // namespace vendor

#ifdef LIBRARY

void vendor::Codec::run() {
  for (volatile int i = 0; i < 3000000; i = i + 1) {
  }
}

std::string vendor::Codec::encode() {
  Codec().run();
  std::string text(100, 'x');
  return text;
}

vendor::Codec* vendor::make() {
  return new Codec;
}

#else

#include "testing.h"

namespace {

void* control(void* /*unused*/) {
  drts_set_period(DRTS_MS(1), 0, 0);
  for (int job = 0; job < 200; ++job) {
    drts_wait_next_period();
  }
  return nullptr;
}

void shoot() {
  static vendor::Codec* const codec = vendor::make();
  codec->run();
  EXPECT_EQ(vendor::Codec::encode().size(), 100);
}

}  // namespace

int main() {
  const pthread_t high = start(80, control, nullptr);
  drts_set_period(DRTS_MS(50), 0, 0);
  for (int job = 0; job < 4; ++job) {
    shoot();
    drts_wait_next_period();
  }
  join(high);
}

#endif
