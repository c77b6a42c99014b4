// Graph search, with loops bounded by size(): breadth first and Dijkstra on a road map.
#include <cstddef>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "bench.h"

namespace {

constexpr int kSide = 120;
constexpr int kNodes = kSide * kSide;
constexpr int kShortcuts = 500;
constexpr int kUnreached = INT_MAX;

struct Edge {
  int target;
  int length;
};

using Graph = std::vector<std::vector<Edge>>;

// A grid of streets, and a few long roads.
Graph make_map(uint32_t* random) {
  Graph graph(kNodes);
  const auto connect = [&](int from, int to, int min_length) {
    const int length = min_length + static_cast<int>(next_random(random) % 20);
    graph[from].push_back({to, length});
    graph[to].push_back({from, length});
  };
  for (int node = 0; node < kNodes; node++) {
    if (node % kSide != 0) {
      connect(node, node - 1, 1);
    }
    if (node >= kSide) {
      connect(node, node - kSide, 1);
    }
  }
  for (int i = 0; i < BOUND(kShortcuts / 2, kShortcuts); i++) {
    const int from = static_cast<int>(next_random(random) % kNodes);
    const int to = static_cast<int>(next_random(random) % kNodes);
    connect(from, to, 100);
  }
  return graph;
}

// Index loops that call size() on every iteration are what this program is here to measure.
// NOLINTBEGIN(modernize-loop-convert)

std::vector<int> count_hops(const Graph& graph, int source) {
  std::vector<int> hops(graph.size(), kUnreached);
  std::vector<int> queue = {source};
  hops[source] = 0;
  WHEN_DISTURBED(share_ints(hops.data(), hops.size(), 0, kSide));
  for (size_t head = 0; head < queue.size(); head++) {
    const int node = queue[head];
    for (size_t i = 0; i < graph[node].size(); i++) {
      const int target = graph[node][i].target;
      if (hops[target] == kUnreached) {
        hops[target] = hops[node] + 1;
        queue.push_back(target);
      }
    }
  }
  WHEN_DISTURBED(unshare_from(hops.data()));
  return hops;
}

std::vector<int> shortest_distances(const Graph& graph, int source) {
  using Entry = std::pair<int, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> frontier;
  std::vector<int> distances(graph.size(), kUnreached);
  distances[source] = 0;
  WHEN_DISTURBED(watch(distances.data(), distances.size() * sizeof(int)));
  frontier.emplace(0, source);
  while (!frontier.empty()) {
    const auto [distance, node] = frontier.top();
    frontier.pop();
    if (distance > distances[node]) {
      continue;
    }
    for (size_t i = 0; i < graph[node].size(); i++) {
      const Edge& edge = graph[node][i];
      if (distance + edge.length < distances[edge.target]) {
        distances[edge.target] = distance + edge.length;
        frontier.emplace(distances[edge.target], edge.target);
      }
    }
  }
  WHEN_DISTURBED(unshare_from(distances.data()));
  return distances;
}

uint64_t total(const std::vector<int>& values) {
  uint64_t sum = 0;
  WHEN_DISTURBED(share_size(&values));
  for (size_t i = 0; i < values.size(); i++) {
    sum += values[i];
  }
  WHEN_DISTURBED(disturb_with(nullptr));
  return sum;
}

// NOLINTEND(modernize-loop-convert)

}  // namespace

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 90);
  uint32_t random = input_seed();
  const Graph graph = make_map(&random);
  uint64_t checksum = 0;
  for (int round = 0; round < repeats; round++) {
    const int source = static_cast<int>(next_random(&random) % kNodes);
    checksum = mix(checksum, total(count_hops(graph, source)));
    checksum = mix(checksum, total(shortest_distances(graph, source)));
  }
  print_checksum(checksum);
}
