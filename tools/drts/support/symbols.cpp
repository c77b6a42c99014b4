#include "support/symbols.h"

#include <llvm/DebugInfo/Symbolize/Symbolize.h>
#include <llvm/Demangle/Demangle.h>
#include <llvm/Object/ELFObjectFile.h>

#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

class ElfFile {
 public:
  explicit ElfFile(const std::string& path)
      : file_(llvm::expectedToOptional(llvm::object::ObjectFile::createObjectFile(path))) {}

  // Null if the file is unreadable, or of another kind.
  const llvm::object::ELFObjectFileBase* get() const {
    return file_ ? llvm::dyn_cast<llvm::object::ELFObjectFileBase>(file_->getBinary()) : nullptr;
  }

 private:
  std::optional<llvm::object::OwningBinary<llvm::object::ObjectFile>> file_;
};

}  // namespace

std::vector<std::vector<Symbol>> symbolize(const std::string& path,
                                           const std::vector<uint64_t>& addresses) {
  llvm::symbolize::LLVMSymbolizer::Options options;
  options.Demangle = false;
  llvm::symbolize::LLVMSymbolizer symbolizer(options);
  std::vector<std::vector<Symbol>> chains(addresses.size());
  for (size_t i = 0; i < addresses.size(); ++i) {
    auto frames = symbolizer.symbolizeInlinedCode(path, {addresses[i]});
    if (!frames) {
      print_warning("cannot read " + quote(path) + ", so none of its functions is named: " +
                    printable(llvm::toString(frames.takeError())));
      break;
    }
    for (uint32_t depth = frames->getNumberOfFrames(); depth-- > 0;) {
      const llvm::DILineInfo& frame = frames->getFrame(depth);
      const std::string& name = frame.FunctionName;
      // The optimizer adds a dot and a suffix to the name of a copy or a part of a function.
      chains[i].push_back(
          {name == llvm::DILineInfo::BadString ? "" : name.substr(0, name.find('.')),
           frame.FileName, frame.Line});
    }
  }
  return chains;
}

std::map<uint64_t, DataSymbol> data_symbols(const std::string& path) {
  std::map<uint64_t, DataSymbol> variables;
  const ElfFile elf(path);
  if (elf.get() == nullptr) {
    return variables;
  }
  for (const llvm::object::ELFSymbolRef symbol : elf.get()->symbols()) {
    const auto name = llvm::expectedToOptional(symbol.getName());
    const auto address = llvm::expectedToOptional(symbol.getValue());
    if (name && address && symbol.getELFType() == llvm::ELF::STT_OBJECT && symbol.getSize() != 0) {
      variables[*address] = {llvm::demangle(*name), symbol.getSize()};
    }
  }
  return variables;
}

std::vector<std::string> imported_symbols(const std::string& path) {
  std::vector<std::string> names;
  const ElfFile elf(path);
  if (elf.get() == nullptr) {
    return names;
  }
  for (const llvm::object::ELFSymbolRef symbol : elf.get()->getDynamicSymbolIterators()) {
    const auto name = llvm::expectedToOptional(symbol.getName());
    const auto flags = llvm::expectedToOptional(symbol.getFlags());
    if (name && flags && (*flags & llvm::object::SymbolRef::SF_Undefined) != 0) {
      names.push_back(llvm::demangle(*name));
    }
  }
  return names;
}

}  // namespace drts::tool
