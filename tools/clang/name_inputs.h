/* Puts a line marker for each of DRTS_INPUT_1 to DRTS_INPUT_<DRTS_INPUTS> into the preprocessor's
 * output, and nothing else. dependency_flags.cpp says why. The depth of inclusion is the index. */
#define DRTS_PASTE(a, b) a##b
#define DRTS_INPUT(index) DRTS_PASTE(DRTS_INPUT_, index)
#line 1 DRTS_INPUT(__INCLUDE_LEVEL__)
#undef DRTS_INPUT
#undef DRTS_PASTE
#if __INCLUDE_LEVEL__ < DRTS_INPUTS
#include "name_inputs.h"
#endif
