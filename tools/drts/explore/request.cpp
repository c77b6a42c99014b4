#include "explore/request.h"

#include <fcntl.h>

#include <filesystem>

#include "firmware/command.h"
#include "firmware/first_run.h"
#include "launch/epoch.h"
#include "launch/isolation.h"
#include "launch/run_outputs.h"
#include "model/functions.h"
#include "replay/replay_file.h"
#include "support/diagnostics.h"
#include "support/strings.h"
#include "trace/reader.h"
#include "trace/window.h"

namespace drts::tool::explore {
namespace {

constexpr int64_t kMaxRuns = 1'000'000'000;
constexpr int64_t kMaxFailures = 100;
constexpr int64_t kMaxJobs = 256;
constexpr int64_t kMaxShards = 100'000;

// Little more than a model's usual margin: with much slower jobs, any deadline could be missed.
constexpr uint32_t kSlowestPercentForDeadlines = 80;

size_t keyword_of(const std::string& name, std::string_view text,
                  std::span<const std::string_view> keywords) {
  const size_t index = find_keyword(trim(text), keywords);
  if (index == keywords.size()) {
    Problem problem;
    suggest_keyword(
        problem.format("bad value %s for option '%s'", quote(text).c_str(), name.c_str()), text,
        keywords);
    throw Error(problem.c_str());
  }
  return index;
}

template <typename Value>
Parameter duration_option(const std::string& name, const std::string& help, Value& value,
                          bool may_be_zero) {
  return {"--" + name, "DURATION", help,
          [=, &value](const std::string& text) { value = duration_of(name, text, may_be_zero); }};
}

template <typename Value>
Parameter file_option(const std::string& name, const std::string& help, Value& value) {
  return {name, "FILE", help, [=, &value](const std::string& text) {
            if (text.empty()) {
              refuse_value(name.substr(name.rfind('-') + 1), text, "the name of a file");
            }
            value = text;
          }};
}

}  // namespace

std::vector<Parameter> Request::parameters() {
  Bounds& bounds = settings.bounds;
  std::vector<Parameter> all{
      number_option("runs", "The most runs to make. Default: 5000, or no limit with --time.", runs_,
                    1, kMaxRuns),
      duration_option("time", "Stop searching after this much real time, up to 3600s.",
                      settings.time_ns, false),
      file_option("-o,--output", "Write a failing schedule here. Default: failure.drts.", output),
      {"--strategy", "mix|aimed|sampled|pct|seeds", "How to choose the runs. Default: mix.",
       [this](const std::string& text) {
         settings.strategy = static_cast<Strategy>(keyword_of("strategy", text, kStrategyNames));
       }},
      {"--fail-on", "deadline-miss,output,stuck",
       "Also fail on a missed deadline, on other output, or on a task that stops making jobs.",
       [this](const std::string& text) { set_checks(text); }},
      {"--fail-on-match", "REGEX", "Also fail on a line of output that matches this.",
       [this](const std::string& text) { settings.checks.match.emplace(text); }},
      number_option("failures", "Go on until so many distinct failures are found. Default: 1.",
                    settings.failures, 1, kMaxFailures),
      file_option("--replay", "Give every run the inputs of this recording, each at its time.",
                  setup.recording),
      {"--from", "TIME", "Leave the schedule as it is up to this virtual time.",
       [&bounds](const std::string& text) { bounds.from_ns = time_of("from", text); }},
      {"--to", "TIME", "The same as --until.",
       [this](const std::string& text) { runtime_options_.set("until", text); }},
      {"--ignore-priorities", "", "Also let a lower task preempt a higher one.",
       [&bounds](const std::string&) { bounds.lifts_priorities = true; }},
      duration_option("max-delay",
                      "The longest wait that brings two tasks together. Default: 25ms.",
                      bounds.max_delay_ns, true),
      duration_option("jitter", "How late any release may be. Default: 100us.", bounds.jitter_ns,
                      true),
      {"--slowdown", "FACTOR",
       "How much slower any job may be. Default: 2, or 1.25 with deadline-miss.",
       [this](const std::string& text) { set_slowdown(text); }},
      number_option("max-ticks",
                    "A run hangs past this many ticks. Default: from the default schedule's.",
                    max_ticks_, 1, Point::kMaxTicks),
      duration_option("timeout", "A run hangs past this much real time. Default: 60s.", timeout_ns,
                      false),
      number_option("jobs",
                    "How many runs to make at a time. Default: one on each CPU, if that is safe.",
                    jobs, 1, kMaxJobs),
      {"--shard", "I/N", "Make only part I of N of the search. I counts from 0 or from 1.",
       [this](const std::string& text) { set_shard(text); }},
      file_option("--junit", "Write the result as JUnit XML.", junit),
      file_option("--json", "Write the result, with its runs and seconds, as JSON.", json),
      {"--quiet", "", "Show no progress.", [this](const std::string&) { is_quiet = true; }},
  };
  for (Parameter& flag : runtime_options_.flags()) {
    const std::string name = flag.name.substr(2);
    if (name == "trace" || name == "summary") {
      flag.help = "Keep the failing run's " + name + " in this file.";
    } else if (name == "epoch") {
      flag.help = "Every run's start in seconds since 1970. Default: 1735689600.";
    } else if (name == "isolate") {
      flag.help = kIsolateHelp;
    } else if (name == "replay" || name == "inputs-only" ||
               (name != "model" &&
                find_keyword(name, Schedule::kOptionNames) == Schedule::kOptionNames.size())) {
      continue;
    }
    all.push_back(std::move(flag));
  }
  return all;
}

// Part N is also part 0, so that a Slurm array and GNU parallel's {#} both cover every part.
void Request::set_shard(const std::string& text) {
  const size_t slash = std::min(text.find('/'), text.size());
  const std::optional<int64_t> count = parse_integer(trim(slice(text, slash + 1)), 1, kMaxShards);
  const std::optional<int64_t> index =
      parse_integer(trim(slice(text, 0, slash)), 0, count.value_or(0));
  if (!count || !index) {
    refuse_value("shard", text, "I/N, with N from 1 to 100000 and I from 0 to N");
  }
  settings.shard = {static_cast<uint64_t>(*index % *count), static_cast<uint64_t>(*count)};
  shard_name = std::to_string(*index);
}

void Request::set_checks(const std::string& text) {
  constexpr std::array<std::string_view, 3> kNames{"deadline-miss", "output", "stuck"};
  Checks& checks = settings.checks;
  const std::array switches{&checks.deadline_miss, &checks.output, &checks.stuck};
  for (size_t begin = 0; begin <= text.size();) {
    const size_t end = std::min(text.find(',', begin), text.size());
    *switches[keyword_of("fail-on", slice(text, begin, end), kNames)] = true;
    begin = end + 1;
  }
}

void Request::set_slowdown(const std::string& text) {
  const std::optional<int64_t> hundredths =
      in_range(parse_decimal(text, 2, Rounding::kRefuse), 100, 10'000);
  if (!hundredths) {
    refuse_value("slowdown", text, "a number from 1 to 100, with at most two decimals");
  }
  settings.bounds.slowest_percent = static_cast<uint32_t>((10'000 + *hundredths - 1) / *hundredths);
  has_slowdown_ = true;
}

void Request::read_model(const Options& options) {
  check_repeatable_model(options);
  std::optional<std::string> path;
  if (!options.model.empty()) {
    path = options.model.c_str();
    setup.model = Functions::of_run(path, std::nullopt);
    run_options = with_option(run_options, "model", *path);
  }
  if (options.rate.value) {
    setup.options.emplace_back("rate", format_rate(*options.rate.value).view());
  }
  const Functions functions = Functions::of_run(path, options.rate.value);
  for (const auto& [key, wcei] : functions.entries()) {
    settings.fastest_rate = std::max<int64_t>(settings.fastest_rate, wcei.rate);
  }
}

// The runtime takes the model, the epoch and the number of CPUs from it.
void Request::read_recording(const Options& options) {
  if (!options.model.empty() || options.rate.value || options.epoch.is_set) {
    throw Error("--replay does not go with a model, a rate or an epoch: the recording has its own");
  }
  if (!read_replay_file(setup.recording).is_recording) {
    throw Error(quote(setup.recording) + " is a schedule; --replay takes a recording");
  }
  replay_in_every_run(setup.recording);
  // Firmware's may be a log from a board, and its runs check it.
  if (firmware::is_qemu_command(setup.program)) {
    return;
  }
  TraceReader reader(setup.recording, {.takes_recording = true});
  // Reading it to its end refuses one that is damaged, and warns of one that is cut short.
  bool has_end = false;
  int64_t last_ns = 0;
  while (const std::optional<Record> record = reader.next()) {
    if (const auto* const start = std::get_if<trace::Setup>(&record->body)) {
      if (options.is_given("seed") && settings.seed != start->seed) {
        throw Error(format("--replay does not go with another seed: the recording has %" PRIu64,
                           start->seed));
      }
      settings.seed = start->seed;
    } else if (const auto* const function = std::get_if<trace::Function>(&record->body)) {
      settings.fastest_rate = std::max<int64_t>(settings.fastest_rate, function->rate);
    } else if (const auto* const result = std::get_if<recording::Result>(&record->body)) {
      last_ns = result->virtual_ns;
    }
    has_end = std::holds_alternative<trace::End>(record->body);
  }
  if (!has_end && settings.bounds.from_ns > last_ns) {
    throw Error("--from is past the last input of " + quote(setup.recording) + ", at " +
                milliseconds(last_ns));
  }
}

void Request::replay_in_every_run(const std::string& path) {
  run_options = with_option(run_options, "replay", std::filesystem::absolute(path).string());
  run_options = with_option(run_options, "inputs_only", "on");
}

// The recording of an earlier search's failure may lie there, so only a new failure replaces it.
void Request::record_firmware(const Launcher& launcher) {
  if (!setup.recording.empty() || !firmware::is_qemu_command(setup.program)) {
    return;
  }
  const std::string path = folder_.emplace().file("first.rec");
  if (firmware::record_first_run(launcher, setup.program, run_options, path,
                                 std::chrono::nanoseconds(timeout_ns))) {
    own_recording_ = path;
    setup.recording = output + ".rec";
    check_writable(setup.recording);
    may_isolate_ = false;
    replay_in_every_run(path);
  }
}

void Request::save_own_recording() const {
  if (own_recording_) {
    // It may hold keys. The copy gets the permissions of the file that it replaces.
    using std::filesystem::perms;
    open_file(setup.recording, O_WRONLY | O_CREAT);
    std::filesystem::permissions(setup.recording, perms::owner_read | perms::owner_write);
    copy_contents(*own_recording_, setup.recording);
  }
}

void Request::settle_isolation() {
  const bool isolates = may_isolate_ && Isolation::suits("");
  is_isolated = isolates || !setup.recording.empty();
  std::erase_if(setup.options, [](const auto& option) { return option.first == "isolate"; });
  if (isolates) {
    setup.options.emplace_back("isolate", "on");
  }
  run_options = with_option(run_options, "isolate", isolates ? "on" : "off");
}

void Request::complete() {
  settings.runs = runs_ != 0 ? runs_ : settings.time_ns ? kMaxRuns : settings.runs;
  settings.max_ticks = max_ticks_ != 0 ? std::optional(max_ticks_) : std::nullopt;
  if (settings.checks.deadline_miss && !has_slowdown_) {
    settings.bounds.slowest_percent = kSlowestPercentForDeadlines;
  }
  if (jobs == 0 && settings.shard.count != 1) {
    jobs = 1;  // The other shards may have the other CPUs.
  }
  if (output.empty()) {
    output = shard_name.empty() ? "failure.drts" : "failure-" + shard_name + ".drts";
  }

  Options options = runtime_options_.parse();
  if (!options.schedule.empty() || !options.record.empty() || !options.replay.empty()) {
    throw Error(std::string(kOptionsVariable) + ": a search cannot use schedule, record or replay");
  }
  if (settings.bounds.from_ns != 0 && settings.strategy == Strategy::kSeeds) {
    throw Error("--from does not go with --strategy seeds, which changes the whole run");
  }
  settings.seed = options.seed.value;
  replay_options = run_options = "clock=virtual";
  read_model(options);
  may_isolate_ = setup.recording.empty() && Isolation::suits(runtime_options_.text());
  if (!setup.recording.empty()) {
    read_recording(options);
  } else if (const auto epoch =
                 common_epoch(runtime_options_.text(), default_epoch(/*uses_real_clock=*/false))) {
    setup.options.emplace_back("epoch", std::to_string(*epoch));
  }
  if (options.until.ns) {
    setup.options.emplace_back("until", std::to_string(*options.until.ns) + "ns");
  }
  if (setup.recording.empty() || options.is_given("cpus")) {
    setup.options.emplace_back("cpus", options.cpus.text().view());
  }
  if (!options.fix_addresses.on) {
    setup.options.emplace_back("fix_addresses", "off");
  }
  for (const auto& [name, value] : setup.options) {
    run_options = with_option(run_options, name, value);
  }

  for (const auto& [name, path] :
       {std::pair{"trace", &options.trace}, {"summary", &options.summary}}) {
    if (!path->empty()) {
      replay_options = with_option(replay_options, name, path->view());
    }
  }
  std::vector<std::string> outputs{output};
  for (const std::optional<std::string>& path : {junit, json}) {
    if (path) {
      outputs.push_back(*path);
    }
  }
  options.replay.parse(setup.recording);
  check_run_outputs(options, setup.program, outputs);
}

}  // namespace drts::tool::explore
