// drts worst-case: searches for the inputs with the most ticks and the lowest rate, and profiles
// them.
#include "worst_case/worst_inputs.h"

#include <filesystem>
#include <fstream>

#include "commands/command.h"
#include "drts/format/text_file.h"
#include "launch/runtime_options.h"
#include "support/diagnostics.h"
#include "support/overwrite.h"
#include "support/strings.h"
#include "support/table.h"
#include "support/words.h"
#include "wcei/fit_report.h"
#include "wcei/model_text.h"
#include "worst_case/harness_profile.h"

namespace drts::tool {
namespace {

namespace fs = std::filesystem;

constexpr int kExitFault = 1;
constexpr int64_t kDefaultSeconds = 60;
constexpr int64_t kMostSeconds = 30 * 24 * 3600;
constexpr size_t kLongestThreadName = 15;

constexpr const char* kMostTicks = "most-ticks";
constexpr const char* kLowestRate = "lowest-rate";
constexpr const char* kProfile = "profile";

// Names the file by a hash of its contents, so that it replaces no other input.
std::string name_for(const std::string& stem, const std::string& input) {
  return format("%s-%016" PRIx64, stem.c_str(), hash_text(input));
}

void make_folder(const std::string& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error || access(path.c_str(), W_OK) != 0) {
    throw_errno("cannot write to the folder " + quote(path), error ? error.value() : errno);
  }
}

// The option --NAME, which takes whole seconds or a duration with its unit.
Parameter time_option(const std::string& name, const std::string& help, int64_t& ns) {
  return {"--" + name, "TIME", help, [name, &ns](const std::string& text) {
            const std::optional<int64_t> seconds = parse_integer(text, 1, kMostSeconds);
            ns = seconds ? *seconds * kNsPerSecond : duration_of(name, text, false);
          }};
}

class WorstCase : public Command {
 public:
  Usage usage() override {
    const auto text = [](std::string& value) {
      return [&value](const std::string& given) { value = given; };
    };
    return {
        .name = "worst-case",
        .purpose = "Search for the inputs with the most ticks and the lowest rate.",
        .example = "drts worst-case --seconds 20 --max-length 64 -o worst -- ./harness",
        .exit_status = "0, 1 if an input makes the harness crash or hang, or 2 for a mistake.",
        .parameters =
            {{"-o,--output", "FOLDER",
              "Where the inputs and their profile go. Default: worst-case.", text(output_)},
             {"--fit", "MODEL", "Also fit a model to the profile, and write it here.",
              text(model_)},
             time_option("seconds", "How long to search. Default: 60s, unless --calls is given.",
                         search_ns_),
             number_option("calls", "Stop after about so many calls. With a seed, that repeats.",
                           settings_.max_calls, 1, INT64_MAX),
             number_option("max-length", "The most bytes in an input. Default: 256.",
                           settings_.max_length, 1, worst_case::kMaxLength),
             number_option("seed", "Search in another order. Default: 0.", settings_.seed, 0,
                           INT32_MAX - 1),
             {"--inputs", "FOLDER", "Sample inputs to start from.", text(settings_.samples)},
             {"--dictionary", "FILE", "Keywords of the format, as libFuzzer takes them.",
              text(settings_.dictionary)},
             {"--task", "NAME", "The task's name in the profile. Default: main.", text(task_)},
             time_option("timeout", "The time after which a call is a hang. Default: 10s.",
                         timeout_ns_),
             number_option("max-memory", "The MiB that the harness may use. Default: 2048.",
                           memory_mib_, 1, INT32_MAX)},
        .program = &program_};
  }

  int execute() override {
    check_arguments();
    prepare_output();
    try {
      std::optional<std::vector<TimedInput>> inputs = find_inputs();
      if (!inputs) {
        return kExitFault;
      }
      // Varied inputs reach other phases, and defeat the branch predictor as a repeated one cannot.
      inputs->push_back({settings_.corpus, std::ranges::max(*inputs, {}, &TimedInput::ns).ns});
      write_profile_and_model(*inputs);
      return 0;
    } catch (const Interrupted& interrupted) {
      return interrupted.report("interrupted; the worst inputs so far are in " + quote(output_) +
                                ", and the same command goes on from them");
    }
  }

 private:
  std::string path_of(const std::string& name) const { return fs::path(output_) / name; }

  void check_arguments() const {
    options_.parse();
    if (std::error_code error;
        !settings_.samples.empty() && (fs::directory_iterator(settings_.samples, error), error)) {
      throw_errno("cannot read the folder " + quote(settings_.samples), error.value());
    }
    if (!settings_.dictionary.empty()) {
      if (const Cause cause = TextFile().read(settings_.dictionary.c_str()); !cause.empty()) {
        throw Error("cannot read the dictionary " + quote(settings_.dictionary) + ": " +
                    cause.c_str());
      }
    }
    if (task_.size() > kLongestThreadName) {
      throw Error("the task's name " + quote(task_) + " has over 15 bytes, which no thread's has");
    }
  }

