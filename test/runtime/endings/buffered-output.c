// When drts ends the program, what that has written to files through stdio is not lost. A pipe that
// nobody will read again does not keep the run from ending.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc %s -o program && seq 0 9 > expected
// RUN: %virtual:until=15ms ./program loop > out && diff expected log && diff expected out
// RUN: %exits 86 %virtual ./program deadlock && diff expected log
// RUN: %exits 85 %virtual:strict=on ./program input && diff expected log
//
// A replay that departs leaves the real files alone, though one of them needs a seek to be flushed.
// RUN: %virtual:until=15ms:record=recording ./program loop && rm log
// RUN: %exits 2 %virtual:replay=recording ./program seek | grep 'the replay departs' && ! test -e log
//
// A library that the model does not fit ends the run, which keeps its trace and its summary too.
// RUN: echo '{"version": 1}' > prices.json
// RUN: %cc -shared -fPIC %programs/library.c --drts-prices=prices.json -o library.so
// RUN: echo '{"version": 2, "fitted_to": {"prices": "none"}}' > model.json
// RUN: %exits 2 %virtual:model=model.json:trace=trace:summary=summary ./program load > refusal
// RUN: grep 'the model does not fit this program: .*library.c' refusal && diff expected log
// RUN: drts dump trace | grep '^end' && grep '"status": 2' summary
#include <dlfcn.h>
#include <fcntl.h>
#include <semaphore.h>

#include "testing.h"

static void leave_output_for_a_full_pipe(void) {
  int ends[2];
  EXPECT_OK(pipe2(ends, O_NONBLOCK));
  static const char page[4096];
  while (write(ends[1], page, sizeof page) > 0) {
  }
  EXPECT_OK(fcntl(ends[1], F_SETFL, 0));
  fputs("more", fdopen(ends[1], "w"));
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 2);
  FILE* const log = fopen("log", "w");
  FILE* const edited = fopen("expected", "r+");
  EXPECT_OK(fseek(edited, 0, SEEK_SET));
  EXPECT(fgetc(edited) == '0' && fseek(edited, 1, SEEK_SET) == 0 && fputc('\n', edited) == '\n');
  leave_output_for_a_full_pipe();
  for (int line = 0; line < 10; line++) {
    fprintf(log, "%d\n", line);
    printf("%d\n", line);
    work(DRTS_US(500));
  }
  if (strcmp(argv[1], "deadlock") == 0) {
    sem_t never;
    EXPECT_OK(sem_init(&never, 0, 0));
    sem_wait(&never);
  } else if (strcmp(argv[1], "input") == 0) {
    double load = 0;
    getloadavg(&load, 1);
  } else if (strcmp(argv[1], "seek") == 0) {
    lseek(fileno(log), 0, SEEK_END);
  } else if (strcmp(argv[1], "load") == 0) {
    dlopen("./library.so", RTLD_NOW);
  }
  sleep(1);
  return fclose(log) + 1;
}
