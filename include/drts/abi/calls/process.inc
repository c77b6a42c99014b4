// The process, its children and its scheduling policies. See ../calls.inc.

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
DRTS_OBSERVED(_Exit)
DRTS_OBSERVED(_exit)
DRTS_OBSERVED(syscall)
DRTS_UNMODELLED(msgrcv, "waits outside the schedule, and no other task runs meanwhile")
DRTS_UNMODELLED(semop, "waits outside the schedule, and no other task runs meanwhile")

DRTS_TIME64(sched_rr_get_interval, __sched_rr_get_interval64)
