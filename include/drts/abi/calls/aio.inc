// POSIX asynchronous I/O. See ../calls.inc.

DRTS_MODELLED(aio_cancel)
DRTS_MODELLED(aio_cancel64)
DRTS_MODELLED(aio_fsync)
DRTS_MODELLED(aio_fsync64)
DRTS_MODELLED(aio_read)
DRTS_MODELLED(aio_read64)
DRTS_MODELLED(aio_suspend)
DRTS_MODELLED(aio_suspend64)
DRTS_MODELLED(aio_write)
DRTS_MODELLED(aio_write64)
DRTS_MODELLED(lio_listio)
DRTS_MODELLED(lio_listio64)

DRTS_TIME64(aio_suspend, __aio_suspend_time64)
