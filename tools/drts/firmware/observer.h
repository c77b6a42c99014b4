// Finds the accesses to shared memory in a run of firmware, for a search to aim at.
#pragma once

#include <set>
#include <unordered_map>

#include "drts/abi/explore.h"
#include "firmware/contexts.h"

namespace drts::tool::firmware {

namespace wire = abi::explore;

class Observer : public ContextListener {
 public:
  Observer(const Image& image, Contexts& contexts, int64_t from_ns, wire::Observation& out);

  uint32_t number_of(const Site* site);

  // Fills `out`. That waits for the end of the run, when it is known which memory is shared.
  void finish();

 private:
  struct Step {
    int64_t ticks;
    uint32_t task;
    uint32_t site;
    uint32_t address;
    uint32_t size;
    uint32_t slice;
    bool is_masked;
  };
  struct Granule {
    uint32_t first_user;
    bool has_other_user = false;
    bool is_written = false;
  };

  void on_change(const Change& change) override;
  void on_event(const fw::Event& event) override;
  void add(const Step& step);
  bool is_shared(const Step& step) const;
  std::set<uint32_t> find_kernel_files() const;
  uint32_t add_text(const std::string& text);

  const Image& image_;
  const Contexts& contexts_;
  int64_t from_;
  wire::Observation& out_;
  bool sees_plain_polls_;
  uint32_t entry_site_ = 0;
  uint32_t slices_ = 0;
  std::vector<Step> steps_;
  std::unordered_map<uint64_t, Granule> granules_;
  std::map<const Site*, uint32_t> site_numbers_;
  std::map<std::string, uint32_t> texts_;
};

}  // namespace drts::tool::firmware
