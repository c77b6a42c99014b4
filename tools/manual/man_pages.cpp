#include "man_pages.h"

#include <algorithm>
#include <cctype>

#include "command_line.h"
#include "drts/format/options.h"
#include "launch/runtime_options.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

constexpr const char* kWhereTheManualIs =
    "The manual starts at share/doc/drts/README.md, under the prefix where drts is installed.";

// Keeps roff from reading text as a request, and from giving it typographic hyphens and quotes,
// which would not paste into a shell.
std::string escape(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) {
    switch (c) {
      case '\\':
        escaped += "\\e";
        break;
      case '-':
        escaped += "\\-";
        break;
      case '\'':
        escaped += "\\(aq";
        break;
      default:
        escaped += c == '\n' ? ' ' : c;
    }
  }
  return escaped;
}

std::string styled(char font, std::string_view text) {
  return std::string("\\f") + font + escape(text) + "\\fR";
}

std::string bold(std::string_view text) {
  return styled('B', text);
}

std::string italic(std::string_view text) {
  return styled('I', text);
}

std::string section(const std::string& title, const std::string& body) {
  return body.empty() ? "" : ".SH \"" + title + "\"\n" + body;
}

std::string paragraph(std::string_view text) {
  return ".PP\n" + escape(text) + "\n";
}

// `term` is roff already.
std::string item(const std::string& term, std::string_view text) {
  return ".TP\n" + term + "\n" + escape(text) + "\n";
}

std::string example(std::string_view command) {
  return ".EX\n" + escape(command) + "\n.EE\n";
}

// `synopsis` is roff already.
std::string heading(const std::string& name, std::string purpose, const std::string& synopsis) {
  std::string title = name;
  for (char& c : title) {
    c = static_cast<char>(std::toupper(c));
  }
  // As apropos lists it.
  purpose.front() = static_cast<char>(std::tolower(purpose.front()));
  purpose.erase(purpose.find_last_not_of('.') + 1);
  return ".TH " + title + " 1 \"\" \"drts " DRTS_VERSION "\" \"drts manual\"\n.nh\n.ad l\n" +
         section("NAME", escape(name) + " \\- " + escape(purpose) + "\n") +
         section("SYNOPSIS", synopsis + "\n");
}

std::string see_also(std::vector<std::string> pages) {
  for (std::string& page : pages) {
    page = bold(page) + "(1)";
  }
  return section("SEE ALSO", join(pages, ", ") + "\n" + paragraph(kWhereTheManualIs));
}

// `separator` is what comes between an option and its value.
std::string option_item(const Parameter& option, const std::string& separator) {
  std::string names = option.name;
  if (const size_t comma = names.find(','); comma != std::string::npos) {
    names.insert(comma + 1, " ");
  }
  return item(bold(names) + (option.value.empty() ? "" : separator + italic(option.value)),
              option.help);
}

std::string runtime_options() {
  std::string items;
  for (Parameter& flag : RuntimeOptions().flags()) {
    flag.name.erase(0, 2);
    std::ranges::replace(flag.name, '-', '_');
    items += option_item(flag, "=");
  }
  return item(bold(kOptionsVariable),
              "The runtime's options, as key=value:key=value. A program that was built with "
              "drts-clang reads it, whether or not drts runs that program. The keys are:") +
         ".RS\n" + items + ".RE\n";
}

}  // namespace

std::string main_page(std::span<const Usage> subcommands) {
  std::string list;
  std::string examples;
  for (const Usage& usage : subcommands) {
    list += item(bold("drts-" + usage.name) + "(1)", usage.purpose);
    examples += example(usage.example);
  }
  const std::string synopsis = bold("drts") + " " + italic("SUBCOMMAND") + " [" +
                               italic("ARGUMENT") + "]...\n.br\n" + bold("drts") + " [" +
                               italic("SUBCOMMAND") + "] " + bold("--help") + "\n.br\n" +
                               bold("drts --version");
  return heading("drts", kPurposeOfDrts, synopsis) + section("SUBCOMMANDS", list) +
         section("ENVIRONMENT", runtime_options()) + section("EXAMPLES", examples) +
         see_also({"drts-clang"});
}

std::string subcommand_page(const Usage& usage) {
  std::string synopsis = bold("drts " + usage.name) + " [" + italic("OPTION") + "]...";
  std::string arguments;
  std::string options;
  for (const Parameter& parameter : usage.parameters) {
    if (parameter.name.starts_with('-')) {
      options += option_item(parameter, " ");
    } else {
      synopsis += " " + italic(parameter.name);
      arguments += item(italic(parameter.name), parameter.help);
    }
  }
  if (usage.program != nullptr) {
    synopsis += " " + bold("--") + " " + italic("PROGRAM") + " [" + italic("ARGUMENT") + "]...";
  }
  options += item(bold("-h, --help"), "Print the usage and an example.");
  return heading("drts-" + usage.name, usage.purpose, synopsis) + section("ARGUMENTS", arguments) +
         section("OPTIONS", options) + section("EXIT STATUS", paragraph(usage.exit_status)) +
         section("EXAMPLE", example(usage.example)) + see_also({"drts", "drts-clang"});
}

std::string wrapper_page(const Usage& usage) {
  const std::string rest = " [" + italic("OPTION") + "]... " + italic("CLANG_ARGUMENT") + "...";
  std::string options = paragraph("It takes all of clang's too. The first choice is the default.");
  for (const Parameter& parameter : usage.parameters) {
    options += option_item(parameter, "=");
  }
  return heading(usage.name, usage.purpose,
                 bold(usage.name) + rest + "\n.br\n" + bold(usage.name + "++") + rest) +
         section("OPTIONS", options) + section("EXIT STATUS", paragraph(usage.exit_status)) +
         section("EXAMPLE", example(usage.example)) + see_also({"drts", "clang"});
}

}  // namespace drts::tool
