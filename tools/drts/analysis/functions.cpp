#include "analysis/functions.h"

#include <memory>

#include "drts/format/model.h"
#include "support/diagnostics.h"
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
  for (size_t i = 0; i < source->size(); ++i) {
    const ModelEntry entry = source->entry(i);
    functions.add(entry.task.c_str(), entry.phase.c_str(), entry.wcei);
  }
  return functions;
}

void Functions::add(const std::string& task, const std::string& phase, Wcei wcei) {
  entries_[{task, phase}] = wcei;
}

std::vector<std::pair<std::string, std::string>> Functions::keys() const {
  std::vector<std::pair<std::string, std::string>> keys;
  keys.reserve(entries_.size());
  for (const auto& entry : entries_) {
    keys.push_back(entry.first);
  }
  return keys;
}

Wcei Functions::find(const std::string& task, const std::string& phase) const {
  using Key = std::pair<std::string, std::string>;
  for (const Key& key : {Key{task, phase}, Key{task, {}}, Key{{}, phase}, Key{}}) {
    if (const auto found = entries_.find(key); found != entries_.end()) {
      return found->second;
    }
  }
  return {};
}

}  // namespace drts::tool
