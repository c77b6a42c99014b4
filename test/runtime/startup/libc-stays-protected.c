// The runtime changes stdio's tables, and makes them read-only again.
// RUN: %cc %s -o %t && %virtual %t
#include <dlfcn.h>

#include "testing.h"

// Linux fails a read into memory that cannot be written.
static int is_writable(void* word) {
  int ends[2];
  EXPECT_OK(pipe(ends));
  EXPECT_EQ(write(ends[1], word, 1), 1);
  return read(ends[0], word, 1) == 1;
}

int main(void) {
  EXPECT(is_writable(&stdin->_flags));
  const char* const names[] = {"_IO_file_jumps", "_IO_wfile_jumps"};
  for (int i = 0; i < 2; i++) {
    void** const table = dlsym(RTLD_DEFAULT, names[i]);
    for (int entry = 0; entry < 21; entry++) {
      EXPECT(!is_writable(&table[entry]));
    }
  }
  return 0;
}
