// The functions that the runtime defines for the program. The pass notes the site of each call.
//
// DRTS_MODELLED: takes part in the schedule, and costs abi::kInterceptedCallTicks.
// DRTS_OBSERVED: the runtime looks on, and libc does the work.
// DRTS_UNMODELLED: goes to libc, and marks the run as not repeatable, for the reason given.

DRTS_MODELLED(drts_background)
DRTS_MODELLED(drts_phase)
DRTS_MODELLED(drts_set_period)
DRTS_MODELLED(drts_ticks)
DRTS_MODELLED(drts_wait_next_period)

DRTS_MODELLED(pthread_clockjoin_np)
DRTS_MODELLED(pthread_create)
DRTS_MODELLED(pthread_detach)
DRTS_MODELLED(pthread_exit)
DRTS_MODELLED(pthread_join)
DRTS_MODELLED(pthread_setname_np)
DRTS_MODELLED(pthread_timedjoin_np)
DRTS_MODELLED(pthread_tryjoin_np)

DRTS_MODELLED(pthread_getschedparam)
DRTS_MODELLED(pthread_setschedparam)
DRTS_MODELLED(pthread_setschedprio)
DRTS_MODELLED(sched_getparam)
DRTS_MODELLED(sched_getscheduler)
DRTS_MODELLED(sched_rr_get_interval)
DRTS_MODELLED(sched_setparam)
DRTS_MODELLED(sched_setscheduler)
DRTS_MODELLED(sched_yield)
DRTS_MODELLED(thrd_yield)

DRTS_MODELLED(pthread_mutex_clocklock)
DRTS_MODELLED(pthread_mutex_destroy)
DRTS_MODELLED(pthread_mutex_init)
DRTS_MODELLED(pthread_mutex_lock)
DRTS_MODELLED(pthread_mutex_timedlock)
DRTS_MODELLED(pthread_mutex_trylock)
DRTS_MODELLED(pthread_mutex_unlock)

DRTS_MODELLED(pthread_cond_broadcast)
DRTS_MODELLED(pthread_cond_clockwait)
DRTS_MODELLED(pthread_cond_signal)
DRTS_MODELLED(pthread_cond_timedwait)
DRTS_MODELLED(pthread_cond_wait)

DRTS_MODELLED(sem_clockwait)
DRTS_MODELLED(sem_getvalue)
DRTS_MODELLED(sem_post)
DRTS_MODELLED(sem_timedwait)
DRTS_MODELLED(sem_trywait)
DRTS_MODELLED(sem_wait)

DRTS_MODELLED(pthread_barrier_destroy)
DRTS_MODELLED(pthread_barrier_init)
DRTS_MODELLED(pthread_barrier_wait)

DRTS_MODELLED(pthread_rwlock_clockrdlock)
DRTS_MODELLED(pthread_rwlock_clockwrlock)
DRTS_MODELLED(pthread_rwlock_rdlock)
DRTS_MODELLED(pthread_rwlock_timedrdlock)
DRTS_MODELLED(pthread_rwlock_timedwrlock)
DRTS_MODELLED(pthread_rwlock_tryrdlock)
DRTS_MODELLED(pthread_rwlock_trywrlock)
DRTS_MODELLED(pthread_rwlock_unlock)
DRTS_MODELLED(pthread_rwlock_wrlock)

DRTS_MODELLED(pthread_spin_lock)
DRTS_MODELLED(pthread_spin_unlock)

DRTS_MODELLED(__cxa_guard_abort)
DRTS_MODELLED(__cxa_guard_acquire)
DRTS_MODELLED(__cxa_guard_release)
DRTS_MODELLED(pthread_once)

DRTS_MODELLED(clock)
DRTS_MODELLED(clock_getres)
DRTS_MODELLED(clock_gettime)
DRTS_MODELLED(gettimeofday)
DRTS_MODELLED(time)
DRTS_MODELLED(timespec_get)

DRTS_MODELLED(clock_nanosleep)
DRTS_MODELLED(nanosleep)
DRTS_MODELLED(sleep)
DRTS_MODELLED(thrd_sleep)
DRTS_MODELLED(usleep)

