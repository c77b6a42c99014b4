// The lists of --drts-ignorelist, in the format of the sanitizers'. The runtime never reads one.
#pragma once

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/SpecialCaseList.h>

#include <string>

#include "drts/format/text_file.h"

namespace drts {

class IgnoreList {
 public:
  // What an entry may match: its kind, such as "fun", and the name of that kind.
  using Names = std::vector<std::pair<llvm::StringRef, std::string>>;

  // Adds a file's entries to those read so far.
  bool read(const char* path, Problem& problem) {
    TextFile file;
    if (const Cause cause = file.read(path); !cause.empty()) {
      problem.format("cannot read the ignore list '%s': %s", path, cause.c_str());
      return false;
    }
    std::string text;
    int number = 0;
    for (const llvm::StringRef line : llvm::split({file.text().data(), file.text().size()}, '\n')) {
      ++number;
      if (Problem why; !append_line(text, line, why)) {
        problem.format("%s:%d: bad ignore list: %s", path, number, why.c_str());
        return false;
      }
      text += '\n';
    }
    std::string error;
    auto list = llvm::SpecialCaseList::create(llvm::MemoryBuffer::getMemBuffer(text).get(), error);
    if (!list) {
      problem.format("%s: bad ignore list: %s", path, error.c_str());
      return false;
    }
    lists_.push_back(std::move(list));
    return true;
  }

  bool empty() const { return lists_.empty(); }

  // An entry that ends in "=sanitize" is an exception to the others.
  bool ignores(const Names& names) const {
    return matches(names, "") && !matches(names, "sanitize");
  }

 private:
  // The last two mean nothing to drts, but a list may serve a sanitizer too.
  static constexpr std::array<std::string_view, 5> kKinds{"fun", "src", "mainfile", "global",
                                                          "type"};

  // LLVM would take a misspelt kind, or a space after the colon, for an entry that matches nothing.
  static bool append_line(std::string& text, llvm::StringRef line, Problem& problem) {
    line = line.split(" #").first.split("\t#").first.trim();
    if (llvm::any_of(line, [](unsigned char c) { return c < ' ' && c != '\t'; })) {
      problem.append("the line has a control character");
      return false;
    }
    if (line.empty() || line.starts_with("#") || line.starts_with("[")) {
      text += line;
      return true;
    }
    const auto [kind, pattern] = line.split(':');
    if (pattern.empty()) {
      problem.append("expected KIND:PATTERN, such as 'fun:log_*' or 'src:*/vendor/*'");
      return false;
    }
    const size_t index = find_keyword(kind.trim(), kKinds);
    if (index == kKinds.size()) {
      suggest_keyword(problem.format("unknown kind '%.*s'", DRTS_TEXT(kind)), kind, kKinds);
      return false;
    }
    text.append(kKinds[index]).append(":").append(pattern.trim());
    return true;
  }

  bool matches(const Names& names, llvm::StringRef category) const {
    return llvm::any_of(lists_, [&](const auto& list) {
      return llvm::any_of(names, [&](const auto& name) {
        return list->inSection("drts", name.first, name.second, category);
      });
    });
  }

  std::vector<std::unique_ptr<llvm::SpecialCaseList>> lists_;
};

}  // namespace drts
