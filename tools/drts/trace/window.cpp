#include "trace/window.h"

#include "drts/format/number.h"
#include "support/diagnostics.h"

namespace drts::tool {

int64_t time_of(const std::string& name, const std::string& text) {
  const std::optional<int64_t> ns = parse_duration(text, kLongestSpanNs);
  if (!ns) {
    refuse_value(name, text, kSpanSyntax);
  }
  return *ns;
}

std::vector<Parameter> Window::with_options(std::vector<Parameter> others) {
  const auto add = [&](const std::string& name, const char* help, int64_t& value) {
    others.push_back({"--" + name, "TIME", help, [=, this, &value](const std::string& text) {
                        value = time_of(name, text);
                        if (to_ns <= from_ns) {
                          throw Error("option 'to' must be later than 'from'");
                        }
                      }});
  };
  add("from", "Leave out what comes before this virtual time, such as 90s or 7.5h.", from_ns);
  add("to", "Leave out what comes after this virtual time.", to_ns);
  return others;
}

}  // namespace drts::tool
