// DRTS_WEIGHT(Id, key, default ticks)

// Instruction classes. kCall, which covers the return too, must stay the last of them.
DRTS_WEIGHT(kInteger, "integer", 1)
DRTS_WEIGHT(kMultiply, "multiply", 2)
DRTS_WEIGHT(kDivide, "divide", 12)
DRTS_WEIGHT(kFloat, "float", 2)
DRTS_WEIGHT(kFloatDivide, "float_divide", 10)
DRTS_WEIGHT(kLoad, "load", 1)
DRTS_WEIGHT(kStore, "store", 1)
DRTS_WEIGHT(kAtomic, "atomic", 16)
DRTS_WEIGHT(kBranch, "branch", 1)
DRTS_WEIGHT(kAssembly, "assembly", 4)
DRTS_WEIGHT(kCall, "call", 4)

// Library calls, charged where they are made.
DRTS_WEIGHT(kLibrary, "library", 16)
DRTS_WEIGHT(kBytes, "per_32_bytes", 2)
DRTS_WEIGHT(kString, "string", 16)
DRTS_WEIGHT(kAllocate, "allocate", 40)
DRTS_WEIGHT(kFormat, "format", 200)
DRTS_WEIGHT(kSystemCall, "system_call", 500)
DRTS_WEIGHT(kThrow, "throw", 2000)
DRTS_WEIGHT(kExponential, "exponential", 16)
DRTS_WEIGHT(kTrigonometric, "trigonometric", 24)
DRTS_WEIGHT(kPower, "power", 32)
DRTS_WEIGHT(kSpecial, "special_function", 64)

#undef DRTS_WEIGHT
