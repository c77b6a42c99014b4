#include "count/PlaceNames.h"

#include "Library.h"
#include "drts/format/text.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Demangle/Demangle.h"

using namespace llvm;
using namespace drts;

namespace {
struct CxxName {
  std::string Qualified;
  std::string Parameters;
};
} // namespace

static std::string adopt(char *Text) {
  std::string Copy = Text ? Text : "";
  std::free(Text);
  return Copy;
}

static std::optional<CxxName> demangleFunction(StringRef Symbol) {
  const std::string Mangled = Symbol.str();
  ItaniumPartialDemangler Parts;
  if (Parts.partialDemangle(Mangled.c_str()) || !Parts.isFunction())
    return std::nullopt;
  CxxName Name{adopt(Parts.getFunctionName(nullptr, nullptr)), ""};
  // Versions of LLVM differ in how they spell a type that depends on a
  // template's arguments.
  if (!StringRef(Name.Qualified).ends_with(">"))
    Name.Parameters = adopt(Parts.getFunctionParameters(nullptr, nullptr));
  if (Parts.hasFunctionQualifiers())
    Name.Parameters += " const";
  if (Symbol.ends_with("D0Ev"))
    Name.Parameters += " and delete";
  return Name;
}

static bool isWordCharacter(char C) { return isAlnum(C) || C == '_'; }

/// Writes the types that differ between targets in one way.
static std::string withNeutralTypes(StringRef Name) {
  static constexpr std::pair<StringLiteral, StringLiteral> Spellings[] = {
      {"long double", "long double"}, {"unsigned long long", "int"},
      {"unsigned long", "int"},       {"unsigned int", "int"},
      {"long long", "int"},           {"long", "int"},
      {"__va_list_tag*", "void*"},    {"std::__va_list", "void*"}};
  std::string Result;
  while (!Name.empty()) {
    const auto *Known = find_if(Spellings, [&](const auto &Spelling) {
      return Name.starts_with(Spelling.first) &&
             Name.drop_front(Spelling.first.size())
                 .take_while(isWordCharacter)
                 .empty();
    });
    if (Known != std::end(Spellings)) {
      Result += Known->second;
      Name = Name.drop_front(Known->first.size());
      continue;
    }
    const StringRef Word = isWordCharacter(Name.front())
                               ? Name.take_while(isWordCharacter)
                               : Name.take_front();
    // A number has its type as a suffix.
    Result += isDigit(Word.front()) ? Word.rtrim("ul") : Word;
    Name = Name.drop_front(Word.size());
  }
  return Result;
}

static std::string withoutTemplateArguments(StringRef Name) {
  std::string Result;
  unsigned Depth = 0;
  for (const char C : Name) {
    const bool IsOperator =
        StringRef(Result).rtrim("<=>-").ends_with("operator");
    if (C == '<' && (Depth != 0 || !IsOperator))
      ++Depth;
    else if (Depth == 0)
      Result += C;
    else if (C == '>')
      --Depth;
  }
  return Result;
}

/// A function that returns a std::string has "[abi:cxx11]" in its name.
static std::string withoutAbiTags(StringRef Name) {
  const auto [Before, Tagged] = Name.split("[abi:");
  return Tagged.empty()
             ? Name.str()
             : Before.str() + withoutAbiTags(Tagged.split(']').second);
}

static constexpr size_t LongestName = 100;

std::string drts::getPricedName(const Function &F) {
  StringRef Symbol = GlobalValue::dropLLVMManglingEscape(F.getName());
  Symbol.consume_back(OwnSuffix);
  const std::optional<CxxName> Cxx = demangleFunction(Symbol);
  // A thunk's symbol has offsets, which its demangled name does not.
  std::string Whole = withNeutralTypes(Cxx ? Cxx->Qualified + Cxx->Parameters
                                           : demangle(Symbol));
  if (Whole.size() <= LongestName)
    return Whole;
  const std::string Short =
      Cxx ? withoutTemplateArguments(withNeutralTypes(Cxx->Qualified)) : Whole;
  return Short.substr(0, LongestName) + " " + utohexstr(hash_text(Whole), true);
}

std::string drts::getCalleeName(const Function &F) {
  StringRef Name = GlobalValue::dropLLVMManglingEscape(getLibraryName(F));
  Name.consume_back(".inline");
  if (Name.consume_front("llvm."))
    return Name.split('.').first.str();
  if (const std::optional<CxxName> Cxx = demangleFunction(Name))
    return withoutAbiTags(
               withoutTemplateArguments(withNeutralTypes(Cxx->Qualified)))
        .substr(0, LongestName);

  const bool IsLibcs = leadsToInterceptor(Name) || findLibraryFunction(F);
  if (Name.consume_front("__") || IsLibcs) {
    for (const StringRef Prefix : {"isoc99_", "isoc23_"})
      Name.consume_front(Prefix);
    for (const StringRef Suffix : {"_chk", "_2", "_time64", "64"})
      Name.consume_back(Suffix);
  }
  return Name.take_front(LongestName).str();
}
