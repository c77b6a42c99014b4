#include "replay/replayed_command.h"

#include <llvm/Support/Program.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>

#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

namespace fs = std::filesystem;

enum class Kind : uint8_t { kNoProgram, kPlain, kScript, kInterpreter, kWithRuntime };

// The name of a section of the runtime's, which stripping leaves in place.
constexpr std::string_view kMark = "drts_real_functions";

constexpr auto kInterpreters =
    std::to_array<std::string_view>({"ash", "bash", "busybox", "dash", "fish", "ksh", "lua", "make",
                                     "node", "perl", "python", "ruby", "sh", "tclsh", "zsh"});

bool is_file(const fs::path& path) {
  std::error_code error;
  return fs::is_regular_file(path, error);
}

// Empty if the PATH has none.
fs::path find_on_path(const std::string& word) {
  if (word.empty() || word.find('/') != std::string::npos) {
    return {};
  }
  const llvm::ErrorOr<std::string> file = llvm::sys::findProgramByName(word);
  return file ? *file : "";
}

bool has_mark(std::istream& file) {
  std::string window;
  std::vector<char> part(size_t{1} << 20);
  while (file.read(part.data(), std::ssize(part)).gcount() > 0) {
    window.erase(0, window.size() - std::min(window.size(), kMark.size()));
    window.append(part.data(), static_cast<size_t>(file.gcount()));
    if (window.find(kMark) != std::string::npos) {
      return true;
    }
  }
  return false;
}

Kind kind_of(const fs::path& path) {
  if (!is_file(path)) {
    return Kind::kNoProgram;
  }
  std::ifstream file(path, std::ios::binary);
  std::array<char, 4> start{};
  file.read(start.data(), start.size());
  if (std::string_view(start.data(), start.size()) != "\177ELF") {
    return access(path.c_str(), X_OK) == 0 ? Kind::kScript : Kind::kNoProgram;
  }
  if (has_mark(file)) {
    return Kind::kWithRuntime;
  }
  std::string name = path.filename();
  name.erase(name.find_last_not_of("0123456789.") + 1);
  return std::ranges::count(kInterpreters, name) != 0 ? Kind::kInterpreter : Kind::kPlain;
}

// With these, env looks for the program where this process does not.
bool moves_search(const std::vector<std::string>& words) {
  return fs::path(words.front()).filename() == "env" &&
         std::ranges::any_of(words, [](const std::string& word) {
           return word.starts_with("-C") || word.starts_with("--chdir") || word.starts_with("-S") ||
                  word.starts_with("PATH=");
         });
}

void warn_of(const std::string& script) {
  print_warning("the commands of " + quote(script) +
                " are not isolated: they act on the live files and processes; only a program that "
                "drts built is replayed");
}

}  // namespace

void check_replayed_command(const std::vector<std::string>& words) {
  const std::string* script = nullptr;
  const std::string* installed_script = nullptr;  // As valgrind is one.
  for (const std::string& word : words) {
    const bool is_first = &word == &words.front();
    // An emulator or a debugger takes a bare name for a file in this folder.
    const fs::path installed = is_first || !is_file(word) ? find_on_path(word) : fs::path();
    const Kind kind = kind_of(installed.empty() ? fs::path(word) : installed);
    if (is_first && kind == Kind::kNoProgram) {
      return;  // Starting it will fail, and say why.
    }
    if (kind == Kind::kWithRuntime) {
      if (script != nullptr) {
        warn_of(*script);
      }
      return;
    }
    if (kind == Kind::kScript || kind == Kind::kInterpreter) {
      const std::string*& found =
          kind == Kind::kScript && !installed.empty() ? installed_script : script;
      found = found != nullptr ? found : &word;
    }
  }
  script = script != nullptr ? script : installed_script;
  if (script == nullptr && !moves_search(words)) {
    throw Error(quote(words.front()) +
                " would act on the live files: it was not built with drts, nor was any of its "
                "arguments; build the program with drts-clang");
  }
  warn_of(script != nullptr ? *script : words.front());
}

}  // namespace drts::tool
