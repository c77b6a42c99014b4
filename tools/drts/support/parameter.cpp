#include "support/parameter.h"

#include "drts/format/number.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {

void refuse_value(const std::string& option, const std::string& text, const std::string& expected) {
  throw Error("bad value " + quote(text) + " for option '" + option + "': expected " + expected);
}

int64_t number_of(const std::string& option, const std::string& text, int64_t least, int64_t most) {
  const std::optional<int64_t> number = parse_integer(text, least, most);
  if (!number) {
    refuse_value(option, text, format("a whole number from %" PRId64 " to %" PRId64, least, most));
  }
  return *number;
}

int64_t duration_of(const std::string& option, const std::string& text, bool may_be_zero) {
  const std::optional<int64_t> ns = parse_duration(text);
  if (!ns || (*ns == 0 && !may_be_zero)) {
    refuse_value(option, text, ns ? "a duration above zero" : kDurationSyntax);
  }
  return *ns;
}

Parameter number_option(const std::string& name, const std::string& help, int64_t& value,
                        int64_t least, int64_t most) {
  return {"--" + name, "N", help,
          [=, &value](const std::string& text) { value = number_of(name, text, least, most); }};
}

}  // namespace drts::tool
