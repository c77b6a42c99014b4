// Finds a place for the firmware runtime's RAM in the user's linker script.
//
// Start-up code must not clear it, since that code polls too, and since the log outlives a reset.
// A linker would put a section that the script does not name after .bss, where the heap begins. So
// the linker gets a copy of the script, with one more section just before .data.
#pragma once

#include <optional>

#include "words.h"

namespace drts::wrapper {

// The path to give the linker for `path`: itself if it has such a place, or that of a copy in
// memory. Nothing if it has no .data to go by. `arguments` are searched for -L.
std::optional<std::string> script_with_room(const std::string& path, const Words& arguments);

// Whether the script uses syntax that only GNU ld can read, or includes picolibc's, which does.
bool needs_gnu_ld(const std::string& path, const Words& arguments);

// The text of the copy; nothing if the script itself has no .data. Each line keeps its number.
std::optional<std::string> add_ram_section(const std::string& script);

}  // namespace drts::wrapper
