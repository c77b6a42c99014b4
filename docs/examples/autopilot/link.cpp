#include "link.h"

#include <array>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace {

constexpr int kHopsToSkip = 20'000;

struct Frame {
  std::array<uint8_t, 4096> payload;
  uint32_t checksum;
};

Frame frame_from_ground(int number) {
  Frame frame{};
  for (uint8_t& byte : frame.payload) {
    byte = static_cast<uint8_t>(number++);
  }
  frame.checksum = XXH32(frame.payload.data(), frame.payload.size(), 0);
  return frame;
}

}  // namespace

void Link::receive_frame() {
  const Frame frame = frame_from_ground(good_frames_);
  if (XXH32(frame.payload.data(), frame.payload.size(), 0) != frame.checksum) {
    return;
  }
  ++good_frames_;
  if (searching_) {
    searching_ = false;
    status_ = Status::kOk;
  }
}

// After a slow picture and a fast one, two checks come so close that no frame falls between them.
// That is harmless, as the next frame ends the search and puts the status right.
//
// Unless that frame comes during the loop below. Then the radio task ends the search first, kLost
// is stored last, and nothing ever puts it right. Storing kLost before `searching_` would mend it.
void Link::supervise() {
  const int frames = good_frames_;
  if (status_ == Status::kOk && frames == frames_at_last_check_) {
    searching_ = true;
    for (int hop = 0; hop < kHopsToSkip; ++hop) {  // Retune: searching, but not yet LOST.
      hop_state_ = (hop_state_ >> 1) ^ ((hop_state_ & 1) * 0xb400);
    }
    status_ = Status::kLost;
    lost_at_ = Clock::now();
  }
  frames_at_last_check_ = frames;
}
