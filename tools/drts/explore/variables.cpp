#include "explore/variables.h"

#include <cxxabi.h>
#include <elf.h>

#include <cstdlib>
#include <fstream>
#include <memory>
#include <vector>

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

}  // namespace

Variables::Variables(const std::string& executable, uint64_t bias) {
  std::ifstream file(executable, std::ios::binary);
  const std::vector<char> identity = read_table<char>(file, 0, EI_NIDENT);
  if (!identity.empty() && identity[EI_CLASS] == ELFCLASS64) {
    read<Elf64_Ehdr, Elf64_Shdr, Elf64_Sym>(file, bias);
  } else {
    read<Elf32_Ehdr, Elf32_Shdr, Elf32_Sym>(file, bias);
  }
}

template <typename Header, typename Section, typename Symbol>
void Variables::read(std::istream& file, uint64_t bias) {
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
        by_address_[symbol.st_value + bias] = {symbol.st_size, &names[symbol.st_name]};
      }
    }
  }
}

std::string Variables::name_at(uint64_t address) const {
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

std::string shorten(std::string name) {
  constexpr std::string_view kUnnamed = "(anonymous namespace)::";
  for (size_t at = name.find(kUnnamed); at != std::string::npos; at = name.find(kUnnamed)) {
    name.erase(at, kUnnamed.size());
  }
  return name;
}

}  // namespace drts::tool::explore
