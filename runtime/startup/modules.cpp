#include "startup/modules.h"

#include "host/describe.h"
#include "host/ending.h"
#include "host/repeatability.h"
#include "io/recording.h"
#include "io/replay_start.h"
#include "observers/intervals.h"
#include "observers/search/steering.h"
#include "output/message.h"
#include "posix/call.h"
#include "posix/quick_call.h"

namespace drts::host {
namespace {

// A copy of what matters, since a library may be unloaded.
struct FirstModule {
  Text<1023> weights;
  Text<255> source;
};
constinit std::optional<FirstModule> first_module;

// A hash for each way of building that has been seen, filled from the front.
constinit std::array<uint64_t, 16> builds_seen{};

bool is_new_build(const abi::Module& module) {
  const uint64_t build = hash_text(Text<1023>()
                                       .format("%" PRIu32 " %d %d %s", module.counter_version,
                                               static_cast<int>(module.counter),
                                               static_cast<int>(module.preempt), module.weights)
                                       .view());
  for (uint64_t& seen : builds_seen) {
    if (seen == 0 || seen == build) {
      return std::exchange(seen, build) == 0;
    }
  }
  return true;
}

// Under a model for other ticks, virtual time would be wrong by any factor.
void check_model(const abi::Module& module) {
  if (const char* how = model.fitted_to().how_unlike(CountId::of(module.weights))) {
    refuse(
        "the model does not fit this program: %s was built %s; build it with the --drts-prices and "
        "--drts-weights that the model was fitted to, or run drts tune again",
        module.source, how);
  }
}

void add_module(const abi::Module& module) {
  check_model(module);
  scheduler.raise_poll_bound({module.poll_bound});
  if (steering::is_on) {
    steering::note_build(module);
  }
  const trace::Counter counter{.counter_version = module.counter_version,
                               .poll_bound = module.poll_bound,
                               .counter = module.counter,
                               .preempt = module.preempt};
  tracer.write(counter, module.weights);
  write_build(counter, module.weights);
  check_replayed_build(counter, module.weights);
  if (!first_module) {
    first_module = {Text<1023>(module.weights), Text<255>(module.source)};
    return;
  }
  const std::string_view first = first_module->weights.view();
  if (CountId::of(first).prices.view() != CountId::of(module.weights).prices.view()) {
    output::warning("%s and %s were not built with the same prices", first_module->source.c_str(),
                    module.source);
    output::detail("no model fits both; build all objects with the same --drts-prices");
  } else if (first != module.weights) {
    output::warning("the program's objects were built under different weights");
    output::detail("%s has %.*s", first_module->source.c_str(),
                   DRTS_TEXT(first_difference(first, module.weights)));
    output::detail("%s has %.*s", module.source,
                   DRTS_TEXT(first_difference(module.weights, first)));
    output::detail("no model fits both; build them all with the same --drts-weights");
  }
}

}  // namespace

void check_instrumented() {
  if (!first_module) {
    mark_unrepeatable("the program has no instrumented code, so it counts no ticks of its own");
    output::detail("compile it with drts-clang, and do not only link it with that");
  }
}

}  // namespace drts::host

// Costs no ticks, so that the schedule does not depend on how the source is split into objects.
DRTS_EXPORT void __drts_register(const drts::abi::Module* module) {
  using namespace drts::host;
  if (module->version > drts::abi::kVersion) {
    refuse("an object was built by a newer drts than the runtime; link it with the newer one");
  }
  if (running() != nullptr) {
    const drts::posix::FreeCall call(module);
    note_image(*module);
  }
  if (running() != nullptr && is_new_build(*module)) {
    const drts::posix::Interlude interlude;
    add_module(*module);
  }
}
