// Each call that could change the live world, or must see the run's changes. An entry gives its
// name, what a recording keeps of it (a Question, from questions.h), and how the sandbox makes it
// (a function of Redirected, in redirect.cpp).
//
// DRTS_LIBC: libc's function of that name. DRTS_KERNEL: the system call, as syscall() makes it.
// DRTS_UNMODELLED_CALL: a function that unmodelled.cpp intercepts, and no recording keeps.

#define DRTS_BOTH(name, question, how) \
  DRTS_LIBC(name, question, how) DRTS_KERNEL(name, question, how)

// Looking.
DRTS_LIBC(access, tests(kPath), named(kRead))
DRTS_LIBC(eaccess, tests(kPath), named(kRead))
DRTS_LIBC(euidaccess, tests(kPath), named(kRead))
DRTS_LIBC(stat, status(kPath, kStat), named(kRead))
DRTS_LIBC(stat64, status(kPath, kStat64), named(kRead))
DRTS_LIBC(statfs64, disk_status(kPath, kStatfs64), named(kRead))
DRTS_LIBC(statvfs, disk_status(kPath, kStatvfs), named(kRead))
DRTS_LIBC(statvfs64, disk_status(kPath, kStatvfs64), named(kRead))
DRTS_LIBC(pathconf, kLimit, named(kRead))
DRTS_LIBC(ftok, kKey, named(kRead))
DRTS_BOTH(statfs, disk_status(kPath, kStatfs), named(kRead))
DRTS_LIBC(fstat, status(kFd, kStat), pass_on())
DRTS_LIBC(fstat64, status(kFd, kStat64), pass_on())
DRTS_LIBC(fstatfs, disk_status(kFd, kStatfs), pass_on())
DRTS_LIBC(fstatfs64, disk_status(kFd, kStatfs64), pass_on())
DRTS_LIBC(fstatvfs, disk_status(kFd, kStatvfs), pass_on())
DRTS_LIBC(fstatvfs64, disk_status(kFd, kStatvfs64), pass_on())
DRTS_BOTH(chdir, changes(kPath), named(kRead))
DRTS_BOTH(getxattr, kAttribute, named(kRead))
DRTS_BOTH(listxattr, kAttributeNames, named(kRead))
DRTS_LIBC(lstat, status(kPath, kStat), link_named(kRead))
DRTS_LIBC(lstat64, status(kPath, kStat64), link_named(kRead))
DRTS_LIBC(readlink, link_target(kPath), link_named(kRead))
DRTS_LIBC(__readlink_chk, link_target(kPath), link_named(kRead))
DRTS_BOTH(lgetxattr, kAttribute, link_named(kRead))
DRTS_BOTH(llistxattr, kAttributeNames, link_named(kRead))
DRTS_LIBC(faccessat, tests(kAt), at(kRead, call.follows(3)))
DRTS_LIBC(fstatat, status(kAt, kStat), at(kRead, call.follows(3)))
DRTS_LIBC(fstatat64, status(kAt, kStat64), at(kRead, call.follows(3)))
DRTS_KERNEL(faccessat, tests(kAt), at(kRead, true))
DRTS_KERNEL(faccessat2, tests(kAt), at(kRead, call.follows(3)))
DRTS_BOTH(statx, kExtendedStatus, at(kRead, call.follows(2)))
DRTS_BOTH(readlinkat, link_target(kAt), at(kRead, false))
DRTS_LIBC(__readlinkat_chk, link_target(kAt), at(kRead, false))
DRTS_BOTH(inotify_add_watch, changes(kNoFile), on_path(AT_FDCWD, 1, kRead, true))
DRTS_BOTH(getdents64, kEntries, list())
DRTS_BOTH(fchdir, changes(kFd), enter_folder())

