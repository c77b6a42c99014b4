// A record of a trace or a recording, as bytes.
#pragma once

#include <algorithm>
#include <cstring>
#include <optional>

#include "drts/format/recording.h"

namespace drts::trace {

struct RawRecord {
  template <typename Body>
  static RawRecord of(const Body& body, std::string_view text = {}) {
    return {Body::kKind, {reinterpret_cast<const char*>(&body), sizeof body}, text};
  }

  // Its struct, if it is of that kind. Fields that an earlier version lacks are zero.
  template <typename Body>
  std::optional<Body> as() const {
    if (kind != Body::kKind) {
      return std::nullopt;
    }
    Body result{};
    std::copy_n(body.begin(), std::min(sizeof result, body.size()),
                reinterpret_cast<char*>(&result));
    return result;
  }

  // What it takes in a flat file. The limits of the tools are in such bytes.
  size_t flat_size() const { return flat_size(body.size() + text.size()); }
  static constexpr size_t flat_size(size_t bytes) {
    return (sizeof(RecordHeader) + bytes + kAlignment - 1) / kAlignment * kAlignment;
  }

  // The virtual time that the run has reached with it, or 0 if it does not say.
  int64_t time() const {
    return std::max({field(&Switch::start_ns), field(&Job::end_ns), field(&Wait::virtual_ns),
                     field(&Phase::virtual_ns), field(&Sample::virtual_ns),
                     field(&Lock::virtual_ns), field(&Resume::start_ns), field(&End::virtual_ns),
                     field(&recording::Result::virtual_ns), field(&recording::Arrival::virtual_ns),
                     field(&recording::Killed::virtual_ns)});
  }

  Kind kind = Kind::kNone;
  std::string_view body;
  std::string_view text;

 private:
  template <typename Body>
  int64_t field(int64_t Body::* member) const {
    const std::optional<Body> found = as<Body>();
    return found ? *found.*member : 0;
  }
};

}  // namespace drts::trace
