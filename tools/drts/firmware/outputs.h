// The trace, the summary and the recording of a run, in the formats of a Linux program's.
#pragma once

#include <set>

#include "drts/format/options.h"
#include "drts/format/raw_record.h"
#include "drts/format/schedule.h"
#include "firmware/run.h"

namespace drts::tool::firmware {

class Outputs : public ContextListener {
 public:
  // Writes those that `options` name. Throws Error if it cannot.
  Outputs(const Options& options, const Image& image, const Schedule* schedule,
          const fw::Settings& settings, Contexts& contexts);

  void finish(const Outcome& outcome);

 private:
  // Writes the flat form: one record after another, with no blocks.
  class RecordWriter {
   public:
    void open(std::string_view path, const trace::FileHeader& header, int mode);
    template <typename Body>
    void write(const Body& body, std::string_view text = {}) {
      append(trace::RawRecord::of(body, text));
    }
    void flush();

   private:
    void append(const trace::RawRecord& record);

    std::string path_;
    std::optional<FileDescriptor> file_;
    std::string pending_;
  };

  void on_context(uint32_t id) override;
  void on_job(uint32_t id, int64_t end) override;
  void on_change(const Change& change) override;
  void on_event(const fw::Event& event) override;

  void write_start(RecordWriter& file, const fw::Model& model) const;
  void write_story();
  uint64_t introduce(const Site* site);
  void extend_hold(const Change& change);
  void write_hold();
  void sample(const fw::Event& event);
  int64_t real_ns() const { return image_.ns_of(contexts_.real_cycles()); }
  std::string summary_text(const Outcome& outcome) const;

  const Options& options_;
  const Image& image_;
  const Schedule* schedule_;
  fw::Settings settings_;
  const Contexts& contexts_;
  RecordWriter trace_;
  RecordWriter recording_;
  bool has_started_ = false;
  size_t told_preemptions_ = 0;
  std::optional<trace::Departed> hold_;  // The last one, which may yet go on.
  int64_t hold_ticks_ = 0;               // Those of its task.
  std::set<uint64_t> known_sites_;
  std::map<uint32_t, int64_t> next_samples_;
};

}  // namespace drts::tool::firmware
