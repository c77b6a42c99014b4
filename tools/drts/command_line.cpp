#include "command_line.h"

#include <algorithm>

#include <CLI/CLI.hpp>

#include "drts/format/text.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

constexpr size_t kHelpColumn = 32;

// CLI11 knows nothing of what follows "--", so it cannot write that part of the usage line.
class HelpFormatter : public CLI::Formatter {
 public:
  explicit HelpFormatter(bool takes_program) : takes_program_(takes_program) {
    column_width(kHelpColumn);
    label("REQUIRED", "");
  }

  std::string make_usage(const CLI::App* app, std::string name) const override {
    std::string usage = CLI::Formatter::make_usage(app, std::move(name));
    if (takes_program_) {
      usage.insert(usage.find_last_not_of('\n') + 1, " -- PROGRAM [ARGUMENT]...");
    }
    return usage;
  }

 private:
  bool takes_program_;
};

void add_argument(CLI::App& subcommand, const Parameter& parameter) {
  const bool optional = parameter.name.starts_with('[');
  const std::string name = parameter.name.substr(optional ? 1 : 0);
  CLI::Option* argument = subcommand.add_option_function<std::vector<std::string>>(
      name.substr(0, name.find_first_of(".]")),
      [set = parameter.set](const std::vector<std::string>& values) {
        std::ranges::for_each(values, set);
      },
      parameter.help);
  // Only with extra arguments allowed does CLI11 take several. But it then reads a file named
  // "[a,b]" as a list.
  const bool several = name.find("...") != std::string::npos;
  argument->type_name(parameter.value)->required(!optional)->allow_extra_args(several);
  argument->expected(1, several ? -1 : 1);  // -1 is no limit.
}

void add_subcommand(CLI::App& app, const Usage& usage) {
  CLI::App* subcommand = app.add_subcommand(usage.name, usage.purpose);
  subcommand->formatter(std::make_shared<HelpFormatter>(usage.program != nullptr));
  subcommand->footer("Exit status: " + usage.exit_status + "\n\nExample:\n  " + usage.example);
  for (const Parameter& parameter : usage.parameters) {
    if (!parameter.name.starts_with('-')) {
      add_argument(*subcommand, parameter);
    } else if (parameter.value.empty()) {
      subcommand
          ->add_flag_callback(
              parameter.name, [set = parameter.set] { set(""); }, parameter.help)
          ->disable_flag_override();
    } else {
      subcommand->add_option_function<std::string>(parameter.name, parameter.set, parameter.help)
          ->type_name(parameter.value)
          ->take_last();
    }
  }
}

[[noreturn]] void reject_keyword(const char* kind, const std::string& word,
                                 const std::vector<std::string_view>& known) {
  Problem problem;
  problem.format("unknown %s %s", kind, quote(word).c_str());
  suggest_keyword(problem, word, known);
  throw Error(problem.c_str());
}

// Spells each long option as help does, since DRTS_OPTIONS has '_' where a flag has '-'.
void normalize_options(const Usage& usage, std::vector<std::string>& arguments) {
  std::vector<std::string_view> known;
  for (const Parameter& parameter : usage.parameters) {
    if (const size_t start = parameter.name.find("--"); start != std::string::npos) {
      known.push_back(std::string_view(parameter.name).substr(start));
    }
  }
  known.emplace_back("--help");
  for (std::string& argument : arguments) {
    if (argument == "--") {
      return;
    }
    if (argument.starts_with("--")) {
      const std::string name = argument.substr(0, argument.find('='));
      const size_t index = find_keyword(name, known);
      if (index == known.size()) {
        for (const auto& [absent, why] : usage.absent_options) {
          if (is_keyword(name, absent)) {
            throw Error("'drts " + usage.name + "' has no option " + quote(absent) + ": " + why);
          }
        }
        reject_keyword("option", name, known);
      }
      argument.replace(0, name.size(), known[index]);
    }
  }
}

// CLI11 must not see the program's arguments: it gives a meaning to some, such as "[a,b]".
void take_program(std::vector<std::string>& arguments, std::vector<std::string>& program) {
  const auto separator = std::ranges::find(arguments, "--");
  if (separator != arguments.end()) {
    program.assign(separator + 1, arguments.end());
    arguments.erase(separator, arguments.end());
  }
}

}  // namespace

Command* parse_command_line(std::span<const std::unique_ptr<Command>> commands,
                            std::vector<std::string> arguments) {
  CLI::App app(kPurposeOfDrts, "drts");
  app.set_version_flag("--version", "drts " DRTS_VERSION);
  app.require_subcommand(1);
  std::vector<Usage> usages;
  std::string examples = "Examples:";
  for (const auto& command : commands) {
    add_subcommand(app, usages.emplace_back(command->usage()));
    examples += "\n  " + usages.back().example;
  }
  app.footer(examples);

  const std::string name = arguments.empty() ? "" : arguments.front();
  const auto usage = std::ranges::find(usages, name, &Usage::name);
  const bool named = usage != usages.end();
  if (named) {
    if (usage->program != nullptr) {
      take_program(arguments, *usage->program);
    }
    normalize_options(*usage, arguments);
  } else if (!name.empty() && !name.starts_with('-')) {
    std::vector<std::string_view> names(usages.size());
    std::ranges::transform(usages, names.begin(),
                           [](const Usage& each) -> std::string_view { return each.name; });
    reject_keyword("subcommand", name, names);
  }

  const bool lacks_program = named && usage->program != nullptr && usage->program->empty();
  try {
    std::ranges::reverse(arguments);  // As CLI11 takes them.
    app.parse(arguments);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return nullptr;
  } catch (const CLI::ParseError& error) {
    // A program with no "--" before it is an extra argument, and gets the better message below.
    if (!lacks_program || dynamic_cast<const CLI::ExtrasError*>(&error) == nullptr) {
      throw Error(printable(error.what()) + "; see 'drts " + (named ? name + " " : "") + "--help'");
    }
  }
  if (!named) {
    throw Error("the subcommand must come first; see 'drts --help'");
  }
  if (lacks_program) {
    throw Error("expected '--' and then a program, as in: " + usage->example);
  }
  return commands[static_cast<size_t>(usage - usages.begin())].get();
}

}  // namespace drts::tool
