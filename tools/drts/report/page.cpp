#include "report/page.h"

#include "report/facts.h"
#include "report/packing.h"
#include "report/page_template.h"

namespace drts::tool {
namespace {

// Only a '<' can end a script element or change how it is parsed, and JSON has one only in text.
std::string script_text(const Json& json) {
  std::string text;
  for (const char c : json.dump(-1, ' ', true, Json::error_handler_t::replace)) {
    text += c == '<' ? std::string_view("\\u003c") : std::string_view(&c, 1);
  }
  return text;
}

}  // namespace

std::string report_page(const Timeline& timeline, const TaskProgress& progress,
                        const Profile* profile) {
  std::string_view rest = page_template();
  std::string page;
  const auto fill = [&](std::string_view place, const std::string& text) {
    const size_t position = rest.find(place);
    page.append(rest.substr(0, position)).append(text);
    rest.remove_prefix(position + place.size());
  };
  fill("@FACTS@", script_text(facts_of(timeline, progress, profile)));
  fill("@NUMBERS@", pack(timeline, progress));
  page.append(rest);
  return page;
}

}  // namespace drts::tool
