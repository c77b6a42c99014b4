#include "trace/schedule.h"

#include <cinttypes>
#include <tuple>

#include "support/source_line.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

constexpr std::array<std::string_view, trace::kReasonNames.size()> kReasonPhrases{
    "is preempted", "ends its quantum", "is displaced", "yields",
    "sleeps",       "blocks",           "exits",        "is running"};

auto key_of(const trace::Switch& s) {
  return std::tie(s.task, s.next, s.ticks, s.site, s.stop_ns, s.start_ns, s.release_ns, s.reason,
                  s.cpu);
}

auto key_of(const trace::Sample& s) {
  return std::tie(s.task, s.ticks, s.site);
}

auto key_of(const trace::End& e) {
  return std::tie(e.task, e.status, e.ticks, e.virtual_ns, e.schedule_hash, e.ending, e.repeatable);
}

std::tuple<> key_of(std::monostate) {
  return {};
}

// To the nanosecond, which may be all that two steps differ by.
std::string instant(int64_t ns) {
  return format("%" PRId64 ".%06" PRId64 " ms", ns / 1'000'000, ns % 1'000'000);
}

}  // namespace

bool same_step(const Step& a, const Step& b) {
  return a.index() == b.index() && std::visit(
                                       [&]<typename Kind>(const Kind& step) {
                                         return key_of(step) == key_of(std::get<Kind>(b));
                                       },
                                       a);
}

std::optional<Place> place_of(const Step& step) {
  if (const auto* change = std::get_if<trace::Switch>(&step)) {
    return Place{change->task, change->ticks, change->site, change->user_site()};
  }
  if (const auto* sample = std::get_if<trace::Sample>(&step)) {
    return Place{sample->task, sample->ticks, sample->site, sample->user_site()};
  }
  if (const auto* end = std::get_if<trace::End>(&step)) {
    return Place{end->task, end->ticks, 0};
  }
  return std::nullopt;
}

bool counts_differ(const Step& a, const Step& b) {
  return place_of(a) && place_of(b) && (a.index() != b.index() || place_of(a) != place_of(b));
}

Step ScheduleReader::next() {
  while (const std::optional<Record> record = reader_.next()) {
    if (const auto* change = std::get_if<trace::Switch>(&record->body)) {
      return *change;
    }
    if (const auto* sample = std::get_if<trace::Sample>(&record->body)) {
      has_samples_ = true;
      return *sample;
    }
    if (const auto* end = std::get_if<trace::End>(&record->body)) {
      return *end;
    }
    configuration_.add(*record);
  }
  return {};
}

std::string ScheduleReader::cite(uint64_t site) const {
  const SourceLocation* location = reader_.location(site);
  if (location == nullptr) {
    return "an unknown place";
  }
  const std::optional<std::string> text = source_line(location->file, location->line);
  return place_text(location->file, location->line) + (text ? ": " + *text : "");
}

std::string ScheduleReader::describe(const Step& step) const {
  if (const auto* change = std::get_if<trace::Switch>(&step)) {
    return describe_switch(*change);
  }
  if (const auto* end = std::get_if<trace::End>(&step)) {
    return describe_end(*end);
  }
  return "the trace stops here";
}

std::optional<std::string> ScheduleReader::source_of(const Step& step) const {
  const auto* change = std::get_if<trace::Switch>(&step);
  const SourceLocation* location =
      change != nullptr ? reader_.location(change->user_site()) : nullptr;
  if (location == nullptr) {
    return std::nullopt;
  }
  const std::optional<std::string> text = source_line(location->file, location->line);
  if (!text) {
    return std::nullopt;
  }
  return printable(location->file) + ":" + std::to_string(location->line) + ": " + *text;
}

std::string ScheduleReader::describe_switch(const trace::Switch& change) const {
  const std::string when = instant(change.stop_ns) +
                           (reader_.cpus() != 0 ? ", CPU " + std::to_string(change.cpu) : "") +
                           ": ";
  if (change.task == trace::kNoTask) {
    return when + reader_.task_name(change.next) +
           (change.release_ns >= 0 ? " is released" : " runs");
  }
  std::string text =
      when + reader_.task_name(change.task) + " " + name_of(kReasonPhrases, change.reason);
  if (const SourceLocation* location = reader_.location(change.user_site())) {
    text += " at " + place_text(location->file, location->line);
  }
  text += ", tick " + std::to_string(change.ticks);
  if (change.next == trace::kNoTask) {
    return text;
  }
  text += "; " + reader_.task_name(change.next);
  if (change.release_ns >= 0 && change.release_ns != change.start_ns) {
    text += ", released at " + instant(change.release_ns) + ",";
  }
  const bool released_now = change.release_ns == change.start_ns;
  return text + (released_now ? " is released at " : " runs at ") + instant(change.start_ns);
}

std::string ScheduleReader::describe_end(const trace::End& end) const {
  return format("%s: the run ends (%s %d) in %s, tick %" PRId64 "; hash %016" PRIx64 "%s",
                instant(end.virtual_ns).c_str(), name_of(trace::kEndingNames, end.ending).c_str(),
                end.status, reader_.task_name(end.task).c_str(), end.ticks, end.schedule_hash,
                end.repeatable != 0 ? "" : ", not repeatable");
}

}  // namespace drts::tool
