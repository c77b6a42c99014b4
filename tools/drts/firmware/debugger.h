// A replay of firmware under gdb.
#pragma once

#include "firmware/subject.h"

namespace drts::tool::firmware {

// `request` is the value of kGdbVariable. Returns gdb's exit status.
int run_under_gdb(const Subject& subject, const std::string& request);

}  // namespace drts::tool::firmware
