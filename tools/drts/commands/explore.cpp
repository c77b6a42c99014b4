// drts explore: searches the schedules that a real machine could give for one that fails.
#include <fcntl.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "commands/command.h"
#include "explore/gaps.h"
#include "explore/progress.h"
#include "explore/request.h"
#include "firmware/command.h"
#include "launch/repeated_input.h"
#include "support/awake_clock.h"
#include "support/diagnostics.h"
#include "support/strings.h"
#include "support/words.h"

namespace drts::tool::explore {
namespace {

class Explore : public Command {
 public:
  Usage usage() override {
    return {.name = "explore",
            .purpose = "Search for a schedule in which a program fails, and explain it.",
            .example = "drts explore --runs 1000 -o failure.drts -- ./autopilot",
            .exit_status = "0 if no run fails, 1 if one does, or 2 for a mistake.",
            .parameters = request_.parameters(),
            .program = &request_.setup.program,
            .absent_options = {{"--cpu",
                                "a search chooses its real CPUs; --jobs says how many, and --cpus "
                                "how many virtual ones"}}};
  }

  int execute() override {
    request_.complete();
    // Before the launcher, so that Ctrl-C works while it is awaited. Only the run of firmware that
    // is recorded reads standard input, since the times at which the bytes come are part of it.
    const RepeatedInput input = firmware::is_qemu_command(request_.setup.program)
                                    ? RepeatedInput("/dev/null")
                                    : RepeatedInput();
    const Launcher launcher(OnStop::kEndProgram);
    try {
      request_.record_firmware(launcher);
    } catch (const Interrupted& interrupted) {
      return interrupted.report("interrupted before the search began");
    }
    return isolated_if_possible([&] { return explore(input, launcher); });
  }

 private:
  int explore(const RepeatedInput& input, const Launcher& launcher) {
    request_.settle_isolation();
    Progress progress(!request_.is_quiet, has_until());
    std::optional<Explorer> explorer;
    Runner runner(launcher,
                  {request_.setup.program, request_.run_options,
                   request_.settings.checks.reads_output(), request_.is_isolated},
                  input.rewind(),
                  request_.jobs != 0 ? std::optional<size_t>(request_.jobs) : std::nullopt,
                  std::chrono::nanoseconds(request_.timeout_ns), [&] {
                    const bool is_timed = request_.settings.time_ns.has_value();
                    progress.update(explorer->runs(),
                                    is_timed ? std::nullopt : std::optional(explorer->share()));
                  });
    explorer.emplace(request_.settings, runner);

    std::vector<Finding> findings;
    const auto save_all = [&] {
      if (!findings.empty()) {
        request_.save_own_recording();
      }
      for (size_t i = 0; i < findings.size(); ++i) {
        replace_file(file_of(i), schedule_text(request_.setup, findings[i], file_of(i)));
      }
    };
    try {
      explorer->search(findings);
      progress.finish();
      if (const std::string why = runner.why_no_snapshot();
          !why.empty() && request_.settings.bounds.from_ns != 0) {
        print_warning("each run repeats the program's start, as it cannot be forked at --from: " +
                      printable(why));
      }
      Result result{name(), request_.settings.strategy, explorer->runs(), progress.seconds()};
      save_all();  // In case the shrinking is cut short.
      for (size_t i = 0; i < findings.size(); ++i) {
        explorer->shrink(findings[i]);
        save_all();
        result.report +=
            (i != 0 ? "\n" : "") +
            report_failure(findings[i], file_of(i), confirm(findings[i], launcher, input));
      }
      if (findings.empty()) {
        result.report = report_success(result, *explorer);
      } else {
        result.finding = &findings.front();
        if (request_.settings.failures != 1) {
          result.report += "\n" + count_of(std::ssize(findings), "distinct failure") + " in " +
                           count_of(result.runs, "run") + ".\n";
        }
      }
      publish(result);
      return findings.empty() ? 0 : kExitDifferent;
    } catch (const Interrupted& interrupted) {
      progress.finish();
      save_all();
      return interrupted.report("interrupted after " + count_of(explorer->runs(), "run") +
                                (!findings.empty() ? "; a failure is in " + quote(request_.output)
                                                   : ", with no failure"));
    }
  }

