#include "trace/parting.h"

#include <algorithm>
#include <cinttypes>

#include "support/source_line.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

constexpr size_t kContextPlaces = 3;

bool is_in_program(const SourceLocation* location) {
  return location != nullptr && !is_installed_header(location->file);
}

}  // namespace

bool PartingFinder::compare(const Step& a, const Step& b) {
  const std::optional<Place> place = place_of(a);
  if (finished_ || !place || !place_of(b)) {
    finished_ = true;
    return false;
  }
  if (counts_differ(a, b)) {
    finished_ = true;
    report_ = show_history(place->task) + show_step("A", a_, a) + show_step("B", b_, b);
    return false;
  }
  const auto* change = std::get_if<trace::Switch>(&a);
  if (change == nullptr || change->reason != trace::Reason::kExit) {
    remember(*place);
  } else {
    histories_.erase(place->task);
  }
  return true;
}

void PartingFinder::remember(const Place& place) {
  History& history = histories_[place.task];
  if (!history.recent.empty() && history.recent.back() == place) {
    return;  // A switch, at the poll that was just sampled.
  }
  history.recent.push_back(place);
  if (history.recent.size() > kContextPlaces) {
    if (is_in_program(a_.location(history.recent.front().user_site))) {
      history.last_in_program = history.recent.front();
    }
    history.recent.pop_front();
  }
}

std::string PartingFinder::show_history(uint32_t task) const {
  const std::string heading = "The counts of " + a_.task_name(task) + " part";
  const auto found = histories_.find(task);
  if (found == histories_.end()) {
    return heading + " before its first sample:\n";
  }
  const auto show = [&](const Place& place) {
    return format("    tick %" PRId64 " at %s\n", place.ticks, a_.cite(place.user_site).c_str());
  };
  const History& history = found->second;
  std::string text = heading + ". The last places where they agree:\n";
  if (history.last_in_program && std::ranges::none_of(history.recent, [&](const Place& place) {
        return is_in_program(a_.location(place.user_site));
      })) {
    text += show(*history.last_in_program) + "    ...\n";
  }
  for (const Place& place : history.recent) {
    text += show(place);
  }
  return text + "The first where they do not:\n";
}

std::string PartingFinder::show_step(const char* side, const ScheduleReader& reader,
                                     const Step& step) const {
  const Place place = place_of(step).value_or(Place{});
  const auto history = histories_.find(place.task);
  const int64_t before = history != histories_.end() ? history->second.recent.back().ticks : 0;
  // Unsigned, as a corrupt trace may have any two numbers.
  const uint64_t since = static_cast<uint64_t>(place.ticks) - static_cast<uint64_t>(before);
  const std::string where = std::holds_alternative<trace::End>(step) ? "the end of the run"
                                                                     : reader.cite(place.user_site);
  return format("  %s tick %" PRId64 " (+%" PRIu64 ") at %s%s\n", side, place.ticks, since,
                std::holds_alternative<trace::Switch>(step) ? "a switch, " : "", where.c_str());
}

}  // namespace drts::tool
