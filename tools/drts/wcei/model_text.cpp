#include "wcei/model_text.h"

#include "model/functions.h"
#include "support/json.h"

namespace drts::tool {

std::string model_text(const Fit& fit) {
  Functions functions;
  functions.quantum = {fit.quantum_ns};
  functions.tolerance = {fit.tolerance_ns};
  functions.timings = fit.timings;
  functions.add("", "", fit.program.wcei);
  for (const FittedFunction& function : fit.functions) {
    functions.add(function.task, function.phase, function.wcei);
  }
  return json_text(model_json(functions), {"phases", "tasks"});
}

}  // namespace drts::tool
