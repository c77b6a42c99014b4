// drts asks nothing special of the machine. A program has the same schedule in a sandbox that has
// no performance counters and grants no privilege, and on an old CPU or one with every feature.
// RUN: %cc %programs/race.c -o %t && clang %s -o %t.sandbox
// RUN: %both-clocks --preempted %t | grep -oP '"schedule_hash": "\K\w+' > %t.hash
// RUN: %hash-of clock=real %t.sandbox %t | diff %t.hash -
// RUN: cpus=max; [[ $(uname -m) != x86_64 ]] || cpus='max qemu64 EPYC Cascadelake-Server'
// RUN: for cpu in $cpus; do \
// RUN:   %hash-of fix_addresses=off qemu-$(uname -m) -cpu $cpu %t | diff %t.hash - || exit 1; done
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define ON(call, action) \
  BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_##call, 0, 1), BPF_STMT(BPF_RET | BPF_K, action)
#define REFUSE(call) ON(call, SECCOMP_RET_ERRNO | EPERM)

int main(int argc, char** argv) {
  struct sock_filter rules[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
      ON(perf_event_open, SECCOMP_RET_KILL_PROCESS),
      ON(ptrace, SECCOMP_RET_KILL_PROCESS),
      REFUSE(personality),
      REFUSE(sched_setaffinity),
      REFUSE(sched_setattr),
      REFUSE(sched_setscheduler),
      REFUSE(mlockall),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  const struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};
  if (argc < 2 || prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
      prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) != 0) {
    return 2;
  }
  return execv(argv[1], argv + 1);
}
