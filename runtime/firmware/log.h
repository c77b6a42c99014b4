// The log of what came from devices: its ring in RAM, and the reader that replays it.
#pragma once

#include <algorithm>
#include <atomic>

#include "firmware/host.h"

namespace drts::firmware {

// A register is predicted to give what it gave last time.
class Predictions {
 public:
  uint32_t& of(uint32_t address) {
    return values_[(address >> 2 ^ address >> 10) % values_.size()];
  }

 private:
  std::array<uint32_t, 8> values_{};
};

// The ring is valid at every instant, since a debugger or a reset may come at any.
class LogRing : public LogHeader {
 public:
  // Returns whether it has survived from an earlier run. If not, it is now empty.
  bool open(uint32_t bytes) {
    using Words = std::array<uint32_t, 2>;
    const auto found = std::bit_cast<Words>(magic);
    const auto wanted = std::bit_cast<Words>(kMagic);
    if (found[0] == wanted[0] && found[1] == wanted[1] && capacity == bytes && first < bytes &&
        size <= bytes) {
      return true;
    }
    static_cast<LogHeader&>(*this) = {kMagic, bytes, 0, 0, 0, 0, 0};
    return false;
  }

  // `more` is the size of what the next call must append for these bytes to make sense. Unless both
  // fit, the run's log ends here, with a mark for which room is always left.
  [[gnu::noinline]] void append(const volatile void* bytes, uint32_t count, uint32_t more) {
    constexpr EntryBytes kFull = [] {
      EntryBytes entry(Entry::kMark, kFullMark);
      std::fill(entry.bytes.begin() + entry.size, entry.bytes.end(), 0);
      return entry;
    }();
    if (is_full != 0) {
      return;
    }
    if (count + more >= capacity - size) {
      is_full = 1;
      bytes = kFull.bytes.data();
      count = std::min(kFull.size, capacity - size);
    }
    for (uint32_t i = 0; i < count; ++i) {
      data()[(first + size + i) % capacity] = static_cast<const volatile uint8_t*>(bytes)[i];
    }
    std::atomic_signal_fence(std::memory_order_release);
    size += count;
  }

  template <typename Sink>
  void drain(Sink sink) {
    while (size != 0) {
      const uint32_t count = std::min(size, capacity - first);
      sink(data() + first, count);
      size -= count;
      first = (first + count) % capacity;
    }
  }

 private:
  uint8_t* data() { return reinterpret_cast<uint8_t*>(this + 1); }
};

class LogReader {
 public:
  // The entry that comes next. At the end of the log, that is a kLook.
  Entry kind() const { return kind_; }
  uint32_t value() const { return value_; }
  bool is_mark(uint32_t code) const { return kind_ == Entry::kMark && (value_ & 0xff) == code; }
  // The look at which a mark was made, or the last that the log knows of.
  uint32_t look() const { return look_; }

  [[gnu::noinline]] void advance(const Host& host) {
    if (kind_ == Entry::kSame && value_ > 1) {
      --value_;
      return;
    }
    for (uint8_t byte = 0; read(host, &byte, 1);) {
      kind_ = static_cast<Entry>(byte & 3);
      value_ = byte >> 2 & 31;
      for (uint32_t shift = 5; (byte & 128) != 0 && shift < 32; shift += 7) {
        if (!read(host, &byte, 1)) {
          kind_ = Entry::kLook;
          return;
        }
        value_ |= uint32_t{byte & 127U} << shift;
      }
      if (kind_ != Entry::kLook) {
        return;
      }
      look_ += value_;
    }
    kind_ = Entry::kLook;
  }

  [[gnu::noinline]] bool read(const Host& host, volatile void* bytes, uint32_t count) {
    for (uint32_t i = 0; i < count; ++i) {
      if (next_ == size_) {
        next_ = 0;
        size_ = static_cast<uint8_t>(host.read_log(buffer_.data(), buffer_.size()));
        if (size_ == 0) {
          return false;
        }
      }
      static_cast<volatile uint8_t*>(bytes)[i] = buffer_[next_++];
    }
    return true;
  }

 private:
  uint32_t value_ = 0;
  uint32_t look_ = 0;
  Entry kind_ = Entry::kLook;
  uint8_t next_ = 0;
  uint8_t size_ = 0;
  std::array<uint8_t, 13> buffer_{};
};

}  // namespace drts::firmware
