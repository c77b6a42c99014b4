#include "solver/linear_program.h"

#include <fcntl.h>

#include "launch/launcher.h"
#include "support/diagnostics.h"
#include "support/environment.h"
#include "support/files.h"
#include "support/log_file.h"

namespace drts::tool {
namespace {

template <typename Items>
void write_items(const FileDescriptor& file, const Items& items) {
  write_all(file, {reinterpret_cast<const char*>(items.data()), std::span(items).size_bytes()},
            "a linear program");
}

}  // namespace

std::string installed_solver() {
  return installation_prefix() + "/lib/drts/drts-solver";
}

size_t LinearProgram::add_column(const solver::Column& column) {
  columns_.push_back(column);
  return columns_.size() - 1;
}

void LinearProgram::add_row(double least, double most, std::span<const solver::Entry> entries) {
  rows_.push_back({least, most, entries.size()});
  entries_.insert(entries_.end(), entries.begin(), entries.end());
}

std::optional<std::vector<double>> LinearProgram::solve(const std::string& solver_path) const {
  const Launcher launcher(OnStop::kEndProgram);
  const TemporaryFolder folder;
  const FileDescriptor question = open_file(folder.file("question"), O_RDWR | O_CREAT);
  write_items(question, std::array{solver::Sizes{static_cast<uint32_t>(columns_.size()),
                                                 static_cast<uint32_t>(rows_.size()),
                                                 static_cast<uint32_t>(entries_.size())}});
  write_items(question, columns_);
  write_items(question, rows_);
  write_items(question, entries_);
  lseek(question.get(), 0, SEEK_SET);

  const FileDescriptor answer = open_file(folder.file("answer"), O_RDWR | O_CREAT);
  const LogFile log(folder.file("log"));
  // The simplex method gains nothing from a thread for each CPU.
  const ScopedVariable one_thread("OPENBLAS_NUM_THREADS", "1");
  const Termination end =
      launcher.run({solver_path}, "", {question.get(), answer.get(), log.descriptor()});
  end.throw_if_interrupted();
  if (end.status == ExitStatus{false, solver::kExitNoSolution}) {
    return std::nullopt;
  }
  std::vector<double> values(columns_.size());
  const size_t bytes = std::span(values).size_bytes();
  if (end.status != ExitStatus{} ||
      pread(answer.get(), values.data(), bytes, 0) != static_cast<ssize_t>(bytes)) {
    throw Error("the solver " + end.status.describe() + " and gave no answer" +
                last_lines(folder.file("log")));
  }
  return values;
}

}  // namespace drts::tool
