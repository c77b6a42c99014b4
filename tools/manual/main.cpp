// Usage: drts_write_manual MAN_FOLDER COMPLETION_SOURCE COMPLETION_OUTPUT
// The build runs this to write the man pages and bash's completion.
#include <fstream>
#include <sstream>

#include "completion.h"
#include "drts/format/options.h"
#include "man_pages.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"
#include "wrapper_usage.h"

namespace drts::tool {
namespace {

void write_manual(const std::string& man_folder, const std::string& completion_source,
                  const std::string& completion_output) {
  const auto commands = Registration::make_all();
  std::vector<Usage> subcommands;
  for (const auto& command : commands) {
    const Usage& usage = subcommands.emplace_back(command->usage());
    replace_file(man_folder + "/drts-" + usage.name + ".1", subcommand_page(usage));
  }
  const Usage wrapper = wrapper_usage();
  replace_file(man_folder + "/drts-clang.1", wrapper_page(wrapper));
  replace_file(man_folder + "/drts.1", main_page(subcommands));

  std::ostringstream script;
  if (!(script << std::ifstream(completion_source).rdbuf())) {
    throw_errno("cannot read " + quote(completion_source));
  }
  replace_file(completion_output, script.str() + completion_tables(subcommands, wrapper));
}

}  // namespace
}  // namespace drts::tool

int main(int argc, char** argv) {
  using namespace drts::tool;
  try {
    if (argc != 4) {
      throw Error("expected MAN_FOLDER COMPLETION_SOURCE COMPLETION_OUTPUT");
    }
    write_manual(argv[1], argv[2], argv[3]);
    return 0;
  } catch (const std::exception& error) {
    print_error(error.what());
    return drts::kExitBadInput;
  }
}
