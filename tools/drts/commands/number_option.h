#pragma once

#include "commands/command.h"
#include "drts/format/number.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {

// The option --NAME, which takes a whole number.
inline Parameter number_option(const std::string& name, const std::string& help, int64_t& value,
                               int64_t least, int64_t most) {
  return {
      "--" + name, "N", help, [=, &value](const std::string& text) {
        const std::optional<int64_t> parsed = parse_integer(text, least, most);
        if (!parsed) {
          throw Error(format("bad value %s for option '%s': expected a whole number from %" PRId64
                             " to %" PRId64,
                             quote(text).c_str(), name.c_str(), least, most));
        }
        value = *parsed;
      }};
}

}  // namespace drts::tool
