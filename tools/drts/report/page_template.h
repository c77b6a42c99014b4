// The files in page/, which the build embeds.
#pragma once

#include <string_view>

namespace drts::tool {

// report.html, with the style and the scripts in their places.
std::string_view page_template();

}  // namespace drts::tool
