#include "firmware/image.h"

#include <llvm/Demangle/Demangle.h>
#include <llvm/Object/ELFObjectFile.h>

#include <cstring>

#include "drts/format/text.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool::firmware {

uint64_t Site::id() const {
  return uint64_t{static_cast<uint32_t>(hash_text(base_name(file)))} << 32 | line;
}

Image::Image(const std::string& path) : path_(path) {
  using llvm::expectedToOptional;
  const auto file = expectedToOptional(llvm::object::ObjectFile::createObjectFile(path));
  const auto* elf =
      file ? llvm::dyn_cast<llvm::object::ELFObjectFileBase>(file->getBinary()) : nullptr;
  if (elf == nullptr) {
    throw Error("cannot read the firmware " + quote(path) + ": it is not a valid ELF file");
  }
  bytes_ = elf->getData();
  for (const llvm::object::ELFSymbolRef symbol : elf->symbols()) {
    const auto name = expectedToOptional(symbol.getName());
    const auto address = expectedToOptional(symbol.getAddress());
    const auto section = expectedToOptional(symbol.getSection());
    if (!name || !address || !section || *section == elf->section_end()) {
      continue;
    }
    if (*name == "__drts_settings") {
      settings_offset_ =
          llvm::object::ELFSectionRef(**section).getOffset() + *address - (*section)->getAddress();
    } else if (symbol.getELFType() == llvm::ELF::STT_FUNC) {
      // A default handler has many weak names.
      const Function function{llvm::demangle(*name), symbol.getSize(),
                              symbol.getBinding() == llvm::ELF::STB_WEAK};
      Function& known = functions_.try_emplace(*address & ~1U, function).first->second;
      known = known.is_weak && !function.is_weak ? function : known;
    }
  }
  if (settings_offset_ == 0 || bytes_.size() < sizeof settings_ ||
      settings_offset_ > bytes_.size() - sizeof settings_) {
    throw Error(quote(path) +
                " has no drts runtime, or no symbols; compile and link it with drts-clang, and do "
                "not strip it");
  }
  std::memcpy(&settings_, bytes_.data() + settings_offset_, sizeof settings_);
  if (settings_.version != fw::kVersion || settings_.cpu_hz == 0 || settings_.model.rate == 0) {
    throw Error(quote(path) + " was linked by another version of drts; link it again");
  }
  for (const llvm::object::SectionRef section : elf->sections()) {
    if (expectedToOptional(section.getName()).value_or("") == fw::kNotesSection) {
      read_notes(expectedToOptional(section.getContents()).value_or(""));
    }
  }
}

void Image::read_notes(std::string_view notes) {
  const auto take_text = [&] {
    const std::string text(slice(notes, 0, notes.find('\0')));
    notes = slice(notes, text.size() + 1);
    return text;
  };
  for (std::array<uint32_t, 2> words{}; notes.size() > sizeof words;) {
    std::memcpy(words.data(), notes.data(), sizeof words);
    const auto [address, word] = words;
    const auto kind = static_cast<fw::Note>(notes[sizeof words]);
    notes.remove_prefix(sizeof words + 1);
    const std::string first = take_text();
    const std::string second = take_text();
    if (kind == fw::Note::kModule) {
      const Module module{address, static_cast<abi::Counter>(word & 1),
                          static_cast<abi::Preempt>(word >> 8 & 1), first};
      if (std::ranges::count(modules_, module) == 0) {
        modules_.push_back(module);
      }
    } else if (const abi::Site site{0, 0, 0, word}; address != 0) {
      sites_[address & ~1U] = {first, second, site.line(), site.access(),
                               kind == fw::Note::kResume};
    }
  }
}

std::string Image::with(const fw::Settings& settings) const {
  std::string bytes = bytes_;
  std::memcpy(bytes.data() + settings_offset_, &settings, sizeof settings);
  return bytes;
}

const Site* Image::site_at(uint32_t pc) const {
  const auto found = sites_.find(pc);
  return found != sites_.end() ? &found->second : nullptr;
}

const Site* Image::statement_at(uint32_t pc) const {
  constexpr uint32_t kLongest = 48;
  const auto next = sites_.upper_bound(pc);
  return next != sites_.end() && next->second.is_resume && next->first - pc <= kLongest &&
                 functions_.upper_bound(pc) == functions_.lower_bound(next->first)
             ? &next->second
             : nullptr;
}

std::string Image::function_at(uint32_t pc) const {
  auto found = functions_.upper_bound(pc);
  if (found == functions_.begin()) {
    return "";
  }
  const auto& [address, function] = *--found;
  return pc - address <= std::max<uint64_t>(function.size, 1)
             ? function.name.substr(0, function.name.find_first_of(".("))
             : "";
}

}  // namespace drts::tool::firmware
