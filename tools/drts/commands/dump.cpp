// drts dump: a trace or a recording as text. Tests and scripts match these lines, so their shapes
// must stay.
#include <cinttypes>
#include <cstdio>

#include "commands/command.h"
#include "drts/format/number.h"
#include "profile/tally_reader.h"
#include "support/source_line.h"
#include "support/strings.h"
#include "trace/reader.h"

namespace drts::tool {
namespace {

class RecordPrinter {
 public:
  RecordPrinter(const TraceReader& reader, const std::string& text)
      : reader_(reader), text_(text) {}

  void operator()(const trace::Setup& setup) const {
    std::printf("setup seed=%" PRIu64 " clock=%s quantum=%" PRId64 " tolerance=%" PRId64,
                setup.seed, setup.virtual_clock != 0 ? "virtual" : "real", setup.quantum_ns,
                setup.tolerance_ns);
    if (setup.has_epoch != 0) {
      std::printf(" epoch=%" PRIu32, setup.epoch);
    }
    if (setup.cpus != 0 && setup.cpu_count() != 0) {
      std::printf(" cpus=%" PRIu32, setup.cpu_count());
    }
    std::putchar('\n');
  }

  void operator()(const trace::Function& function) const {
    const FunctionScope scope(text_);
    std::printf("function task=%s phase=%s a=%s b=%" PRId64 "\n", scope.task.c_str(),
                scope.phase.c_str(), format_rate(function.rate).c_str(), function.b);
  }

  void operator()(const trace::Timing& timing) const {
    std::printf("timing task=%s period=%" PRId64 " deadline=%" PRId64 "\n",
                printable(text_).c_str(), timing.period_ns, timing.deadline_ns);
  }

  void operator()(const trace::Wait& wait) const {
    const std::string until = wait.until_ns < 0 ? "-" : std::to_string(wait.until_ns);
    std::printf("wait at=%" PRId64 " task=%s for=%s until=%s\n", wait.virtual_ns,
                name(wait.task).c_str(), name_of(trace::kWaitKindNames, wait.what).c_str(),
                until.c_str());
  }

  void operator()(const trace::Counter& counter) const {
    std::printf("counter version=%u count=%s preempt=%s poll-bound=%u weights: %s\n",
                counter.counter_version, name_of(abi::kCounterNames, counter.counter).c_str(),
                name_of(abi::kPreemptNames, counter.preempt).c_str(), counter.poll_bound,
                printable(text_).c_str());
  }

  void operator()(const trace::Task& task) const {
    std::printf("task id=%u name=%s priority=%u period=%" PRId64 " deadline=%" PRId64 "%s\n",
                task.task, name(task.task).c_str(), task.priority, task.period_ns, task.deadline_ns,
                task.barred_cpus != 0 ? (" cpus=" + cpu_list(~task.barred_cpus)).c_str() : "");
  }

  void operator()(const trace::Cpus& cpus) const {
    std::printf("cpus all=%s first=%u\n", cpu_list(cpus.cpus).c_str(), cpus.first);
  }

  void operator()(const trace::Switch& change) const {
    const std::string release = change.release_ns < 0 ? "-" : std::to_string(change.release_ns);
    std::printf(
        "switch stop=%" PRId64 " task=%s reason=%s ticks=%" PRId64 " site=%s next=%s start=%" PRId64
        " release=%s real=%" PRId64 "%s%s\n",
        change.stop_ns, name(change.task).c_str(),
        change.task != trace::kNoTask ? name_of(trace::kReasonNames, change.reason).c_str() : "-",
        change.ticks, place(change.user_site()).c_str(), name(change.next).c_str(), change.start_ns,
        release.c_str(), change.real_start_ns, change.for_mutex != 0 ? " for=mutex" : "",
        cpu(change.cpu).c_str());
  }

  void operator()(const trace::Phase& phase) const {
    std::printf("phase at=%" PRId64 " task=%s ticks=%" PRId64 " site=%s name=%s\n",
                phase.virtual_ns, name(phase.task).c_str(), phase.ticks, place(phase.site).c_str(),
                printable(text_).c_str());
  }

