// The tools start every run from the same files, shared memory, ids and random numbers.
// RUN: rm -rf %t && mkdir -p %t/tmp && cd %t && export TMPDIR=%t/tmp && %cc %s -o app && echo 7 > count
// RUN: drts verify -- ./app < /dev/null | grep '4 runs agree'
// RUN: drts profile --runs 2 -o profile -- ./app < /dev/null
// RUN: drts explore --quiet --runs 20 --jobs 2 --fail-on output -- ./app < /dev/null 2>&1 | FileCheck %s --implicit-check-not=WARNING
// CHECK: No failure
// RUN: grep -x 7 count && not test -e lock && rmdir tmp && mkdir tmp
//
// RUN: %virtual:isolate=on ./app | grep '^count 7 boots 0 0 queued 0 ids 4200000 4200001'
// RUN: %virtual:record=rec ./app remove > out && %virtual:replay=rec ./app remove | diff out -
//
// Another process would not see a run's private files, so then the runs use the live ones.
// RUN: drts verify -- ./app child < /dev/null 2>&1 | FileCheck %s --check-prefix=CHILD
// CHILD: its runs use the live files
// CHILD: 4 runs agree
// RUN: drts explore --quiet --runs 5 -- ./app child < /dev/null | grep 'No failure'
// RUN: %exits 88 %virtual:isolate=on ./app child | grep 'cannot start another process'
#include <fcntl.h>
#include <mqueue.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/shm.h>

#include "testing.h"

static int count_in_file(void) {
  int count = 0;
  FILE* const file = fopen("count", "r+");
  EXPECT_EQ(fscanf(file, "%d", &count), 1);
  EXPECT_OK(fseek(file, 0, SEEK_SET));
  EXPECT(fprintf(file, "%d\n", count + 1) > 0 && fclose(file) == 0);
  EXPECT(open("lock", O_WRONLY | O_CREAT | O_EXCL, 0600) >= 0);
  return count;
}

static void* print_ids(void* argument) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/task/%d/comm", getpid(), gettid());
  EXPECT_OK(access(path, R_OK));
  printf("ids %d %d %d", getpid(), gettid(), getppid());
  return argument;
}

static void print_random(void) {
  char name[] = "XXXXXX";
  EXPECT(mkstemp(name) >= 0 && unlink(name) == 0);
  unsigned long* volatile block = malloc(64);
  free(block);
  // NOLINTNEXTLINE(*.Malloc,*-int-to-ptr): what a use after free finds.
  printf(" %s %lx %lx\n", name, *(const unsigned long*)getauxval(AT_RANDOM), block[1]);
}

int main(int argc, char** argv) {
  if (argc > 1 && strcmp(argv[1], "child") == 0) {
    EXPECT_OK(close(creat("for-child", 0600)));
    return system("rm for-child");  // NOLINT(*-command-processor)
  }
  char name[32];
  const key_t key = ftok("app", 2);
  snprintf(name, sizeof name, "/drts-test-%x", (unsigned)key);
  const int memory = shm_open(name, O_RDWR | O_CREAT, 0600);
  EXPECT_OK(ftruncate(memory, 4096));
  int* const posix = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, memory, 0);
  const int id = shmget(key, 4096, IPC_CREAT | 0600);
  int* const keyed = shmat(id, NULL, 0);
  struct mq_attr sizes = {.mq_maxmsg = 4, .mq_msgsize = 1};
  const mqd_t queue = mq_open(name, O_RDWR | O_CREAT, 0600, &sizes);
  EXPECT_OK(mq_getattr(queue, &sizes));
  EXPECT_OK(mq_send(queue, "x", 1, 0));
  printf("count %d boots %d %d queued %ld ", count_in_file(), (*posix)++, (*keyed)++,
         (long)sizes.mq_curmsgs);
  join(start(0, print_ids, NULL));
  print_random();
  if (argc > 1) {
    EXPECT(shm_unlink(name) == 0 && shmctl(id, IPC_RMID, NULL) == 0 && mq_unlink(name) == 0);
  }
}
