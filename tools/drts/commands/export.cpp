// drts export: a run as a trace for Perfetto.
#include <cstdio>
#include <optional>

#include "commands/command.h"
#include "export/exporter.h"
#include "support/files.h"
#include "support/overwrite.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

class Export : public Command {
 public:
  Usage usage() override {
    return {.name = "export",
            .purpose = "Convert a trace for Perfetto: tasks, releases, phases and locks.",
            .example = "drts export run.trace -o run.pftrace",
            .exit_status = "0, or 2 for a bad file.",
            .parameters = window_.with_options({
                {"TRACE", "", "A file that --trace wrote.",
                 [this](const std::string& path) { trace_ = path; }},
                {"-o,--output", "FILE", "The default is TRACE with '.pftrace' added.",
                 [this](const std::string& path) { output_ = path; }},
            })};
  }

  int execute() override {
    const std::string output = output_.value_or(trace_ + ".pftrace");
    check_is_no_input(output, {trace_});
    replace_file(output, export_trace(trace_, window_));
    std::fprintf(stderr, "Wrote %s; open it at https://ui.perfetto.dev\n", quote(output).c_str());
    return 0;
  }

 private:
  std::string trace_;
  Window window_;
  std::optional<std::string> output_;
};

const Registration kExportCommand(make_command<Export>, Topic::kJudging);

}  // namespace
}  // namespace drts::tool
