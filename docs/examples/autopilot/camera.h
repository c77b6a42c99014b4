// A simulated camera with a rolling shutter. Its pictures are compressed as PNG.
#pragma once

#include <cstdint>

#include "attitude.h"

class Camera {
 public:
  void take_picture(const AttitudeFilter& attitude);

  // Rows that saw another attitude than the row before: the control task ran in between.
  int torn_rows() const { return torn_rows_; }

  // Of all the PNG files so far.
  uint32_t checksum() const { return checksum_; }

 private:
  uint32_t distance_ = 0;
  int torn_rows_ = 0;
  uint32_t checksum_ = 0;
};
