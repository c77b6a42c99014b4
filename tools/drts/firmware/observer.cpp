#include "firmware/observer.h"

#include <bit>
#include <filesystem>
#include <tuple>

#include "firmware/command.h"

namespace drts::tool::firmware {
namespace {

constexpr size_t kMostSteps = 1 << 23;
constexpr size_t kAddressesPerSite = 8;

template <typename Visit>
void for_each_granule(uint64_t address, uint64_t size, Visit visit) {
  for (uint64_t number = address / wire::kGranuleBytes;
       number * wire::kGranuleBytes < address + size; ++number) {
    visit(number);
  }
}

}  // namespace

Observer::Observer(const Image& image, Contexts& contexts, int64_t from_ns, wire::Observation& out)
    : image_(image),
      contexts_(contexts),
      from_(image.cycles_of(from_ns)),
      out_(out),
      sees_plain_polls_(
          std::ranges::count(image.modules(), abi::Preempt::kLoop, &Module::preempt) != 0) {
  add_text("");
  out_.bias = 0;
  out_.executable = add_text(std::filesystem::absolute(image.path()));
  out_.sites.add({});
  // The start of a slice is listed as a call, so that the search can hold one task until another
  // has started.
  entry_site_ = out_.sites.size;
  out_.sites.add({0, 0, 0, add_text(kTaskStart), abi::Access::kNone, 0});
  contexts.add_listener(*this);
}

uint32_t Observer::add_text(const std::string& text) {
  if (text.size() >= out_.text.kCapacity - out_.text.size) {
    return 0;
  }
  const auto [found, is_new] = texts_.try_emplace(text, out_.text.size);
  for (size_t i = 0; is_new && i <= text.size(); ++i) {
    out_.text.add(text.c_str()[i]);
  }
  return found->second;
}

uint32_t Observer::number_of(const Site* site) {
  if (site == nullptr) {
    return 0;
  }
  uint32_t& number = site_numbers_[site];
  if (number == 0 && out_.sites.size < out_.sites.kCapacity) {
    number = out_.sites.size;
    out_.sites.add({add_text(site->file), site->line, add_text(site->object), 0, site->access, 0});
  }
  return number;
}

void Observer::add(const Step& step) {
  if (steps_.size() == kMostSteps) {
    out_.is_partial = 1;
  } else if (contexts_.last().cycles >= from_) {
    steps_.push_back(step);
  }
}

void Observer::on_change(const Change& change) {
  ++slices_;
  add({contexts_.all()[change.to].ticks, change.to, entry_site_, 0, 0, slices_, false});
}

void Observer::on_event(const fw::Event& event) {
  const Site* const site =
      event.kind == fw::Event::Kind::kPoll ? image_.site_at(event.pc) : nullptr;
  const bool is_access = site != nullptr && site->access != abi::Access::kNone;
  if (site == nullptr || (is_access ? fw::is_device(event.a) : !sees_plain_polls_)) {
    return;
  }
  const uint32_t task = contexts_.running();
  const uint32_t size =
      is_access ? std::clamp<uint32_t>(event.b & ~fw::Event::kMasked, 1, wire::kMaxAccessBytes) : 0;
  const uint32_t address = is_access ? event.a : 0;
  for_each_granule(address, size, [&](uint64_t number) {
    Granule& granule = granules_.try_emplace(number, Granule{task}).first->second;
    granule.has_other_user |= granule.first_user != task;
    granule.is_written |= site->access != abi::Access::kRead;
  });
  add({contexts_.all()[task].ticks, task, number_of(site), address, size, slices_,
       (event.b & fw::Event::kMasked) != 0});
}

bool Observer::is_shared(const Step& step) const {
  bool is_any = false;
  for_each_granule(step.address, step.size, [&](uint64_t number) {
    const Granule& granule = granules_.at(number);
    is_any |= granule.has_other_user && granule.is_written;
  });
  return is_any;
}

// Guesses which files are the RTOS's: those in which at least a quarter of the sites run with
// interrupts masked, or in PendSV or SVC. A kernel has hundreds of conflicts with itself, which it
// has guarded in ways that drts cannot see.
std::set<uint32_t> Observer::find_kernel_files() const {
  std::vector<std::optional<bool>> is_guarded(out_.sites.size);
  for (const Step& step : steps_) {
    const uint32_t exception = contexts_.all()[step.task].exception;
    is_guarded[step.site] = is_guarded[step.site].value_or(false) || step.is_masked ||
                            exception == fw::kPendSv || exception == fw::kSvc;
  }
  std::map<uint32_t, int> balance;
  for (size_t site = 0; site < is_guarded.size(); ++site) {
    if (const std::optional<bool> guarded = is_guarded[site]) {
      balance[out_.sites.items[site].file] += *guarded ? 3 : -1;
    }
  }
  std::set<uint32_t> files;
  for (const auto& [file, sum] : balance) {
    if (sum >= 0) {
      files.insert(file);
    }
  }
  return files;
}

// A spot keeps its first events, and in each slice the last one and those numbered by powers of
// two. With little room left, it keeps only its first.
void Observer::finish() {
  constexpr uint64_t kFirstEvents = 128;
  struct State {
    uint32_t number;
    uint32_t slice = 0;
    uint32_t count_in_slice = 0;
    wire::Event* latest = nullptr;
  };
  const std::set<uint32_t> kernel_files = find_kernel_files();
  std::map<uint32_t, std::vector<uint32_t>> addresses;
  std::map<std::tuple<uint32_t, uint32_t, size_t>, State> spots;
  for (const Step& step : steps_) {
    if (step.size != 0 && !is_shared(step)) {
      continue;
    }
    std::vector<uint32_t>& known = addresses[step.site];
    const auto rank = static_cast<size_t>(std::ranges::find(known, step.address) - known.begin());
    if (rank == known.size() && rank < kAddressesPerSite) {
      known.push_back(step.address);
    }
    const auto [found, is_new] =
        spots.try_emplace({step.task, step.site, rank}, State{out_.spots.size});
    if (is_new &&
        out_.spots.add({.count = 0, .gap_after = 0, .task = step.task, .site = step.site}) ==
            nullptr) {
      out_.is_partial = 1;
      return;
    }
    State& state = found->second;
    const bool is_roomy = out_.events.size < out_.events.kCapacity / 8 * 7;
    if (std::exchange(state.slice, step.slice) != step.slice && is_roomy) {
      state.count_in_slice = 0;
      state.latest = nullptr;
    }
    // The search tries two places under one lock later than the rest. Here there are two locks: one
    // is held with interrupts masked or in a handler, and the other in the kernel's files.
    const bool is_locked = step.is_masked || contexts_.all()[step.task].exception != 0;
    const bool is_kernel = kernel_files.contains(out_.sites.items[step.site].file);
    const wire::Event event{Point::at(step.ticks), step.address, step.size, state.number,
                            (is_locked ? 1U : 0U) | (is_kernel ? 2U : 0U)};
    wire::Event* const place = state.latest != nullptr ? state.latest : out_.events.add(event);
    if (place != nullptr) {
      *place = event;
    }
    const uint64_t count = ++out_.spots.items[state.number].count;
    const bool stays = std::has_single_bit(++state.count_in_slice) || count <= kFirstEvents;
    state.latest = (is_roomy ? stays : count == 1) ? nullptr : place;
  }
}

}  // namespace drts::tool::firmware