// Making and removing.
DRTS_LIBC(mkdir, writes(kPath), link_named(kCreate))
DRTS_LIBC(mknod, changes(kPath), link_named(kCreate))
DRTS_LIBC(mkfifo, changes(kPath), link_named(kCreate))
DRTS_BOTH(mkdirat, writes(kAt), at(kCreate, false))
DRTS_BOTH(mknodat, changes(kAt), at(kCreate, false))
DRTS_LIBC(mkfifoat, changes(kAt), at(kCreate, false))
DRTS_LIBC(symlink, changes(kSecondPath), on_path(AT_FDCWD, 1, kCreate, false))
DRTS_BOTH(symlinkat, changes(kSecondAt), on_path(call.number(1), 2, kCreate, false))
DRTS_LIBC(link, changes(kPath), link(AT_FDCWD, 0, AT_FDCWD, 1, 0))
DRTS_BOTH(linkat, changes(kAt), link(call.number(0), 1, call.number(2), 3, call.number(4)))
DRTS_LIBC(unlink, changes(kPath), remove(AT_FDCWD, 0, 0))
DRTS_LIBC(rmdir, changes(kPath), remove(AT_FDCWD, 0, AT_REMOVEDIR))
DRTS_BOTH(unlinkat, changes(kAt), remove(call.number(0), 1, call.number(2)))
DRTS_LIBC(remove, changes(kPath), remove_either())
DRTS_LIBC(rename, changes(kPath), rename(AT_FDCWD, 0, AT_FDCWD, 1, 0))
DRTS_LIBC(renameat, changes(kAt), rename(call.number(0), 1, call.number(2), 3, 0))
DRTS_BOTH(renameat2, changes(kAt), rename(call.number(0), 1, call.number(2), 3, call.number(4)))

// Changing.
DRTS_BOTH(truncate, writes(kPath), named(kWrite))
DRTS_LIBC(truncate64, writes(kPath), named(kWrite))
DRTS_LIBC(chmod, changes(kPath), named(kChange))
DRTS_LIBC(chown, changes(kPath), named(kChange))
DRTS_LIBC(utime, sets_times(kPath), named(kChange))
DRTS_LIBC(utimes, sets_times(kPath), named(kChange))
DRTS_BOTH(setxattr, changes(kPath), named(kChange))
DRTS_BOTH(removexattr, changes(kPath), named(kChange))
DRTS_LIBC(lchmod, changes(kPath), link_named(kChange))
DRTS_LIBC(lchown, changes(kPath), link_named(kChange))
DRTS_LIBC(lutimes, sets_times(kPath), link_named(kChange))
DRTS_BOTH(lsetxattr, changes(kPath), link_named(kChange))
DRTS_BOTH(lremovexattr, changes(kPath), link_named(kChange))
DRTS_LIBC(fchmodat, changes(kAt), at(kChange, call.follows(3)))
DRTS_KERNEL(fchmodat, changes(kAt), at(kChange, true))
DRTS_BOTH(fchownat, changes(kAt), at(kChange, call.follows(4)))
DRTS_BOTH(utimensat, sets_times(kAt), at(kChange, call.follows(3)))
DRTS_LIBC(futimesat, sets_times(kAt), at(kChange, true))
DRTS_BOTH(fchmod, changes(kFd), on_descriptor())
DRTS_BOTH(fchown, changes(kFd), on_descriptor())
DRTS_BOTH(fsetxattr, changes(kFd), on_descriptor())
DRTS_BOTH(fremovexattr, changes(kFd), on_descriptor())
DRTS_LIBC(futimes, sets_times(kFd), on_descriptor())
DRTS_LIBC(futimens, sets_times(kFd), on_descriptor())
DRTS_UNMODELLED_CALL(flock, on_descriptor())
DRTS_KERNEL(flock, kUnrecorded, on_descriptor())

