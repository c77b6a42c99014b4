#include "explore/variables.h"

#include <cctype>
#include <set>

#include "support/source_line.h"

namespace drts::tool::explore {
namespace {

bool is_in_word(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_';
}

std::string_view word_at(std::string_view text, size_t begin) {
  text = slice(text, begin);
  return {text.begin(), std::ranges::find_if_not(text, is_in_word)};
}

std::string without_offset(const std::string& name) {
  return name.substr(0, name.rfind('+'));
}

}  // namespace

Variables::Variables(const Observation& observation)
    : observation_(observation), by_address_(data_symbols(observation.executable)) {}

std::string Variables::symbol_at(uint64_t address) const {
  const auto next = by_address_.upper_bound(address);
  if (next == by_address_.begin()) {
    return {};
  }
  const auto& [begin, variable] = *std::prev(next);
  if (address - begin >= variable.size) {
    return {};
  }
  return shorten(variable.name) + (address != begin ? "+" + std::to_string(address - begin) : "");
}

std::string Variables::name_of(const Site& site, const wire::Event& event) const {
  if (const std::optional<std::string> spelling = spelling_at(site)) {
    return *spelling;
  }
  const std::string symbol = symbol_at(event.address - observation_.bias);
  const bool is_that_symbol =
      !symbol.empty() &&
      (site.object.empty() || without_offset(site.object) == without_offset(symbol));
  return is_that_symbol ? spelling_elsewhere(event).value_or(symbol) : site.object;
}

// The variable and its members as the source line spells them, such as "pose.y". Gives nothing
// unless the site names its variable, and the line touches no other part of it.
std::optional<std::string> Variables::spelling_at(const Site& site) const {
  const std::string variable = without_offset(site.object);
  const auto is_other_part = [&](const Site& other) {
    return other.line_key == site.line_key && other.object != site.object &&
           without_offset(other.object) == variable;
  };
  if (variable.empty() || std::ranges::any_of(observation_.sites, is_other_part)) {
    return std::nullopt;
  }
  // A static in a function is "main.pose" or "main()::pose".
  const std::optional<std::string> members =
      members_in(source_line(site.file, site.line).value_or(""),
                 slice(variable, variable.find_last_of(".:") + 1));
  return members && !members->empty() ? std::optional(variable + *members) : std::nullopt;
}

std::optional<std::string> Variables::spelling_elsewhere(const wire::Event& event) const {
  constexpr size_t kMostSites = 16;
  const auto is_same = [&](const wire::Event& other) {
    return other.address == event.address && other.size == event.size;
  };
  std::set<uint32_t> tried;
  for (const Spot& spot : observation_.spots) {
    if (tried.size() < kMostSites && std::ranges::any_of(spot.events, is_same) &&
        tried.insert(spot.site).second) {
      if (std::optional<std::string> spelling = spelling_at(observation_.sites[spot.site])) {
        return spelling;
      }
    }
  }
  return std::nullopt;
}

std::optional<std::string> members_in(std::string_view line, std::string_view variable) {
  line = slice(line, 0, line.find("//"));
  std::optional<std::string> found;
  for (size_t at = 0; at < line.size();) {
    const std::string_view word = word_at(line, at);
    const bool is_member = slice(line, 0, at).ends_with('.') || slice(line, 0, at).ends_with("->");
    at += std::max<size_t>(word.size(), 1);
    if (word != variable || is_member) {
      continue;
    }
    std::string members;
    while (slice(line, at).starts_with('.')) {
      const std::string_view member = word_at(line, at + 1);
      at += 1 + member.size();
      if (member.empty() || slice(line, at).starts_with('(')) {
        break;
      }
      members.append(".").append(member);
    }
    if (found && *found != members) {
      return std::nullopt;
    }
    found = members;
  }
  return found;
}

std::string shorten(std::string name) {
  constexpr std::string_view kUnnamed = "(anonymous namespace)::";
  for (size_t at = name.find(kUnnamed); at != std::string::npos; at = name.find(kUnnamed)) {
    name.erase(at, kUnnamed.size());
  }
  return name;
}

}  // namespace drts::tool::explore
