#include "niches.h"

#include <algorithm>
#include <utility>

// The ends of kCountSection. They are null if no object was compiled with -fsanitize=fuzzer.
extern "C" __attribute__((weak)) uint32_t __start_drts_block_counts[], __stop_drts_block_counts[];

namespace drts::worst_case {
namespace {

std::span<uint32_t> block_counts() {
  return {__start_drts_block_counts, __stop_drts_block_counts};
}

}  // namespace

Niches::Niches() : niches_(block_counts().size()) {}

void Niches::add(View input) {
  std::shared_ptr<const Bytes> copy;
  const std::span<uint32_t> counts = block_counts();
  for (size_t block = 0; block < counts.size(); ++block) {
    if (counts[block] == 0) {
      continue;
    }
    const uint32_t count = std::exchange(counts[block], 0);
    Niche& niche = niches_[block];
    // An input with an equal count replaces the old one too, so that the inputs can drift across a
    // plateau.
    if (count < niche.count) {
      continue;
    }
    if (niche.count == 0) {
      reached_.push_back(block);
    }
    if (!copy) {
      copy = std::make_shared<const Bytes>(input.begin(), input.end());
    }
    niche = {count, copy};
  }
}

void Niches::clear_counts() {
  std::ranges::fill(block_counts(), 0);
}

const Bytes& Niches::pick(Random& random) const {
  const Niche& a = niches_[reached_[random.below(reached_.size())]];
  const Niche& b = niches_[reached_[random.below(reached_.size())]];
  return *(a.count > b.count ? a : b).input;
}

}  // namespace drts::worst_case
