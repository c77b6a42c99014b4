// The twin is the symbol that a call in calls.inc has on a 32-bit target, in code that is compiled
// with _TIME_BITS=64. It is treated as the call itself is.

DRTS_TIME64(clock_getres, __clock_getres64)
DRTS_TIME64(clock_gettime, __clock_gettime64)
DRTS_TIME64(clock_nanosleep, __clock_nanosleep_time64)
DRTS_TIME64(gettimeofday, __gettimeofday64)
DRTS_TIME64(nanosleep, __nanosleep64)
DRTS_TIME64(pthread_clockjoin_np, __pthread_clockjoin_np64)
DRTS_TIME64(pthread_cond_clockwait, __pthread_cond_clockwait64)
DRTS_TIME64(pthread_cond_timedwait, __pthread_cond_timedwait64)
DRTS_TIME64(pthread_mutex_clocklock, __pthread_mutex_clocklock64)
DRTS_TIME64(pthread_mutex_timedlock, __pthread_mutex_timedlock64)
DRTS_TIME64(pthread_rwlock_clockrdlock, __pthread_rwlock_clockrdlock64)
DRTS_TIME64(pthread_rwlock_clockwrlock, __pthread_rwlock_clockwrlock64)
DRTS_TIME64(pthread_rwlock_timedrdlock, __pthread_rwlock_timedrdlock64)
DRTS_TIME64(pthread_rwlock_timedwrlock, __pthread_rwlock_timedwrlock64)
DRTS_TIME64(pthread_timedjoin_np, __pthread_timedjoin_np64)
DRTS_TIME64(sched_rr_get_interval, __sched_rr_get_interval64)
DRTS_TIME64(sem_clockwait, __sem_clockwait64)
DRTS_TIME64(sem_timedwait, __sem_timedwait64)
DRTS_TIME64(thrd_sleep, __thrd_sleep64)
DRTS_TIME64(time, __time64)
DRTS_TIME64(timespec_get, __timespec_get64)

DRTS_UNMODELLED_TIME64(getrusage, __getrusage64)
DRTS_UNMODELLED_TIME64(mq_timedreceive, __mq_timedreceive_time64)
DRTS_UNMODELLED_TIME64(ppoll, __ppoll64)
DRTS_UNMODELLED_TIME64(pselect, __pselect64)
DRTS_UNMODELLED_TIME64(recvmsg, __recvmsg64)
DRTS_UNMODELLED_TIME64(select, __select64)
DRTS_UNMODELLED_TIME64(setitimer, __setitimer64)
DRTS_UNMODELLED_TIME64(sigtimedwait, __sigtimedwait64)

#undef DRTS_TIME64
#undef DRTS_UNMODELLED_TIME64
