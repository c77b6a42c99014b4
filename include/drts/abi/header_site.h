// An access to a std::atomic or a container polls inside a header of the C++ library, and that line
// tells the user nothing. So with --drts-preempt=access, the user's code sets
//
//   __thread const Site* __drts_header_site;
//
// before each call that may reach such a poll. No schedule depends on it.
#pragma once

#include <string_view>

namespace drts::abi {

inline constexpr const char* kHeaderSite = "__drts_header_site";

constexpr bool is_library_header(std::string_view file) {
  return file.find("/c++/") != std::string_view::npos || file.ends_with("drts/drts.hpp");
}

}  // namespace drts::abi
