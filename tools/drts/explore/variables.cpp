#include "explore/variables.h"

#include <cxxabi.h>
#include <elf.h>

#include <cctype>
#include <cstdlib>
#include <fstream>
#include <memory>
#include <set>
#include <vector>

#include "support/source_line.h"

namespace drts::tool::explore {
namespace {

constexpr uint64_t kMaxTableBytes = uint64_t{1} << 28;

// Empty unless all of it can be read.
template <typename T>
std::vector<T> read_table(std::istream& file, uint64_t offset, uint64_t bytes) {
  std::vector<T> items(bytes <= kMaxTableBytes ? bytes / sizeof(T) : 0);
  file.seekg(static_cast<std::streamoff>(offset));
  file.read(reinterpret_cast<char*>(items.data()),
            static_cast<std::streamsize>(items.size() * sizeof(T)));
  return file ? items : std::vector<T>();
}

std::string demangle(const std::string& symbol) {
  const std::unique_ptr<char, void (*)(void*)> name(
      symbol.starts_with("_Z") ? ::abi::__cxa_demangle(symbol.c_str(), nullptr, nullptr, nullptr)
                               : nullptr,
      std::free);
  return name != nullptr ? name.get() : symbol;
}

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

Variables::Variables(const Observation& observation) : observation_(observation) {
  std::ifstream file(observation.executable, std::ios::binary);
  const std::vector<char> identity = read_table<char>(file, 0, EI_NIDENT);
  if (!identity.empty() && identity[EI_CLASS] == ELFCLASS64) {
    read<Elf64_Ehdr, Elf64_Shdr, Elf64_Sym>(file);
  } else {
    read<Elf32_Ehdr, Elf32_Shdr, Elf32_Sym>(file);
  }
}

template <typename Header, typename Section, typename Symbol>
void Variables::read(std::istream& file) {
  const std::vector<Header> header = read_table<Header>(file, 0, sizeof(Header));
  if (header.empty()) {
    return;
  }
  const auto sections =
      read_table<Section>(file, header[0].e_shoff, header[0].e_shnum * sizeof(Section));
  for (const Section& table : sections) {
    if (table.sh_type != SHT_SYMTAB || table.sh_link >= sections.size()) {
      continue;
    }
    const Section& texts = sections[table.sh_link];
    std::vector<char> names = read_table<char>(file, texts.sh_offset, texts.sh_size);
    names.push_back('\0');
    for (const Symbol& symbol : read_table<Symbol>(file, table.sh_offset, table.sh_size)) {
      if (ELF64_ST_TYPE(symbol.st_info) == STT_OBJECT && symbol.st_size != 0 &&
          symbol.st_name < names.size()) {
        by_address_[symbol.st_value + observation_.bias] = {symbol.st_size, &names[symbol.st_name]};
      }
    }
  }
}

std::string Variables::symbol_at(uint64_t address) const {
  const auto next = by_address_.upper_bound(address);
  if (next == by_address_.begin()) {
    return {};
  }
  const auto& [begin, variable] = *std::prev(next);
  if (address - begin >= variable.size) {
    return {};
  }
  return shorten(demangle(variable.symbol)) +
         (address != begin ? "+" + std::to_string(address - begin) : "");
}

std::string Variables::name_of(const Site& site, const wire::Event& event) const {
  if (const std::optional<std::string> spelling = spelling_at(site)) {
    return *spelling;
  }
  const std::string symbol = symbol_at(event.address);
  const bool is_that_symbol =
      !symbol.empty() &&
      (site.object.empty() || without_offset(site.object) == without_offset(symbol));
  return is_that_symbol ? spelling_elsewhere(event).value_or(symbol) : site.object;
}

// For a site that names its variable, on a line that touches no other part of that.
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
