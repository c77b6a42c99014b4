#include "wcei/model_text.h"

#include "support/json.h"

namespace drts::tool {

Functions functions_of(const Fit& fit) {
  Functions functions;
  functions.quantum = {fit.quantum_ns};
  functions.tolerance = {fit.tolerance_ns};
  functions.timings = fit.timings;
  functions.fitted_to = fit.count_id;
  functions.add("", "", fit.program.wcei);
  for (const FittedFunction& function : fit.functions) {
    functions.add(function.task, function.phase, function.wcei);
  }
  return functions;
}

std::string model_text(const Functions& functions) {
  return json_text(model_json(functions), {"phases", "tasks"});
}

}  // namespace drts::tool
