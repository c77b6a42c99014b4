#pragma once

// Weak, because a program may have a `sincos`, a `gamma` or a `y1` of its own.
#define DRTS_EXPORT __attribute__((weak, visibility("default")))
