#include "dependency_flags.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/raw_ostream.h>
#include <llvm/Support/xxhash.h>

#include "usage_error.h"

namespace drts::wrapper {
namespace {

Words inputs_of(const Arguments& arguments, const Compiler& compiler, bool with_plugins) {
  Words paths;
  for (const InputFile& file : arguments.settings.files()) {
    if (!file.is_temporary) {
      paths.push_back(file.path);
    }
  }
  if (with_plugins) {
    paths.push_back(compiler.plugin);
  }
  if (with_plugins && arguments.has_coverage) {
    paths.push_back(compiler.coverage_plugin);
  }
  return paths;
}

std::string digest_of(const Words& paths) {
  std::string digest;
  for (const std::string& path : paths) {
    const auto file = llvm::MemoryBuffer::getFile(path);
    if (!file) {
      throw UsageError("cannot read " + path + ": " + file.getError().message());
    }
    digest += llvm::utohexstr(llvm::xxh3_64bits((*file)->getBuffer()));
  }
  return digest;
}

}  // namespace

Words dependency_file_flags(const Arguments& arguments, const Compiler& compiler) {
  Words flags;
  // The plugin is treated as a system header, so -MMD leaves it out. It is left out under -M too:
  // these entries come first, where scripts that read the output expect the source file.
  for (const std::string& path : inputs_of(arguments, compiler, arguments.has({"-MD"}))) {
    flags.insert(flags.end(), {"-Xclang", "-fdepfile-entry=" + path});
  }
  return flags;
}

// ccache knows only what -E prints. It hashes that text, and from then on watches each file that a
// line marker in it names. So there is a marker for each input, and one for their digest, whose
// angle brackets say that it is no file.
Words cache_flags(const Arguments& arguments, const std::filesystem::path& prefix,
                  const Compiler& compiler) {
  if (!arguments.has({"-E"}) ||
      arguments.has({"-P", "-M", "-MM", "-MD", "-MMD", "-dD", "-dM", "-frewrite-includes",
                     "-traditional", "-traditional-cpp"})) {
    return {};
  }
  Words names = inputs_of(arguments, compiler, /*with_plugins=*/true);
  names.push_back("<drts " + digest_of(names) + ">");
  // Through -Xclang, since the driver uses a precompiled header only for the first -include.
  Words flags{"-Xclang", "-include", "-Xclang", prefix / "lib/drts/name_inputs.h",
              "-DDRTS_INPUTS=" + std::to_string(names.size())};
  for (const auto& [index, name] : llvm::enumerate(names)) {
    llvm::raw_string_ostream flag(flags.emplace_back());
    flag << "-DDRTS_INPUT_" << index + 1 << "=\"";
    flag.write_escaped(name) << '"';
  }
  return flags;
}

}  // namespace drts::wrapper
