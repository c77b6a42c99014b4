// The files that a command writes when it runs a program.
#pragma once

#include <string>
#include <vector>

#include "drts/format/options.h"

namespace drts::tool {

// Takes the trace, the summary and the recording of `options`, and the command's own `outputs`.
// Throws Error if one cannot be written, or would replace another, the program or a file that the
// runtime reads. The runtime cannot tell, as it is given temporary files for most of them.
void check_run_outputs(const Options& options, const std::vector<std::string>& program,
                       std::vector<std::string> outputs = {});

}  // namespace drts::tool
