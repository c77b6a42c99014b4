// An option or an argument of a subcommand, as data.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace drts::tool {

struct Parameter {
  // "--runs" or "-o,--output" for an option. For an argument, "TRACE" if it is required, "[TRACE]"
  // if not, and "TRACE..." or "[TRACE...]" if there may be several, which are set one by one.
  std::string name;
  std::string value;  // What stands for an option's value in help. Empty if it takes none.
  std::string help;
  std::function<void(const std::string&)> set;  // Throws Error for a bad value.
};

// Throws the Error for a value that the option, which is named without its dashes, does not take.
[[noreturn]] void refuse_value(const std::string& option, const std::string& text,
                               const std::string& expected);

// Each of these two reads the value of that option, or refuses it.
int64_t number_of(const std::string& option, const std::string& text, int64_t least, int64_t most);
int64_t duration_of(const std::string& option, const std::string& text, bool may_be_zero);

// The option --NAME, which takes a whole number.
Parameter number_option(const std::string& name, const std::string& help, int64_t& value,
                        int64_t least, int64_t most);

}  // namespace drts::tool
