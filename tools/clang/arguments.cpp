#include "arguments.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringExtras.h>

namespace drts::wrapper {
namespace {

using llvm::StringRef;

// The word after any of these is no input, and no option of the driver's.
constexpr StringRef kTakingValue =
    "-A -B -D -F -G -I -L -MF -MJ -MQ -MT -T -U -Xanalyzer -Xassembler -Xclang -Xlinker "
    "-Xpreprocessor -arch -dumpdir -e -idirafter -imacros -include -include-pch -iprefix -iquote "
    "-isysroot -isystem -isystem-after -ivfsoverlay -iwithprefix -iwithprefixbefore -iwithsysroot "
    "-l -mllvm -o -resource-dir -rpath -serialize-diagnostics -target -u -working-directory -x -z "
    "--config --define-macro --include --include-directory --language --library-directory "
    "--output --param --serialize-diagnostics --std --sysroot --undefine-macro";

// Takes libFuzzer out of the lists of sanitizers. clang would change the code for its sake, and
// with it the ticks.
void take_fuzzer(Arguments& arguments) {
  Words& words = arguments.for_clang;
  for (auto word = words.begin(); word != words.end();) {
    const auto [flag, list] = StringRef(*word).split('=');
    const bool on = flag == "-fsanitize";
    if ((!on && flag != "-fno-sanitize") || !list.contains("fuzzer")) {
      ++word;
      continue;
    }
    llvm::SmallVector<StringRef> others;
    for (const StringRef name : llvm::split(list, ',')) {
      if (name == "fuzzer" || name == "fuzzer-no-link") {
        arguments.has_coverage = on;
        arguments.links_fuzzer = on && (arguments.links_fuzzer || name == "fuzzer");
      } else {
        others.push_back(name);
      }
    }
    if (others.empty()) {
      word = words.erase(word);
    } else {
      *word++ = flag.str() + "=" + llvm::join(others, ",");
    }
  }
}

bool is_header(StringRef file, StringRef language) {
  if (!language.empty() && language != "none") {
    return language.ends_with("header");
  }
  return llvm::is_contained({"H", "h", "hh", "hpp", "hxx"}, file.rsplit('.').second);
}

// clang links if it has anything for the linker, be it only a flag.
void inspect_for_linker(StringRef words, Arguments& arguments) {
  arguments.has_input = true;
  for (const StringRef word : llvm::split(words, ',')) {
    if (word == "-r" || word == "--relocatable") {
      arguments.flags.emplace("-r");
    } else if (word == "defs" || word == "-zdefs" || word.ends_with("-no-undefined")) {
      arguments.flags.emplace("--no-undefined");
    } else if (word == "-shared" || word == "--shared" || word == "-lc") {
      arguments.flags.emplace(word);
    }
  }
}

void inspect(Arguments& arguments) {
  const Words& words = arguments.for_clang;
  const auto taking_value = llvm::to_vector(llvm::split(kTakingValue, ' '));
  StringRef language;
  for (size_t i = 0; i < words.size(); ++i) {
    StringRef word = words[i];
    const bool takes_value = llvm::is_contained(taking_value, word) && i + 1 < words.size();
    const StringRef next = takes_value ? StringRef(words[++i]) : "";
    // The option's value: the next word, or the rest of this one after its prefix was consumed.
    const auto value = [&] { return takes_value ? next : word; };
    if (word == "-" || !word.starts_with("-")) {
      arguments.has_input |= !word.empty() && !is_header(word, language);
    } else if (word == "-target" || word.consume_front("--target=")) {
      arguments.target = value();
    } else if (word == "--language" || word.consume_front("--language=") ||
               word.consume_front("-x")) {
      language = value();
    } else if (word == "-Xlinker" || word == "-z" || word.consume_front("-Wl,")) {
      inspect_for_linker(value(), arguments);
    } else if (word.consume_front("-l")) {
      inspect_for_linker("-l" + value().str(), arguments);
    } else if (word.consume_front("-fsanitize=")) {
      for (const StringRef name : llvm::split(word, ',')) {
        arguments.sanitizers.push_back(name.str());
      }
    } else {
      arguments.flags.emplace(word.split('=').first);
    }
  }
}

}  // namespace

bool Arguments::has(std::initializer_list<std::string_view> names) const {
  return llvm::any_of(names, [&](std::string_view name) { return flags.contains(name); });
}

bool Arguments::links() const {
  return has_input &&
         !has({"-c", "-S", "-E", "-M", "-MM", "-r", "-emit-ast", "-fsyntax-only", "-fmodule-header",
               "--analyze", "--assemble", "--compile", "--dependencies", "--emit-static-lib",
               "--precompile", "--preprocess", "--user-dependencies"});
}

Arguments parse_arguments(std::span<const char* const> given) {
  Words ours;
  Words others;
  for (std::string& word : expand_response_files(given)) {
    (Settings::is_option(word) ? ours : others).push_back(std::move(word));
  }
  Arguments arguments{.settings = Settings(ours), .for_clang = std::move(others)};
  take_fuzzer(arguments);
  // Instrumented code shares thread-local variables with the runtime, which has them in native TLS,
  // and clang cannot emulate only the others. Every target with glibc has native TLS.
  llvm::erase(arguments.for_clang, "-femulated-tls");
  inspect(arguments);
  if (arguments.has({"-m32"}) && arguments.target.empty()) {
    // Debian's cross toolchain has the libraries, and its multilib packages conflict with that.
    arguments.target = "i686-linux-gnu";
    arguments.for_clang.push_back("--target=" + arguments.target);
  }
  return arguments;
}

}  // namespace drts::wrapper