  void operator()(const trace::Sample& sample) const {
    std::printf("sample at=%" PRId64 " task=%s ticks=%" PRId64 " site=%s real=%" PRId64,
                sample.virtual_ns, name(sample.task).c_str(), sample.ticks,
                place(sample.user_site()).c_str(), sample.real_ns);
    if (sample.access != abi::Access::kNone) {
      std::printf(" access=%s address=0x%" PRIx64 " size=%" PRIu64,
                  name_of(kAccessNames, sample.access).c_str(), sample.address, sample.size);
    }
    std::putchar('\n');
  }

  void operator()(const trace::Incident& incident) const {
    std::printf("incident at=%" PRId64 " task=%s kind=%s late=%" PRId64 "%s%s\n",
                incident.virtual_ns, name(incident.task).c_str(),
                name_of(trace::kProblemNames, incident.problem).c_str(), incident.late_ns,
                text_.empty() ? "" : " call=", printable(text_).c_str());
  }

  void operator()(const trace::End& end) const {
    std::printf("end at=%" PRId64 " task=%s ending=%s status=%d ticks=%" PRId64 " hash=%016" PRIx64
                " repeatable=%s\n",
                end.virtual_ns, name(end.task).c_str(),
                name_of(trace::kEndingNames, end.ending).c_str(), end.status, end.ticks,
                end.schedule_hash, end.repeatable != 0 ? "true" : "false");
  }

  void operator()(const trace::Job& job) const {
    const std::string deadline = job.deadline_ns < 0 ? "-" : std::to_string(job.deadline_ns);
    std::printf("job at=%" PRId64 " task=%s ticks=%" PRId64 " released=%" PRId64 " due=%s\n",
                job.end_ns, name(job.task).c_str(), job.ticks, job.release_ns, deadline.c_str());
  }

  void operator()(const trace::Interval& interval) const {
    std::printf("interval start=%" PRId64 " task=%s length=%" PRId64
                " site=%s marks=%u took=%" PRId64 " latency=%" PRId64 "\n",
                interval.start_ns, name(interval.task).c_str(), interval.length,
                place(interval.user_site()).c_str(), interval.marks, interval.real_ns,
                interval.latency_ns);
  }

  void operator()(const trace::LastCall& call) const {
    std::printf("last-call site=%s name=%s\n", place(call.site).c_str(), printable(text_).c_str());
  }

  void operator()(const trace::Place& priced) const {
    const PlaceKey key = place_key_of(text_);
    std::printf("place id=%u line=%u factor=%" PRId64 " each=%" PRId64
                " file=%s at=%s function=%s\n",
                priced.place, priced.line, priced.factor, priced.each, printable(key.file).c_str(),
                printable(key.at).c_str(), printable(key.function).c_str());
  }

  void operator()(const trace::Tallies& tallies) const {
    std::printf("tallies places=%u\n", tallies.entries);
  }

  void operator()(const trace::AsidePart& part) const {
    std::printf("aside task=%s site=%s part=%u took=%" PRId64 " name=%s\n", name(part.task).c_str(),
                place(part.site).c_str(), part.part, part.real_ns, printable(text_).c_str());
  }

  void operator()(const trace::Standing& standing) const {
    std::printf("standing task=%s ticks=%" PRId64 " ready=%s phase=%s\n",
                name(standing.task).c_str(), standing.ticks,
                standing.is_ready != 0 ? "true" : "false", printable(text_).c_str());
  }

  void operator()(const trace::Resume& resume) const {
    std::printf("resume task=%s start=%" PRId64 " real=%" PRId64 "%s\n", name(resume.task).c_str(),
                resume.start_ns, resume.real_start_ns, cpu(resume.cpu).c_str());
  }

  void operator()(const trace::Departed& departed) const {
    std::printf("departure task=%s kind=%s start=%" PRId64, name(departed.task).c_str(),
                name_of(Departure::kKindNames, departed.what).c_str(), departed.start_ns);
    if (departed.what == Departure::Kind::kSpeed) {
      std::printf(" percent=%" PRIu64 "\n", departed.percent);
    } else {
      std::printf(" end=%" PRId64 "\n", departed.end_ns);
    }
  }

  void operator()(const trace::Story& story) const {
    if (story.part == trace::Story::Part::kPreemption) {
      std::printf("story part=preemption task=%s ticks=%" PRId64 "\n", name(story.task).c_str(),
                  story.ticks);
      return;
    }
    std::printf("story part=%s text=%s\n", name_of(trace::Story::kPartNames, story.part).c_str(),
                printable(text_).c_str());
  }

