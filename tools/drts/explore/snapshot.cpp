#include "explore/snapshot.h"

namespace drts::tool::explore {

// The default run is what the others are judged by. One that observes must see all that it is
// asked to, and so the start too unless --from is given.
bool Snapshot::could_serve(const Plan& plan) {
  return plan.observes ? plan.observe_from_ns != 0 : plan.samples() || !plan.departures.empty();
}

Snapshot::Snapshot(const wire::Exchange& exchange) : seed_(exchange.request.seed) {
  start_.report = exchange.report;
  start_.report.process = 0;
  start_.builds = copy_of(exchange.builds);
  start_.tasks = copy_of(exchange.tasks);
  start_.slices = copy_of(exchange.slices);
}

bool Snapshot::save_files(const std::vector<std::string>& folders) {
  if (!folders.empty()) {
    files_ = FolderImage::of(folders.front());
  }
  return folders.empty() || files_;
}

bool Snapshot::serves(const Plan& plan) const {
  return plan.seed == seed_ && std::ranges::all_of(plan.departures, [&](const Departure& d) {
           return is_ahead(d.task, d.point) && (!d.awaits || is_ahead(d.awaited, d.until));
         });
}

bool Snapshot::is_ahead(uint32_t task, Point point) const {
  return task >= start_.tasks.size() ||
         point > std::max(start_.tasks[task].reached, Point::at(start_.tasks[task].ticks));
}

void Snapshot::restore(wire::Exchange& exchange) const {
  exchange.report = start_.report;
  fill(exchange.builds, start_.builds);
  fill(exchange.tasks, start_.tasks);
  fill(exchange.slices, start_.slices);
}

}  // namespace drts::tool::explore
