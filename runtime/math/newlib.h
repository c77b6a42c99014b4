// newlib's functions, as CMakeLists.txt renames them. None sets errno.
#pragma once

double newlib_acos(double x);
double newlib_acosh(double x);
double newlib_asin(double x);
double newlib_asinh(double x);
double newlib_atan(double x);
double newlib_atanh(double x);
double newlib_cbrt(double x);
double newlib_cos(double x);
double newlib_cosh(double x);
double newlib_erf(double x);
double newlib_erfc(double x);
double newlib_exp(double x);
double newlib_exp2(double x);
double newlib_expm1(double x);
double newlib_j0(double x);
double newlib_j1(double x);
double newlib_log(double x);
double newlib_log10(double x);
double newlib_log1p(double x);
double newlib_log2(double x);
double newlib_sin(double x);
double newlib_sinh(double x);
double newlib_tan(double x);
double newlib_tanh(double x);
double newlib_y0(double x);
double newlib_y1(double x);

double newlib_atan2(double y, double x);
double newlib_hypot(double x, double y);
double newlib_jn(int order, double x);
double newlib_lgamma_r(double x, int* sign);
double newlib_pow(double x, double y);
double newlib_yn(int order, double x);

// Its other functions of float are less accurate than the functions of double, and hardly faster.
float newlib_cosf(float x);
float newlib_exp2f(float x);
float newlib_expf(float x);
float newlib_log2f(float x);
float newlib_logf(float x);
float newlib_sinf(float x);
float newlib_powf(float x, float y);

// For an angle of at most pi/4, given as a sum. These are all that sin and cos do for such an
// angle.
double newlib_kernel_cos(double head, double tail);
double newlib_kernel_sin(double head, double tail, int has_tail);
// `kind` is 1 for the tangent, and -1 for minus its inverse.
double newlib_kernel_tan(double head, double tail, int kind);
