#include "profile/symbolizer.h"

#include <fcntl.h>

#include <cinttypes>
#include <fstream>

#include "drts/format/number.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

// LLVM's read every target, and far faster.
constexpr std::array kSymbolizers{"llvm-addr2line-19", "llvm-addr2line", "addr2line"};

// `place` is "FILE:LINE", and perhaps " (discriminator N)".
Symbol parse_symbol(const std::string& function, std::string_view place) {
  place = slice(place, 0, place.rfind(" (discriminator"));
  const std::string_view file = slice(place, 0, place.rfind(':'));
  const auto line = parse_integer(slice(place, file.size() + 1), 0, INT32_MAX).value_or(0);
  // What follows a dot is the optimizer's, for a copy or a part of the function.
  return {function == "??" ? "" : function.substr(0, function.find('.')), std::string(file),
          static_cast<uint32_t>(line)};
}

// Each address is followed by two lines for each function, from the innermost out.
std::vector<std::vector<Symbol>> parse_answers(const std::string& path) {
  std::vector<std::vector<Symbol>> chains;
  std::ifstream answers(path);
  for (std::string line, place; std::getline(answers, line);) {
    if (line.starts_with("0x")) {
      chains.emplace_back();
    } else if (!chains.empty() && std::getline(answers, place)) {
      chains.back().insert(chains.back().begin(), parse_symbol(line, place));
    }
  }
  return chains;
}

}  // namespace

std::vector<std::vector<Symbol>> symbolize(const Launcher& launcher, const std::string& path,
                                           const std::vector<uint64_t>& addresses) {
  if (addresses.empty()) {
    return {};
  }
  const TemporaryFolder folder;
  std::string questions;
  for (const uint64_t address : addresses) {
    questions += format("0x%" PRIx64 "\n", address);
  }
  write_all(open_file(folder.file("in"), O_WRONLY | O_CREAT), questions, "a list of addresses");

  for (const char* symbolizer : kSymbolizers) {
    const FileDescriptor input = open_file(folder.file("in"), O_RDONLY);
    const FileDescriptor output = open_file(folder.file("out"), O_WRONLY | O_CREAT | O_TRUNC);
    const FileDescriptor nowhere = open_file("/dev/null", O_WRONLY);
    try {
      // An empty list of servers keeps it from asking the network for debug information.
      const Termination end =
          launcher.run({"env", "DEBUGINFOD_URLS=", symbolizer, "-a", "-f", "-i", "-e", path}, "",
                       {input.get(), output.get(), nowhere.get()});
      end.throw_if_interrupted();
    } catch (const Error&) {
      break;
    }
    if (auto chains = parse_answers(folder.file("out")); chains.size() == addresses.size()) {
      return chains;
    }
  }
  print_warning("no llvm-addr2line or addr2line could read " + quote(path) +
                ", so the profile names none of its functions");
  return std::vector<std::vector<Symbol>>(addresses.size());
}

}  // namespace drts::tool
