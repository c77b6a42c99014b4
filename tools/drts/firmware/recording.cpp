#include "firmware/recording.h"

#include <llvm/Support/MemoryBuffer.h>

#include <cstring>

#include "drts/abi/firmware.h"
#include "drts/format/model.h"
#include "support/diagnostics.h"
#include "support/strings.h"
#include "trace/reader.h"

namespace drts::tool::firmware {
namespace {

namespace log_format = abi::firmware;

constexpr std::string_view kLogStart(log_format::kLogMagic.data(), log_format::kLogMagic.size());

// The entries in a dump of the ring, oldest first.
std::string unroll(std::string_view bytes) {
  log_format::LogHeader header{};
  if (bytes.size() >= sizeof header) {
    std::memcpy(&header, bytes.data(), sizeof header);
  }
  const std::string_view ring = slice(slice(bytes, sizeof header), 0, header.capacity);
  if (bytes.size() < sizeof header || ring.size() < header.capacity) {
    throw Error("it is cut short; dump all from drts_log to drts_log_end");
  }
  if (header.size > header.capacity || header.first > header.capacity) {
    throw Error("its header is corrupt");
  }
  std::string log = std::string(ring.substr(header.first)).append(ring).substr(0, header.size);
  for (const auto& [kind, value] : {std::pair(log_format::Entry::kSame, header.same),
                                    std::pair(log_format::Entry::kLook, header.looks)}) {
    const log_format::EntryBytes entry(kind, value);
    log.append(entry.bytes.begin(),
               entry.bytes.begin() + (value != 0 && header.is_full == 0 ? entry.size : 0));
  }
  return log;
}

Recording read_records(const std::string& path) {
  Recording result;
  bool is_firmware = false;
  TraceReader reader(path, {.takes_recording = true});
  while (const std::optional<Record> record = reader.next()) {
    if (const auto* setup = std::get_if<trace::Setup>(&record->body)) {
      result.seed = setup->seed;
    } else if (const auto* process = std::get_if<recording::Process>(&record->body)) {
      result.until_ns = process->until_ns >= 0 ? std::optional(process->until_ns) : std::nullopt;
    } else if (std::holds_alternative<recording::Result>(record->body)) {
      is_firmware = record->text == kLogCall;
    } else if (std::holds_alternative<recording::Bytes>(record->body) && is_firmware) {
      result.log += record->text;
    } else if (const auto* end = std::get_if<trace::End>(&record->body)) {
      result.end = *end;
    }
  }
  if (!is_firmware) {
    throw Error("cannot replay " + quote(path) +
                (result.end ? ": it is not a recording of firmware"
                            : ": it is cut short, before any log of firmware"));
  }
  return result;
}

}  // namespace

std::string first_log(std::string_view bytes, int& runs) {
  const auto& dump = log_format::LogHeader::kMagic;
  std::string log =
      bytes.starts_with({dump.data(), dump.size()}) ? unroll(bytes) : std::string(bytes);
  const size_t begin = log.find(kLogStart);
  if (begin == std::string::npos) {
    throw Error("it lacks the start of a run, which may have been drained already");
  }
  runs = 0;
  for (size_t at = begin; at != std::string::npos; at = log.find(kLogStart, at + 1)) {
    ++runs;
  }
  log = log.substr(begin, log.find(kLogStart, begin + 1) - begin);
  log_format::Model model{};
  if (log.size() < kLogStart.size() + sizeof model) {
    throw Error("it is cut short: it ends within its header");
  }
  std::memcpy(&model, log.data() + kLogStart.size(), sizeof model);
  if (model.rate == 0 || model.rate > Wcei::kMaxRate || model.b > Model::kMaxB ||
      model.look_ticks == 0 || model.look_ticks >= log_format::kCounterOff) {
    throw Error("its header is corrupt");
  }
  return log;
}

Recording read_recording(const std::string& path) {
  const auto file = llvm::MemoryBuffer::getFile(path);
  if (!file) {
    throw Error("cannot replay " + quote(path) + ": " + file.getError().message());
  }
  const std::string_view bytes = (*file)->getBuffer();
  Recording result =
      binary_format_of(bytes) != nullptr ? read_records(path) : Recording{std::string(bytes)};
  int runs = 0;
  try {
    result.log = first_log(result.log, runs);
  } catch (const Error& error) {
    throw Error("cannot replay " + quote(path) + ": " + error.what());
  }
  std::memcpy(&result.model, result.log.data() + kLogStart.size(), sizeof result.model);
  if (runs > 1) {
    print_warning(quote(path) + " has " + count_of(runs, "run") +
                  ", with a reset between them; the first is replayed");
    result.end.reset();
  }
  return result;
}

}  // namespace drts::tool::firmware