  // What an earlier search found joins the corpus, so it is not lost, and this one goes on from it.
  void prepare_output() {
    if (!model_.empty()) {
      check_writable(model_);
      check_is_no_input(model_, {program_.front(), settings_.dictionary});
    }
    settings_.corpus = path_of("corpus");
    make_folder(output_);
    make_folder(settings_.corpus);
    check_writable(path_of(kProfile));
    for (const char* name : {kMostTicks, kLowestRate}) {
      check_writable(path_of(name));
      if (std::ifstream earlier(path_of(name), std::ios::binary); earlier) {
        const std::string input(std::istreambuf_iterator<char>(earlier), {});
        save(name_for(std::string("corpus/") + name, input), input);
      }
    }
  }

  // Gives nothing after a fault.
  std::optional<std::vector<TimedInput>> find_inputs() {
    const int64_t fallback = settings_.max_calls == INT64_MAX ? kDefaultSeconds : kMostSeconds;
    settings_.max_ns = search_ns_ != 0 ? search_ns_ : fallback * kNsPerSecond;
    const Launcher launcher(OnStop::kEndProgram);
    const HarnessRunner runner(launcher, program_, options_.text(),
                               {timeout_ns_, memory_mib_ << 20});
    const WorstInputs result = find_worst_inputs(runner, settings_);
    save(kMostTicks, result.most_ticks);
    save(kLowestRate, result.lowest_rate);
    if (result.stop_request != 0) {
      throw Interrupted{result.stop_request};
    }
    if (result.fault) {
      report_fault(runner, *result.fault);
      return std::nullopt;
    }
    return report(runner, result);
  }

  void save(const std::string& name, const std::optional<std::string>& input) const {
    if (input) {
      replace_file(path_of(name), *input);
    }
  }

  void report_fault(const HarnessRunner& runner, const HarnessFault& fault) const {
    const std::string name = name_for(fault.kind, fault.input);
    save(name, fault.input);
    std::string message = quote(program_.front()) + " " + fault.description + " on an input of " +
                          count_of(std::ssize(fault.input), "byte");
    if (fault.kind != "hang") {
      // Run the input again by itself, so that the messages are about this input only.
      message += measure_input(runner, fault.input).fault
                     ? runner.last_messages()
                     : "\n  that input alone does not do so: the harness keeps state between calls";
    }
    print_error(message + "\n  to repeat: " + shell_text(program_) + " " +
                shell_text({path_of(name)}));
  }

  std::optional<std::vector<TimedInput>> report(const HarnessRunner& runner,
                                                const WorstInputs& result) const {
    if (!result.most_ticks) {
      throw Error(quote(program_.front()) + " returned -1 for all of " +
                  count_of(result.calls, "input") + "; give it valid ones with --inputs");
    }
    Table table({"Input", "Bytes", "Ticks", "ns", "Ticks/ns"}, 1);
    std::vector<TimedInput> inputs;
    std::optional<InputCost> longest;
    for (auto [name, input] :
         {std::pair{kMostTicks, result.most_ticks}, {kLowestRate, result.lowest_rate}}) {
      if (!input) {
        continue;
      }
      InputCost cost = measure_input(runner, *input);
      if (cost.fault) {
        report_fault(runner, *cost.fault);
        return std::nullopt;
      }
      if (!longest) {
        longest = cost;
      } else if (longest->rate() < cost.rate()) {
        // Timing noise misled the driver: the input with the most ticks has the lower rate.
        input = result.most_ticks;
        cost = *longest;
        save(name, input);
      }
      if (cost.ticks != cost.later_ticks) {
        print_warning(format("%s takes %" PRId64 " ticks in a first call and %" PRId64
                             " in a later one, so the harness keeps state between calls",
                             name, cost.ticks, cost.later_ticks));
      }
      table.add({printable(path_of(name)), std::to_string(input->size()),
                 std::to_string(cost.ticks), std::to_string(cost.ns), format("%.3g", cost.rate())});
      inputs.push_back({path_of(name), cost.ns});
    }
    std::printf("The worst of %s, with inputs of up to %s. Worse ones may exist.\n\n%s",
                count_of(result.calls, "call").c_str(),
                count_of(settings_.max_length, "byte").c_str(), table.render().c_str());
    std::fflush(stdout);
    return inputs;
  }

  void write_profile_and_model(std::span<const TimedInput> inputs) const {
    Profile profile = profile_harness(program_, options_.text(), task_, inputs);
    profile.path = path_of(kProfile);
    write_profile(profile, profile.path);
    if (model_.empty()) {
      std::printf("\nFor a model: drts fit %s -o model.json\n", shell_text({profile.path}).c_str());
      return;
    }
    const Fit fit = fit_profiles({&profile, 1});
    replace_file(model_, model_text(functions_of(fit)));
    std::printf("\n%s", fit_report(fit, {&profile, 1}, {}).c_str());
    std::ranges::for_each(fit_warnings(fit, {&profile, 1}), print_warning);
  }

  std::vector<std::string> program_;
  RuntimeOptions options_;
  WorstCaseSettings settings_;
  std::string output_ = "worst-case";
  std::string model_;
  std::string task_;
  int64_t search_ns_ = 0;
  int64_t timeout_ns_ = 10 * kNsPerSecond;
  int64_t memory_mib_ = 2048;
};

const Registration kWorstCaseCommand(make_command<WorstCase>, Topic::kMeasuring);

}  // namespace
}  // namespace drts::tool
