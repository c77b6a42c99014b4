// Its count depends on the size of a pointer, and a second task races with it.
#include <algorithm>
#include <climits>
#include <cstdio>
#include <cstring>
#include <deque>
#include <functional>
#include <list>
#include <map>
#include <random>
#include <string>
#include <thread>
#include <unordered_map>
#include <vector>

namespace {

volatile unsigned long racy;

unsigned long use_words(unsigned long seed) {
  unsigned long words[100] = {seed};
  for (size_t bit = 0; bit < sizeof(long) * CHAR_BIT; bit++) {
    words[bit] = words[bit / 2] * 2654435761UL + (seed >> bit);
  }
  std::memmove(words + 1, words, (seed % 90) * sizeof *words);
  return words[20];
}

unsigned long use_containers(unsigned seed) {
  std::mt19937 random(seed);
  std::deque<void*> queue;
  std::vector<bool> bits;
  std::vector<const char*> pointers;
  std::vector<double> reals;
  std::unordered_map<std::string, size_t> counts;
  std::map<long, std::list<size_t>> lists;
  for (size_t i = 0; i < 300; i++) {
    queue.push_back(nullptr);
    bits.push_back(random() % 2 == 0);
    pointers.push_back("");
    reals.push_back(static_cast<double>(random()) / 3);
    counts[std::to_string(random() % 90)]++;
    lists[static_cast<long>(random() % 20)].push_back(i);
    racy = racy * 3 + i;
  }
  std::sort(reals.begin(), reals.end());
  const std::function<size_t()> sizes = [&queue, &bits, &pointers] {
    return queue.size() + std::count(bits.begin(), bits.end(), true) + pointers.size();
  };
  return sizes() + counts.begin()->second + lists[3].size() + static_cast<size_t>(reals[150]);
}

void work() {
  for (unsigned round = 0; round < 12; round++) {
    racy = racy + use_words(racy) + use_containers(round);
  }
}

}  // namespace

int main() {
  std::thread other(work);
  work();
  other.join();
  std::printf("%lu\n", racy);
}
