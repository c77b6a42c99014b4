#include "explore/conflicts.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "explore/random.h"

namespace drts::tool::explore {
namespace {

constexpr size_t kMaxMoves = 1 << 15;
constexpr size_t kMaxPairs = 1 << 17;
constexpr size_t kMaxUsersOfAddress = 256;
constexpr size_t kMaxLandmarks = 6;
constexpr size_t kMaxSteps = 2048;

// Penalties in rank, for each reason why a move is less likely to expose a race.
constexpr int kUnderOneLock = 4;
constexpr int kClocks = 1;
constexpr int kNoSharedAddress = 3;
constexpr int kAfterAccess = 2;
constexpr int kSecondPreemption = 1;
constexpr int kMostNoise = 6;

class Finder {
 public:
  explicit Finder(const Run& run) : history_(run) { result_.observation = run.observation; }

  Behaviour find() {
    index_spots();
    measure_noise();
    list_steps();
    pair_by_address();
    pair_clock_reads();
    pair_with_landmarks();
    for (const auto& [spots, pair] : pairs_) {
      add_moves(spots.first, spots.second, pair);
    }
    put_repeats_later();
    return std::move(result_);
  }

 private:
  struct Pair {
    int rank;
    bool shares_address;
    bool is_conflict;
  };

  // A spot's use of one piece of memory.
  struct Use {
    uint64_t granule;
    uint32_t spot;
    uint8_t bytes;
    uint32_t locks;
  };

  size_t task_count() const { return history_.tasks().size(); }
  uint32_t spot_count() const { return static_cast<uint32_t>(result_.observation->spots.size()); }

  void index_spots() {
    std::map<std::pair<uint32_t, uint32_t>, Point> first;
    for (uint32_t i = 0; i < spot_count(); ++i) {
      const Spot& spot = result_.spot(i);
      const Point point = spot.events.front().point;
      Point& known = first.try_emplace({spot.task, spot.site}, point).first->second;
      known = std::min(known, point);
    }
    for (const Spot& spot : result_.observation->spots) {
      result_.first_at_site.push_back(first[{spot.task, spot.site}]);
    }
  }

  // The noise of an address is the logarithm of how often its busiest spot accesses it per slice.
  // Memory that a loop updates all the time, such as a checksum, is seldom where a race is.
  void measure_noise() {
    std::map<uint64_t, int> at_address;
    for (const Spot& spot : result_.observation->spots) {
      const size_t slices = spot.task < task_count() ? history_.slices_of(spot.task).size() : 0;
      int& noise = at_address[spot.events.front().address];
      noise = std::max(noise, std::min(doublings(spot.count / (4 * slices + 4)), kMostNoise));
    }
    at_address[0] = 0;
    for (const Spot& spot : result_.observation->spots) {
      noise_.push_back(at_address[spot.events.front().address]);
    }
  }

  void list_steps() {
    std::vector<uint32_t> spots;
    for (uint32_t i = 0; i < spot_count(); ++i) {
      if (noise_[i] < 2 && result_.spot(i).task < task_count()) {
        spots.push_back(i);
      }
    }
    std::ranges::stable_sort(spots, {}, [&](uint32_t i) { return result_.spot(i).events.size(); });
    result_.steps.resize(task_count());
    std::map<uint64_t, uint32_t> cells;
    size_t count = 0;
    for (const uint32_t i : spots) {
      for (const wire::Event& event : result_.spot(i).events) {
        if (event.size != 0 && count++ < kMaxSteps) {
          const uint32_t cell = cells.try_emplace(event.address, cells.size()).first->second;
          result_.steps[result_.spot(i).task].push_back(
              {event.point, cell, !result_.site(i).only_reads()});
        }
      }
    }
    result_.cells = cells.size();
    for (std::vector<Behaviour::Step>& steps : result_.steps) {
      std::ranges::stable_sort(steps, {}, &Behaviour::Step::point);
    }
  }

