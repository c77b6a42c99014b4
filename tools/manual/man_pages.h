// Each function gives a page of section 1, in roff.
#pragma once

#include <span>

#include "commands/command.h"

namespace drts::tool {

std::string main_page(std::span<const Usage> subcommands);
std::string subcommand_page(const Usage& usage);
std::string wrapper_page(const Usage& usage);

}  // namespace drts::tool
