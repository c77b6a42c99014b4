// The program sees four CPUs and gets the masks that it asks for, while its tasks stay on one CPU.
// RUN: %cc %s -o %t
// RUN: %both-clocks --marked %t
// RUN: taskset --cpu-list $(taskset -pc $$ | grep -oP '\d+$') %virtual %t
//
// A program that it starts gets the CPUs that it had at first.
// RUN: diff <(%virtual %t 'grep Cpus_allowed_list /proc/self/status') \
// RUN:   <(for i in 1 2; do grep Cpus_allowed_list /proc/self/status; done)
#include <sched.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>

#include "testing.h"

static void expect_on_one_real_cpu(void) {
  char line[256];
  FILE* status = fopen("/proc/thread-self/status", "r");
  while (fgets(line, sizeof line, status) != NULL && strstr(line, "Cpus_allowed_list") == NULL) {
  }
  EXPECT(strstr(line, "Cpus_allowed_list") != NULL && strpbrk(line, "-,") == NULL);
  fclose(status);
}

static cpu_set_t only(int cpu) {
  cpu_set_t set;
  CPU_ZERO(&set);
  CPU_SET(cpu, &set);
  return set;
}

static void* expect_cpu(void* cpu) {
  const cpu_set_t expected = only(*(int*)cpu);
  cpu_set_t set;
  pthread_attr_t attributes;
  EXPECT_OK(pthread_getaffinity_np(pthread_self(), sizeof set, &set));
  EXPECT(CPU_EQUAL(&set, &expected));
  EXPECT_OK(pthread_getattr_np(pthread_self(), &attributes));
  EXPECT_OK(pthread_attr_getaffinity_np(&attributes, sizeof set, &set));
  EXPECT(CPU_EQUAL(&set, &expected));
  EXPECT_OK(pthread_attr_destroy(&attributes));
  EXPECT_EQ(sched_getcpu(), *(int*)cpu % 4);
  expect_on_one_real_cpu();
  return NULL;
}

static void set_masks(void) {
  cpu_set_t set;
  EXPECT_EQ(syscall(SYS_sched_getaffinity, 0, sizeof set, &set), sizeof set);
  EXPECT_EQ(CPU_COUNT(&set), 4);
  EXPECT_EQ(sysconf(_SC_NPROCESSORS_ONLN), 4);
  EXPECT_EQ(get_nprocs(), 4);
  EXPECT_OK(sched_setaffinity(0, sizeof set, &set));
  expect_on_one_real_cpu();
  EXPECT_ERRNO(sched_getaffinity(0, 1, &set), EINVAL);
  CPU_ZERO(&set);
  EXPECT_ERRNO(sched_setaffinity(0, sizeof set, &set), EINVAL);

  set = only(63);
  EXPECT_OK(sched_setaffinity(getpid(), sizeof set, &set));
  join(start(0, expect_cpu, &(int){63}));

  int cpu = 2;
  pthread_t thread = start(0, expect_cpu, &cpu);
  set = only(cpu);
  EXPECT_OK(pthread_setaffinity_np(thread, sizeof set, &set));
  join(thread);

  pthread_attr_t attributes;
  set = only(cpu = 900);
  EXPECT_OK(pthread_attr_init(&attributes));
  EXPECT_OK(pthread_attr_setaffinity_np(&attributes, sizeof set, &set));
  EXPECT_OK(pthread_create(&thread, &attributes, expect_cpu, &cpu));
  join(thread);
}

int main(int argc, char** argv) {
  set_masks();
  if (argc > 1) {
    EXPECT_OK(system(argv[1]));
    expect_on_one_real_cpu();
    execl("/bin/sh", "sh", "-c", argv[1], NULL);
  }
}
