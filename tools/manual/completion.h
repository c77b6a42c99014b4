#pragma once

#include <span>

#include "commands/command.h"

namespace drts::tool {

// The tables that completion.bash reads, as bash's code.
std::string completion_tables(std::span<const Usage> subcommands, const Usage& wrapper);

}  // namespace drts::tool
