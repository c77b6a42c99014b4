// Three workers add to one total with no lock. The program ends with status 1 if it is short.
//
// Preemptions: 1
#include <stdio.h>

#include "common.h"

#define PACKETS 6

#ifdef MENDED
static _Atomic int bytes_sent;
#else
static int bytes_sent;
#endif

static void* sender(void* unused) {
  for (int packet = 0; packet < PACKETS; ++packet) {
    work(130);
    bytes_sent += 512;
  }
  return unused;
}

int main(void) {
  RUN_THREADS(sender, sender, sender);
  printf("%d bytes\n", bytes_sent);
  return bytes_sent != 3 * PACKETS * 512;
}
