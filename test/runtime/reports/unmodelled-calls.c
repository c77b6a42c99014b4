// Each call that drts does not model still reaches libc, and says once that the run is not
// repeatable. All are given arguments for which libc asks no server and changes nothing.
// RUN: %cc -Wno-deprecated-declarations -Wno-nonnull %s -o %t
// RUN: setsid -w %virtual:summary=%t.json %t < /dev/null 2> %t.err
// RUN: diff <(grep -ohP '^DRTS_UNMODELLED\(\K\w+' %source-dir/include/drts/abi/calls/* | sort) \
// RUN:   <(grep -oP 'not repeatable at unmodelled-calls.c:\d+: \K\w\w+' %t.err | sort)
// RUN: FileCheck %s < %t.json
// CHECK: "repeatable": false
// CHECK-NEXT: "unrepeatable": [
// CHECK-NEXT: "flock waits outside the schedule
//
// A name is reported before it is looked up, and a number needs no look-up.
// RUN: %exits 85 %virtual:strict=1 %t localhost | grep 'getaddrinfo waits for a name server'
// RUN: %virtual:strict=1 %t 127.0.0.1
#include <fcntl.h>
#include <netdb.h>
#include <resolv.h>
#include <sched.h>
#include <sys/file.h>
#include <sys/msg.h>
#include <sys/sem.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/timeb.h>
#include <sys/timex.h>

#include "testing.h"

static char buffer[1024];

static void wait_in_kernel(void) {
  for (int i = 0; i < 2; i++) {
    EXPECT_ERRNO(flock(-1, LOCK_EX), EBADF);
  }
  EXPECT_ERRNO(lockf(-1, F_LOCK, 0), EBADF);
  EXPECT_ERRNO(lockf64(-1, F_LOCK, 0), EBADF);
  EXPECT_EQ(msgrcv(-1, buffer, 1, 0, 0), -1);
  EXPECT_EQ(msgsnd(-1, buffer, 1, 0), -1);
  EXPECT_EQ(semop(-1, &(struct sembuf){0}, 1), -1);
  EXPECT_EQ(semtimedop(-1, &(struct sembuf){0}, 1, NULL), -1);
  EXPECT_ERRNO(splice(-1, NULL, -1, NULL, 1, 0), EBADF);
  EXPECT_ERRNO(tee(-1, -1, 1, 0), EBADF);
  EXPECT_ERRNO(vmsplice(-1, NULL, 0, 0), EBADF);
  getpass("");
}

static void start_asynchronous_work(void) {
  EXPECT_EQ(getaddrinfo_a(-1, NULL, 0, NULL), EAI_SYSTEM);
  EXPECT_EQ(gai_suspend(NULL, 0, NULL), EAI_ALLDONE);
}

static void look_up_names(void) {
  struct hostent host;
  struct hostent* found = NULL;
  int error = 0;
  EXPECT(gethostbyname("127.0.0.1") != NULL);
  EXPECT(gethostbyname2("127.0.0.1", AF_INET) != NULL);
  EXPECT_OK(gethostbyname_r("127.0.0.1", &host, buffer, sizeof buffer, &found, &error));
  EXPECT_OK(gethostbyname2_r("127.0.0.1", AF_INET, &host, buffer, sizeof buffer, &found, &error));
  // glibc knows that the unspecified address has no name.
  EXPECT(gethostbyaddr(&in6addr_any, sizeof in6addr_any, AF_INET6) == NULL);
  gethostbyaddr_r(&in6addr_any, sizeof in6addr_any, AF_INET6, &host, buffer, sizeof buffer, &found,
                  &error);
  EXPECT(found == NULL && error == HOST_NOT_FOUND);

  // An empty label is no name, and there is no room for an answer.
  unsigned char* const bytes = (unsigned char*)buffer;
  EXPECT_EQ(res_query("..", C_IN, T_A, bytes, 0), -1);
  EXPECT_EQ(res_search("..", C_IN, T_A, bytes, 0), -1);
  EXPECT_EQ(res_send(bytes, 0, bytes, 0), -1);
  EXPECT_EQ(res_nquery(&_res, "..", C_IN, T_A, bytes, 0), -1);
  EXPECT_EQ(res_nsearch(&_res, "..", C_IN, T_A, bytes, 0), -1);
  EXPECT_EQ(res_nsend(&_res, bytes, 0, bytes, 0), -1);
}

static void read_the_machine(void) {
  EXPECT_OK(adjtime(NULL, &(struct timeval){0}));
  EXPECT(adjtimex(&(struct timex){0}) >= 0);
  EXPECT(ntp_adjtime(&(struct timex){0}) >= 0);
  EXPECT(clock_adjtime(CLOCK_REALTIME, &(struct timex){0}) >= 0);
  EXPECT(ntp_gettimex(&(struct ntptimeval){0}) >= 0);
  EXPECT_OK(ftime(&(struct timeb){0}));
  EXPECT(getdate("") == NULL);
  EXPECT(getdate_r("", &(struct tm){0}) != 0);
  EXPECT(get_avphys_pages() > 0);
  EXPECT_EQ(getloadavg(&(double){0}, 1), 1);
  EXPECT_OK(sysinfo(&(struct sysinfo){0}));
  // NOLINTBEGIN(*-unsafe-functions,clang-analyzer-security.*)
  EXPECT(mktemp(strcpy(buffer, "XXXXXX"))[0] != '\0');
  EXPECT(tmpnam(buffer) != NULL && tmpnam_r(buffer) != NULL);
  free(tempnam(NULL, NULL));
  // NOLINTEND(*-unsafe-functions,clang-analyzer-security.*)
}

int main(int argc, char** argv) {
  if (argc > 1) {
    struct addrinfo* found = NULL;
    return getaddrinfo(argv[1], "7", &(struct addrinfo){.ai_family = AF_INET}, &found);
  }
  wait_in_kernel();
  start_asynchronous_work();
  look_up_names();
  read_the_machine();
}
