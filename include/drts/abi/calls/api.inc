// The calls of drts.h. See ../calls.inc.

DRTS_MODELLED(drts_background)
DRTS_MODELLED(drts_phase)
DRTS_MODELLED(drts_set_period)
DRTS_MODELLED(drts_ticks)
DRTS_MODELLED(drts_wait_next_period)
