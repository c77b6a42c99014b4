// A trace grows for as long as it can. If it or the summary cannot be written, the run says so,
// goes on, ends with status 2, and writes into no file of the program's.
// RUN: %cc %s -o %t
// RUN: %hash-of trace=%t.trace %t > %t.hash
// RUN: drts dump %t.trace | grep reason=sleep | count 20000
//
// RUN: (ulimit -f 256 && %exits 2 %virtual:trace=%t.trace:interval=1:summary=%t.json %t) > %t.err
// RUN: grep -f %t.hash %t.json && grep '"status": 2' %t.json
// RUN: FileCheck %s --check-prefix=LIMIT < %t.err
// LIMIT: WARNING: the trace '{{.*}}' ends early, as it cannot grow: File too large
//
// RUN: %exits 2 %virtual:summary=/dev/full %t | FileCheck %s --check-prefix=FULL
// FULL: ERROR: cannot write the summary '/dev/full': No space left on device
// RUN: (ulimit -f 0 && %exits 2 %virtual:summary=%t.json %t) | grep 'summary .*: File too large'
//
// RUN: %exits 2 %virtual:trace=%t.trace:summary=%t.json %t %t.own | FileCheck %s --check-prefix=CLOSED
// RUN: test ! -s %t.own
// CLOSED: WARNING: the trace '{{.*}}' ends early
// CLOSED: ERROR: cannot write the summary
#include <fcntl.h>

#include "testing.h"

int main(int argc, char** argv) {
  if (argc > 1) {
    const int own = open(argv[1], O_RDWR | O_CREAT | O_TRUNC, 0666);
    for (int fd = own + 1; fd < 1024; fd++) {
      dup2(own, fd);
    }
  }
  for (int i = 0; i < 20000; i++) {
    usleep(1);
  }
}
