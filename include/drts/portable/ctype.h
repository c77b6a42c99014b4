/* When it sees __OPTIMIZE__, glibc turns tolower and toupper into macros,
 * which would count differently from the calls that they are at -O0. */
#include <features.h>
#pragma push_macro("__OPTIMIZE__")
#undef __OPTIMIZE__
#include_next <ctype.h>
#pragma pop_macro("__OPTIMIZE__")
