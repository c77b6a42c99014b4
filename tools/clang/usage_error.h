#pragma once

#include <stdexcept>

namespace drts::wrapper {

// Ends the wrapper with its message, and the status for bad input.
struct UsageError : std::runtime_error {
  using runtime_error::runtime_error;
};

}  // namespace drts::wrapper
