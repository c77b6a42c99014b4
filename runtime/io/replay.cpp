#include "io/replay.h"

#include <cstring>

#include "host/describe.h"
#include "host/ending.h"
#include "host/repeatability.h"
#include "io/replayed_file.h"
#include "io/timeline.h"
#include "io/wait_set.h"
#include "output/message.h"
#include "signals/actions.h"
#include "signals/queue.h"

namespace drts::host {
namespace {

using recording::Result;
using replayed_file::reader;
using replayed_file::recorded_run;

// Goes past what only changed code needs.
void advance() {
  do {
    reader.advance();
  } while (reader.kind() == recording::Ready::kKind || reader.kind() == recording::Extent::kKind);
}

// `ticks` is -1 if the replay's are not known.
void show_counts(int64_t ticks) {
  const auto result = reader.peek<Result>();
  if (result && result->ticks >= 0 && ticks >= 0 && result->ticks != ticks) {
    output::detail("the ticks differ: %" PRId64 " in the replay, %" PRId64 " in the recording",
                   ticks, result->ticks);
  }
  if (result && result->switches != scheduler.switches()) {
    output::detail("the switches differ: %" PRIu64 " in the replay, %" PRIu64 " in the recording",
                   scheduler.switches(), result->switches);
  }
}

[[noreturn]] void end_in_divergence(const char* what, const char* call, int64_t ticks) {
  end_replay_if_over();
  output::flush_program_output();
  output::error("the replay departs from '%s' at %s", options.replay.c_str(),
                format_ms(scheduler.now()).c_str());
  output::detail("%s %s%s%s", self->name.c_str(), what, call, at_site(__drts_call_site).c_str());
  output::detail("the recording has %s", replayed_file::describe_next().c_str());
  show_counts(ticks);
  output::detail("a replay needs the same source, drts options, arguments and environment");
  input_mode = InputMode::kOver;
  mark_unrepeatable("the replay departed from its recording");
  end_process(trace::Ending::kUnsupported, kExitBadInput);
}

// Other tasks may run for ever while one waits for an input that the replay will never give it.
void check_progress(uint64_t look) {
  if (reader.kind() == trace::Kind::kNone && exposed_waiters.first() != nullptr) {
    end_replay_if_over();
  }
  const auto arrival = reader.peek<recording::Arrival>();
  const auto result = reader.peek<Result>();
  const auto end = reader.peek<trace::End>();
  if ((arrival && arrival->look < look) || (result && result->switches < scheduler.switches()) ||
      (end && end->ending == trace::Ending::kExit && end->virtual_ns < scheduler.now().value)) {
    end_in_divergence("runs on", "", scheduler.ticks().value);
  }
}

}  // namespace

std::optional<Arrival> take_arrival(uint64_t look, VirtualTime latest) {
  if (!is_replaying()) {
    return std::nullopt;
  }
  if (takes_inputs_only) {
    std::optional<Arrival> signal = timeline::take_signal(latest);
    if (signal) {
      signal->virtual_ns = std::max(signal->virtual_ns, scheduler.now().value);
    }
    return signal && signal->signal > 0 && signal->signal < NSIG ? signal : std::nullopt;
  }
  check_progress(look);
  const auto arrival = reader.peek<recording::Arrival>();
  if (!arrival || arrival->look != look || arrival->virtual_ns > latest.value ||
      arrival->signal < 0 || arrival->signal >= NSIG) {
    return std::nullopt;
  }
  Arrival whole{*arrival};
  if (reader.text().size() == sizeof whole.upper_value) {
    memcpy(&whole.upper_value, reader.text().data(), sizeof whole.upper_value);
  }
  reader.advance();
  return whole;
}

void end_replay_if_over(const char* where) {
  if (!is_replaying() || takes_inputs_only) {
    return;
  }
  if (recorded_run.killed_by != 0 &&
      (reader.kind() == recording::Killed::kKind || is_past_the_end(scheduler.now()))) {
    if (!recorded_run.was_repeatable) {
      stop_being_strict();
      replayed_file::pass_mark_on(
          "a signal ended it near here; its warnings say if there was another cause");
    }
    end_by_signal(recorded_run.killed_by);
  }
  if (const auto end = reader.peek<trace::End>();
      end && end->ending == trace::Ending::kUnsupported &&
      end->virtual_ns <= scheduler.now().value && !is_past_the_end({end->virtual_ns})) {
    output::flush_program_output();
    output::error("the replay stops where drts ended the recorded run, at %s",
                  format_ms(VirtualTime{end->virtual_ns}).c_str());
    output::detail("that run's last message says why, as for the option 'strict'");
    input_mode = InputMode::kOver;
    end_process(trace::Ending::kUnsupported, kExitUnsupported);
  }
  if (reader.kind() == trace::Kind::kNone) {
    output::flush_program_output();
    if (replayed_file::reports_damage()) {
      input_mode = InputMode::kOver;
      end_process(trace::Ending::kUnsupported, kExitBadInput);
    }
    output::warning("the recording '%s' was cut short, so the replay stops at %s%s%s",
                    options.replay.c_str(), format_ms(scheduler.now()).c_str(),
                    where != nullptr ? ", " : "", where != nullptr ? where : "");
    replayed_file::mark_as_cut();
    end_process(trace::Ending::kStopped, EXIT_SUCCESS);
  }
}

std::optional<int64_t> peek_result(const Result& place, const char* call) {
  const auto result = reader.peek<Result>();
  const bool is_here = result && result->task == place.task && result->switches == place.switches &&
                       result->ticks == place.ticks && reader.text() == call;
  return is_here ? std::optional(result->value) : std::nullopt;
}

int64_t take_result(const Result& place, const char* call) {
  replayed_file::skip_builds();
  const std::optional<int64_t> value = peek_result(place, call);
  if (!value) {
    end_in_divergence("calls ", call, place.ticks);
  }
  advance();
  return *value;
}

void take_bytes(std::span<char> part, size_t left, const char* call) {
  const auto header = reader.peek<recording::Bytes>();
  if (!header || header->left != left || reader.text().size() != part.size()) {
    end_in_divergence(Text<63>().format("takes %zu bytes of data from ", left).c_str(), call, -1);
  }
  std::ranges::copy(reader.text(), part.begin());
  advance();
}

std::optional<recording::Sent> take_sent() {
  const auto sent = reader.peek<recording::Sent>();
  if (sent) {
    advance();
  }
  return sent;
}

}  // namespace drts::host
