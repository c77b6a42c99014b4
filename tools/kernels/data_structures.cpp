// Searching, sorting and following pointers, behind the small functions that C++ code is made of.
#include "kernel.h"

namespace kernels {
namespace {

template <typename T>
class Array {
 public:
  T& operator[](size_t index) { return *(begin() + index); }
  T* begin() { return items_; }
  T* end() { return begin() + size(); }
  T& back() { return *(end() - 1); }
  size_t size() const { return size_; }
  bool empty() const { return size() == 0; }
  void resize(size_t size) { size_ = size; }
  void push(const T& item) { (*this)[size_++] = item; }
  T pop() { return (*this)[--size_]; }

 private:
  T items_[kSize];
  size_t size_;
};

struct Less {
  bool operator()(uint32_t a, uint32_t b) const { return a < b; }
};

struct Node {
  uint32_t key;
  Node* child[2];
};

Array<uint32_t> numbers;
Array<Node> nodes;

template <typename Compare>
void merge_sort(uint32_t* first, size_t size, uint32_t* spare, Compare less) {
  if (size < 2) {
    return;
  }
  const size_t half = size / 2;
  merge_sort(first, half, spare, less);
  merge_sort(first + half, size - half, spare, less);
  for (size_t i = 0; i < half; ++i) {
    spare[i] = first[i];
  }
  for (size_t left = 0, right = half; left < half;) {
    const size_t to = left + right - half;
    first[to] = right < size && less(first[right], spare[left]) ? first[right++] : spare[left++];
  }
}

KERNEL(sort, 2) {
  numbers.resize(0);
  for (size_t i = 0; i < kSize / 4; ++i) {
    numbers.push(words[i]);
  }
  merge_sort(numbers.begin(), numbers.size(), numbers.end(), Less());
  keep(numbers);
}

KERNEL(priority_queue, 2) {
  const Less less;
  numbers.resize(0);
  for (size_t i = 0; i < kSize / 4; ++i) {
    numbers.push(words[i]);
    for (size_t at = i; at > 0 && less(numbers[at], numbers[(at - 1) / 2]); at = (at - 1) / 2) {
      exchange(numbers[at], numbers[(at - 1) / 2]);
    }
  }
  while (!numbers.empty()) {
    numbers[0] = numbers.pop();
    for (size_t at = 0, child = 1; child + 1 < numbers.size(); at = child, child = 2 * at + 1) {
      child += less(numbers[child + 1], numbers[child]) ? 1 : 0;
      if (!less(numbers[child], numbers[at])) {
        break;
      }
      exchange(numbers[at], numbers[child]);
    }
  }
  keep(numbers);
}

KERNEL(binary_search, 2) {
  for (uint32_t i = 0; i < 1024; ++i) {
    numbers[i] = i << 22;
  }
  size_t sum = 0;
  for (const uint32_t key : words) {
    size_t low = 0;
    for (size_t high = 1024; low + 1 < high;) {
      const size_t middle = (low + high) / 2;
      (key < numbers[middle] ? high : low) = middle;
    }
    sum += low;
  }
  keep(sum);
}

KERNEL(hash_table, 6) {
  numbers.resize(kSize);
  for (uint32_t& slot : numbers) {
    slot = 0;
  }
  for (const uint32_t word : words) {
    const uint32_t key = word % (kSize / 2) * 977 + 1;
    size_t slot = key * key * 2654435761U >> 17;
    while (numbers[slot] != 0 && numbers[slot] != key) {
      slot = (slot + 1) % kSize;
    }
    numbers[slot] = key;
  }
  keep(numbers);
}

KERNEL(search_tree, 2) {
  Node* root = nullptr;
  nodes.resize(0);
  for (size_t i = 0; i < kSize / 4; ++i) {
    Node** link = &root;
    while (*link != nullptr && (*link)->key != words[i]) {
      link = &(*link)->child[Less()((*link)->key, words[i]) ? 1 : 0];
    }
    nodes.push({words[i], {}});
    *link = &nodes.back();
  }
  keep(root);
}

KERNEL(linked_list, 4) {
  constexpr size_t kNodes = 4096;
  for (size_t i = 0; i < kNodes; ++i) {
    nodes[i] = {words[i], {&nodes[(i * 1237 + 1) % kNodes], nullptr}};
  }
  uint32_t sum = 0;
  const Node* node = nodes.begin();
  for (size_t i = 0; i < 4 * kSize; ++i, node = node->child[0]) {
    sum += node->key;
  }
  keep(sum);
}

KERNEL(disjoint_sets, 3) {
  const auto find = [](uint32_t item) {
    for (; numbers[item] != item; item = numbers[item]) {
      numbers[item] = numbers[numbers[item]];
    }
    return item;
  };
  for (uint32_t i = 0; i < kSize; ++i) {
    numbers[i] = i;
  }
  for (const uint32_t word : words) {
    const uint32_t root = find(word % kSize);
    numbers[find(word >> 17)] = root;
  }
  keep(numbers);
}

struct Message {
  uint32_t id;
  uint32_t value;
  uint64_t stamp;
};

class Mailbox {
 public:
  bool empty() const { return read_ == written_; }
  bool full() const { return written_ - read_ == kSlots; }
  void put(const Message& message) { slot(written_++) = message; }
  Message take() { return slot(read_++); }

 private:
  static constexpr size_t kSlots = 16;
  Message& slot(size_t index) { return slots_[index % kSlots]; }

  Message slots_[kSlots];
  size_t read_;
  size_t written_;
};

KERNEL(mailbox, 16) {
  static Mailbox box;
  for (uint32_t i = 0; i < kSize; ++i) {
    box.put({i % 8, words[i], i});
    if (box.full()) {
      while (!box.empty()) {
        const Message message = box.take();
        numbers[message.id] += message.value;
      }
    }
  }
  keep(numbers);
}

struct Stage {
  virtual uint32_t apply(uint32_t value) const = 0;
};

template <uint32_t kFactor>
struct Scale final : Stage {
  uint32_t apply(uint32_t value) const override { return value * kFactor + 1; }
};

KERNEL(virtual_calls, 6) {
  const Scale<3> first;
  const Scale<5> second;
  const Scale<7> third;
  const Stage* stages[] = {&first, &second, &third};
  keep(stages);
  for (size_t i = 0; i < kSize; ++i) {
    numbers[i] = words[i];
    for (const Stage* stage : stages) {
      numbers[i] = stage->apply(numbers[i]);
    }
  }
}

}  // namespace
}  // namespace kernels
