// Runs are forked from a snapshot, and each finds the files, objects and memory as they were then.
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs --drts-preempt=access %s -o app
// DEFINE: %{counted} = sh -c 'exec 9>boots; exec ./app $0'
// DEFINE: %{few-boots} = awk 'END { exit NR > 20 }' boots
//
// RUN: %explore --runs 100 --fail-on output --from 30s -- %{counted} late < /dev/null 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not=WARNING
// RUN: %{few-boots}
// RUN: %explore --runs 100 --fail-on output -- %{counted} early < /dev/null | FileCheck %s
// RUN: awk 'END { exit NR > 40 }' boots
// CHECK: No failure in 100 runs
//
// A failure from there repeats from the start.
// RUN: %exits 1 %explore --from 30s -- %{counted} racy < /dev/null | grep "over 'total'"
// RUN: %{few-boots}
// RUN: %exits 134 drts replay failure.drts -- ./app racy | FileCheck %s --check-prefix=AGAIN
// AGAIN-NOT: did not repeat
// AGAIN:     booted
// AGAIN-NOT: did not repeat
//
// Where there can be no snapshot, or a run spoils it, the verdict stands and the user is told.
// RUN: %explore --runs 20 --from 30s -- ./app socket < /dev/null 2>&1 \
// RUN:   | FileCheck %s --check-prefix=SLOW -DWHY='a socket'
// RUN: %explore --runs 20 --from 30s -- ./app folder < /dev/null 2>&1 \
// RUN:   | FileCheck %s --check-prefix=SLOW -DWHY='removed one of its folders'
// SLOW: each run repeats the program's start, {{.*}}[[WHY]]
// SLOW: No failure in 20 runs
#include <assert.h>
#include <fcntl.h>
#include <mqueue.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "testing.h"

static const char* mode;
static int log_file, nameless, ends[2];
static mqd_t queue;
static char *named_memory, *shared_memory, *keyed_memory, *private_memory, *heap;
static char untouched[1 << 16];
static volatile int total;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static int is(const char* name) {
  return strcmp(mode, name) == 0;
}

static int make_file(const char* path, const char* text) {
  const int fd = open(path, O_RDWR | O_CREAT | O_EXCL, 0600);
  EXPECT_EQ(write(fd, text, strlen(text)), strlen(text));
  return fd;
}

static void expect_text(int fd, const char* text) {
  char found[16] = "";
  EXPECT_EQ(pread(fd, found, sizeof found, 0), strlen(text));
  EXPECT_EQ(strcmp(found, text), 0);
}

static char* map(int flags, int fd) {
  char* const memory = mmap(NULL, 8192, PROT_READ | PROT_WRITE, flags, fd, 0);
  memory[0] = 'a';
  return memory;
}

static void boot(void) {
  dprintf(9, "boot\n");
  printf("booted\n");
  fflush(stdout);
  log_file = make_file("log", "boot");
  close(make_file("pid", "1"));
  close(make_file("state", "old"));
  EXPECT_OK(mkdir("folder", 0700));
  nameless = make_file("gone", "scratch");
  EXPECT_OK(unlink("gone"));
  EXPECT_OK(pipe2(ends, O_NONBLOCK));
  EXPECT_EQ(write(ends[1], "ab", 2), 2);
  queue = mq_open("/snapshot", O_RDWR | O_CREAT | O_NONBLOCK, 0600, &(struct mq_attr){0, 4, 8, 0});
  EXPECT_OK(mq_send(queue, "low", 3, 1));
  EXPECT_OK(mq_send(queue, "urgent", 6, 5));
  const int object = shm_open("/snapshot", O_RDWR | O_CREAT, 0600);
  EXPECT_OK(ftruncate(object, 8192));
  named_memory = map(MAP_SHARED, object);
  shared_memory = map(MAP_SHARED | MAP_ANONYMOUS, -1);
  private_memory = map(MAP_PRIVATE | MAP_ANONYMOUS, -1);
  keyed_memory = shmat(shmget(0x5eed, 8192, IPC_CREAT | 0600), NULL, 0);
  heap = calloc(1, 8192);
  keyed_memory[0] = heap[0] = untouched[0] = 'a';
  if (is("socket")) {
    EXPECT_EQ(socket(AF_UNIX, SOCK_DGRAM, 0) > 0, 1);
  }
}

static void check_and_spoil_files(void) {
  EXPECT_EQ(lseek(log_file, 0, SEEK_CUR), 4);
  EXPECT_EQ(write(log_file, "+run", 4), 4);
  expect_text(open("log", O_RDONLY), "boot+run");
  const int other = open("log", O_RDWR);
  EXPECT_OK(fcntl(other, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK}));
  close(other);
  EXPECT_OK(fcntl(log_file, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK}));
  EXPECT_OK(rename("log", "folder/log.1"));
  EXPECT_OK(unlink("pid"));
  expect_text(open("state", O_RDONLY), "old");
  close(make_file("state.new", "new"));
  EXPECT_OK(rename("state.new", "state"));
  expect_text(nameless, "scratch");
  EXPECT_EQ(pwrite(nameless, "overwritten", 11, 0), 11);
  if (is("folder")) {
    EXPECT_OK(rename("folder", "moved"));
  }
}

static void check_and_spoil_objects(void) {
  char text[8];
  EXPECT_EQ(read(ends[0], text, sizeof text), 2);
  EXPECT_EQ(write(ends[1], "xyz", 3), 3);
  EXPECT_EQ(mq_receive(queue, text, sizeof text, NULL), 6);
  EXPECT_EQ(mq_receive(queue, text, sizeof text, NULL), 3);
  EXPECT_EQ(mq_receive(queue, text, sizeof text, NULL), -1);
  EXPECT_OK(mq_send(queue, "left", 4, 9));
  char* const all[] = {named_memory, shared_memory, keyed_memory, private_memory, heap, untouched};
  for (size_t i = 0; i < sizeof all / sizeof *all; ++i) {
    EXPECT_EQ(all[i][0]++, 'a');
    EXPECT_EQ(all[i][8191]++, 0);
  }
  EXPECT_OK(shm_unlink("/snapshot"));
}

static void* count(void* unused) {
  if (!is("early")) {
    sleep(31);
  }
  char name[16];
  EXPECT_OK(pthread_getname_np(pthread_self(), name, sizeof name));
  EXPECT_EQ(strcmp(name, "app"), 0);
  for (int i = 0; i < 4; ++i) {
    if (is("racy")) {
      ++total;
    } else {
      pthread_mutex_lock(&lock);
      ++total;
      pthread_mutex_unlock(&lock);
    }
  }
  return unused;
}

int main(int argc, char** argv) {
  mode = argv[argc - 1];
  boot();
  const pthread_t threads[] = {start(0, count, NULL), start(0, count, NULL)};
  join(threads[0]);
  join(threads[1]);
  check_and_spoil_files();
  check_and_spoil_objects();
  assert(total == 8);
  printf("done\n");
}