  std::string name() const {
    const std::string shards = std::to_string(request_.settings.shard.count);
    return shell_text(request_.setup.program) +
           (request_.shard_name.empty() ? ""
                                        : " (shard " + request_.shard_name + "/" + shards + ")");
  }

  // failure.drts, failure.2.drts and so on.
  std::string file_of(size_t index) const {
    std::filesystem::path path = request_.output;
    return index == 0
               ? path
               : path.replace_extension(std::to_string(index + 1) + path.extension().string());
  }

  // Runs the file as the user will, without the fork server. Returns what the program printed.
  std::string confirm(const Finding& finding, const Launcher& launcher,
                      const RepeatedInput& input) const {
    if (finding.failure.kind == Failure::Kind::kTimeout) {
      return finding.run.errors;
    }
    const TemporaryFolder folder;
    const std::string schedule = folder.file("failure.drts");
    replace_file(schedule, schedule_text(request_.setup, finding, schedule));
    const FileDescriptor log = open_file(folder.file("log"), O_WRONLY | O_CREAT | O_APPEND);
    AwakeClock clock;
    const Termination termination =
        launcher.run(request_.setup.program,
                     with_option(with_option(request_.replay_options, "sandbox", folder.file(".")),
                                 "schedule", schedule),
                     {input.rewind(), log.get(), log.get()},
                     [&] { return clock.read().count() > request_.timeout_ns; });
    termination.throw_if_interrupted();
    if (termination.status != finding.run.status) {
      print_warning("the failure did not repeat: run by itself, the program " +
                    termination.status.describe() +
                    "; it may depend on something outside, such as a file that other runs write");
      return finding.run.errors;
    }
    std::ostringstream text;
    text << std::ifstream(folder.file("log")).rdbuf();
    return text.str();
  }

  bool has_until() const { return parse_options(request_.run_options).until.ns.has_value(); }

  std::string report_failure(const Finding& finding, const std::string& file,
                             const std::string& printed) const {
    const Failure::Kind kind = finding.failure.kind;
    const bool is_default = finding.run_number == 1;
    std::string text =
        (is_default ? "The default schedule fails: "
                    : format("Run %" PRId64 " fails, after %.2f s: ", finding.run_number,
                             finding.seconds)) +
        finding.failure.description + ".\n";
    // For output that differs, the description has already quoted the line that matters.
    if (kind == Failure::Kind::kSanitizer) {
      text += sanitizer_excerpt(finding.run.errors);
    } else if (kind != Failure::Kind::kOutput && kind != Failure::Kind::kMatch) {
      text += output_excerpt(printed);
    }
    for (const std::string& line : finding.explanation.lines) {
      text += line + "\n";
    }
    if (is_default && !has_until() &&
        (kind == Failure::Kind::kHang || kind == Failure::Kind::kTimeout)) {
      text += "If the program is not meant to end, add an option such as --until 2s.\n";
    }
    if (!polls_for_accesses(finding.run) && !finding.explanation.preemptions.empty() &&
        finding.explanation.preemptions.back().variable.empty()) {
      text += "Build with --drts-preempt=access to have the variable named.\n";
    }
    std::vector<std::string> words{"drts", "replay", (file.starts_with('-') ? "./" : "") + file,
                                   "--"};
    words.insert(words.end(), request_.setup.program.begin(), request_.setup.program.end());
    return text + "To repeat: " + shell_text(words) + "\n";
  }

  std::string report_success(const Result& result, const Explorer& explorer) const {
    const std::string text =
        format("No failure in %s and %.2f s%s.\n", count_of(result.runs, "run").c_str(),
               result.seconds, explorer.is_exhausted() ? "; there is nothing more to try" : "");
    return text + describe_gaps(explorer, request_);
  }

  void publish(const Result& result) const {
    std::fputs(result.report.c_str(), stdout);
    std::fflush(stdout);
    if (request_.json) {
      replace_file(*request_.json, result_text(result));
    }
    if (request_.junit) {
      replace_file(*request_.junit, junit_text(result));
    }
  }

  Request request_;
};

const Registration kExploreCommand(make_command<Explore>, Topic::kRunning);

}  // namespace
}  // namespace drts::tool::explore
