// A copy that Linux would make by itself repeats, and replays without its source.
// RUN: rm -rf %t && mkdir %t && cd %t && export TMPDIR=%t && seq 100000 > source && %cxx %s -o app
// RUN: drts verify -- ./app < /dev/null && not test -e first
// RUN: drts run --strict on --record rec -- ./app && cmp source first && cmp source second
// RUN: mv source kept && rm first second && drts replay rec -- ./app
// RUN: cmp kept drts-replays-*/*/files/%t/first && cmp kept drts-replays-*/*/files/%t/second
#include <fcntl.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <thread>

#include "testing.h"

int main() {  // NOLINT(*-exception-escape)
  constexpr ssize_t kSize = 588895;
  std::filesystem::copy_file("source", "first");
  const int source = open("source", O_RDONLY);
  off64_t offset = 0;
  const int second = open("second", O_WRONLY | O_CREAT, 0600);
  EXPECT_EQ(copy_file_range(source, &offset, second, nullptr, 2 * kSize, 0), kSize);
  EXPECT_EQ(offset, kSize);

  // This is more than a pipe holds, so the reader must run meanwhile.
  std::array<int, 2> ends{};
  EXPECT_OK(pipe(ends.data()));
  ssize_t taken = 0;
  std::thread reader([&] {
    std::array<char, 4096> part{};
    for (ssize_t size = 0; (size = read(ends[0], part.data(), part.size())) > 0;) {
      taken += size;
    }
  });
  EXPECT_EQ(sendfile(ends[1], source, nullptr, kSize), kSize);
  EXPECT_EQ(lseek(source, 0, SEEK_CUR), kSize);
  EXPECT_OK(close(ends[1]));
  reader.join();
  EXPECT_EQ(taken, kSize);
}