  void operator()(const trace::Image& image) const {
    std::printf("image begin=0x%" PRIx64 " end=0x%" PRIx64 " bias=0x%" PRIx64 " path=%s\n",
                image.begin, image.end, image.bias, printable(text_).c_str());
  }

  void operator()(const trace::Lock& lock) const {
    std::printf("lock at=%" PRId64 " task=%s event=%s site=%s address=0x%" PRIx64 "%s%s\n",
                lock.virtual_ns, name(lock.task).c_str(),
                name_of(trace::kLockEventNames, lock.event).c_str(), place(lock.site).c_str(),
                lock.address, text_.empty() ? "" : " name=", printable(text_).c_str());
  }

  void operator()(const recording::Process& process) const {
    const std::string until = process.until_ns < 0 ? "-" : std::to_string(process.until_ns);
    std::printf("process id=%d epoch=%" PRId64 " until=%s\n", process.id, process.epoch_ns,
                until.c_str());
  }

  void operator()(const recording::Result& result) const {
    std::printf("result at=%" PRId64 " task=%s call=%s value=%" PRId64 " switches=%" PRIu64
                " ticks=%" PRId64 "\n",
                result.virtual_ns, name(result.task).c_str(), printable(text_).c_str(),
                result.value, result.switches, result.ticks);
  }

  void operator()(const recording::Bytes& bytes) const {
    std::printf("bytes left=%" PRIu64 " data=", bytes.left);
    for (const char byte : text_) {
      std::printf("%02x", static_cast<unsigned char>(byte));
    }
    std::putchar('\n');
  }

  void operator()(const recording::Arrival& arrival) const {
    const bool is_for_any = arrival.task == recording::Arrival::kAnyTask;
    std::printf("arrival at=%" PRId64 " task=%s look=%" PRIu64, arrival.virtual_ns,
                is_for_any ? "*" : name(arrival.task).c_str(), arrival.look);
    if (arrival.signal != 0) {
      std::printf(" signal=%d code=%d sender=%d value=%d", arrival.signal, arrival.code,
                  arrival.sender, arrival.value);
    }
    std::putchar('\n');
  }

  void operator()(const recording::Sent& sent) const {
    std::printf("sent size=%" PRIu64 " digest=%08" PRIx64 "\n", sent.size, sent.digest);
  }

  void operator()(const recording::Ready& ready) const {
    std::printf("ready since=%" PRId64 "\n", ready.virtual_ns);
  }

  void operator()(const recording::Extent& extent) const {
    std::printf("extent offset=%" PRId64 " size=%" PRIu64 "\n", extent.offset, extent.size);
  }

  void operator()(const recording::Killed& killed) const {
    std::printf("killed at=%" PRId64 " signal=%d\n", killed.virtual_ns, killed.signal);
  }

 private:
  std::string cpu(uint32_t number) const {
    return reader_.cpus() != 0 ? " cpu=" + std::to_string(number) : "";
  }
  std::string name(uint32_t task) const { return reader_.task_name(task); }

  std::string place(uint64_t site) const {
    const SourceLocation* location = reader_.location(site);
    return location != nullptr ? place_text(location->file, location->line) : "?";
  }

  const TraceReader& reader_;
  const std::string& text_;
};

class Dump : public Command {
 public:
  Usage usage() override {
    return {
        .name = "dump",
        .purpose = "Print a trace or a recording as text, one record a line, with times in ns.",
        .example = "drts dump run.trace | grep reason=budget",
        .exit_status = "0, or 2 for a bad file.",
        .parameters = window_.with_options({{"TRACE", "", "A file that --trace or --record wrote.",
                                             [this](const std::string& path) { path_ = path; }}})};
  }

  int execute() override {
    TraceReader reader(path_, {.window = window_, .takes_recording = true});
    while (const std::optional<Record> record = reader.next()) {
      std::visit(RecordPrinter(reader, record->text), record->body);
    }
    return 0;
  }

 private:
  std::string path_;
  Window window_;
};

const Registration kDumpCommand(make_command<Dump>, Topic::kTraces);

}  // namespace
}  // namespace drts::tool