// Shared memory, semaphores and queues.
DRTS_LIBC(shm_unlink, kUnrecorded, unlink_name(sandbox::unlink_memory))
DRTS_LIBC(sem_unlink, kUnrecorded, unlink_name(sandbox::unlink_semaphore))
DRTS_LIBC(sem_close, kUnrecorded, ignore())
DRTS_KERNEL(mq_open, kUnrecorded, open_queue())
DRTS_KERNEL(mq_unlink, kUnrecorded, unlink_queue())
DRTS_KERNEL(shmget, kUnrecorded, get_keyed(Keyed::kMemory))
DRTS_BOTH(msgget, kUnrecorded, get_keyed(Keyed::kQueue))
DRTS_BOTH(semget, kUnrecorded, get_keyed(Keyed::kSemaphores))
DRTS_BOTH(shmctl, kUnrecorded, control_keyed(Keyed::kMemory, 1))
DRTS_BOTH(msgctl, kUnrecorded, control_keyed(Keyed::kQueue, 1))
DRTS_BOTH(semctl, kUnrecorded, control_keyed(Keyed::kSemaphores, 2))
DRTS_KERNEL(shmat, kUnrecorded, use_keyed(Keyed::kMemory))
DRTS_UNMODELLED_CALL(msgrcv, use_keyed(Keyed::kQueue))
DRTS_UNMODELLED_CALL(msgsnd, use_keyed(Keyed::kQueue))
DRTS_KERNEL(msgrcv, kUnrecorded, use_keyed(Keyed::kQueue))
DRTS_KERNEL(msgsnd, kUnrecorded, use_keyed(Keyed::kQueue))
DRTS_UNMODELLED_CALL(semop, use_keyed(Keyed::kSemaphores))
DRTS_UNMODELLED_CALL(semtimedop, use_keyed(Keyed::kSemaphores))

