#include "arguments.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/Allocator.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/Error.h>

#include <cstdlib>
#include <map>

#include "drts/abi/abi.h"
#include "drts/format/phases.h"
#include "drts/format/weights.h"

namespace drts::wrapper {
namespace {

using llvm::StringRef;

constexpr std::array<std::string_view, 2> kOnOff{"on", "off"};
constexpr std::array<std::string_view, 2> kLlvmVersions{"19", "22"};
constexpr std::array<std::string_view, 2> kLibms{"portable", "system"};

struct Option {
  std::string_view name;
  std::span<const std::string_view> choices;  // The first is the default. None: it takes a file.
  bool (*check_file)(const char*, Problem&);
  std::string_view help;
  bool is_for_plugin = true;
};

constexpr std::array<Option, 7> kOptions{{
    {"--drts-count", abi::kCounterNames, nullptr,
     "Count before optimization, for one schedule in every build; or after it, for speed"},
    {"--drts-preempt", abi::kPreemptNames, nullptr,
     "Preempt on loops and calls; or before every shared access too"},
    {"--drts-fast-paths", kOnOff, nullptr, "Take the shortcuts that leave the schedule as it is"},
    {"--drts-weights",
     {},
     [](const char* path, Problem& problem) { return Weights().read(path, problem); },
     "Read the weights of instructions and library calls from this file"},
    {"--drts-phases",
     {},
     [](const char* path, Problem& problem) { return read_phases(path, problem, [](auto&) {}); },
     "Mark a change of phase at each place in this file"},
    {"--drts-llvm", kLlvmVersions, nullptr, "Use this version of clang", false},
    {"--drts-libm", kLibms, nullptr,
     "Link math functions that give the same bits on every CPU; or leave them to libm", false},
}};

// After any of these, clang makes no executable and no shared library.
constexpr std::array<StringRef, 10> kStopsEarly{
    "-c", "-S", "-E", "-M", "-MM", "-fsyntax-only", "-r", "--precompile", "--analyze", "-emit-ast"};

// The word after any of these is no input, and no option of the driver's.
constexpr std::array<StringRef, 24> kTakesValue{
    "-o",       "-x",          "-I",       "-L",        "-D",        "-U",
    "-B",       "-MF",         "-MT",      "-MQ",       "-MJ",       "-include",
    "-isystem", "-iquote",     "-imacros", "-isysroot", "--sysroot", "-idirafter",
    "-Xclang",  "-Xassembler", "-Xlinker", "-mllvm",    "-target",   "-Xpreprocessor"};

// With any of these, clang links its profile runtime.
constexpr std::array<StringRef, 7> kProfiling{
    "--coverage",     "-coverage",          "-fcreate-profile",        "-fcs-profile-generate",
    "-fprofile-arcs", "-fprofile-generate", "-fprofile-instr-generate"};

bool is_ours(StringRef word) {
  return word.starts_with("--drts");
}

const Option& find_option(std::string_view name) {
  std::vector<std::string_view> names;
  for (const Option& option : kOptions) {
    if (is_keyword(name, option.name)) {
      return option;
    }
    names.push_back(option.name);
  }
  Problem problem;
  suggest_keyword(problem.format("unknown option '%.*s'", DRTS_TEXT(name)), name, names);
  throw UsageError(problem.c_str());
}

// Returns the value as the plugin takes it.
std::string check_value(const Option& option, const std::string& value) {
  Problem problem;
  if (value.empty()) {
    problem.format("option '%.*s' needs a value after '='", DRTS_TEXT(option.name));
  } else if (option.choices.empty()) {
    if (option.check_file(value.c_str(), problem)) {
      return value;
    }
  } else if (const size_t index = find_keyword(value, option.choices);
             index != option.choices.size()) {
    return std::string(option.choices[index]);
  } else {
    problem.format("bad value '%s' for option '%.*s'", value.c_str(), DRTS_TEXT(option.name));
    suggest_keyword(problem, value, option.choices);
  }
  throw UsageError(problem.c_str());
}

std::vector<std::string> expand_response_file(const char* word) {
  llvm::BumpPtrAllocator allocator;
  llvm::SmallVector<const char*> words{word};
  llvm::cl::ExpansionContext context(allocator, llvm::cl::TokenizeGNUCommandLine);
  if (llvm::Error error = context.expandResponseFiles(words)) {
    throw UsageError(llvm::toString(std::move(error)));
  }
  return {words.begin(), words.end()};
}

// Takes libFuzzer out of the lists of sanitizers. clang would change the code for its sake, and
// with it the ticks. Returns whether it was in one.
bool take_fuzzer(std::vector<std::string>& words, Arguments& arguments) {
  bool found = false;
  for (auto word = words.begin(); word != words.end();) {
    const auto [flag, list] = StringRef(*word).split('=');
    const bool on = flag == "-fsanitize";
    if ((!on && flag != "-fno-sanitize") || !list.contains("fuzzer")) {
      ++word;
      continue;
    }
    found = true;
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
  return found;
}

bool is_header(StringRef file, StringRef language) {
  if (!language.empty() && language != "none") {
    return language.ends_with("header");
  }
  return llvm::is_contained({"h", "hh", "hpp", "hxx"}, file.rsplit('.').second);
}

// Works out the target, and whether there is a program to link the runtime into.
void inspect(const std::vector<std::string>& words, Arguments& arguments) {
  bool has_input = false;
  bool stops_early = false;
  bool is_static = false;
  bool is_shared = false;
  StringRef language;
  for (size_t i = 0; i < words.size(); ++i) {
    StringRef word = words[i];
    const bool takes_value = llvm::is_contained(kTakesValue, word) && i + 1 < words.size();
    const StringRef value = takes_value ? StringRef(words[++i]) : "";
    if (word == "-target" || word.consume_front("--target=")) {
      arguments.target = takes_value ? value : word;
    } else if (word.consume_front("-x")) {
      language = takes_value ? value : word;
    } else if (word == "-" || word.starts_with("-l") || !word.starts_with("-")) {
      has_input |= !is_header(word, language);
    } else {
      stops_early |= llvm::is_contained(kStopsEarly, word);
      is_static |= llvm::is_contained({"-static", "--static", "-static-pie"}, word);
      if (word.consume_front("-fsanitize=")) {
        for (const StringRef name : llvm::split(word, ',')) {
          arguments.sanitizers.push_back(name.str());
        }
      }
      arguments.has_profiling |= llvm::is_contained(kProfiling, word.split('=').first);
      is_shared |= word == "-shared" || word == "--shared";
      arguments.wants_help |= word == "--help" || word == "-help";
    }
  }
  arguments.links_program = has_input && !stops_early && !is_shared;
  arguments.links_library = has_input && !stops_early && is_shared;
  if (arguments.links_program && is_static) {
    throw UsageError("-static is not supported: the runtime finds libc's functions at run time");
  }
}

}  // namespace

Arguments parse_arguments(std::span<const char* const> given) {
  Arguments arguments;
  std::vector<std::string> all_words;
  std::map<std::string_view, std::string> settings;
  for (const char* argument : given) {
    std::vector<std::string> words = expand_response_file(argument);
    const bool has_ours = take_fuzzer(words, arguments) || llvm::any_of(words, is_ours);
    for (const StringRef word : llvm::make_filter_range(words, is_ours)) {
      const auto [name, value] = word.split('=');
      const Option& option = find_option(name);
      settings[option.name] = check_value(option, value.str());
    }
    llvm::erase_if(words, is_ours);
    llvm::append_range(all_words, words);
    // A response file stays one if it can, as its words may not fit a command line.
    llvm::append_range(arguments.for_clang, has_ours ? words : std::vector<std::string>{argument});
  }
  if (const char* weights = std::getenv(kWeightsVariable); weights != nullptr && *weights != '\0') {
    settings["--drts-weights"] = check_value(find_option("--drts-weights"), weights);
  }
  for (const auto& [name, value] : settings) {
    if (find_option(name).is_for_plugin) {
      arguments.for_plugin.push_back(std::string(name.substr(1)) + "=" + value);
    }
  }
  arguments.llvm_version = settings.try_emplace("--drts-llvm", kLlvmVersions[0]).first->second;
  arguments.is_portable = settings["--drts-count"] != "optimized";
  arguments.has_portable_libm = settings["--drts-libm"] != "system";
  inspect(all_words, arguments);
  return arguments;
}

std::string describe_options() {
  std::string text = "DRTS OPTIONS (the first choice is the default):\n";
  for (const Option& option : kOptions) {
    const std::string value = option.choices.empty() ? "FILE" : llvm::join(option.choices, "|");
    text += "  " + std::string(option.name) + "=" + value + "\n";
    text += "      " + std::string(option.help) + "\n";
  }
  return text;
}

}  // namespace drts::wrapper
