// Reads and writes the layout of drts/format/profile.h. One function, `transfer`, lists the fields
// for both directions, each with the range that a reader allows.
#include <fcntl.h>
#include <unistd.h>

#include <cinttypes>
#include <cstring>
#include <limits>
#include <protozero/buffer_string.hpp>
#include <protozero/varint.hpp>

#include "drts/abi/prices.h"
#include "drts/format/binary_file.h"
#include "drts/format/checksum.h"
#include "drts/format/task_set.h"
#include "profile/profile.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

// The limit for every list but the intervals. An element takes far more room in memory than in the
// file, so the file's size is not limit enough.
constexpr uint64_t kMaxListSize = profile::kMaxIntervals;

[[noreturn]] void refuse(const std::string& path, const std::string& cause) {
  throw Error("cannot read the profile " + quote(path) + ": " + cause);
}

class Encoder {
 public:
  explicit Encoder(std::string& bytes) : bytes_(bytes) {}

  template <typename Value>
  void number(Value value, uint64_t /*max*/ = 0, uint64_t /*min*/ = 0) {
    protozero::add_varint_to_buffer(&bytes_, static_cast<uint64_t>(value));
  }

  void step(int64_t value, int64_t before) { number(value - before); }

  void text(const std::string& value) {
    number(value.size());
    bytes_ += value;
  }

  void optional(const std::optional<int64_t>& value, uint64_t /*max*/) {
    number(value ? *value + 1 : 0);
  }

  template <typename Element, typename Visit>
  void list(const std::vector<Element>& elements, uint64_t /*min*/, uint64_t /*max*/, Visit visit) {
    number(elements.size());
    for (const Element& element : elements) {
      visit(element);
    }
  }

  // The values from `first` on, one for each run.
  void runs(const std::vector<int64_t>& values, size_t first, size_t count) {
    for (size_t i = first; i < first + count; ++i) {
      number(values.at(i));
    }
  }

  void timings_to_the_end(const Timings& timings) {
    for (const auto& [task, timing] : timings) {
      text(task);
      number(timing.period.value);
      number(timing.deadline.value);
    }
  }

 private:
  std::string& bytes_;
};

class Decoder {
 public:
  Decoder(const std::string& path, std::string_view bytes) : path_(path), bytes_(bytes) {}

  template <typename Value>
  void number(Value& value, uint64_t max = std::numeric_limits<Value>::max(), uint64_t min = 0) {
    value = static_cast<Value>(next(min, max));
  }

  void step(int64_t& value, int64_t before) {
    value = before + static_cast<int64_t>(next(0, static_cast<uint64_t>(INT64_MAX - before)));
  }

  void text(std::string& value) {
    const uint64_t size = next(0, UINT64_MAX);
    check(size <= left());
    value = bytes_.substr(offset_, size);
    offset_ += size;
  }

  void optional(std::optional<int64_t>& value, uint64_t max) {
    const auto stored = static_cast<int64_t>(next(0, max + 1));
    value = stored != 0 ? std::optional(stored - 1) : std::nullopt;
  }

  template <typename Element, typename Visit>
  void list(std::vector<Element>& elements, uint64_t min, uint64_t max, Visit visit) {
    elements.assign(next(min, std::min(max, left())), {});
    for (Element& element : elements) {
      visit(element);
    }
  }

  void runs(std::vector<int64_t>& values, size_t /*first*/, size_t count) {
    for (size_t run = 0; run < count; ++run) {
      const uint64_t value = next(0, profile::kMaxTotal - totals_[run]);
      totals_[run] += value;
      values.push_back(static_cast<int64_t>(value));
    }
  }

  void timings_to_the_end(Timings& timings) {
    while (left() != 0) {
      std::string task;
      text(task);
      number(timings[task].period.value);
      number(timings[task].deadline.value, INT64_MAX, 1);
    }
  }

 private:
  uint64_t left() const { return bytes_.size() - offset_; }

  void check(bool condition) const {
    if (!condition) {
      refuse(path_, format("it is corrupt at byte %zu", sizeof(profile::FileHeader) + offset_));
    }
  }

  uint64_t next(uint64_t min, uint64_t max) {
    uint64_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
      check(left() != 0 && shift < 64);
      const auto byte = static_cast<uint8_t>(bytes_[offset_++]);
      value |= uint64_t{byte & 0x7fU} << shift;
      if (byte < 0x80) {
        check(min <= value && value <= max);
        return value;
      }
    }
  }

  const std::string& path_;
  std::string_view bytes_;
  size_t offset_ = 0;
  std::array<uint64_t, profile::kMaxRuns> totals_{};
};

