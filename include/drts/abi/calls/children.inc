// Other processes that the program starts. See ../calls.inc.

DRTS_MODELLED(fork)
DRTS_MODELLED(_Fork)
DRTS_MODELLED(vfork)
DRTS_MODELLED(clone)
DRTS_MODELLED(posix_spawn)
DRTS_MODELLED(posix_spawnp)
DRTS_MODELLED(system)
DRTS_MODELLED(popen)
DRTS_MODELLED(pclose)
DRTS_MODELLED(wait)
DRTS_MODELLED(wait3)
DRTS_MODELLED(wait4)
DRTS_MODELLED(waitid)
DRTS_MODELLED(waitpid)

DRTS_OBSERVED(daemon)

DRTS_TIME64(wait3, __wait3_time64)
DRTS_TIME64(wait4, __wait4_time64)
