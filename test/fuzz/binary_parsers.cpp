// The files that drts writes, through their readers and then the code that trusts those.
#include <cstring>

#include "analysis/timeline_reader.h"
#include "export/exporter.h"
#include "output/recording_start.h"
#include "parsers.h"
#include "phases/finder.h"
#include "platform/x86_decoder.h"
#include "prices/mean_times.h"
#include "prices/pricer.h"
#include "support/diagnostics.h"
#include "trace/reader.h"
#include "wcei/fit.h"
#include "wcei/fit_check.h"

namespace drts::fuzz {
namespace {

// Any exception but a refusal goes on, and ends the program.
template <typename Read>
void read_or_refuse(const std::string& path, Read read) {
  try {
    read(path);
  } catch (const tool::Error& error) {
    require(std::strstr(error.what(), path.c_str()) != nullptr, "a refusal names the file");
  }
}

void read_every_record(const std::string& path, const tool::Window& window) {
  tool::TraceReader reader(path, {.window = window, .takes_recording = true});
  while (reader.next()) {
  }
}

// As a replay does.
void read_in_runtime(const std::string& path) {
  static output::RecordReader reader;
  static Model model;
  if (reader.open(path.c_str(), kRecordingFormat).empty() &&
      output::read_recording_start(reader, model)) {
    const trace::Kind first = reader.kind();
    while (reader.kind() != trace::Kind::kNone) {
      reader.advance();
    }
    reader.rewind();
    require(output::read_recording_start(reader, model) && reader.kind() == first,
            "a recording reads the same again");
  }
  reader.close();
}

// Few changed blocks would get past their checksums otherwise.
std::string with_right_blocks(std::string bytes) {
  trace::FileHeader file{};
  trace::BlockHeader block{};
  bytes.copy(reinterpret_cast<char*>(&file), sizeof file);
  for (size_t at = sizeof file;
       trace::RecordStream::has_blocks(file) && at + sizeof block <= bytes.size();
       at += sizeof block + block.body_size()) {
    std::memcpy(&block, &bytes[at], sizeof block);
    block.body_checksum =
        checksum_of(std::string_view(bytes).substr(at + sizeof block, block.body_size()));
    block.checksum = block.right_checksum(file.salt);
    std::memcpy(&bytes[at], &block, sizeof block);
  }
  return bytes;
}

// The whole file, or now and then a window of it.
tool::Window window_for(std::string_view bytes) {
  return bytes.size() % 2 == 0 ? tool::Window() : tool::Window{2 * kNsPerMs, 9 * kNsPerMs};
}

// Few changed profiles would get past the checksum otherwise.
std::string with_right_header(std::string bytes) {
  profile::FileHeader header{};
  if (bytes.size() >= sizeof header) {
    std::memcpy(&header, bytes.data(), sizeof header);
    header.size = bytes.size() - sizeof header;
    header.checksum = checksum_of(std::string_view(bytes).substr(sizeof header));
    std::memcpy(bytes.data(), &header, sizeof header);
  }
  return bytes;
}

}  // namespace

void fuzz_trace(std::string_view bytes) {
  const std::string& path = file_of(with_right_blocks(std::string(bytes)));
  const tool::Window window = window_for(bytes);
  read_or_refuse(path, [&](const std::string& file) { tool::read_timeline(file, {}, window); });
  read_or_refuse(path, [&](const std::string& file) { tool::export_trace(file, window); });
}

void fuzz_recording(std::string_view bytes) {
  const std::string& path = file_of(with_right_blocks(std::string(bytes)));
  read_or_refuse(path,
                 [&](const std::string& file) { read_every_record(file, window_for(bytes)); });
  read_in_runtime(path);
}

void fuzz_instructions(std::string_view bytes) {
  const std::span code(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
  if (const auto instruction = platform::x86::decode(code)) {
    require(instruction->size != 0 && instruction->size <= code.size(), "it lies within the code");
    require(platform::x86::decode(code.first(instruction->size)).has_value(),
            "it needs no later byte");
    require(!platform::x86::decode(code.first(instruction->size - 1U)), "it needs all its bytes");
  }
}

void fuzz_profile(std::string_view bytes) {
  read_or_refuse(file_of(bytes), tool::read_profile);
  read_or_refuse(file_of(with_right_header(std::string(bytes))), [](const std::string& path) {
    const tool::Profile profile = tool::read_profile(path);
    tool::find_phases(profile);
    tool::fit_faults(tool::fit_profiles({&profile, 1}), {&profile, 1});
    tool::mean_times(tool::Samples({&profile, 1}));
    tool::repriced(profile, {});
  });
}

}  // namespace drts::fuzz
