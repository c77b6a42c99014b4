// Messages to the user. They go to standard error, past stdio and its locks.
#pragma once

#include <string_view>

#include "drts/format/text.h"

namespace drts::output {

// "==drts== ERROR: ..." and "==drts== WARNING: ...".
__attribute__((format(printf, 1, 2))) void error(const char* format, ...);
__attribute__((format(printf, 1, 2))) void warning(const char* format, ...);

// "==drts== ...", for what is no fault.
__attribute__((format(printf, 1, 2))) void note(const char* format, ...);

// An indented line under the last of those.
__attribute__((format(printf, 1, 2))) void detail(const char* format, ...);

// Returns false, with errno set, if not all of it could be written.
bool write_all(int fd, std::string_view bytes);

// So that what the program has printed is not lost when drts ends it, and comes before the message.
void flush_program_output();

// The same for its other streams. It skips those on pipes and sockets, where a write could wait for
// ever for a task that will not run again.
void flush_program_files();

}  // namespace drts::output
