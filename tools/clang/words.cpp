#include "words.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/Allocator.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/Error.h>

#include "usage_error.h"

namespace drts::wrapper {
namespace {

// Escapes with backslashes, which shells, response files and pkg-config all understand. Plain words
// are left as they are, so that $(...) works for most flags. So is the '*' of a linker's pattern,
// since no file matches such a word.
std::string quote_word(const std::string& word) {
  std::string text = word.empty() ? "''" : "";
  for (const char c : word) {
    if (c == '\n') {
      text += "'\n'";
      continue;
    }
    if (llvm::isASCII(c) && !llvm::isAlnum(c) && !llvm::StringRef("%*+,-./:=@_").contains(c)) {
      text += '\\';
    }
    text += c;
  }
  return text;
}

}  // namespace

Words expand_response_files(std::span<const char* const> given) {
  llvm::BumpPtrAllocator allocator;
  llvm::SmallVector<const char*> words(given.begin(), given.end());
  llvm::cl::ExpansionContext context(allocator, llvm::cl::TokenizeGNUCommandLine);
  if (llvm::Error error = context.expandResponseFiles(words)) {
    throw UsageError(llvm::toString(std::move(error)));
  }
  return {words.begin(), words.end()};
}

std::string quote(std::span<const std::string> words) {
  return llvm::join(llvm::map_range(words, quote_word), " ");
}

}  // namespace drts::wrapper
