// drts replay: repeats a run from a schedule or a recording.
#include <cinttypes>
#include <cstdio>

#include "commands/command.h"
#include "firmware/command.h"
#include "launch/program_run.h"
#include "launch/run_outputs.h"
#include "launch/runtime_options.h"
#include "replay/gdb.h"
#include "replay/replay_file.h"
#include "replay/replayed_command.h"
#include "support/diagnostics.h"
#include "support/environment.h"
#include "support/files.h"
#include "support/strings.h"
#include "support/words.h"
#include "trace/window.h"

namespace drts::tool {
namespace {

constexpr std::array<std::string_view, 5> kSettledFlags{"--model", "--rate", "--seed", "--cpus",
                                                        "--epoch"};

// The runtime's options that leave the schedule alone.
constexpr std::array<std::string_view, 10> kHarmlessFlags{
    "--clock", "--trace", "--summary",  "--sample",          "--until",
    "--spin",  "--cpu",   "--watchdog", "--kernel-priority", "--fix-addresses"};

class Replay : public Command {
 public:
  Usage usage() override {
    std::vector<Parameter> parameters{
        {"FILE", "", "A schedule from drts explore, or a recording from --record.",
         [this](const std::string& path) { path_ = path; }},
        {"--inputs-only", "",
         "Give changed code the recorded inputs, each at its time, and compare what it sends.",
         [this](const std::string&) { takes_inputs_only_ = true; }},
        {"--from", "TIME", "Under gdb, run up to this virtual time.",
         [this](const std::string& text) { from_ns_ = time_of("from", text); }},
        number_option("tick", "Under gdb, run firmware up to this tick.", tick_, 1, INT64_MAX),
        {"--to", "TIME", "The same as --until.",
         [this](const std::string& text) { runtime_options_.set("until", text); }},
        {"--gdb", "", "Run it under gdb, up to the fatal preemption or else to the end.",
         [this](const std::string&) { uses_gdb_ = true; }},
        {"--gdb-args", "WORDS", "The same, with these arguments for gdb, quoted as in a shell.",
         [this](const std::string& words) { set_gdb_arguments(words); }}};
    for (Parameter& flag : runtime_options_.flags()) {
      if (flag.name == "--clock") {
        flag.help = flag.help.substr(0, flag.help.rfind(" Default:")) + " Default: virtual.";
      }
      if (std::ranges::count(kHarmlessFlags, flag.name) != 0) {
        parameters.push_back(std::move(flag));
      }
    }
    std::map<std::string, std::string> absent;
    for (const std::string_view flag : kSettledFlags) {
      absent.emplace(flag, "a replay takes that from its file; leave the option out");
    }
    return {.name = "replay",
            .purpose = "Repeat a failure that explore found, or a recorded run.",
            .example = "drts replay --gdb failure.drts -- ./autopilot",
            .exit_status = "the program's, 128 plus the signal that killed it, or 2 for a mistake.",
            .parameters = std::move(parameters),
            .program = &program_,
            .absent_options = std::move(absent)};
  }

  int execute() override {
    const ReplayFile file = read_replay_file(path_);
    // Later settings override earlier ones. A stop in the debugger is no hang.
    const std::string defaults = std::string("clock=virtual:") + (uses_gdb_ ? "watchdog=0:" : "") +
                                 (takes_inputs_only_ ? "inputs_only=on:" : "");
    if (from_ns_ && !uses_gdb_) {
      throw Error("--from needs --gdb: any other replay must run from its start");
    }
    const bool is_firmware = firmware::is_qemu_command(program_);
    if (tick_ != 0 && !(uses_gdb_ && is_firmware)) {
      throw Error("--tick needs --gdb and a QEMU command; for a program, use 'drts tick' in gdb");
    }
    if (takes_inputs_only_ && !file.is_recording) {
      throw Error("--inputs-only needs a recording, and " + quote(path_) + " is a schedule");
    }
    const std::string text = with_option(defaults + runtime_options_.text(), file.option(), path_);
    const Options options = parse_options(text);
    check_run_outputs(options, program_);
    if (file.is_recording && !is_firmware) {
      check_replayed_command(program_);
    }
    if (uses_gdb_ && is_firmware) {
      return debug_firmware(text);
    }
    if (uses_gdb_) {
      return run_under_gdb(
          from_ns_ ? format("drts time %" PRId64 "ns", *from_ns_) : "drts preemption",
          gdb_arguments_, program_, text);
    }

    const Launcher launcher;
    const TemporaryFolder folder;
    const std::string summary_path = folder.file("summary.json");
    const ProgramRun run = run_program(launcher, program_, text, summary_path);
    if (run.summary) {
      tell_outcome(file, run.termination.status, *run.summary);
    }
    deliver_summary(run, summary_path, options.summary.c_str());
    return run.termination.status.code();
  }

 private:
  int debug_firmware(const std::string& options) {
    gdb_arguments_.insert(gdb_arguments_.begin(), tick_ != 0 ? "tick=" + std::to_string(tick_)
                                                  : from_ns_ ? "ns=" + std::to_string(*from_ns_)
                                                             : "failure");
    const ScopedVariable request(firmware::kGdbVariable, shell_text(gdb_arguments_));
    return Launcher().run(program_, options).status.code();
  }

  void set_gdb_arguments(const std::string& text) {
    std::optional<std::vector<std::string>> words = split_words(text);
    if (!words) {
      refuse_value("gdb-args", text, "words, with no pipe or redirection");
    }
    gdb_arguments_ = std::move(*words);
    uses_gdb_ = true;
  }

  void tell_outcome(const ReplayFile& file, const ExitStatus& status,
                    const Summary& summary) const {
    const std::string outcome = "schedule " + summary.schedule_hash + ": " +
                                quote(program_.front()) + " " + status.describe();
    // If the schedule hash differs, the runtime has already warned.
    if (file.failure && file.failure->code != status.code()) {
      print_warning(outcome + format("; the run in the file had status %d", file.failure->code));
      return;
    }
    const bool repeats = file.failure && is_keyword(file.failure->hash, summary.schedule_hash);
    std::fprintf(stderr, "==drts== %s%s\n", outcome.c_str(), repeats ? ", as before" : "");
  }

  std::string path_;
  bool takes_inputs_only_ = false;
  std::optional<int64_t> from_ns_;
  int64_t tick_ = 0;
  bool uses_gdb_ = false;
  std::vector<std::string> gdb_arguments_;
  RuntimeOptions runtime_options_;
  std::vector<std::string> program_;
};

const Registration kReplayCommand(make_command<Replay>, Topic::kRunning);

}  // namespace
}  // namespace drts::tool
