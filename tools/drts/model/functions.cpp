#include "model/functions.h"

#include <memory>

#include "drts/format/model.h"
#include "support/diagnostics.h"
#include "support/json.h"
#include "support/strings.h"

namespace drts::tool {

Functions Functions::of_run(const std::optional<std::string>& model, std::optional<int64_t> rate) {
  const auto source = std::make_unique<Model>();
  source->reset();
  if (Problem problem; model && !source->read(model->c_str(), problem)) {
    throw Error(printable(problem.view()));
  }
  if (rate) {
    source->scale_to(*rate);
  }
  Functions functions;
  functions.quantum = source->quantum();
  functions.tolerance = source->tolerance();
  functions.fitted_to = source->fitted_to();
  for (size_t i = 0; i < source->size(); ++i) {
    const ModelEntry entry = source->entry(i);
    functions.add(entry.task.c_str(), entry.phase.c_str(), entry.wcei);
  }
  for (const ModelTiming& timing : source->timings()) {
    functions.timings[timing.task.c_str()] = {timing.period, timing.deadline};
  }
  return functions;
}

void Functions::add(const std::string& task, const std::string& phase, Wcei wcei) {
  entries_[{task, phase}] = wcei;
}

Wcei Functions::find(const std::string& task, const std::string& phase) const {
  for (const ModelKey& key : {ModelKey{task, phase}, {task, ""}, {"", phase}, {}}) {
    if (const auto found = entries_.find(key); found != entries_.end()) {
      return found->second;
    }
  }
  return {};
}

Json model_json(const Functions& functions) {
  // Any drts reads a model that names no build.
  Json model{{"version", functions.fitted_to.is_known() ? Model::kVersion : 1}};
  for (const auto& [key, id] : {std::pair("weights", functions.fitted_to.weights),
                                std::pair("prices", functions.fitted_to.prices)}) {
    if (!id.empty()) {
      model["fitted_to"][key] = id.view();
    }
  }
  std::map<std::string, Json> tasks;
  for (const auto& [key, wcei] : functions.entries()) {
    const auto& [task, phase] = key;
    Json& owner = task.empty() ? model : tasks[task];
    Json& function = phase.empty() ? owner : owner["phases"][phase];
    function["a"] = static_cast<double>(wcei.rate) / Wcei::kRateUnit;
    function["b"] = wcei.b.value;
  }
  for (const auto& [task, timing] : functions.timings) {
    if (timing.period.value != 0) {
      tasks[task]["period"] = duration_text(timing.period.value);
    }
    tasks[task]["deadline"] = duration_text(timing.deadline.value);
  }
  if (functions.quantum.value != 0) {
    model["tolerance"] = duration_text(functions.tolerance.value);
    model["quantum"] = duration_text(functions.quantum.value);
  }
  if (!tasks.empty()) {
    model["tasks"] = tasks;
  }
  return model;
}

}  // namespace drts::tool
