#include "linker_script.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Regex.h>

#include <filesystem>

#include "drts/abi/firmware.h"
#include "file_in_memory.h"

namespace drts::wrapper {
namespace {

using llvm::StringRef;
using Groups = llvm::SmallVector<StringRef>;

constexpr int kMostIncludes = 8;

// Each comment becomes as many spaces.
std::string without_comments(std::string text) {
  for (size_t at = text.find("/*"); at != std::string::npos; at = text.find("/*", at + 1)) {
    // A pattern of files, such as `lib/*.o`, is no comment.
    if (at == 0 || !llvm::isAlnum(text[at - 1]) || StringRef(text).substr(at + 2, 1) != ".") {
      const size_t end = std::min(text.find("*/", at + 2), text.size() - 2) + 2;
      text.replace(at, end - at, end - at, ' ');
    }
  }
  return text;
}

// A symbol for the start of the data may be set just before their section, and must stay there.
size_t before_data_symbol(StringRef code, size_t section) {
  const llvm::Regex start(
      R"([[:space:];}](_*(s?data|data_(start|begin))_*[[:space:]]*=[[:space:]]*\.[[:space:]]*;[[:space:]]*)$)");
  Groups groups;
  return start.match(code.take_front(section), &groups) ? section - groups[1].size() : section;
}

// Looks where the linker does: in the current folder, and then in each of -L.
std::optional<std::string> read_script(const std::string& path, const Words& arguments) {
  Words folders{""};
  for (size_t i = 0; i < arguments.size(); ++i) {
    if (StringRef word = arguments[i]; word.consume_front("-L") || word.consume_front("-Wl,-L")) {
      word.consume_front(",");
      folders.push_back(word.empty() && i + 1 < arguments.size() ? arguments[i + 1] : word.str());
    }
  }
  for (const std::filesystem::path folder : folders) {
    if (const auto file = llvm::MemoryBuffer::getFile((folder / path).string())) {
      return (*file)->getBuffer().str();
    }
  }
  return std::nullopt;
}

std::string keep_in_memory(const std::string& text) {
  return file_in_memory("a copy of the linker script", text);
}

std::optional<std::string> find_room(const std::string& path, const Words& arguments, int depth) {
  std::optional<std::string> script = read_script(path, arguments);
  if (!script) {
    // The linker will say so, unless it is picolibc's own, which has a section for this.
    return depth == 0 || path.starts_with("picolibc") ? std::optional(path) : std::nullopt;
  }
  const std::string code = without_comments(*script);
  if (llvm::Regex(R"(\.preserve(\.drts|\.?\*))").match(code)) {
    return path;
  }
  if (const std::optional<std::string> text = add_ram_section(*script)) {
    return keep_in_memory(*text);
  }
  const llvm::Regex include(R"re(INCLUDE[[:space:]]+("([^"]*)"|([^[:space:];"]+)))re");
  Groups groups;
  for (StringRef rest = code; depth < kMostIncludes && include.match(rest, &groups);
       rest = rest.substr(groups[0].end() - rest.begin())) {
    const std::string name = groups[2].str() + groups[3].str();
    if (const std::optional<std::string> usable = find_room(name, arguments, depth + 1)) {
      script->replace(groups[1].begin() - code.data(), groups[1].size(), '"' + *usable + '"');
      return *usable == name ? path : keep_in_memory(*script);
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> script_with_room(const std::string& path, const Words& arguments) {
  return find_room(path, arguments, 0);
}

bool needs_gnu_ld(const std::string& path, const Words& arguments) {
  const std::optional<std::string> script = read_script(path, arguments);
  return script
             ? llvm::Regex(
                   R"(ALIGN_WITH_INPUT|\(READONLY\)|INCLUDE[^;{]*picolibc|ORIGIN *\(.*MEMORY[[:space:]]*\{)")
                   .match(without_comments(*script))
             : path.starts_with("picolibc");
}

std::optional<std::string> add_ram_section(const std::string& script) {
  const std::string code = without_comments(script);
  // An output section: its name, its address or type, what follows the colon, and its body.
  const llvm::Regex opening(R"(([^[:space:]{};:]+)([^{};:]*):([^{};:]*)$)");
  const llvm::Regex takes_data(R"([([:space:]]\.data(\.?\*|[)[:space:]]))");
  const llvm::Regex region(
      R"(^[[:space:]]*(>[[:space:]]*[[:alnum:]_]+)?[[:space:]]*(AT[[:space:]]*>)?)");
  // What may stand between a section's end and the next one's name.
  const llvm::Regex trailer(
      R"(^([[:space:]]*((AT[[:space:]]*)?>[[:space:]]*[[:alnum:]_]+|:[[:alnum:]_]+|=[[:space:]]*[[:alnum:]]+|,|(ASSERT|PROVIDE|PROVIDE_HIDDEN)[[:space:]]*\([^{};]*\)[[:space:]]))*[[:space:]]*)");
  for (size_t open = code.find('{'); open != std::string::npos; open = code.find('{', open + 1)) {
    const size_t close = code.find_first_of("{}", open + 1);
    if (close == std::string::npos || code[close] != '}' || open == 0 ||
        !takes_data.match(StringRef(code).slice(open, close))) {
      continue;
    }
    StringRef head = StringRef(code).slice(code.find_last_of("{};", open - 1) + 1, open);
    Groups groups;
    trailer.match(head, &groups);
    head = head.drop_front(groups[0].size());
    if (!opening.match(head, &groups) || groups[1] == "/DISCARD/") {
      continue;
    }
    // An address of its own goes to the new section, and .data then follows that.
    const StringRef address = groups[2].contains("NOLOAD") ? groups[2].take_front(0) : groups[2];
    const auto name_at = static_cast<size_t>(groups[1].begin() - code.data());
    const auto address_at = static_cast<size_t>(address.begin() - code.data());
    bool is_copied = groups[3].contains("AT");
    region.match(StringRef(code).substr(close + 1), &groups);
    is_copied |= !groups[2].empty();
    // QEMU clears a section's load address at each reset, so that is put where no memory is.
    std::string section = " .drts " + address.str() +
                          " (NOLOAD) : " + (is_copied ? "AT(0xf0000000) " : "") + "{ KEEP(*(" +
                          abi::firmware::kRamSection + ")) } " + groups[1].str() + " ";
    std::ranges::replace_if(section, llvm::isSpace, ' ');
    std::string copy = script;
    std::replace_if(
        copy.data() + address_at, copy.data() + address_at + address.size(),
        [](char c) { return c != '\n'; }, ' ');
    return copy.insert(before_data_symbol(code, name_at), section);
  }
  return std::nullopt;
}

}  // namespace drts::wrapper
