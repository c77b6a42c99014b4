#include "firmware/command.h"

#include <llvm/BinaryFormat/ELF.h>

#include <algorithm>
#include <bit>
#include <filesystem>
#include <fstream>

#include "drts/abi/firmware.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"

namespace drts::tool::firmware {
namespace {

bool is_flag(std::string_view word, std::string_view flag) {
  return word == flag || (word.starts_with("--") && word.substr(1) == flag);
}

std::optional<llvm::ELF::Elf32_Ehdr> elf_header(const std::string& path) {
  std::array<char, sizeof(llvm::ELF::Elf32_Ehdr)> bytes{};
  std::ifstream(path, std::ios::binary).read(bytes.data(), bytes.size());
  return std::string_view(bytes.data(), bytes.size()).starts_with(llvm::ELF::ElfMagic)
             ? std::optional(std::bit_cast<llvm::ELF::Elf32_Ehdr>(bytes))
             : std::nullopt;
}

}  // namespace

bool is_arm_image(const std::string& path) {
  const std::optional<llvm::ELF::Elf32_Ehdr> header = elf_header(path);
  return header && header->e_machine == llvm::ELF::EM_ARM;
}

bool is_qemu_command(const std::vector<std::string>& words) {
  // It may follow a command such as `timeout 10`.
  return std::ranges::any_of(words,
                             [](const std::filesystem::path& word) {
                               return word.filename() == "qemu-system-arm" ||
                                      word.filename() == "qemu-system-aarch64";
                             }) &&
         std::filesystem::path(words.front()).filename() != "gdb";
}

std::vector<std::string> through_helper(const std::vector<std::string>& words) {
  std::vector<std::string> command = words;
  if (is_qemu_command(words)) {
    command.insert(command.begin(), installation_prefix() + "/lib/drts/drts-firmware");
  }
  return command;
}

bool begins_log(std::string_view bytes) {
  return std::ranges::equal(bytes, abi::firmware::kLogMagic) ||
         std::ranges::equal(bytes, abi::firmware::LogHeader::kMagic);
}

QemuCommand::QemuCommand(std::vector<std::string> words) : words_(std::move(words)) {
  std::string refused;
  for (word_ = 1; word_ < words_.size(); ++word_) {
    const std::string& word = words_[word_];
    const size_t file = word.find(",file=");
    if (is_flag(words_[word_ - 1], "-kernel")) {
      offset_ = 0;
      image_ = word;
    } else if (is_flag(words_[word_ - 1], "-device") && word.starts_with("loader,") &&
               file != std::string::npos) {
      offset_ = file + std::string_view(",file=").size();
      image_ = word.substr(offset_, word.find(',', offset_) - offset_);
    } else {
      continue;
    }
    if (elf_header(image_)) {
      return;
    }
    refused = image_;
  }
  if (refused.empty()) {
    throw Error("the QEMU command names no firmware; add -kernel FILE.elf");
  }
  if (std::error_code error; !std::filesystem::is_regular_file(refused, error)) {
    throw Error("cannot read the firmware " + quote(refused) + ": " +
                (error ? error.message() : "it is not a regular file"));
  }
  throw Error(quote(refused) + " is not an ELF file; give QEMU the file that drts-clang linked");
}

bool QemuCommand::counts_instructions() const {
  return std::ranges::any_of(words_,
                             [](const std::string& word) { return is_flag(word, "-icount"); });
}

bool QemuCommand::has_steady_time() const {
  return counts_instructions() && std::ranges::any_of(words_, [](const std::string& word) {
           return word.find("sleep=off") != std::string::npos;
         });
}

std::vector<std::string> QemuCommand::with_image(const std::string& path) const {
  std::vector<std::string> words = words_;
  words[word_].replace(offset_, image_.size(), path);
  return words;
}

}  // namespace drts::tool::firmware