  // Two spots may be paired several times. The first pairing is kept, but takes the rank of a
  // better one that agrees with it on whether they share an address.
  void add_pair(uint32_t held, uint32_t other, const Pair& pair) {
    const Spot& x = result_.spot(held);
    const Spot& y = result_.spot(other);
    const bool is_interrupted = !result_.site(held).in_handler && result_.site(other).in_handler;
    if (x.task >= task_count() || y.task >= task_count() || pairs_.size() == kMaxPairs ||
        (x.task == y.task && !is_interrupted) ||
        history_.is_created_after(y.task, x.task, x.events.back().point)) {
      return;
    }
    Pair& known = pairs_.try_emplace({held, other}, pair).first->second;
    if (known.shares_address == pair.shares_address) {
      known.rank = std::min(known.rank, pair.rank);
    }
  }

  std::vector<Use> uses() const {
    std::vector<Use> all;
    for (uint32_t i = 0; i < spot_count(); ++i) {
      for (const wire::Event& event : result_.spot(i).events) {
        const uint64_t end = event.address + event.size;
        for (uint64_t at = event.address; at < end;) {
          const uint64_t offset = at % wire::kGranuleBytes;
          const uint64_t length = std::min(wire::kGranuleBytes - offset, end - at);
          const Use use{at / wire::kGranuleBytes, i,
                        static_cast<uint8_t>(((1U << length) - 1) << offset), event.locks};
          if (all.empty() || all.back().granule != use.granule || all.back().spot != i ||
              all.back().bytes != use.bytes || all.back().locks != use.locks) {
            all.push_back(use);
          }
          at += length;
        }
        if (all.size() > 16 * kMaxPairs) {
          break;
        }
      }
    }
    const auto key = [](const Use& u) { return std::tie(u.granule, u.spot, u.bytes, u.locks); };
    std::ranges::sort(all, {}, key);
    all.erase(std::ranges::unique(all, {}, key).begin(), all.end());
    return all;
  }

  void pair_by_address() {
    const std::vector<Use> all = uses();
    for (auto begin = all.begin(); begin != all.end();) {
      const auto end =
          std::find_if(begin, all.end(), [&](const Use& u) { return u.granule != begin->granule; });
      const auto users = std::span(begin, end);
      const size_t stride = users.size() / kMaxUsersOfAddress + 1;
      for (size_t i = 0; i < users.size(); ++i) {
        for (size_t j = i % stride; j < users.size(); j += stride) {
          const Use& x = users[i];
          const Use& y = users[j];
          if ((x.bytes & y.bytes) != 0 &&
              !(result_.site(x.spot).only_reads() && result_.site(y.spot).only_reads())) {
            const bool is_excluded = (x.locks & y.locks) != 0;
            add_pair(x.spot, y.spot, {is_excluded ? kUnderOneLock : 0, true, true});
          }
        }
      }
      begin = end;
    }
  }

  // Two clock reads conflict, although they share no memory: one task's timestamp is stale once
  // another task has read a later one.
  void pair_clock_reads() {
    std::vector<uint32_t> reads;
    for (uint32_t i = 0; i < spot_count() && reads.size() < kMaxUsersOfAddress; ++i) {
      if (result_.site(i).is_clock_read()) {
        reads.push_back(i);
      }
    }
    for (const uint32_t held : reads) {
      for (const uint32_t other : reads) {
        add_pair(held, other, {kClocks, false, true});
      }
    }
  }

  // A run does not show every conflict: a call may act on a task, a build may have no polls for
  // accesses, and another order may take another path. So each spot is also paired with a few
  // landmark calls of every other task: its most frequent call, which probably ends its jobs, and
  // its rarest ones.
  void pair_with_landmarks() {
    std::map<uint32_t, std::vector<uint32_t>> by_task;
    for (uint32_t i = 0; i < spot_count(); ++i) {
      const Site& site = result_.site(i);
      const bool has_no_object = result_.spot(i).events.front().size == 0;
      const bool is_wait = site.call.find("wait") != std::string::npos;
      if (site.in_handler || (site.is_call() && (has_no_object || is_wait))) {
        by_task[result_.spot(i).task].push_back(i);
      }
    }
    for (auto& [task, marks] : by_task) {
      std::ranges::stable_sort(marks, {}, [&](uint32_t i) { return result_.spot(i).count; });
      std::rotate(marks.begin(), marks.end() - 1, marks.end());
      std::vector<uint32_t> sites;
      std::erase_if(marks, [&](uint32_t i) {
        sites.push_back(result_.spot(i).site);
        return std::ranges::count(sites, sites.back()) > 1;
      });
    }
    for (size_t turn = 0; turn < kMaxLandmarks; ++turn) {
      for (const auto& [task, marks] : by_task) {
        for (uint32_t i = 0; i < spot_count() && turn < marks.size(); ++i) {
          // Without --drts-preempt=access there are only plain polls, so those get the smaller
          // penalty.
          const Site& site = result_.site(i);
          const int doubt = site.is_access() ? kNoSharedAddress : kNoSharedAddress - 1;
          add_pair(i, marks[turn], {doubt, false, false});
        }
      }
    }
  }