template <typename Codec, typename AnyProfile>
void transfer_setup(Codec& io, AnyProfile& p) {
  io.list(p.command, 0, kMaxListSize, [&](auto& word) { io.text(word); });
  io.number(p.runs, profile::kMaxRuns, 1);
  io.number(p.schedule_hash);
  io.number(p.repeatable);
  io.number(p.virtual_clock);
  io.number(p.seed);
  io.number(p.quantum_ns);
  io.number(p.tolerance_ns);
  io.list(p.counters, 0, kMaxListSize, [&](auto& counter) {
    io.number(counter.counter_version);
    io.number(counter.poll_bound);
    io.number(counter.counter, abi::kCounterNames.size() - 1);
    io.number(counter.preempt, abi::kPreemptNames.size() - 1);
    io.text(counter.weights);
  });
  io.list(p.model, 0, kMaxListSize, [&](auto& entry) {
    io.text(entry.task);
    io.text(entry.phase);
    io.number(entry.wcei.rate, Wcei::kMaxRate, 1);
    io.number(entry.wcei.b.value, profile::kMaxTotal);
  });
}

template <typename Codec, typename AnyProfile>
void transfer_tables(Codec& io, AnyProfile& p) {
  io.list(p.tasks, 1, kMaxListSize, [&](auto& task) {
    io.number(task.id);
    io.text(task.name);
    io.number(task.priority);
    io.number(task.period_ns);
    io.number(task.deadline_ns);
  });
  io.list(p.phases, 1, kMaxListSize, [&](auto& phase) { io.text(phase); });
  io.list(p.sites, 1, kMaxListSize, [&](auto& site) {
    io.text(site.file);
    io.number(site.line);
  });
  io.list(p.functions, 1, kMaxListSize, [&](auto& function) { io.text(function); });
  io.list(p.frames, 1, kMaxListSize, [&](auto& frame) {
    const auto index = static_cast<uint64_t>(&frame - p.frames.data());
    io.number(frame.caller, std::max<uint64_t>(index, 1) - 1);
    io.number(frame.function, p.functions.size() - 1);
    io.number(frame.site, p.sites.size() - 1);
  });
}

template <typename Codec, typename AnyProfile>
void transfer_calls_and_places(Codec& io, AnyProfile& p) {
  io.list(p.calls, 1, kMaxListSize, [&](auto& call) {
    io.text(call.function);
    io.number(call.site, p.sites.size() - 1);
  });
  io.list(p.places, 0, kMaxListSize, [&](auto& place) {
    io.text(place.key.file);
    io.text(place.key.function);
    io.text(place.key.at);
    io.number(place.line);
    io.number(place.size);
    io.number(place.is_sized);
    io.number(place.price.factor, Price::kMaxFactor);
    io.number(place.price.each, Price::kMaxEach);
  });
  io.list(p.asides, 0, kMaxListSize, [&](auto& aside) {
    io.number(aside.call, p.calls.size() - 1);
    io.number(aside.part, abi::Aside::kMaxParts - 1);
    io.number(aside.ns, profile::kMaxTotal);
  });
}

template <typename Codec, typename AnyProfile>
void transfer_loops(Codec& io, AnyProfile& p) {
  io.list(p.loops, 0, TaskSet::kMaxTasks, [&](auto& loop) {
    io.text(loop.name);
    io.number(loop.policy, TaskSet::kPolicyNames.size() - 1);
    io.number(loop.priority, TaskSet::kMaxPriority);
    for (auto* time : {&loop.period_ns, &loop.jitter_ns, &loop.min_gap_ns, &loop.sleep_ns}) {
      io.number(*time, profile::kMaxTotal);
    }
    io.number(loop.deadline_ns);
    io.list(loop.phases, 1, kMaxListSize, [&](auto& phase) {
      io.text(phase.name);
      io.number(phase.ticks, TaskSet::kMaxTicks);
    });
  });
}

