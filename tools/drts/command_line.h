#pragma once

#include <span>

#include "commands/command.h"

namespace drts::tool {

inline constexpr const char* kPurposeOfDrts =
    "Run and examine programs that were built with drts-clang.";

// Gives the arguments, which exclude argv[0], to the command that they name, and returns it.
// Returns null after --help or --version. Throws Error for a mistake.
Command* parse_command_line(std::span<const std::unique_ptr<Command>> commands,
                            std::vector<std::string> arguments);

}  // namespace drts::tool
