// A schedule file: departures from the default schedule, and all else that one run needs in order
// to repeat. `drts explore` writes it, and docs/formats.md describes it.
#pragma once

#include <tuple>

#include "drts/abi/abi.h"
#include "drts/format/departure.h"
#include "drts/format/model.h"
#include "drts/format/options.h"

namespace drts {

// The status of a run that has passed a limit of its schedule.
inline constexpr int kExitHang = 87;

// One way in which a program's objects were built.
struct Build {
  static constexpr size_t kMaxCount = 4;

  uint32_t counter_version = 0;
  abi::Counter counter{};
  abi::Preempt preempt{};
  std::array<char, 1022> weights{};
};

// A new one is all zeros, to take no room in the program's file.
struct Schedule {
  // Since version 2, a run has the sockets between its own tasks inside, and more: see
  // `follows_older_rules` in the runtime.
  static constexpr int64_t kVersion = 2;
  static constexpr size_t kMaxPreemptions = 16;

  // The options that change the schedule or what the program sees, other than the model.
  static constexpr std::array kOptionNames =
      json::keys("rate", "seed", "cpus", "epoch", "until", "fix_addresses", "isolate", "replay",
                 "inputs_only");

  // A preemption that the explanation names. The last is the fatal one.
  struct Preemption {
    uint32_t task;
    Ticks ticks;
  };

  // Sets those of `options` that the file has and the user has not given, and `model` if it has
  // one. Refuses a given rate, seed, number of CPUs or epoch that is not the file's.
  bool read(const char* path, Options& options, Model& model, Problem& problem) {
    json::Document document(path, "schedule", kVersion, problem);
    const auto [version, program, settings, functions, build_list, limits, departure_list,
                preemption_list, failure, lines] =
        document.root().fields(json::keys("version", "program", "options", "model", "builds",
                                          "limits", "departures", "preemptions", "failure",
                                          "explanation"));
    if (document.ok() && !departure_list) {
      document.root().fail("it has no \"departures\"");
    }
    file_version = version.integer(1, kVersion, 0);
    has_model = static_cast<bool>(functions);
    if (has_model) {
      model.read(functions);
    }
    const auto [ticks, virtual_ns] = limits.fields(json::keys("ticks", "virtual_ns"));
    tick_limit = {ticks.integer(1, INT64_MAX, 0)};
    time_limit = {virtual_ns.integer(1, INT64_MAX, 0)};
    read_list(build_list, builds, build_count, read_build);
    read_list(departure_list, departures, departure_count, read_departure);
    read_list(preemption_list, preemptions, preemption_count, read_preemption);
    const auto [kind, code, digits] = failure.fields(json::keys("kind", "code", "hash"));
    hash = digits.string<Text<16>>();
    failure_kind = Name(kind.raw());
    explanation.clear();
    lines.for_each_string([&](std::string_view line) { explanation.append(line).append('\n'); });
    read_options(path, settings, options, problem);
    return problem.empty();
  }

  // Reads the file of the option `model`, if it is given. If the schedule has a model, `model` must
  // hold it, and any other is refused.
  bool read_given_model(const Options& options, Model& model, Problem& problem) const {
    if (options.model.empty()) {
      return true;
    }
    const uint64_t own = model.hash();
    if (model.read(options.model.c_str(), problem) && has_model && model.hash() != own) {
      refuse_option(options.schedule.c_str(), "model", "its own", problem);
    }
    return problem.empty();
  }

  std::array<Departure, Departure::kMaxCount> departures{};
  std::array<Preemption, kMaxPreemptions> preemptions{};
  std::array<Build, Build::kMaxCount> builds{};
  size_t departure_count = 0;
  size_t preemption_count = 0;
  size_t build_count = 0;
  int64_t file_version = 0;
  bool has_model = false;
  Ticks tick_limit;        // 0 is none.
  VirtualTime time_limit;  // 0 is none.
  Text<16> hash;           // Of the run that the file was written for. It may be empty.
  Name failure_kind;
  Text<65535> explanation;  // Its lines, as far as they fit.

 private:
  using Path = Text<PATH_MAX>;

  template <typename T, size_t N, typename Read>
  static void read_list(const json::Value& list, std::array<T, N>& items, size_t& count,
                        Read read_item) {
    count = 0;
    list.for_each_element([&](const json::Value& element) {
      if (count == N) {
        element.fail("it has more than the limit of %zu %.*s", N, DRTS_TEXT(list.key().raw()));
      } else {
        items[count++] = read_item(element);
      }
    });
  }

  static void require(const json::Value& object, const json::Value& member, const char* key) {
    if (!member) {
      object.fail("'%s' is missing here", key);
    }
  }

  static size_t read_keyword(const json::Value& value, std::span<const std::string_view> keywords) {
    const size_t index = find_keyword(value.raw(), keywords);
    if (value && index == keywords.size()) {
      const std::string_view text = slice(value.raw(), 0, Name::kCapacity);
      suggest_keyword(
          value.fail("bad value '%.*s' for '%.*s'", DRTS_TEXT(text), DRTS_TEXT(value.key().raw())),
          text, keywords);
    }
    return index % keywords.size();
  }

  static bool read_flag(const json::Value& value) {
    return read_keyword(value, json::keys("false", "true")) == 1;
  }

  static uint32_t read_task(const json::Value& object, const json::Value& task) {
    require(object, task, "task");
    return static_cast<uint32_t>(task.integer(0, INT32_MAX, 0));
  }

