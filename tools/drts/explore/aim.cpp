#include "explore/aim.h"

#include <algorithm>

namespace drts::tool::explore {
namespace {

constexpr size_t kEventsTried = 48;
constexpr size_t kPartnersTried = 256;

// Added to a hold's time limit, since the other tasks' timing shifts a little once one is held.
constexpr int64_t kSlackNs = 200 * kNsPerUs;
constexpr int64_t kSlackForTurnsNs = 2 * kNsPerMs;

}  // namespace

std::optional<Aim> Aimer::aim(const Move& move, Choice choice, Random& random) {
  const Spot& spot = behaviour_.spot(move.held);
  const auto first = std::ranges::partition_point(spot.events, [&](const wire::Event& event) {
    const std::optional<Moment> moment = history_.moment(spot.task, event.point);
    return moment && moment->ns < from_ns_;
  });
  const auto events = std::span(first, spot.events.end());
  const size_t tries = std::min(events.size(), kEventsTried);
  std::optional<Aim> best;
  passes_thirds_ = choice == Choice::kNearest || (choice == Choice::kRandom && random.one_in(3));
  for (size_t i = 0; i < tries; ++i) {
    // Half of the tries take consecutive events, and the other half sample the rest evenly.
    const size_t half = tries / 2;
    size_t index = i < half ? i : half + (i - half) * (events.size() - half) / (tries - half);
    uint64_t skipped = 0;
    if (choice == Choice::kLast) {
      index = events.size() - 1 - index;
    } else if (choice == Choice::kRandom) {
      index = random.below(events.size());
      skipped = random.one_in(2) ? 0 : random.below(uint64_t{2} << random.below(5));
    }
    const std::optional<Aim> found = aim_event(move, events[index], skipped);
    const auto cost = [](const Aim& aim) { return std::pair(aim.is_doubtful, aim.delay_ns); };
    if (found && (!best || cost(*found) < cost(*best))) {
      best = found;
    }
    if (best && !best->is_doubtful && (choice != Choice::kNearest || best->delay_ns == 0)) {
      break;
    }
  }
  return best;
}

std::vector<Aim> Aimer::aim_in_every_job(const Move& move) {
  const Spot& spot = behaviour_.spot(move.held);
  std::vector<Aim> aims;
  std::optional<uint32_t> last_slice;
  for (const wire::Event& event : spot.events) {
    const std::optional<Moment> moment = history_.moment(spot.task, event.point);
    if (!moment || moment->slice == last_slice ||
        (!aims.empty() && moment->ns <= aims.back().start_ns + aims.back().delay_ns)) {
      continue;
    }
    last_slice = moment->slice;
    if (const std::optional<Aim> aim = aim_event(move, event, 0); aim && !aim->is_doubtful) {
      aims.push_back(*aim);
    }
  }
  // Keep the last ones: an error made late in a run is less likely to be overwritten before it
  // shows.
  if (aims.size() > Departure::kMaxCount) {
    aims.erase(aims.begin(), aims.end() - Departure::kMaxCount);
  }
  return aims;
}

std::vector<Aim> Aimer::aim_volley(const std::vector<const Move*>& moves, Random& random) {
  struct Shot {
    int64_t ns;
    const Move* move;
    const wire::Event* event;
  };
  std::vector<Shot> shots;
  for (const Move* move : moves) {
    const Spot& spot = behaviour_.spot(move->held);
    const wire::Event& event = random.pick(spot.events);
    if (const std::optional<Moment> moment = history_.moment(spot.task, event.point)) {
      shots.push_back({moment->ns, move, &event});
    }
  }
  std::ranges::stable_sort(shots, {}, &Shot::ns);
  std::vector<Aim> aims;
  for (const Shot& shot : shots) {
    const std::optional<Aim> aim = aim_event(*shot.move, *shot.event, 0);
    if (!aim || aim->is_doubtful || aim->departure.kind == Departure::Kind::kLate) {
      continue;
    }
    aims.push_back(*aim);
    const Departure& departure = aim->departure;
    if (const std::optional<Side> other = side(departure.awaited, departure.until);
        other && departure.awaits) {
      passed_[other->task] = departure.at_once ? other->point : other->slice->end;
    }
  }
  passed_.clear();
  return aims;
}

std::optional<Aimer::Side> Aimer::side(uint32_t task, Point point) const {
  const std::optional<Moment> moment = history_.moment(task, point);
  if (!moment) {
    return std::nullopt;
  }
  return Side{task, point, *moment, &history_.slices()[moment->slice]};
}

// Pairs `event`, at the held spot, with the next event of the other spot, or with the one `skipped`
// events after that. Gives the departure that puts the other event first.
std::optional<Aim> Aimer::aim_event(const Move& move, const wire::Event& event, uint64_t skipped) {
  const Spot& other_spot = behaviour_.spot(move.other);
  const std::optional<Side> held =
      side(behaviour_.spot(move.held).task, move.is_after_spot ? event.point.next() : event.point);
  if (!held || history_.is_created_after(other_spot.task, held->task, held->point)) {
    return std::nullopt;
  }
  const bool is_handler = other_spot.task == held->task;
  Point ahead = is_handler ? held->point : history_.progress(other_spot.task, held->moment.slice);
  if (const auto passed = passed_.find(other_spot.task); passed != passed_.end()) {
    ahead = std::max(ahead, passed->second);
  }
  const auto later =
      std::span(std::ranges::lower_bound(other_spot.events, ahead, {}, &wire::Event::point),
                other_spot.events.end());
  const wire::Event* partner = nullptr;
  for (const wire::Event& candidate : later.first(std::min(later.size(), kPartnersTried))) {
    if (!move.shares_address || overlap(event, candidate)) {
      partner = &candidate;
      if (skipped-- == 0) {
        break;
      }
    }
  }
  const std::optional<Side> other =
      partner != nullptr ? side(other_spot.task, partner->point) : std::nullopt;
  if (!other) {
    return std::nullopt;
  }
  std::optional<Aim> aim;
  if (!is_handler) {
    aim = await_task(move, *held, *other);
  } else if (move.returns == Move::Return::kInTurn) {
    aim = await_handler(*held, *other);
  }
  if (!aim) {
    return std::nullopt;
  }
  if (aim->delay_ns > bounds_.max_delay_ns) {
    if (move.shares_address && !aim->is_doubtful) {
      refused_delay_ns_ = std::min(refused_delay_ns_.value_or(INT64_MAX), aim->delay_ns);
    }
    return std::nullopt;
  }
  Departure& departure = aim->departure;
  departure.past_time_outs =
      history_.has_time_out(aim->start_ns, aim->start_ns + departure.limit_ns);
  aim->effect = mix(mix(mix(aim->effect, departure.task), departure.point.order),
                    static_cast<uint64_t>(departure.kind));
  return aim;
}

// For a conflict with a signal handler of the same task: holds the task until the signal's timer
// fires.
std::optional<Aim> Aimer::await_handler(const Side& held, const Side& handler) const {
  if (handler.slice->start_ns <= held.moment.ns) {
    return std::nullopt;
  }
  Aim aim;
  aim.start_ns = held.moment.ns;
  aim.delay_ns = handler.slice->start_ns - held.moment.ns;
  aim.departure.task = held.task;
  aim.departure.point = held.point;
  aim.departure.limit_ns = aim.delay_ns + kSlackNs / 10;
  aim.effect = handler.moment.slice;
  return aim;
}

std::optional<Aim> Aimer::await_task(const Move& move, const Side& held, const Side& other) const {
  const bool is_in_turn = move.returns == Move::Return::kInTurn;
  const int64_t priority = held.slice->priority;
  const bool are_ordinary = priority == 0 && other.slice->priority == 0;
  const bool can_preempt = other.slice->priority > priority ||
                           (other.slice->priority == priority && held.slice->takes_turns != 0);
  Aim aim;
  Departure& departure = aim.departure;
  departure.task = held.task;
  departure.point = held.point;
  departure.awaits = true;
  departure.awaited = other.task;
  departure.until = move.returns == Move::Return::kJustAfter ? other.point.next() : other.point;
  aim.start_ns = held.moment.ns;
  aim.delay_ns = other.moment.ns - held.moment.ns;
  aim.is_doubtful = is_joined_between(held, other);
  aim.effect = mix(other.task, departure.until.order);

  const bool runs_beside = (other.slice->cpus & ~only_cpu(held.slice->cpu % kMaxCpus)) != 0;
  const bool stands_aside =
      are_ordinary || (!can_preempt && !runs_beside && bounds_.lifts_priorities);
  const Side last = runs_beside && is_in_turn ? end_of_turn(other) : other;
  if (runs_beside && is_in_turn) {
    departure.until = last.point;
  }
  if (stands_aside) {
    // Only the time that the other task spends waiting for a timer counts against the bound on
    // delays. In the rest, the held task merely gives up its share of the CPU.
    const std::optional<Release> release = history_.release_of(other.moment.slice);
    aim.delay_ns = std::max(history_.idle_ns(held.moment.slice, other.moment.slice),
                            release ? release->ns - held.moment.ns : 0);
    departure.kind = are_ordinary ? Departure::Kind::kHold : Departure::Kind::kSuspend;
    departure.at_once = !is_in_turn;
    if (is_in_turn && other.slice->priority < priority) {
      return std::nullopt;
    }
  } else if (runs_beside) {
    departure.at_once = !is_in_turn;
  } else if (can_preempt ? !is_in_turn : (is_in_turn || !make_late(move, held, other, aim))) {
    return std::nullopt;
  }
  if (is_in_turn) {
    aim.effect = mix(other.task, ~uint64_t{other.moment.slice});
  }
  if (are_ordinary && passes_thirds_ && has_third_between(held, other)) {
    departure.goes_first = true;
    aim.effect = mix(aim.effect, 1);
  }
  if (move.tears) {
    departure.tears =
        behaviour_.site(move.held).only_reads() ? Departure::Tear::kRead : Departure::Tear::kWrite;
    aim.effect = mix(aim.effect, 1 + static_cast<uint64_t>(departure.tears));
  }
  const int64_t distance = last.moment.ns - aim.start_ns;
  const bool takes_turns = stands_aside || other.slice->priority == priority;
  departure.limit_ns = distance + distance / 4 + (takes_turns ? kSlackForTurnsNs : kSlackNs);
  return aim;
}

// A task on another CPU does not keep the held one waiting, as one that has preempted it would. So
// the hold itself must last until that task gives up its CPU, or has gone well past the event.
Aimer::Side Aimer::end_of_turn(const Side& side) const {
  const std::vector<wire::Slice>& slices = history_.slices();
  uint32_t last = side.moment.slice;
  while (slices[last].reason == trace::Reason::kPause &&
         history_.resumption(last) < slices.size() &&
         slices[last].stop_ns < side.moment.ns + kSlackNs) {
    last = history_.resumption(last);
  }
  const wire::Slice& slice = slices[last];
  const Point end = slice.end != wire::Slice::kOpen ? Point::at(slice.end.ticks()) : slice.begin;
  return {side.task, std::max(end, side.point.next()), {last, slice.stop_ns}, &slice};
}

// The other task cannot preempt a task of higher priority, so the only way to reorder them is to
// release the higher one late. That delays the more urgent task. So a delay beyond the jitter is
// allowed only if the two share memory, and if holding the other task at an earlier event cannot
// give the same order.
bool Aimer::make_late(const Move& move, const Side& held, const Side& other, Aim& aim) const {
  const std::optional<Release> release = history_.release_of(held.moment.slice);
  if (!release || release->ns < from_ns_ || aim.is_doubtful) {
    return false;
  }
  aim.departure.kind = Departure::Kind::kLate;
  aim.departure.point = release->slept_at;
  aim.start_ns = release->ns;
  aim.delay_ns = other.moment.ns - release->ns;
  if (aim.delay_ns <= bounds_.jitter_ns) {
    return true;
  }
  const std::optional<Moment> first =
      history_.moment(other.task, behaviour_.first_at_site[move.other]);
  const std::optional<Moment> last =
      history_.moment(held.task, behaviour_.spot(move.held).events.back().point);
  const bool has_other_way = first && last && first->slice < last->slice;
  return move.shares_address && !has_other_way;
}

bool Aimer::is_joined_between(const Side& held, const Side& other) const {
  const std::vector<wire::Task>& tasks = history_.tasks();
  // The other task may join one that has joined the held one.
  uint32_t task = held.task;
  for (size_t links = 0; links < tasks.size(); ++links) {
    const wire::Task& joined = tasks[task];
    if (joined.joiner == task || joined.joiner >= tasks.size()) {
      break;
    }
    if (joined.joiner == other.task) {
      return joined.joined_at < other.point;
    }
    task = joined.joiner;
  }
  return false;
}

bool Aimer::has_third_between(const Side& held, const Side& other) const {
  constexpr uint32_t kMostSlices = 16;
  const uint32_t end = std::min(other.moment.slice, held.moment.slice + kMostSlices);
  for (uint32_t i = held.moment.slice + 1; i < end; ++i) {
    const wire::Slice& slice = history_.slices()[i];
    if (slice.task == other.task) {
      break;
    }
    if (slice.task != held.task && slice.priority == 0) {
      return true;
    }
  }
  return false;
}

}  // namespace drts::tool::explore
