#pragma once

#include <csignal>
#include <cstdint>
#include <cstring>
#include <initializer_list>

namespace drts::platform {

// The 64 signals that Linux has, in place of sigset_t's 1,024.
class SignalSet {
 public:
  constexpr SignalSet() = default;
  constexpr SignalSet(std::initializer_list<int> signals) {
    for (const int signal : signals) {
      bits_ |= uint64_t{1} << (signal - 1);
    }
  }
  explicit SignalSet(const sigset_t& set) { memcpy(&bits_, &set, sizeof bits_); }

  sigset_t to_sigset() const {
    sigset_t set{};
    memcpy(&set, &bits_, sizeof bits_);
    return set;
  }

  constexpr bool has(int signal) const { return (bits_ >> (signal - 1) & 1) != 0; }
  constexpr bool empty() const { return bits_ == 0; }

  constexpr SignalSet operator~() const { return of(~bits_); }
  constexpr SignalSet operator|(SignalSet other) const { return of(bits_ | other.bits_); }
  constexpr SignalSet operator&(SignalSet other) const { return of(bits_ & other.bits_); }
  constexpr bool operator==(const SignalSet&) const = default;

 private:
  static constexpr SignalSet of(uint64_t bits) {
    SignalSet set;
    set.bits_ = bits;
    return set;
  }

  uint64_t bits_ = 0;
};

// The kernel is never told that a task blocks these, as it would then kill without a call to drts.
inline constexpr SignalSet kFaults{SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGSYS};

}  // namespace drts::platform
