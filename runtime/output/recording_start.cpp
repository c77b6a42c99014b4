#include "output/recording_start.h"

namespace drts::output {

std::optional<RecordingStart> read_recording_start(RecordReader& reader, Model& model) {
  const auto setup = reader.peek<trace::Setup>();
  if (!setup || setup->cpu_count() > kMaxCpus ||
      !model.restart({setup->quantum_ns}, {setup->tolerance_ns})) {
    return std::nullopt;
  }
  for (reader.advance(); const auto function = reader.peek<trace::Function>(); reader.advance()) {
    const std::string_view names = reader.text();
    const size_t cut = names.find('\0');
    if (cut == std::string_view::npos ||
        !model.append(slice(names, 0, cut), slice(names, cut + 1), function->rate, function->b)) {
      return std::nullopt;
    }
  }
  for (; const auto timing = reader.peek<trace::Timing>(); reader.advance()) {
    if (!model.append_timing(reader.text(), {timing->period_ns}, {timing->deadline_ns})) {
      return std::nullopt;
    }
  }
  const auto process = reader.peek<recording::Process>();
  if (model.size() == 0 || !process || process->epoch_ns < 0) {
    return std::nullopt;
  }
  reader.advance();
  return RecordingStart{setup->seed, setup->cpu_count(), *process};
}

}  // namespace drts::output
