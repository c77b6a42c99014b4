#include "trace/record_file.h"

#include <filesystem>

#include "drts/format/file_locks.h"
#include "drts/format/recap.h"
#include "support/diagnostics.h"
#include "support/strings.h"
#include "trace/block_index.h"

namespace drts::tool {

using trace::RawRecord;

RecordFile::RecordFile(std::string path, bool takes_recording, const Window& window)
    : path_(std::move(path)), window_(window), file_(std::fopen(path_.c_str(), "rbe")) {
  if (file_ == nullptr) {
    refuse(std::strerror(errno));
  }
  trace::FileLocks(fileno(file_.get()), fcntl).await_scribe();
  read_header(takes_recording);
  stream_->start(header_);
  if (window_.from_ns != 0) {
    go_to_window();
  }
}

void RecordFile::read_header(bool takes_recording) {
  const std::string_view bytes(reinterpret_cast<const char*>(&header_),
                               read(&header_, sizeof header_));
  if (is_recording() && !takes_recording) {
    header_.magic = trace::kMagic;
    refuse("it is a recording; to make a trace of it, use 'drts replay --trace'");
  }
  const Cause cause = why_unreadable(is_recording() ? kRecordingFormat : kTraceFormat, bytes);
  if (!cause.empty()) {
    refuse(cause.c_str());
  }
}

// A pipe is read from its start.
bool RecordFile::has_index() const {
  std::error_code ignored;
  return trace::RecordStream::has_blocks(header_) &&
         std::filesystem::is_regular_file(path_, ignored);
}

uint64_t RecordFile::flat_size() const {
  if (has_index()) {
    const int fd = fileno(file_.get());
    const uint64_t end = flat_bytes_before(fd, header_, window_.to_ns);
    return end - std::min(end, stream_->position());
  }
  std::error_code error;
  const uintmax_t size = std::filesystem::file_size(path_, error);
  return error || !window_.is_whole() ? 0 : size;
}

// Sums up all that comes before the slice in which the window begins.
void RecordFile::go_to_window() {
  // Of a slice that has more, only the end is kept.
  constexpr size_t kMostAhead = 100'000;
  if (has_index()) {
    const uint64_t offset = find_chapter(fileno(file_.get()), header_, window_.from_ns);
    fseeko(file_.get(), static_cast<off_t>(offset), SEEK_SET);
    stream_->start(header_, offset);
  }
  const std::unique_ptr<trace::Recap, decltype(&std::free)> recap(
      static_cast<trace::Recap*>(std::calloc(1, sizeof(trace::Recap))), std::free);
  if (recap == nullptr) {
    throw std::bad_alloc();
  }
  for (;;) {
    const std::optional<RawRecord> record = read_record();
    if (!record) {
      refuse("it ends at " + milliseconds(time_ns_) + ", before the time that --from gives");
    }
    ahead_.emplace_back(*record);
    const bool is_boundary =
        record->kind == trace::Kind::kSwitch || record->kind == trace::Kind::kResume;
    if (time_ns_ > window_.from_ns || (time_ns_ == window_.from_ns && !is_boundary)) {
      break;
    }
    for (const size_t left = is_boundary || is_recording() ? 0 : kMostAhead; ahead_.size() > left;
         ahead_.pop_front()) {
      recap->take(ahead_.front().raw());
    }
  }
  std::vector<KeptRecord> start;
  recap->give([&](const RawRecord& record) { start.emplace_back(record); });
  ahead_.insert(ahead_.begin(), start.begin(), start.end());
}

std::optional<RawRecord> RecordFile::next() {
  if (!ahead_.empty()) {
    in_hand_ = std::move(ahead_.front());
    ahead_.pop_front();
    return in_hand_->raw();
  }
  is_past_window_ = time_ns_ > window_.to_ns;
  return is_past_window_ ? std::nullopt : read_record();
}

std::optional<RawRecord> RecordFile::read_record() {
  const std::optional<RawRecord> record =
      stream_->next([this](char* data, size_t size) { return read(data, size); });
  if (!stream_->damage().empty()) {
    corrupt(stream_->damage().c_str() +
            (time_ns_ == 0 || !has_index()
                 ? ""
                 : "; that is at " + milliseconds(time_ns_) +
                       ", and --to or --from reads what is well before or after it"));
  }
  if (record && record->kind == trace::Kind::kResume && record->time() > window_.to_ns) {
    refuse("it begins at " + milliseconds(record->time()) + ", after the time that --to gives");
  }
  time_ns_ = std::max(time_ns_, record ? record->time() : 0);
  return record;
}

size_t RecordFile::read(void* data, size_t size) {
  const size_t count = std::fread(data, 1, size, file_.get());
  if (std::ferror(file_.get()) != 0) {
    refuse(std::strerror(errno));
  }
  return count;
}

std::string RecordFile::name() const {
  return (is_recording() ? "the recording " : "the trace ") + quote(path_);
}

void RecordFile::refuse(const std::string& cause) const {
  throw Error("cannot read " + name() + ": " + cause);
}

void RecordFile::corrupt(const std::string& cause) const {
  refuse("it is corrupt at byte " + std::to_string(stream_->offset()) + ": " + cause);
}

}  // namespace drts::tool
