// Gathers chains of return addresses, and turns them into a profile's frames.
#pragma once

#include <functional>
#include <unordered_map>

#include "drts/format/trace.h"
#include "profile/profile.h"

namespace drts::tool {

class CallTree {
 public:
  using SiteIndex = std::function<uint32_t(const std::string& file, uint32_t line)>;

  void add_image(const trace::Image& image, const std::string& path);

  // Takes the text of a trace::Interval, and gives the node of its innermost address. Addresses
  // outside the images are left out.
  uint32_t add(std::string_view call_chain);

  size_t size() const { return nodes_.size(); }

  // Fills the profile's frames and functions, leaving out the runtime's. Gives each node's frame.
  std::vector<uint32_t> add_frames(Profile& profile, const SiteIndex& site_index) const;

 private:
  struct Image {
    trace::Image extent;
    std::string path;
    std::vector<uint64_t> offsets;  // Of its calls that were seen.
  };

  struct Call {
    uint32_t image;
    uint32_t offset;  // In Image::offsets.
  };

  struct Node {
    uint32_t caller;
    uint32_t call;
  };

  std::optional<uint32_t> call_at(uint64_t address);

  std::vector<Image> images_;
  std::vector<Call> calls_;
  std::vector<Node> nodes_ = std::vector<Node>(1);
  std::unordered_map<uint64_t, std::optional<uint32_t>> call_by_address_;
  std::unordered_map<uint64_t, uint32_t> node_by_key_;
};

}  // namespace drts::tool
