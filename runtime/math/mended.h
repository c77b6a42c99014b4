// The functions that newlib gets wrong. None sets errno.
#pragma once

// newlib's is exp(lgamma(x)), which is hundreds of ulps off, and misses the factorials.
double mended_tgamma(double x);

// newlib's takes -0 for positive.
double mended_lgamma_r(double x, int* sign);

// newlib's loses all its digits at a zero of j0.
double mended_jn(int order, double x);

// newlib's has the wrong sign at 0 for an odd negative order.
double mended_yn(int order, double x);

// newlib's releases differ in the last bit, within 2^-28 of a pole.
double mended_kernel_tan(double head, double tail, int kind);
