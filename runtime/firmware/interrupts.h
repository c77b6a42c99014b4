// The NVIC, as the firmware sees it.
//
// A device's interrupt stays disabled in the real NVIC, which still *latches* it as pending. drts
// *raises* it at a tick that the schedule fixes, *delivers* it by enabling it, and disables it
// again when its handler is entered. So no exception is ever taken but where drts or the firmware's
// own code has let it in.
#pragma once

#include <algorithm>
#include <utility>

#include "firmware/cortex_m.h"

namespace drts::firmware {

class Interrupts {
 public:
  // Takes over those that are enabled.
  void start(const Settings& settings) {
    words_ = std::min((word_at(kIctr) & 15) + 1, (settings.vectors - kFirstIrq + 31) / 32);
    for (uint32_t i = 0; i < words_; ++i) {
      enabled_[i] = word_at(kSetEnable + 4 * i) & ~settings.urgent[i];
      word_at(kClearEnable + 4 * i) = enabled_[i];
    }
    list_devices(settings);
  }

  static bool is_urgent(const Settings& settings, uint32_t exception) {
    return exception == kNmi || (exception >= kFirstIrq && has(settings.urgent, exception));
  }
  bool is_enabled(uint32_t exception) const { return has(enabled_, exception); }
  bool exists(uint32_t exception) const { return exception < kFirstIrq + 32 * words_; }
  // Whether a device could interrupt.
  bool has_devices() const { return has_devices_; }

  uint32_t read_enabled(uint32_t address) const {
    return word_at(address) | (index_of(address) < words_ ? enabled_[index_of(address)] : 0);
  }

  // For the four banks from kSetEnable on.
  void write(const Settings& settings, uint32_t address, uint32_t bits) {
    const uint32_t i = index_of(address);
    if (i >= words_) {
      return;
    }
    const uint32_t bank = address - 4 * i;
    const uint32_t ours = bits & ~settings.urgent[i];
    word_at(address) = bank == kSetEnable ? bits & settings.urgent[i] : bits;
    if (bank == kSetEnable) {
      enabled_[i] |= ours;
    } else if (bank == kClearEnable) {
      enabled_[i] &= ~ours;
    } else if (bank == kSetPending) {
      raised_[i] |= ours;
    } else {
      raised_[i] &= ~ours;
      word_at(kClearEnable + 4 * i) = ours;
    }
    has_raised_irqs_ = true;
    list_devices(settings);
  }

  // Calls `visit` for each that a device has made pending, and that is not raised yet.
  template <typename Visit>
  void for_each_latched(Visit visit) {
    if (has_late_pend_sv_) {
      has_late_pend_sv_ = false;
      visit(kPendSv);
    }
    for (uint32_t i = 0; i < words_; ++i) {
      for (uint32_t bits = latched(i); bits != 0; bits &= bits - 1) {
        visit(kFirstIrq + 32 * i + std::countr_zero(bits));
      }
    }
  }

  bool any_is_latched() const {
    uint32_t bits = has_late_pend_sv_ ? 1 : 0;
    for (uint32_t i = 0; i < words_; ++i) {
      bits |= latched(i);
    }
    return bits != 0;
  }

  // An urgent handler's PendSV waits for a look, as a device's interrupt does.
  void latch_pend_sv() { has_late_pend_sv_ = true; }

  // Lets the devices wake the core, or no longer. PRIMASK must be set meanwhile.
  void let_wake(bool on) const {
    for (uint32_t i = 0; i < words_; ++i) {
      word_at((on ? kSetEnable : kClearEnable) + 4 * i) = devices_[i];
    }
  }

  // It takes effect at the next delivery.
  void raise(uint32_t exception) {
    if (exception < kFirstIrq) {
      to_pend_ |= exception == kSysTick ? kPendSysTick : kPendPendSv;
    } else {
      raised_[word_of(exception)] |= bit_of(exception);
      has_raised_irqs_ = true;
    }
  }

  bool has_undelivered() const { return to_pend_ != 0 || has_raised_irqs_; }

  // Whether one has been delivered, and is still waiting.
  bool any_is_pending() const {
    uint32_t bits = word_at(kIcsr) & (kPendSysTick | kPendPendSv);
    for (uint32_t i = 0; i < words_; ++i) {
      bits |= raised_[i] & enabled_[i];
    }
    return bits != 0;
  }

  // Hands what is raised to the real NVIC. PRIMASK must be set, so that it sees them all at once.
  [[gnu::always_inline]] void deliver() {
    word_at(kIcsr) = std::exchange(to_pend_, 0);
    if (std::exchange(has_raised_irqs_, false)) {
      for (uint32_t i = 0; i < words_; ++i) {
        word_at(kSetPending + 4 * i) = raised_[i] & enabled_[i];
        word_at(kSetEnable + 4 * i) = raised_[i] & enabled_[i];
      }
    }
  }

  // At the entry of an IRQ's handler. Returns false if it was not raised: code that drts has not
  // compiled has enabled it. It is then latched again, for the next look.
  bool enter(const Settings& settings, uint32_t exception) {
    const uint32_t i = word_of(exception);
    const uint32_t bit = bit_of(exception);
    word_at(kClearEnable + 4 * i) = bit;
    if ((std::exchange(raised_[i], raised_[i] & ~bit) & bit) != 0) {
      return true;
    }
    word_at(kSetPending + 4 * i) = bit;
    enabled_[i] |= bit;
    list_devices(settings);
    return false;
  }

  static uint32_t word_of(uint32_t exception) { return (exception - kFirstIrq) / 32; }
  static uint32_t bit_of(uint32_t exception) { return 1U << (exception - kFirstIrq) % 32; }
  static uint32_t index_of(uint32_t address) { return address / 4 % 32; }

 private:
  using Bits = decltype(Settings::urgent);

  static bool has(const Bits& bits, uint32_t exception) {
    return (bits[word_of(exception)] & bit_of(exception)) != 0;
  }

  uint32_t latched(uint32_t i) const {
    return word_at(kSetPending + 4 * i) & devices_[i] & ~raised_[i];
  }

  [[gnu::noinline]] void list_devices(const Settings& settings) {
    has_devices_ = false;
    for (uint32_t i = 0; i < words_; ++i) {
      devices_[i] = enabled_[i];
      for (const PeriodicTimer& timer : settings.timers) {
        if (timer.exception != 0 && word_of(timer.exception) == i) {
          devices_[i] &= ~bit_of(timer.exception);
        }
      }
      has_devices_ |= (devices_[i] | settings.urgent[i]) != 0;
    }
  }

  Bits enabled_{};
  Bits devices_{};  // Those that are enabled, less the declared timers.
  Bits raised_{};
  uint32_t words_ = 0;
  uint32_t to_pend_ = 0;
  bool has_raised_irqs_ = false;
  bool has_devices_ = false;
  volatile bool has_late_pend_sv_ = false;
};

}  // namespace drts::firmware
