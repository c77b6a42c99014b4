#include "firmware_settings.h"

#include <llvm/ADT/StringExtras.h>

#include <bit>
#include <iostream>
#include <memory>

#include "drts/abi/firmware.h"
#include "drts/format/model.h"
#include "usage_error.h"

namespace drts::wrapper {
namespace {

namespace fw = abi::firmware;
using llvm::StringRef;

constexpr uint32_t kMaxIrqs = fw::kMaxVectors - fw::kFirstIrq;
constexpr uint32_t kMaxBytes = 1 << 28;

[[noreturn]] void refuse(StringRef option, StringRef text, const std::string& expected) {
  throw UsageError(
      ("bad value '" + text + "' for option '" + option + "': expected " + expected).str());
}

uint32_t number(StringRef option, StringRef text, uint32_t least, uint32_t most) {
  const std::optional<int64_t> value = parse_integer(text.trim(), least, most);
  if (!value) {
    refuse(option, text,
           "a whole number from " + std::to_string(least) + " to " + std::to_string(most));
  }
  return static_cast<uint32_t>(*value);
}

uint32_t number_or(const Settings& settings, StringRef option, uint32_t fallback, uint32_t least,
                   uint32_t most) {
  const StringRef text = settings.value(option);
  return text.empty() ? fallback : number(option, text, least, most);
}

// Each item of the list, as its `count` fields.
std::vector<llvm::SmallVector<StringRef>> items(const Settings& settings, StringRef option,
                                                size_t count, const char* form) {
  std::vector<llvm::SmallVector<StringRef>> all;
  llvm::SmallVector<StringRef> list;
  StringRef(settings.value(option)).split(list, ',', -1, /*KeepEmpty=*/false);
  for (const StringRef item : list) {
    item.split(all.emplace_back(), ':');
    if (all.back().size() != count) {
      refuse(option, item, form);
    }
  }
  return all;
}

void read_model(const std::string& path, fw::Settings& built) {
  const auto model = std::make_unique<Model>();
  if (Problem problem; !model->read(path.c_str(), problem)) {
    throw UsageError(problem.c_str());
  }
  if (model->size() > 1) {
    std::cerr
        << "==drts== WARNING: firmware has one WCEI function, so those of tasks and phases in '"
        << path << "' are not used\n";
  }
  fw::use_model(model->wcei(0), model->tolerance(), built);
}

uint32_t irq_number(StringRef option, StringRef text, const fw::Settings& built) {
  return number(option, text, 0, built.vectors - fw::kFirstIrq - 1);
}

// The exception of an IRQ that drts must raise itself. It does nothing for an urgent one.
uint32_t scheduled_exception(StringRef option, StringRef text, const fw::Settings& built) {
  const uint32_t irq = irq_number(option, text, built);
  if ((built.urgent[irq / 32] >> irq % 32 & 1) != 0) {
    refuse(option, text, "an IRQ that is not urgent");
  }
  return fw::kFirstIrq + irq;
}

fw::Settings read_settings(const Settings& settings) {
  fw::Settings built{};
  built.version = fw::kVersion;
  built.flags = settings.choice("--drts-status") == "print" ? fw::Settings::kPrintsStatus : 0;
  built.until = fw::kNever;
  built.cpu_hz = number_or(settings, "--drts-cpu-hz", 25'000'000, 10'000, 2'000'000'000);
  // A tick in two cycles, which optimized code keeps up with, and a tolerance of 100 us.
  built.model = {Wcei::kRateUnit / 2, 64, poll_bound(settings), poll_bound(settings)};
  built.tolerance = built.cpu_hz / 10'000;
  const char* const trial = std::getenv(fw::kModelVariable);
  if (const std::string path(trial != nullptr && *trial != '\0' ? trial
                                                                : settings.value("--drts-model"));
      !path.empty()) {
    read_model(path, built);
  }
  built.systick_divider = number_or(settings, "--drts-systick-divider", 8, 1, 255);
  const uint32_t irqs = number_or(settings, "--drts-irqs", 112, 1, kMaxIrqs);
  // The table is aligned to its size, and holds whole words of the NVIC's registers.
  built.vectors = std::max(std::bit_ceil(fw::kFirstIrq + irqs), 64U);
  for (const auto& fields : items(settings, "--drts-urgent", 1, "the number of an IRQ")) {
    const uint32_t irq = irq_number("--drts-urgent", fields[0], built);
    built.urgent[irq / 32] |= 1U << irq % 32;
  }
  const auto timers = items(settings, "--drts-timer", 2, "IRQ:CYCLES");
  if (timers.size() > built.timers.size()) {
    refuse("--drts-timer", settings.value("--drts-timer"),
           "at most " + std::to_string(built.timers.size()) + " timers");
  }
  for (const auto& [timer, fields] : llvm::zip(built.timers, timers)) {
    timer = {scheduled_exception("--drts-timer", fields[0], built),
             number("--drts-timer", fields[1], 100, UINT32_MAX)};
  }
  return built;
}

std::string dma_words(const Settings& settings, const fw::Settings& built) {
  std::string words;
  for (const auto& fields : items(settings, "--drts-dma", 3, "SYMBOL:BYTES:IRQ")) {
    if (fields[0].empty() ||
        !llvm::all_of(fields[0], [](char c) { return llvm::isAlnum(c) || c == '_'; })) {
      refuse("--drts-dma", fields[0], "the symbol of a global variable");
    }
    words += fields[0].str() + "," + std::to_string(number("--drts-dma", fields[1], 1, kMaxBytes)) +
             "," + std::to_string(scheduled_exception("--drts-dma", fields[2], built)) + ",";
  }
  return words + "0,0,0";
}

}  // namespace

uint32_t poll_bound(const Settings& settings) {
  return number_or(settings, "--drts-latency", 4096, 256, 1 << 20) / 2;
}

Words settings_macros(const Settings& settings) {
  const fw::Settings built = read_settings(settings);
  Words words;
  for (const uint32_t word : std::bit_cast<std::array<uint32_t, sizeof built / 4>>(built)) {
    words.push_back(std::to_string(word));
  }
  return {
      "-DDRTS_SETTINGS=" + llvm::join(words, ","), "-DDRTS_DMA=" + dma_words(settings, built),
      "-DDRTS_VECTORS=" + std::to_string(built.vectors),
      "-DDRTS_STATE_BYTES=" + std::to_string(fw::kStateBytes),
      "-DDRTS_LOG_BYTES=" + std::to_string(number_or(settings, "--drts-log", 2048, 0, kMaxBytes))};
}

}  // namespace drts::wrapper
