#include "firmware/inputs.h"

namespace drts::tool::firmware {

void Inputs::learn(const fw::Event& event, std::string_view bytes) {
  if (event.kind == fw::Event::Kind::kArrival) {
    arrivals_.push_back({event.cycles, event.a});
  } else if (event.kind == fw::Event::Kind::kBytes) {
    fills_[{event.exception, event.b}].emplace_back(bytes);
  } else if (event.kind == fw::Event::Kind::kInput) {
    std::deque<Repeat>& values = reads_[{event.exception, event.a}];
    if (values.empty() || values.back().value != event.b) {
      values.push_back({event.b, 0});
    }
    ++values.back().count;
  }
}

int64_t Inputs::next_arrival() const {
  return arrivals_.empty() ? fw::kNever : arrivals_.front().cycles;
}

uint32_t Inputs::arrive(int64_t now) {
  constexpr int64_t kRetryCycles = 1000;
  if (arrivals_.empty()) {
    return 0;
  }
  const uint32_t exception = arrivals_.front().exception;
  if (!waiting_.insert(exception).second) {
    arrivals_.front().cycles = now + kRetryCycles;
    return 0;
  }
  arrivals_.pop_front();
  return exception;
}

uint32_t Inputs::read(const fw::Event& event) {
  auto found = reads_.find({event.exception, event.a});
  if (found == reads_.end()) {
    // The recorded run never read it here, so another context's last value is the best guess.
    found = std::ranges::find(reads_, event.a, [](const auto& one) { return one.first.second; });
    return found != reads_.end() ? found->second.back().value : 0;
  }
  std::deque<Repeat>& values = found->second;
  const uint32_t value = values.front().value;
  if (values.size() > 1 && --values.front().count == 0) {
    values.pop_front();
  }
  return value;
}

std::string Inputs::fill(const fw::Event& event) {
  std::deque<std::string>& contents = fills_[{event.exception, event.b}];
  if (contents.empty()) {
    contents.emplace_back(event.b, '\0');
  }
  std::string bytes = contents.front();
  if (contents.size() > 1) {
    contents.pop_front();
  }
  return bytes;
}

}  // namespace drts::tool::firmware
