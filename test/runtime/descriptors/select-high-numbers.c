// select looks at a descriptor above 1023 that the program has inherited and not yet used. As on
// Linux, a limit that is larger than the set does no harm.
// RUN: rm -rf %t && mkdir %t && cd %t && export TMPDIR=%t && %cc %s -o app && mkfifo pipe
// RUN: ulimit -n 2048 && exec 1500<> pipe 1501< /dev/null
// RUN: %virtual ./app
// RUN: %virtual:record=rec ./app
// RUN: exec 1500<&- 1501<&- && %virtual:replay=rec ./app
#include <limits.h>
#include <sys/select.h>

#include "testing.h"

enum { kEmptyPipe = 1500, kAlwaysReady = 1501, kBits = CHAR_BIT * sizeof(long) };

int main(void) {
  unsigned long reads[2048 / kBits] = {0};
  reads[kEmptyPipe / kBits] = 1UL << kEmptyPipe % kBits | 1UL << kAlwaysReady % kBits;
  EXPECT_EQ(select(INT_MAX, (fd_set*)reads, NULL, NULL, &(struct timeval){0, 0}), 1);
  EXPECT(reads[kAlwaysReady / kBits] == 1UL << kAlwaysReady % kBits);
}
