// How each call that names a process is made. The second part of an entry is a function of
// CallById, in by_id.cpp.
//
// DRTS_LIBC: libc's function of that name. DRTS_KERNEL: the system call, as syscall() makes it.

#define DRTS_BOTH(name, how) DRTS_LIBC(name, how) DRTS_KERNEL(name, how)

// Priorities and limits.
DRTS_KERNEL(getpriority, on_kind(PRIO_PROCESS, kAsks))
DRTS_BOTH(setpriority, set_priority(PRIO_PROCESS))
DRTS_KERNEL(ioprio_get, on_kind(kIoPriorityOfProcess, kAsks))
DRTS_KERNEL(ioprio_set, set_priority(kIoPriorityOfProcess))
DRTS_LIBC(prlimit, on_limit(2 * sizeof(long)))
DRTS_BOTH(prlimit64, on_limit(sizeof(rlimit64)))

// Groups and sessions.
DRTS_BOTH(getpgid, on_group(kAsks))
DRTS_BOTH(getsid, on_group(kAsks))
DRTS_BOTH(setpgid, on_group(kChanges))

// Memory.
DRTS_BOTH(process_vm_readv, look_into(0))
DRTS_BOTH(process_vm_writev, on(0, kChanges))
DRTS_KERNEL(migrate_pages, on(0, kChanges))
DRTS_KERNEL(move_pages, look_into(0))
DRTS_KERNEL(get_robust_list, look_into(0))
DRTS_KERNEL(ptrace, look_into(1))

// Signals.
DRTS_KERNEL(rt_sigqueueinfo, on(0, kChanges))
DRTS_KERNEL(rt_tgsigqueueinfo, on_thread_of_process())
DRTS_KERNEL(tkill, on(0, kChanges))

// Descriptors of processes.
DRTS_BOTH(pidfd_open, open_process())
DRTS_BOTH(pidfd_getfd, look_into_other())
DRTS_BOTH(pidfd_send_signal, input(kChanges))
DRTS_BOTH(process_madvise, input(kChanges))
DRTS_BOTH(process_mrelease, input(kChanges))

#undef DRTS_BOTH
#undef DRTS_LIBC
#undef DRTS_KERNEL
