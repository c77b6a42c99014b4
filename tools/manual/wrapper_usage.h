#pragma once

#include "commands/command.h"

namespace drts::tool {

// drts-clang, described as a subcommand is.
Usage wrapper_usage();

}  // namespace drts::tool