#define DRTS_TIME64(name, twin) DRTS_MODELLED(twin)
#define DRTS_UNMODELLED_TIME64(name, twin) DRTS_OBSERVED(twin)
#include "time64.inc"

DRTS_OBSERVED(_Exit)
DRTS_OBSERVED(__read_chk)
DRTS_OBSERVED(__sysv_signal)
DRTS_OBSERVED(_exit)
DRTS_OBSERVED(read)
DRTS_OBSERVED(sem_init)
DRTS_OBSERVED(sem_open)
DRTS_OBSERVED(sigaction)
DRTS_OBSERVED(signal)
DRTS_OBSERVED(syscall)

#define DRTS_WAITS "waits outside the schedule, and no other task runs meanwhile"
DRTS_UNMODELLED(__poll_chk, DRTS_WAITS)
DRTS_UNMODELLED(__ppoll_chk, DRTS_WAITS)
DRTS_UNMODELLED(__recv_chk, DRTS_WAITS)
DRTS_UNMODELLED(__recvfrom_chk, DRTS_WAITS)
DRTS_UNMODELLED(accept, DRTS_WAITS)
DRTS_UNMODELLED(accept4, DRTS_WAITS)
DRTS_UNMODELLED(epoll_pwait, DRTS_WAITS)
DRTS_UNMODELLED(epoll_wait, DRTS_WAITS)
DRTS_UNMODELLED(mq_receive, DRTS_WAITS)
DRTS_UNMODELLED(mq_timedreceive, DRTS_WAITS)
DRTS_UNMODELLED(msgrcv, DRTS_WAITS)
DRTS_UNMODELLED(pause, DRTS_WAITS)
DRTS_UNMODELLED(poll, DRTS_WAITS)
DRTS_UNMODELLED(ppoll, DRTS_WAITS)
DRTS_UNMODELLED(pselect, DRTS_WAITS)
DRTS_UNMODELLED(recv, DRTS_WAITS)
DRTS_UNMODELLED(recvfrom, DRTS_WAITS)
DRTS_UNMODELLED(recvmsg, DRTS_WAITS)
DRTS_UNMODELLED(select, DRTS_WAITS)
DRTS_UNMODELLED(semop, DRTS_WAITS)
DRTS_UNMODELLED(sigsuspend, DRTS_WAITS)
DRTS_UNMODELLED(sigtimedwait, DRTS_WAITS)
DRTS_UNMODELLED(sigwait, DRTS_WAITS)
DRTS_UNMODELLED(sigwaitinfo, DRTS_WAITS)
#undef DRTS_WAITS

#define DRTS_REAL_TIME "works in real time"
DRTS_UNMODELLED(alarm, DRTS_REAL_TIME)
DRTS_UNMODELLED(getrusage, DRTS_REAL_TIME)
DRTS_UNMODELLED(setitimer, DRTS_REAL_TIME)
DRTS_UNMODELLED(timer_create, DRTS_REAL_TIME)
DRTS_UNMODELLED(timerfd_create, DRTS_REAL_TIME)
DRTS_UNMODELLED(times, DRTS_REAL_TIME)
DRTS_UNMODELLED(ualarm, DRTS_REAL_TIME)
#undef DRTS_REAL_TIME

#define DRTS_RANDOM "gives other values in every run"
DRTS_UNMODELLED(arc4random, DRTS_RANDOM)
DRTS_UNMODELLED(arc4random_buf, DRTS_RANDOM)
DRTS_UNMODELLED(arc4random_uniform, DRTS_RANDOM)
DRTS_UNMODELLED(getentropy, DRTS_RANDOM)
DRTS_UNMODELLED(getrandom, DRTS_RANDOM)
#undef DRTS_RANDOM

DRTS_UNMODELLED(flockfile, "takes a lock that stops every task if its holder is preempted")
DRTS_UNMODELLED(mtx_init, "makes a lock that stops every task if its holder is preempted")
DRTS_UNMODELLED(pthread_cancel, "cannot wake a task that waits under drts")
DRTS_UNMODELLED(thrd_create, "starts a thread outside the schedule")

#undef DRTS_MODELLED
#undef DRTS_OBSERVED
#undef DRTS_UNMODELLED