template <typename Codec, typename AnyProfile>
void transfer(Codec& io, AnyProfile& p, uint32_t version) {
  transfer_setup(io, p);
  if (version >= 2) {
    io.optional(p.epoch, UINT32_MAX);
  }
  transfer_tables(io, p);
  if (version >= 3) {
    transfer_calls_and_places(io, p);
    transfer_loops(io, p);
  }
  size_t intervals = 0;
  size_t slices = 0;
  int64_t ticks = 0;
  int64_t start_ns = 0;
  const uint64_t most = std::min(profile::kMaxIntervals, profile::kMaxTimes / p.runs);
  io.list(p.intervals, 0, most, [&](auto& interval) {
    io.number(interval.marks);
    io.number(interval.task, p.tasks.size() - 1);
    io.number(interval.phase, p.phases.size() - 1);
    io.number(interval.site, p.sites.size() - 1);
    io.number(interval.frame, p.frames.size() - 1);
    io.number(interval.ticks, static_cast<uint64_t>(profile::kMaxTotal - ticks));
    ticks += interval.ticks;
    io.step(interval.start_ns, start_ns);
    start_ns = interval.start_ns;
    io.runs(p.times, intervals++ * p.runs, p.runs);
    if (interval.begins_slice()) {
      io.runs(p.latencies, slices++ * p.runs, p.runs);
    }
    if (version >= 3) {
      io.number(interval.call, p.calls.size() - 1);
      io.list(interval.tallies, 0, p.places.size(), [&](auto& tally) {
        io.number(tally.place, p.places.size() - 1);
        io.number(tally.work);
        io.number(tally.count);
        io.number(tally.library_ns);
      });
      if (interval.has(profile::kHasCaller)) {
        io.number(interval.caller, p.sites.size() - 1);
      }
    }
  });
  io.timings_to_the_end(p.timings);
}

// Gives fewer than `size` bytes only at the end of the file. Memory grows with what is there.
std::string read_up_to(const FileDescriptor& file, const std::string& path, uint64_t size) {
  constexpr uint64_t kChunk = 1 << 20;
  std::string bytes;
  while (bytes.size() < size) {
    const size_t before = bytes.size();
    bytes.resize(std::min(size, before + kChunk));
    const ssize_t count = read(file.get(), &bytes[before], bytes.size() - before);
    if (count < 0) {
      refuse(path, std::strerror(errno));
    }
    bytes.resize(before + static_cast<size_t>(count));
    if (count == 0) {
      break;
    }
  }
  return bytes;
}

profile::FileHeader read_header(const FileDescriptor& file, const std::string& path) {
  const std::string bytes = read_up_to(file, path, sizeof(profile::FileHeader));
  if (const Cause cause = why_unreadable(kProfileFormat, bytes); !cause.empty()) {
    refuse(path, cause.c_str());
  }
  profile::FileHeader header{};
  std::memcpy(&header, bytes.data(), sizeof header);
  if (header.size > profile::kMaxBytes) {
    refuse(path,
           format("it is larger than the limit of %" PRIu64 " MiB", profile::kMaxBytes >> 20));
  }
  return header;
}

}  // namespace

Profile read_profile(const std::string& path) {
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0) {
    refuse(path, std::strerror(errno));
  }
  const profile::FileHeader header = read_header(file, path);
  const std::string bytes = read_up_to(file, path, header.size + 1);
  if (bytes.size() < header.size) {
    refuse(path, format("it is cut short, at %zu of %" PRIu64 " bytes",
                        sizeof header + bytes.size(), sizeof header + header.size));
  }
  if (bytes.size() > header.size || checksum_of(bytes) != header.checksum) {
    refuse(path, "it is corrupt: its contents do not match its header");
  }
  Profile profile;
  profile.path = path;
  Decoder decoder(path, bytes);
  transfer(decoder, profile, header.version);
  if (profile.intervals.empty()) {
    refuse(path, "it is empty: it has no intervals");
  }
  return profile;
}

bool is_profile(const std::string& path) {
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  auto magic = decltype(profile::kMagic){};
  return pread(file.get(), magic.data(), magic.size(), 0) == ssize(magic) &&
         magic == profile::kMagic;
}

void write_profile(const Profile& profile, const std::string& path) {
  std::string bytes(sizeof(profile::FileHeader), '\0');
  Encoder encoder(bytes);
  transfer(encoder, profile, profile::kVersion);
  const std::string_view body = std::string_view(bytes).substr(sizeof(profile::FileHeader));
  if (body.size() > profile::kMaxBytes) {
    throw Error(format("cannot write %s: the profile is larger than the limit of %" PRIu64 " MiB",
                       quote(path).c_str(), profile::kMaxBytes >> 20));
  }
  const profile::FileHeader header{profile::kMagic, profile::kVersion, checksum_of(body),
                                   body.size()};
  std::memcpy(bytes.data(), &header, sizeof header);
  replace_file(path, bytes);
}

}  // namespace drts::tool
