/* When it sees __OPTIMIZE__, glibc turns htons and its kin into macros,
 * which would count differently from the calls that they are at -O0. */
#include <features.h>
#pragma push_macro("__OPTIMIZE__")
#undef __OPTIMIZE__
#include_next <netinet/in.h>
#pragma pop_macro("__OPTIMIZE__")
