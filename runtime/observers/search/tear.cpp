#include "observers/search/tear.h"

#include <algorithm>

#include "drts/format/departure.h"

namespace drts::host::steering {

bool Tear::fits(const exec::Entry& poll) const {
  return owner_ == nullptr && poll.site != nullptr && poll.address != nullptr &&
         poll.size >= Departure::kShortestTorn &&
         (poll.site->access() == abi::Access::kRead || poll.site->access() == abi::Access::kWrite);
}

void Tear::begin(const exec::Task& task, const exec::Entry& poll) {
  constexpr size_t kWord = 8;
  const std::span all(static_cast<volatile unsigned char*>(const_cast<void*>(poll.address)),
                      poll.size);
  const size_t middle = poll.size / 2 / kWord * kWord;
  owner_ = &task;
  site_ = poll.site;
  reads_ = poll.site->access() == abi::Access::kRead;
  half_ = reads_ ? all.first(std::min(middle, old_.size()))
                 : all.last(std::min(poll.size - middle, old_.size() - kWord + poll.size % kWord));
  std::ranges::copy(half_, old_.begin());
}

bool Tear::goes_on_at(const exec::Entry& poll) const {
  return poll.site != nullptr && poll.site->access() == abi::Access::kWrite &&
         poll.site->line() == site_->line() && poll.size >= Departure::kShortestTorn;
}

// Memory that has not changed is not written, since it may be read-only.
void Tear::show_old() {
  std::ranges::copy(half_, new_.begin());
  shows_old_ = !std::equal(half_.begin(), half_.end(), old_.begin());
  if (shows_old_) {
    std::copy_n(old_.begin(), half_.size(), half_.begin());
  }
}

void Tear::end() {
  shows_old_ = shows_old_ && std::equal(half_.begin(), half_.end(), old_.begin());
  finish_write();
}

void Tear::finish_write() {
  if (shows_old_) {
    std::copy_n(new_.begin(), half_.size(), half_.begin());
  }
  shows_old_ = false;
  owner_ = nullptr;
}

}  // namespace drts::host::steering
