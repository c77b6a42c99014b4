// What comes from devices: live and logged, replayed from a log, or served by a tool.
#include "firmware/runtime.h"

namespace drts::firmware {
namespace {

// An arrival's mark has these bits of the ticks too, so that a replay soon sees if it has departed.
uint32_t check_bits() {
  return (static_cast<uint32_t>(drts_status.ticks) & 15) << 8;
}

}  // namespace

// The log of an earlier run stays until it is drained, and this run's follows it.
void Runtime::open_log() {
  if (log_ring.open(log_capacity) && !settings.has(Settings::kHasHost)) {
    flush_log();
  }
  log_ring.same = log_ring.looks = log_ring.is_full = 0;
  if (settings.has(Settings::kReplays)) {
    std::array<char, kLogMagic.size()> magic{};
    reader_.read(host_, magic.data(), magic.size());
    reader_.read(host_, &model_, sizeof model_);
    reader_.advance(host_);
  } else {
    const struct {
      decltype(kLogMagic) magic;
      Model model;
    } start{kLogMagic, model_};
    log_bytes(&start, sizeof start);
  }
}

void Runtime::log_bytes(const volatile void* bytes, uint32_t size, uint32_t more) {
  log_ring.append(bytes, size, more);
  drts_status.log_is_full = log_ring.is_full;
  if (settings.has(Settings::kRecords)) {
    tell(Event::Kind::kLog, {}, 0, size);
    host_.send(bytes, size);
  }
}

void Runtime::log_entry(Entry kind, uint32_t value) {
  if (log_ring.same != 0) {
    const EntryBytes same(Entry::kSame, std::exchange(log_ring.same, 0));
    log_bytes(same.bytes.data(), same.size);
  }
  if (kind != Entry::kLook || value != 0) {
    const EntryBytes entry(kind, value);
    const bool has_bytes = kind == Entry::kMark && (value & 0xff) == kBytesMark;
    log_bytes(entry.bytes.data(), entry.size, has_bytes ? value >> 8 : 0);
  }
}

void Runtime::flush_log() {
  if (has_live_devices()) {
    log_entry(Entry::kLook, std::exchange(log_ring.looks, 0));
  }
}

void Runtime::log_mark(uint32_t value) {
  flush_log();
  log_entry(Entry::kMark, value);
}

void Runtime::drain(drts_log_sink* sink) {
  if (!has_live_devices() || is_outside()) {
    return;
  }
  flush_log();
  const Outside outside;
  log_ring.drain(sink);
}

void Runtime::end_replay() {
  if (reader_.is_mark(kFullMark)) {
    end(Ending::kLogIsFull);
  }
  end(reader_.kind() == Entry::kLook ? Ending::kLogEnds : Ending::kDeparts);
}

uint32_t Runtime::read_device(uint32_t address, uint32_t size) {
  if (settings.has(Settings::kIsServed)) {
    return is_core_register(address) ? load(address, size)
                                     : ask(Event::Kind::kRead, {}, address).value;
  }
  uint32_t& predicted = predictions_.of(address);
  if (settings.has(Settings::kReplays)) {
    if (reader_.kind() == Entry::kRead) {
      predicted ^= reader_.value();
    } else if (reader_.kind() != Entry::kSame) {
      end_replay();
    }
    reader_.advance(host_);
    if (settings.has(Settings::kTellsInputs)) {
      tell(Event::Kind::kInput, {}, address, predicted);
    }
  } else if (const uint32_t value = load(address, size); value != predicted) {
    log_entry(Entry::kRead, std::exchange(predicted, value) ^ value);
  } else if (++log_ring.same == INT32_MAX) {
    flush_log();
  }
  return predicted;
}

// In a replay, a UART that the machine has still prints. A write to a device that it lacks faults,
// and is skipped. A fault's own handler could not survive that.
void Runtime::write_device(uint32_t address, uint32_t value, uint32_t size) {
  if (has_live_devices()) {
    store(address, value, size);
  } else if (!lacks_a_device_ || (!is_fault(running_exception()) && read_faultmask() == 0)) {
    __drts_try_store(address, value, size);
  }
}

void Runtime::take_dma(volatile void* bytes, uint32_t size) {
  constexpr uint32_t kMostAtOnce = 1 << 16;
  for (uint32_t done = 0; done < size && !is_outside(); done += kMostAtOnce) {
    volatile uint8_t* const part = static_cast<volatile uint8_t*>(bytes) + done;
    const uint32_t count = std::min(size - done, kMostAtOnce);
    const uint32_t mark = kBytesMark | count << 8;
    if (settings.has(Settings::kIsServed)) {
      ask(Event::Kind::kFill, {}, 0, count);
      host_.receive(part, count);
    } else if (!settings.has(Settings::kReplays)) {
      log_entry(Entry::kMark, mark);
      log_bytes(part, count);
    } else if (reader_.kind() != Entry::kMark || reader_.value() != mark) {
      end_replay();
    } else if (!reader_.read(host_, part, count)) {
      end(Ending::kLogEnds);
    } else {
      reader_.advance(host_);
      if (settings.has(Settings::kTellsInputs)) {
        tell(Event::Kind::kBytes, {}, 0, count);
        host_.send(part, count);
      }
    }
  }
}

void Runtime::count_look() {
  ++looks_;
  // A tool's recording must be whole however the run ends, so it never falls far behind.
  constexpr uint32_t kMostUntold = 256;
  if (++log_ring.looks >= (settings.has(Settings::kRecords) ? kMostUntold : INT32_MAX)) {
    flush_log();
  }
}

// Raises the device interrupts that this look finds. Returns whether there are any.
bool Runtime::take_arrivals() {
  bool has_any = false;
  const auto arrive = [&](uint32_t exception) {
    has_any = true;
    tell(Event::Kind::kArrival, {}, exception);
    raise(exception);
  };
  if (has_live_devices()) {
    if (interrupts_.has_devices()) {
      interrupts_.for_each_latched([&](uint32_t exception) {
        log_mark(exception | check_bits());
        arrive(exception);
      });
    }
    return has_any;
  }
  if (!settings.has(Settings::kReplays)) {
    return false;
  }
  while (reader_.kind() == Entry::kMark && reader_.look() == looks_ &&
         (reader_.value() & 0xff) >= kPendSv) {
    const uint32_t exception = reader_.value() & 0xff;
    if (reader_.value() != (exception | check_bits())) {
      end(Ending::kDeparts);
    }
    if (!interrupts_.exists(exception)) {
      end(Ending::kNoSuchIrq, exception - kFirstIrq);
    }
    reader_.advance(host_);
    arrive(exception);
  }
  const bool awaits_look = reader_.kind() == Entry::kLook ||
                           (reader_.kind() == Entry::kMark && !reader_.is_mark(kBytesMark));
  if (awaits_look && static_cast<int32_t>(looks_ - reader_.look()) > 0) {
    end_replay();
  }
  return has_any;
}

bool Runtime::replay_wake(uint32_t& slept) {
  if (!reader_.is_mark(kWakeMark) || reader_.look() != looks_) {
    // This only ends the replay, if the log has ended or is left behind.
    take_arrivals();
    return false;
  }
  reader_.advance(host_);
  if (reader_.kind() != Entry::kRead) {
    end_replay();
  }
  slept = reader_.value();
  reader_.advance(host_);
  return true;
}

}  // namespace drts::firmware
