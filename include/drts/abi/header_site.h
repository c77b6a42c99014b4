// An access to a std::atomic, or the loop of std::sort, polls inside a header of the C++ library,
// and that line tells the user nothing. So the user's code sets
//
//   __thread const Site* __drts_header_site;
//
// before each call that may reach such a poll. No schedule depends on it. With
// --drts-preempt=access, the site also names the object of the call. Without it, a poll that was
// inlined into the user's code needs no store: its own site has the user's, as Site::caller.
#pragma once

#include <string_view>

namespace drts::abi {

inline constexpr const char* kHeaderSite = "__drts_header_site";

constexpr bool is_library_header(std::string_view file) {
  return file.find("/c++/") != std::string_view::npos || file.ends_with("drts/drts.hpp");
}

}  // namespace drts::abi
