// The files that drts writes, through their readers and then the code that trusts those.
#include <cstring>

#include "analysis/timeline_reader.h"
#include "export/exporter.h"
#include "output/recording_start.h"
#include "parsers.h"
#include "phases/finder.h"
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

void read_every_record(const std::string& path) {
  tool::TraceReader reader(path, tool::TraceReader::OrRecording{});
  while (reader.next()) {
  }
}

// As a replay does.
void read_in_runtime(const std::string& path, std::string_view bytes) {
  static output::RecordReader reader;
  static Model model;
  if (reader.open(path.c_str(), kRecordingFormat).empty() &&
      output::read_recording_start(reader, model)) {
    for (; reader.kind() != trace::Kind::kNone; reader.advance()) {
      trace::RecordHeader header{};
      std::memcpy(&header, &bytes[reader.offset()], sizeof header);
      require(reader.text() == bytes.substr(reader.offset() + sizeof header + header.body_size,
                                            header.text_size),
              "a record's text is the file's");
    }
  }
  reader.close();
}

// Few changed profiles would get past the checksum otherwise.
std::string with_right_header(std::string bytes) {
  profile::FileHeader header{};
  if (bytes.size() >= sizeof header) {
    std::memcpy(&header, bytes.data(), sizeof header);
    header.size = bytes.size() - sizeof header;
    header.checksum = profile::checksum_of(std::string_view(bytes).substr(sizeof header));
    std::memcpy(bytes.data(), &header, sizeof header);
  }
  return bytes;
}

}  // namespace

void fuzz_trace(std::string_view bytes) {
  const std::string& path = file_of(bytes);
  read_or_refuse(path, [](const std::string& file) { return tool::read_timeline(file); });
  read_or_refuse(path, tool::export_trace);
}

void fuzz_recording(std::string_view bytes) {
  const std::string& path = file_of(bytes);
  read_or_refuse(path, read_every_record);
  read_in_runtime(path, bytes);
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
