#include "profile/call_tree.h"

#include <algorithm>
#include <cstring>
#include <map>

#include "support/symbols.h"

namespace drts::tool {
namespace {

// A recursive program may have a new chain in every interval. Past this, chains are cut short.
constexpr size_t kMaxNodes = 1'000'000;

// The runtime's frames are the innermost, and those round main and each thread's routine.
bool is_runtime(std::string_view function) {
  constexpr auto kIntercepted = std::to_array<std::string_view>({
#define DRTS_MODELLED(name) std::string_view(#name),
#define DRTS_OBSERVED DRTS_MODELLED
#define DRTS_UNMODELLED(name, why) DRTS_MODELLED(name)
#include "drts/abi/calls.inc"
      std::string_view("drts"),  // The pass's helpers, such as "drts.spent", without their suffix.
      std::string_view("_start"), std::string_view("__libc_start_main")});
  // Besides the runtime, namespace drts has only the few functions of drts.hpp that call it.
  constexpr std::array<std::string_view, 5> kPrefixes{"__drts_", "drts_", "_ZN4drts", "_ZNK4drts",
                                                      "_ZZN4drts"};
  return std::ranges::count(kIntercepted, function) != 0 ||
         std::ranges::any_of(kPrefixes, [&](auto prefix) { return function.starts_with(prefix); });
}

}  // namespace

void CallTree::add_image(const trace::Image& image, const std::string& path) {
  if (images_.empty() || images_.back().extent.begin != image.begin ||
      images_.back().path != path) {
    images_.push_back({image, path, {}});
    // It may lie where a library that has been unloaded did.
    std::erase_if(call_by_address_, [&](const auto& known) {
      return image.begin <= known.first && known.first < image.end;
    });
  }
}

uint32_t CallTree::add(std::string_view call_chain) {
  uint32_t node = 0;
  for (size_t i = call_chain.size() / sizeof(uint64_t); i-- > 0;) {
    uint64_t address = 0;
    std::memcpy(&address, &call_chain[i * sizeof address], sizeof address);
    const std::optional<uint32_t> call = call_at(address);
    if (!call) {
      continue;
    }
    const uint64_t key = uint64_t{node} << 32 | *call;
    if (nodes_.size() == kMaxNodes && !node_by_key_.contains(key)) {
      break;
    }
    const auto [entry, is_new] = node_by_key_.try_emplace(key, nodes_.size());
    if (is_new) {
      nodes_.push_back({node, *call});
    }
    node = entry->second;
  }
  return node;
}

std::optional<uint32_t> CallTree::call_at(uint64_t address) {
  const auto [entry, is_new] = call_by_address_.try_emplace(address);
  for (size_t i = images_.size(); is_new && !entry->second && i-- > 0;) {
    Image& image = images_[i];
    if (image.extent.begin <= address && address < image.extent.end) {
      entry->second = static_cast<uint32_t>(calls_.size());
      calls_.push_back({static_cast<uint32_t>(i), static_cast<uint32_t>(image.offsets.size())});
      // A return address may belong to the next line; the byte before it is in the call.
      image.offsets.push_back(address - image.extent.bias - 1);
    }
  }
  return entry->second;
}

std::vector<uint32_t> CallTree::add_frames(Profile& profile, const SiteIndex& site_index) const {
  std::vector<std::vector<std::vector<Symbol>>> symbols;
  symbols.reserve(images_.size());
  for (const Image& image : images_) {
    symbols.push_back(symbolize(image.path, image.offsets));
  }

  // For each call, its frames from the outermost in, with no caller yet.
  std::unordered_map<std::string, uint32_t> functions{{"", 0}};
  std::vector<std::vector<Profile::Frame>> frames_of_call(calls_.size());
  for (size_t i = 0; i < calls_.size(); ++i) {
    const std::vector<Symbol>& chain = symbols[calls_[i].image][calls_[i].offset];
    if (chain.empty() || chain.front().function.empty() || is_runtime(chain.front().function)) {
      continue;
    }
    for (const Symbol& symbol : chain) {
      const auto [entry, is_new] = functions.try_emplace(symbol.function, functions.size());
      if (is_new) {
        profile.functions.push_back(symbol.function);
      }
      frames_of_call[i].push_back(
          {0, entry->second, symbol.line != 0 ? site_index(symbol.file, symbol.line) : 0});
    }
  }

  std::map<std::array<uint32_t, 3>, uint32_t> frames;
  std::vector<uint32_t> frame_of_node(nodes_.size());
  for (size_t i = 1; i < nodes_.size(); ++i) {
    uint32_t caller = frame_of_node[nodes_[i].caller];
    for (const Profile::Frame& frame : frames_of_call[nodes_[i].call]) {
      const auto [entry, is_new] =
          frames.try_emplace({caller, frame.function, frame.site}, profile.frames.size());
      if (is_new) {
        profile.frames.push_back({caller, frame.function, frame.site});
      }
      caller = entry->second;
    }
    frame_of_node[i] = caller;
  }
  return frame_of_node;
}

}  // namespace drts::tool
