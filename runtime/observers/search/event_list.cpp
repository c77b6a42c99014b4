#include "observers/search/event_list.h"

#include <bit>

#include "core/mix.h"
#include "drts/abi/header_site.h"
#include "host/user_line.h"
#include "observers/search/sampler.h"
#include "platform/call_chain.h"
#include "signals/state.h"

namespace drts::host {
namespace {

using abi::explore::Event;
using core::mix;

// Two events of a task that are further apart than this are not on one short path.
constexpr int64_t kShortPath = 256;

uint64_t key_of(const void* pointer) {
  return reinterpret_cast<uintptr_t>(pointer);
}

}  // namespace

void EventList::start(abi::explore::Observation& out) {
  out_ = &out;
  out.text.add('\0');
  out.sites.add({});
  Text<PATH_MAX> path;
  out.bias = platform::find_image(&kShortPath, path).bias;
  out.executable = add_text(path.c_str());
}

uint32_t EventList::add_text(const char* text) {
  const std::string_view view = text != nullptr ? text : "";
  uint32_t& offset = texts_[hash_text(view)];
  if (offset == 0 && !view.empty() && view.size() < out_->text.kCapacity - out_->text.size) {
    offset = out_->text.size;
    std::ranges::copy(view, out_->text.items.begin() + offset);
    out_->text.size += static_cast<uint32_t>(view.size());
    out_->text.add('\0');
  }
  return offset;
}

uint32_t EventList::site_number(const Thread& thread, const abi::Site* site, const char* call,
                                bool only_uses) {
  const bool in_handler = signals::state_of(thread).is_in_handler;
  const auto find = [&](const abi::Site* place) {
    uint32_t& number = sites_[mix(mix(mix(key_of(site), 2 * only_uses + in_handler), key_of(call)),
                                  key_of(place))];
    if (number == 0 && out_->sites.size < out_->sites.kCapacity) {
      number = out_->sites.size;
      const bool known = place != nullptr;
      out_->sites.add({known ? add_text(place->file()) : 0, known ? place->line() : 0,
                       known ? add_text(place->object()) : 0, add_text(call),
                       only_uses ? abi::Access::kRead
                       : known   ? site->access()
                                 : abi::Access::kNone,
                       in_handler});
      in_header_[number] = known && abi::is_library_header(place->file());
    }
    return number;
  };
  if (site != nullptr && site->caller() != nullptr) {
    return find(site->caller());
  }
  const uint32_t number = find(site);
  return in_header_[number] && __drts_header_site != nullptr ? find(__drts_header_site) : number;
}

void EventList::add(const Thread& thread, uint32_t site, Event event, bool has_path) {
  Last& last = last_[thread.id];
  const uint64_t place =
      site * (kAddressesPerSite + 1) + rank_among(addresses_[site], event.address);
  const int64_t gap = event.point.ticks() - std::exchange(last.ticks, event.point.ticks());
  const uint64_t before = std::exchange(last.place, place);
  const uint64_t path = gap <= kShortPath && has_path ? mix(before, gap) : 0;
  uint32_t& spot = spots_[mix(path, place << 16 | thread.id)];
  if (spot == 0) {
    if (out_->spots.add({0, 0, thread.id, site}) == nullptr) {
      out_->is_partial = 1;
      return;
    }
    spot = out_->spots.size;
  }
  if (const uint32_t previous = std::exchange(last.spot, spot);
      previous != 0 && gap >= sampler::kTicksBeforeLull) {
    int64_t& shortest = out_->spots.items[previous - 1].gap_after;
    shortest = shortest != 0 ? std::min(shortest, gap) : gap;
  }
  event.spot = spot - 1;
  keep(event);
}

// A spot keeps its first events, and in each slice the last one and those numbered by powers of
// two. Once half the room is used, it keeps only its very first, its last, and the next after any
// new spot appears. So a spot that comes late still has events, and some of others to pair with.
void EventList::keep(const Event& event) {
  constexpr uint64_t kFirstEvents = 128;
  const uint64_t count = ++out_->spots.items[event.spot].count;
  SpotState& state = spot_states_[event.spot];
  const bool is_roomy = out_->events.size < out_->events.kCapacity / 2;
  if (std::exchange(state.slice, slices_) != slices_ && is_roomy) {
    state = {slices_, 0, state.spots_known, nullptr};
  }
  Event* const place = state.latest != nullptr ? state.latest : out_->events.add(event);
  if (place != nullptr) {
    *place = event;
  }
  ++state.count_in_slice;
  const bool follows_new_spot =
      std::exchange(state.spots_known, out_->spots.size) != out_->spots.size;
  const bool stays = is_roomy ? count <= kFirstEvents || std::has_single_bit(state.count_in_slice)
                              : count == 1 || follows_new_spot;
  state.latest = stays ? nullptr : place;
}

}  // namespace drts::host
