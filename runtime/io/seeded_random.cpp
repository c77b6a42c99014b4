#include "io/seeded_random.h"

#include <cstring>

#include "core/mix.h"
#include "host/state.h"

namespace drts::host {
namespace {

// Tells a child's numbers from those of its parent and its siblings.
constinit uint64_t lineage = 0;
constinit thread_local uint64_t words_drawn = 0;

}  // namespace

bool has_seeded_random() {
  using Source = option::Randomness::Source;
  return options.random.source == Source::kAuto
             ? options.clock.is_virtual || !options.schedule.empty() || options.isolate.on
             : options.random.source == Source::kSeed;
}

void fill_from_seed(void* data, size_t size) {
  using core::mix;
  const uint64_t key = mix(mix(mix(0, options.seed.value), lineage), self->id);
  for (size_t done = 0; done < size; done += sizeof(uint64_t)) {
    const uint64_t word = mix(key, mix(0, words_drawn++));
    std::memcpy(static_cast<char*>(data) + done, &word, std::min(sizeof word, size - done));
  }
}

void SeededRandom::on_fork() {
  lineage = core::mix(lineage, static_cast<uint64_t>(scheduler.now().value));
}

}  // namespace drts::host
