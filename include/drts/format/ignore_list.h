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

  // A line that is meant for drts.
  struct Entry {
    bool matches(const Names& names) const {
      return llvm::any_of(names, [&](const auto& name) {
        return matcher->inSection(kSection, name.first, name.second,
                                  is_exception ? kException : "");
      });
    }

    std::string text;
    std::string place;  // As "FILE:LINE".
    bool is_exception = false;
    bool is_optional = false;  // A program need have nothing that it matches.
    // A list of this line alone, since LLVM names only one of the lines that match.
    std::unique_ptr<llvm::SpecialCaseList> matcher;
  };

  // Adds a file's entries to those read so far.
  bool read(const char* path, Problem& problem) {
    TextFile file;
    if (const Cause cause = file.read(path); !cause.empty()) {
      problem.format("cannot read the ignore list '%s': %s", path, cause.c_str());
      return false;
    }
    const llvm::StringRef text(file.text().data(), file.text().size());
    Context context{.dialect = text.starts_with(kRegexDialect) ? kRegexDialect : "#"};
    int number = 0;
    for (const llvm::StringRef line : llvm::split(text, '\n')) {
      context.place = path + (":" + std::to_string(++number));
      if (Problem why; !read_line(line, context, why)) {
        problem.format("%s: bad ignore list: %s", context.place.c_str(), why.c_str());
        return false;
      }
    }
    return true;
  }

  const std::vector<Entry>& entries() const { return entries_; }

  bool ignores(const Names& names) const {
    const auto matches = [&](bool is_exception) {
      return llvm::any_of(entries_, [&](const Entry& entry) {
        return entry.is_exception == is_exception && entry.matches(names);
      });
    };
    return matches(false) && !matches(true);
  }

 private:
  static constexpr const char* kSection = "drts";
  static constexpr const char* kOptionalSection = "drts-optional";
  static constexpr const char* kException = "sanitize";
  static constexpr const char* kRegexDialect = "#!special-case-list-v1";
  // The last two mean nothing to drts, but a list may serve a sanitizer too.
  static constexpr std::array<std::string_view, 5> kKinds{"fun", "src", "mainfile", "global",
                                                          "type"};
  static constexpr size_t kOwnKinds = 3;

  struct Context {
    const char* dialect;
    std::string place{};
    bool is_required = true;  // Whether the current section is that of kSection.
    bool is_optional = false;
  };

  // Other sections and categories are other tools', unless they are this close to one of drts's.
  static bool is_misspelt(llvm::StringRef word, const char* right, Problem& problem) {
    constexpr unsigned kNear = 2;
    if (word == right || word.edit_distance_insensitive(right, true, kNear) > kNear) {
      return false;
    }
    problem.format("unknown word '%.*s'; did you mean '%s'?", DRTS_TEXT(word), right);
    return true;
  }

  static std::unique_ptr<llvm::SpecialCaseList> compile(const Context& context,
                                                        const llvm::Twine& lines,
                                                        Problem& problem) {
    const std::string text = (context.dialect + ("\n" + lines)).str();
    std::string error;
    auto list = llvm::SpecialCaseList::create(llvm::MemoryBuffer::getMemBuffer(text).get(), error);
    if (!list) {
      // What comes first in LLVM's message is a line number in `text`.
      const llvm::StringRef cause = llvm::StringRef(error).split(": ").second;
      problem.format("malformed pattern %.*s", DRTS_TEXT(cause));
    }
    return list;
  }

  static bool read_section(llvm::StringRef line, Context& context, Problem& problem) {
    const auto probe = compile(context, line + "\nfun:probe", problem);
    if (!probe) {
      return false;
    }
    context.is_required = probe->inSection(kSection, "fun", "probe");
    context.is_optional =
        !context.is_required && probe->inSection(kOptionalSection, "fun", "probe");
    const llvm::StringRef name = line.trim("[] \t");
    return context.is_required || context.is_optional ||
           !(is_misspelt(name, kSection, problem) || is_misspelt(name, kOptionalSection, problem));
  }

  // LLVM would take a misspelt kind, or a space after the colon, for an entry that matches nothing.
  bool read_entry(llvm::StringRef line, const Context& context, Problem& problem) {
    const auto [kind, rest] = line.split(':');
    const llvm::StringRef pattern = rest.split('=').first.trim();
    const llvm::StringRef category = rest.split('=').second.trim();
    if (pattern.empty()) {
      problem.append("expected KIND:PATTERN, such as 'fun:log_*' or 'src:*/vendor/*'");
      return false;
    }
    const size_t index = find_keyword(kind.trim(), kKinds);
    if (index == kKinds.size()) {
      suggest_keyword(problem.format("unknown kind '%.*s'", DRTS_TEXT(kind)), kind, kKinds);
      return false;
    }
    if (is_misspelt(category, kException, problem)) {
      return false;
    }
    const std::string text =
        (kKinds[index] + (":" + pattern) + (category.empty() ? "" : "=") + category).str();
    auto matcher = compile(context, text, problem);
    if (!matcher) {
      return false;
    }
    if ((context.is_required || context.is_optional) && index < kOwnKinds &&
        (category.empty() || category == kException)) {
      entries_.push_back(
          {text, context.place, !category.empty(), context.is_optional, std::move(matcher)});
    }
    return true;
  }

  bool read_line(llvm::StringRef line, Context& context, Problem& problem) {
    line = line.split(" #").first.split("\t#").first.trim();
    if (llvm::any_of(line, [](unsigned char c) { return c < ' ' && c != '\t'; })) {
      problem.append("the line has a control character");
      return false;
    }
    if (line.empty() || line.starts_with("#")) {
      return true;
    }
    return line.starts_with("[") ? read_section(line, context, problem)
                                 : read_entry(line, context, problem);
  }

  std::vector<Entry> entries_;
};

}  // namespace drts
