// DRTS_OPTIONS, and the files that people edit.
#include "drts/format/ignore_list.h"
#include "drts/format/phases.h"
#include "drts/format/prices.h"
#include "drts/format/schedule.h"
#include "drts/format/task_set.h"
#include "drts/format/weights.h"
#include "parsers.h"

namespace drts::fuzz {
namespace {

// Sets `problem`, or returns the gist of what it read.
using Reader = std::string (*)(const char* path, Problem& problem);

std::string as_windows_saves_it(std::string_view text, std::string_view comment) {
  std::string saved = std::string("\xef\xbb\xbf").append(comment);
  for (const char c : text) {
    saved += c == '\n' ? std::string_view("\r\n") : std::string_view(&c, 1);
  }
  return saved;
}

void fuzz_edited_file(std::string_view bytes, Reader read,
                      std::string_view comment = "// A comment.\r\n\r\n") {
  Problem problem;
  const std::string& path = file_of(bytes);
  const std::string gist = read(path.c_str(), problem);
  if (!problem.empty()) {
    require(problem.view().find(path) != std::string_view::npos, "a refusal names the file");
    return;
  }
  const bool has_byte_order_mark =
      !bytes.empty() && static_cast<unsigned char>(bytes.front()) >= 0x80;
  if (!has_byte_order_mark) {
    require(read(file_of(as_windows_saves_it(bytes, comment)).c_str(), problem) == gist &&
                problem.empty(),
            "a file reads the same with a byte order mark, a comment and CRLF");
  }
}

std::string gist_of(Wcei wcei) {
  require(wcei.rate >= 1 && wcei.rate <= Wcei::kMaxRate && wcei.b.value >= 0 &&
              wcei.b.value <= Model::kMaxB,
          "a function is in range");
  return std::to_string(wcei.rate) + " " + std::to_string(wcei.b.value);
}

std::string gist_of(Model& model) {
  require(model.quantum().value > 0, "the quantum is positive");
  std::string gist = std::to_string(model.quantum().value);
  for (const int64_t rate : {int64_t{model.wcei(0).rate}, Wcei::kMaxRate, int64_t{1}}) {
    model.scale_to(rate);
    for (size_t i = 0; i < model.size(); ++i) {
      const ModelEntry entry = model.entry(i);
      require(model.find(entry.task.c_str(), entry.phase.c_str()) == i, "each entry is found");
      gist.append(entry.task.view()).append(entry.phase.view()).append(gist_of(entry.wcei));
    }
  }
  return gist;
}

// These are too large to make for each input.
Model model;
Schedule schedule;

}  // namespace

void fuzz_options(std::string_view bytes) {
  Options options;
  Problem problem;
  const bool is_good = options.parse(bytes, problem);
  require(is_good == problem.empty(), "a refusal, and nothing else, has a message");
  if (is_good && options.rate.value) {
    require(parse_rate(format_rate(*options.rate.value).view()) == options.rate.value,
            "a rate reads as it is written");
  }
}

void fuzz_model(std::string_view bytes) {
  fuzz_edited_file(bytes, [](const char* path, Problem& problem) {
    return model.read(path, problem) ? gist_of(model) : "";
  });
}

void fuzz_weights(std::string_view bytes) {
  fuzz_edited_file(bytes, [](const char* path, Problem& problem) {
    Weights weights;
    weights.read(path, problem);
    return weights.describe().c_str() + std::to_string(weights.poll_bound());
  });
}

void fuzz_prices(std::string_view bytes) {
  fuzz_edited_file(bytes, [](const char* path, Problem& problem) {
    Prices prices;
    if (!prices.read(path, problem)) {
      return std::string();
    }
    for (const auto& [key, entry] : prices.places) {
      require(!key.file.empty() && !key.function.empty(), "a place has a file and a function");
      require(key.is_call() || entry.price.each <= Price::kMaxEachOfCode,
              "code fits between polls");
    }
    return std::string(prices.id().view());
  });
}

void fuzz_phases(std::string_view bytes) {
  fuzz_edited_file(bytes, [](const char* path, Problem& problem) {
    std::string gist;
    read_phases(path, problem, [&](const PhaseMarker& marker) {
      require(!marker.phase.empty() && marker.function.empty() != marker.file.empty(),
              "a marker has a phase and one place");
      gist.append(marker.phase.view()).append(marker.function.view()).append(marker.file.view());
      gist.append(marker.text.view()).append(std::to_string(marker.line));
    });
    return gist;
  });
}

void fuzz_task_set(std::string_view bytes) {
  fuzz_edited_file(bytes, [](const char* path, Problem& problem) {
    std::string gist;
    TaskSet set;
    if (!set.read(path, problem)) {
      return gist;
    }
    for (const TaskSet::Task& task : set.tasks) {
      require(!task.phases.empty(), "a task has a phase");
      gist += task.name + std::to_string(task.period.value);
      for (const TaskSet::Phase& phase : task.phases) {
        gist += phase.name + std::to_string(phase.ticks.value) + gist_of(phase.wcei);
      }
      for (const TaskSet::Lock& lock : task.locks) {
        gist += set.mutexes.at(lock.mutex).name;
      }
    }
    return gist;
  });
}

void fuzz_schedule(std::string_view bytes) {
  fuzz_edited_file(bytes, [](const char* path, Problem& problem) {
    std::string gist;
    Options options;
    if (!schedule.read(path, options, model, problem)) {
      return gist;
    }
    for (const Departure& departure :
         std::span(schedule.departures).first(schedule.departure_count)) {
      gist += std::to_string(departure.task) + " " + std::to_string(departure.point.ticks());
    }
    return gist + std::to_string(options.seed.value) + (schedule.has_model ? gist_of(model) : "");
  });
}

// Nothing may come before a first line that names the dialect, so this adds no comment.
void fuzz_ignore_list(std::string_view bytes) {
  const Reader read = [](const char* path, Problem& problem) {
    std::string gist;
    IgnoreList list;
    if (!list.read(path, problem)) {
      return gist;
    }
    const IgnoreList::Names names{{"fun", "log_flush"}, {"src", "/src/vendor/ab.c"}};
    for (const IgnoreList::Entry& entry : list.entries()) {
      require(!entry.is_exception || !entry.matches(names) || !list.ignores(names),
              "an exception wins");
      gist += entry.text + entry.place + (entry.is_optional ? "?" : "");
    }
    return gist + (list.ignores(names) ? "ignored" : "counted");
  };
  fuzz_edited_file(bytes, read, "");
}

}  // namespace drts::fuzz
