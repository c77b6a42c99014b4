/* When it sees __OPTIMIZE_SIZE__, glibc makes fpclassify a call, which would count differently from
 * the comparisons that it is at other levels. */
#include <features.h>
#pragma push_macro("__OPTIMIZE_SIZE__")
#undef __OPTIMIZE_SIZE__
#include_next <math.h>
#pragma pop_macro("__OPTIMIZE_SIZE__")
