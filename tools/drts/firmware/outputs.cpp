#include "firmware/outputs.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cinttypes>

#include "drts/format/model.h"
#include "drts/format/summary.h"
#include "firmware/recording.h"
#include "support/json.h"
#include "support/strings.h"

namespace drts::tool::firmware {

void Outputs::RecordWriter::open(std::string_view path, const trace::FileHeader& header, int mode) {
  if (path.empty()) {
    return;
  }
  path_ = path;
  file_.emplace(open_file(path_, O_WRONLY | O_CREAT | O_TRUNC));
  if (struct stat status{}; fstat(file_->get(), &status) == 0 && S_ISREG(status.st_mode)) {
    fchmod(file_->get(), status.st_mode & mode);
  }
  pending_.append(reinterpret_cast<const char*>(&header), sizeof header);
}

void Outputs::RecordWriter::append(const trace::RawRecord& record) {
  constexpr size_t kMostPending = 1 << 16;
  if (!file_) {
    return;
  }
  const trace::RecordHeader header{record.kind, static_cast<uint16_t>(record.body.size()),
                                   static_cast<uint32_t>(record.text.size())};
  const size_t end = pending_.size() + record.flat_size();
  pending_.append(reinterpret_cast<const char*>(&header), sizeof header);
  pending_.append(record.body).append(record.text).resize(end);
  if (pending_.size() > kMostPending) {
    flush();
  }
}

void Outputs::RecordWriter::flush() {
  if (file_) {
    write_all(*file_, std::exchange(pending_, {}), quote(path_));
  }
}

Outputs::Outputs(const Options& options, const Image& image, const Schedule* schedule,
                 const fw::Settings& settings, Contexts& contexts)
    : options_(options),
      image_(image),
      schedule_(schedule),
      settings_(settings),
      contexts_(contexts) {
  contexts.add_listener(*this);
}

void Outputs::write_start(RecordWriter& file, const fw::Model& model) const {
  file.write(trace::Setup{.seed = options_.seed.value,
                          .quantum_ns = Model::kDefaultQuantumNs,
                          .tolerance_ns = image_.ns_of(settings_.tolerance),
                          .virtual_clock = options_.clock.is_virtual});
  file.write(trace::Function{image_.rate_per_ns(model.rate), model.b}, std::string_view("\0", 1));
  if (&file == &recording_) {
    file.write(recording::Process{0, options_.until.ns.value_or(-1), 0});
  }
  for (const Module& module : image_.modules()) {
    file.write(
        trace::Counter{abi::kCounterVersion, module.poll_bound, module.counter, module.preempt},
        module.weights);
  }
}

void Outputs::write_story() {
  using Part = trace::Story::Part;
  trace_.write(trace::Story{Part::kHash}, schedule_->hash.view());
  trace_.write(trace::Story{Part::kFailure}, schedule_->failure_kind.view());
  for (std::string_view rest = schedule_->explanation.view(); !rest.empty();) {
    const std::string_view line = slice(rest, 0, rest.find('\n'));
    trace_.write(trace::Story{Part::kLine}, line);
    rest = slice(rest, line.size() + 1);
  }
}

void Outputs::on_context(uint32_t id) {
  if (has_started_) {
    const Context& context = contexts_.all()[id];
    trace::Task task{id, context.priority, 0, 0};
    task.exception = context.exception != 0 ? context.exception : trace::Task::kThreadMode;
    task.exception_priority = context.nvic_priority;
    trace_.write(task, context.name);
  }
}

void Outputs::on_job(uint32_t id, int64_t end) {
  const Context& context = contexts_.all()[id];
  trace_.write(trace::Job{.task = id,
                          .ticks = context.ticks,
                          .release_ns = image_.ns_of(std::min(context.release, end)),
                          .end_ns = image_.ns_of(end),
                          .deadline_ns = -1});
}

uint64_t Outputs::introduce(const Site* site) {
  if (site == nullptr || site->file.empty()) {
    return 0;
  }
  if (known_sites_.insert(site->id()).second) {
    trace_.write(trace::Site{.site = site->id(), .line = site->line}, site->file);
  }
  return site->id();
}

void Outputs::on_change(const Change& change) {
  const Context& next = contexts_.all()[change.to];
  const bool is_released = next.release == change.start && next.exception >= fw::kSysTick;
  trace_.write(trace::Switch{.task = change.from,
                             .next = change.to,
                             .ticks = contexts_.all()[change.from].ticks,
                             .site = introduce(change.site),
                             .stop_ns = image_.ns_of(change.stop),
                             .start_ns = image_.ns_of(change.start),
                             .release_ns = is_released ? image_.ns_of(change.start) : -1,
                             .real_start_ns = real_ns(),
                             .reason = change.reason});
  if (change.is_held) {
    extend_hold(change);
  }
  if (schedule_ != nullptr && told_preemptions_ < schedule_->preemption_count) {
    const auto& [task, ticks] = schedule_->preemptions[told_preemptions_];
    if (task == change.from && ticks.value == contexts_.all()[task].ticks) {
      ++told_preemptions_;
      trace_.write(trace::Story{
          .part = trace::Story::Part::kPreemption, .task = task, .ticks = ticks.value});
    }
  }
}

// A task that is held again where it was, after a handler has run, is in the same hold.
void Outputs::extend_hold(const Change& change) {
  const int64_t ticks = contexts_.all()[change.from].ticks;
  if (!hold_ || hold_->task != change.from || hold_ticks_ != ticks) {
    write_hold();
    hold_ = {.task = change.from,
             .what = Departure::Kind::kHold,
             .start_ns = image_.ns_of(change.stop),
             .end_ns = 0,
             .percent = 0};
    hold_ticks_ = ticks;
  }
  hold_->end_ns = image_.ns_of(change.start);
}

void Outputs::write_hold() {
  if (hold_) {
    trace_.write(*hold_);
  }
}

void Outputs::sample(const fw::Event& event) {
  const uint32_t task = contexts_.running();
  const int64_t ticks = contexts_.all()[task].ticks;
  const auto interval = static_cast<int64_t>(std::min<uint64_t>(options_.sample.value, INT32_MAX));
  int64_t& next = next_samples_.try_emplace(task, interval).first->second;
  if (ticks < next) {
    return;
  }
  next = (ticks / interval + 1) * interval;
  const Site* site = image_.site_at(event.pc);
  trace_.write(trace::Sample{.task = task,
                             .access = site != nullptr ? site->access : abi::Access::kNone,
                             .ticks = ticks,
                             .virtual_ns = image_.ns_of(event.cycles),
                             .real_ns = real_ns(),
                             .site = introduce(site),
                             .address = event.a,
                             .size = event.b & ~fw::Event::kMasked});
}

void Outputs::on_event(const fw::Event& event) {
  if (event.kind == fw::Event::Kind::kBegin && !std::exchange(has_started_, true)) {
    // Only now is it sure that there is a run, so that an old file is not lost for nothing.
    trace_.open(options_.trace.view(), {trace::kMagic, 1, 0}, ALLPERMS);
    recording_.open(options_.record.view(), {recording::kMagic, 2, 0}, S_IRUSR | S_IWUSR);
    const fw::Model model{event.a, event.b, 0, 0};
    write_start(trace_, model);
    write_start(recording_, model);
    on_context(0);
    if (schedule_ != nullptr) {
      write_story();
    }
  } else if (event.kind == fw::Event::Kind::kOverrun) {
    trace_.write(trace::Incident{contexts_.running(), trace::Problem::kOverrun,
                                 image_.ns_of(event.cycles), image_.ns_of(event.a)});
  } else if (event.kind == fw::Event::Kind::kPoll && options_.sample.value != 0) {
    sample(event);
  }
}

std::string Outputs::summary_text(const Outcome& outcome) const {
  const fw::Event& last = contexts_.last();
  Json tasks = Json::array();
  int64_t preemptions = 0;
  for (const Context& context : contexts_.all()) {
    preemptions += context.preemptions;
    tasks.push_back({{"id", tasks.size()},
                     {"name", context.name},
                     {"policy", context.exception != 0 ? "handler" : "thread"},
                     {"priority", context.exception != 0 ? context.priority : 0},
                     {"period_ns", 0},
                     {"ticks", context.ticks},
                     {"jobs", context.jobs},
                     {"preemptions", context.preemptions},
                     {"deadline_misses", 0},
                     {"worst_response_ns", image_.ns_of(context.worst_response)}});
  }
  const bool is_repeatable = outcome.why_unrepeatable.empty();
  return json_text(
      {{"version", kSummaryVersion},
       {"schedule_hash", format("%016" PRIx64, last.hash)},
       {"ticks", last.ticks},
       {"switches", contexts_.switches()},
       {"preemptions", preemptions},
       {"virtual_ns", image_.ns_of(last.cycles)},
       {"busy_ns", image_.ns_of(last.cycles - contexts_.idle_cycles())},
       {"real_ns", real_ns()},
       {"cpu_ns", 0},
       {"overruns", outcome.overruns},
       {"worst_overrun_ns", image_.ns_of(outcome.worst_overrun)},
       {"deadline_misses", 0},
       {"real_deadline_misses", 0},
       {"blocking_ns", 0},
       {"repeatable", is_repeatable},
       {"unrepeatable", is_repeatable ? Json::array() : Json::array({outcome.why_unrepeatable})},
       {"ending", trace::kEndingNames[static_cast<size_t>(outcome.ending)]},
       {"status", outcome.status},
       {"clock", options_.clock.is_virtual ? "virtual" : "real"},
       {"seed", options_.seed.value},
       {"rate", static_cast<double>(image_.rate_per_ns(outcome.model.rate)) / Wcei::kRateUnit},
       {"poll_bound", settings_.model.poll_bound},
       {"other_tasks", 0},
       {"tasks", tasks}});
}

void Outputs::finish(const Outcome& outcome) {
  write_hold();
  const fw::Event& last = contexts_.last();
  recording_.write(recording::Result{.task = 0,
                                     .switches = 0,
                                     .ticks = -1,
                                     .virtual_ns = image_.ns_of(last.cycles),
                                     .value = std::ssize(outcome.log)},
                   kLogCall);
  for (std::string_view log = outcome.log; !log.empty();
       log = slice(log, recording::Bytes::kMost)) {
    recording_.write(recording::Bytes{log.size()}, slice(log, 0, recording::Bytes::kMost));
  }
  for (RecordWriter* file : {&trace_, &recording_}) {
    file->write(trace::End{.task = contexts_.running(),
                           .status = outcome.status,
                           .ticks = contexts_.all()[contexts_.running()].ticks,
                           .virtual_ns = image_.ns_of(last.cycles),
                           .schedule_hash = last.hash,
                           .ending = outcome.ending,
                           .repeatable = outcome.why_unrepeatable.empty()});
    file->flush();
  }
  if (!options_.summary.empty()) {
    replace_file(options_.summary.c_str(), summary_text(outcome));
  }
}

}  // namespace drts::tool::firmware