  static Point read_point(const json::Value& object, const json::Value& ticks,
                          const json::Value& after_call) {
    require(object, ticks, "ticks");
    return Point::at(ticks.integer(0, Point::kMaxTicks, 0), read_flag(after_call));
  }

  static void refuse_option(const char* path, std::string_view name, std::string_view own,
                            Problem& problem) {
    problem.format(
        "cannot follow the schedule file '%s' with another %.*s: it has %.*s; leave the option "
        "'%.*s' out",
        path, DRTS_TEXT(name), DRTS_TEXT(own), DRTS_TEXT(name));
  }

  static void read_options(const char* path, const json::Value& settings, Options& options,
                           Problem& problem) {
    // A schedule with no epoch was found with the virtual clock's default one, so it gets that on
    // the real clock too. epoch=now means the time of the search.
    const bool has_given_epoch = options.epoch.seconds.has_value();
    options.epoch = {true, options.epoch.seconds.value_or(option::Epoch::kVirtualDefault)};
    const auto must_agree = [&] {
      return std::tuple(options.rate.value, options.seed.value, options.cpus.count,
                        has_given_epoch ? options.epoch.seconds : std::nullopt);
    };
    const auto set = [&](std::string_view name, std::string_view value, Problem& why) {
      const auto before = must_agree();
      const bool is_valid = options.set(name, value, why);
      if (is_valid && options.is_given(name) && must_agree() != before && problem.empty()) {
        refuse_option(path, name, Name(name).append('=').append(value).view(), problem);
      }
      return is_valid;
    };
    bool has_cpus = false;
    for (const json::Value& setting : settings.fields(kOptionNames)) {
      const std::string_view name = setting ? setting.key().raw() : "";
      has_cpus |= is_keyword(name, "cpus");
      if (!setting || (options.is_given(name) && !decides_schedule(name))) {
        continue;
      }
      const auto value =
          is_keyword(name, "replay") ? read_path(path, setting) : Path(setting.raw());
      if (Problem why; !set(name, value.view(), why)) {
        setting.fail("%s", why.c_str());
      }
    }
    // A file from before there could be several CPUs means one. A recording has its own number.
    if (Problem ignored; !has_cpus && options.replay.empty()) {
      set("cpus", "1", ignored);
    }
  }

  static bool decides_schedule(std::string_view name) {
    constexpr std::array kNames = json::keys("rate", "seed", "cpus", "epoch");
    return find_keyword(name, kNames) != kNames.size();
  }

  // A relative path starts from the folder of the schedule file, so the two can move together.
  static Path read_path(std::string_view schedule, const json::Value& value) {
    const auto path = value.string<Path>();
    const bool is_relative = !path.empty() && !path.view().starts_with('/');
    return Path(slice(schedule, 0, is_relative ? schedule.rfind('/') + 1 : 0)).append(path.view());
  }

  static Build read_build(const json::Value& object) {
    const auto [counter, counter_version, preempt, weights] =
        object.fields(json::keys("counter", "counter_version", "preempt", "weights"));
    Build build{static_cast<uint32_t>(counter_version.integer(0, UINT32_MAX, 0)),
                static_cast<abi::Counter>(read_keyword(counter, abi::kCounterNames)),
                static_cast<abi::Preempt>(read_keyword(preempt, abi::kPreemptNames))};
    std::ranges::copy(slice(weights.raw(), 0, build.weights.size() - 1), build.weights.begin());
    return build;
  }

  static Departure read_departure(const json::Value& object) {
    const auto [kind, task, ticks, after_call, limit_ns, until, past_time_outs, percent, tears] =
        object.fields(json::keys("kind", "task", "ticks", "after_call", "limit_ns", "until",
                                 "past_time_outs", "percent", "tears"));
    Departure departure;
    require(object, kind, "kind");
    departure.kind = static_cast<Departure::Kind>(read_keyword(kind, Departure::kKindNames));
    departure.task = read_task(object, task);
    departure.point = read_point(object, ticks, after_call);
    if (departure.kind == Departure::Kind::kSpeed) {
      require(object, percent, "percent");
      departure.percent = static_cast<uint32_t>(percent.integer(1, Departure::kMaxPercent, 0));
      return departure;
    }
    require(object, limit_ns, "limit_ns");
    departure.limit_ns = limit_ns.integer(1, int64_t{1} << 60, 0);
    departure.past_time_outs = read_flag(past_time_outs);
    if (tears) {
      departure.tears = static_cast<Departure::Tear>(read_keyword(tears, Departure::kTearNames));
    }
    if (until) {
      const auto [awaited, until_ticks, until_after_call, at_once, goes_first] =
          until.fields(json::keys("task", "ticks", "after_call", "at_once", "goes_first"));
      departure.awaits = true;
      departure.awaited = read_task(until, awaited);
      departure.until = read_point(until, until_ticks, until_after_call);
      departure.at_once = read_flag(at_once);
      departure.goes_first = read_flag(goes_first);
    }
    return departure;
  }

  static Preemption read_preemption(const json::Value& object) {
    const auto [task, ticks, name, file, line, by, variable] =
        object.fields(json::keys("task", "ticks", "name", "file", "line", "by", "variable"));
    return {read_task(object, task), {read_point(object, ticks, {}).ticks()}};
  }
};

}  // namespace drts
