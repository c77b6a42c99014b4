// Signals and cancellation. See ../calls.inc.

DRTS_OBSERVED(__sysv_signal)
DRTS_OBSERVED(sigaction)
DRTS_OBSERVED(signal)
DRTS_UNMODELLED(pause, "waits outside the schedule, and no other task runs meanwhile")
DRTS_UNMODELLED(sigsuspend, "waits outside the schedule, and no other task runs meanwhile")
DRTS_UNMODELLED(sigtimedwait, "waits outside the schedule, and no other task runs meanwhile")
DRTS_UNMODELLED(sigwait, "waits outside the schedule, and no other task runs meanwhile")
DRTS_UNMODELLED(sigwaitinfo, "waits outside the schedule, and no other task runs meanwhile")
DRTS_UNMODELLED(pthread_cancel, "cannot wake a task that waits under drts")

DRTS_UNMODELLED_TIME64(sigtimedwait, __sigtimedwait64)
