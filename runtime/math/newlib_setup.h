// Comes before each source file of newlib's.
#pragma once

// The same algorithms on every target.
#define __OBSOLETE_MATH 0
#define HAVE_FAST_FMA 0
#define HAVE_FAST_LROUND 0
#define HAVE_FAST_ROUND 0

// real.c sets errno.
#define _IEEE_LIBM 1
#define WANT_ERRNO 0

// An instruction on every target.
#define __ieee754_sqrt sqrt

// newlib has a macro of this name, so another cannot rename it.
double log2(double x) __asm__("newlib_log2");