// The machine. A replay is refused as a process with no privileges is.
DRTS_BOTH(chroot, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(mount, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(umount2, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(reboot, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(setdomainname, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(sethostname, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(swapoff, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(swapon, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(acct, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(delete_module, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(init_module, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(pivot_root, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(quotactl, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(vhangup, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(fsconfig, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(fsmount, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(fspick, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(move_mount, changes(kNoFile), refuse(EPERM))
DRTS_BOTH(mount_setattr, changes(kNoFile), refuse(EPERM))
DRTS_LIBC(umount, changes(kNoFile), refuse(EPERM))
DRTS_KERNEL(finit_module, changes(kNoFile), refuse(EPERM))
DRTS_KERNEL(kexec_load, kUnrecorded, refuse(EPERM))
DRTS_KERNEL(execve, kUnrecorded, start_program())
DRTS_KERNEL(execveat, kUnrecorded, start_program())
DRTS_UNMODELLED_CALL(adjtime, refuse_if(call.text(0) != nullptr))
DRTS_UNMODELLED_CALL(adjtimex, adjust_clock(0))
DRTS_UNMODELLED_CALL(ntp_adjtime, adjust_clock(0))
DRTS_KERNEL(adjtimex, kUnrecorded, adjust_clock(0))
DRTS_UNMODELLED_CALL(clock_adjtime, adjust_clock(1))
DRTS_KERNEL(clock_adjtime, kUnrecorded, adjust_clock(1))

// Programs do without it on an older kernel.
DRTS_KERNEL(open_by_handle_at, kUnrecorded, fail(ENOSYS))

// The system calls that only some targets have.
#ifdef SYS_mkdir
DRTS_KERNEL(access, tests(kPath), named(kRead))
DRTS_KERNEL(stat, status(kPath, kStat), named(kRead))
DRTS_KERNEL(lstat, status(kPath, kStat), link_named(kRead))
DRTS_KERNEL(readlink, link_target(kPath), link_named(kRead))
DRTS_KERNEL(getdents, kUnrecorded, list())
DRTS_KERNEL(mkdir, writes(kPath), link_named(kCreate))
DRTS_KERNEL(mknod, changes(kPath), link_named(kCreate))
DRTS_KERNEL(symlink, changes(kSecondPath), on_path(AT_FDCWD, 1, kCreate, false))
DRTS_KERNEL(link, changes(kPath), link(AT_FDCWD, 0, AT_FDCWD, 1, 0))
DRTS_KERNEL(creat, kUnrecorded, create())
DRTS_KERNEL(unlink, changes(kPath), remove(AT_FDCWD, 0, 0))
DRTS_KERNEL(rmdir, changes(kPath), remove(AT_FDCWD, 0, AT_REMOVEDIR))
DRTS_KERNEL(rename, changes(kPath), rename(AT_FDCWD, 0, AT_FDCWD, 1, 0))
DRTS_KERNEL(chmod, changes(kPath), named(kChange))
DRTS_KERNEL(chown, changes(kPath), named(kChange))
DRTS_KERNEL(utimes, sets_times(kPath), named(kChange))
DRTS_KERNEL(lchown, changes(kPath), link_named(kChange))
DRTS_KERNEL(futimesat, sets_times(kAt), at(kChange, true))
#endif

#ifdef SYS_ipc
DRTS_KERNEL(ipc, kUnrecorded, refuse(ENOSYS))
DRTS_KERNEL(socketcall, kUnrecorded, refuse(ENOSYS))
#else
DRTS_KERNEL(semop, kUnrecorded, use_keyed(Keyed::kSemaphores))
DRTS_KERNEL(semtimedop, kUnrecorded, use_keyed(Keyed::kSemaphores))
#endif

#ifdef SYS_renameat
DRTS_KERNEL(renameat, changes(kAt), rename(call.number(0), 1, call.number(2), 3, 0))
#endif

#ifdef SYS_utime
DRTS_KERNEL(utime, sets_times(kPath), named(kChange))
#endif

#ifdef SYS_newfstatat
DRTS_KERNEL(newfstatat, status(kAt, kStat), at(kRead, call.follows(3)))
#endif

#if __TIMESIZE == 32
DRTS_KERNEL(stat64, status(kPath, kStat64), named(kRead))
DRTS_KERNEL(lstat64, status(kPath, kStat64), link_named(kRead))
DRTS_KERNEL(fstatat64, status(kAt, kStat64), at(kRead, call.follows(3)))
DRTS_KERNEL(truncate64, writes(kPath), named(kWrite))
DRTS_KERNEL(chown32, changes(kPath), named(kChange))
DRTS_KERNEL(lchown32, changes(kPath), link_named(kChange))
DRTS_KERNEL(fchown32, changes(kFd), on_descriptor())
DRTS_KERNEL(utimensat_time64, sets_times(kAt), at(kChange, call.follows(3)))
DRTS_KERNEL(semtimedop_time64, kUnrecorded, use_keyed(Keyed::kSemaphores))
DRTS_KERNEL(clock_adjtime64, kUnrecorded, adjust_clock(1))
DRTS_LIBC(__fstat64_time64, status(kFd, kStatTime64), pass_on())
DRTS_LIBC(__stat64_time64, status(kPath, kStatTime64), named(kRead))
DRTS_LIBC(__lstat64_time64, status(kPath, kStatTime64), link_named(kRead))
DRTS_LIBC(__fstatat64_time64, status(kAt, kStatTime64), at(kRead, call.follows(3)))
DRTS_LIBC(__utime64, sets_times(kPath), named(kChange))
DRTS_LIBC(__utimes64, sets_times(kPath), named(kChange))
DRTS_LIBC(__lutimes64, sets_times(kPath), link_named(kChange))
DRTS_LIBC(__futimes64, sets_times(kFd), on_descriptor())
DRTS_LIBC(__futimens64, sets_times(kFd), on_descriptor())
DRTS_LIBC(__futimesat64, sets_times(kAt), at(kChange, true))
DRTS_LIBC(__utimensat64, sets_times(kAt), at(kChange, call.follows(3)))
DRTS_LIBC(__shmctl64, kUnrecorded, control_keyed(Keyed::kMemory, 1))
DRTS_LIBC(__msgctl64, kUnrecorded, control_keyed(Keyed::kQueue, 1))
DRTS_LIBC(__semctl64, kUnrecorded, control_keyed(Keyed::kSemaphores, 2))
#endif

#undef DRTS_BOTH
#undef DRTS_LIBC
#undef DRTS_KERNEL
#undef DRTS_UNMODELLED_CALL