  void add_moves(uint32_t held, uint32_t other, const Pair& pair) {
    const Site& site = result_.site(held);
    // A plain poll has no address. Prefer those that run seldom, since they are outside hot loops.
    const int noise = site.is_access() || site.is_call()
                          ? noise_[held]
                          : std::min(doublings(result_.spot(held).count) / 4, kMostNoise);
    const auto add = [&](Move::Return returns, bool is_after, int doubt) {
      result_.moves.push_back({held, other, returns, pair.shares_address, is_after, false,
                               pair.rank + noise + doubt, noise});
    };
    const bool is_clock = site.is_clock_read();
    add(Move::Return::kInTurn, is_clock, 0);
    if (pair.shares_address && result_.spot(held).events.front().size >= Departure::kShortestTorn &&
        result_.spot(held).task != result_.spot(other).task) {
      add(Move::Return::kInTurn, false, 0);
      result_.moves.back().tears = true;
    }
    if (site.is_call() || (pair.is_conflict && !site.only_reads())) {
      add(Move::Return::kInTurn, !is_clock, site.is_call() ? 1 : kAfterAccess);
    }
    add(Move::Return::kJustBefore, false, kSecondPreemption);
    if (pair.is_conflict || result_.site(other).is_call()) {
      add(Move::Return::kJustAfter, is_clock, kSecondPreemption);
    }
  }

  // The same pair of source lines recurs for many tasks, call paths and addresses. Each repeat gets
  // a worse rank, so that every distinct pair is tried early.
  void put_repeats_later() {
    std::vector<Move>& moves = result_.moves;
    std::ranges::stable_sort(moves, {}, &Move::rank);
    std::map<uint64_t, uint64_t> same_lines;
    std::map<uint64_t, uint64_t> same_spot;
    for (Move& move : moves) {
      const uint64_t way = static_cast<uint64_t>(move.returns) * 2 + (move.is_after_spot ? 1 : 0) +
                           (move.tears ? 8 : 0);
      const uint64_t other_task = result_.spot(move.other).task;
      move.rank += doublings(same_lines[mix(result_.lines_of(move), way)]++) / 2 +
                   doublings(same_spot[mix(mix(move.held, other_task), way)]++);
    }
    std::ranges::stable_sort(moves, {}, &Move::rank);
    moves.resize(std::min(moves.size(), kMaxMoves));
  }

  History history_;
  Behaviour result_;
  std::vector<int> noise_;  // For each spot.
  std::map<std::pair<uint32_t, uint32_t>, Pair> pairs_;
};

}  // namespace

uint64_t Behaviour::lines_of(const Move& move) const {
  const auto key = [&](uint32_t index) {
    return mix(site(index).line_key, static_cast<uint64_t>(site(index).access));
  };
  return mix(key(move.held), key(move.other));
}

uint64_t Behaviour::order_in(const History& history) const {
  std::vector<size_t> next(steps.size());
  std::vector<uint64_t> last_write(cells);
  uint64_t order = 0;
  for (const wire::Slice& slice : history.slices()) {
    const uint32_t task = slice.task;
    while (task < steps.size() && next[task] < steps[task].size() &&
           steps[task][next[task]].point < slice.end) {
      const Step& step = steps[task][next[task]];
      const uint64_t name = mix(task, ++next[task]);
      order += mix(name, last_write[step.cell]);
      last_write[step.cell] = step.writes ? name : last_write[step.cell];
    }
  }
  return order;
}

Behaviour find_conflicts(const Run& run) {
  return Finder(run).find();
}

}  // namespace drts::tool::explore
