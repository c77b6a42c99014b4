#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

namespace drts::tool::explore {

// Keeps the order of equals. libstdc++ 12's stable_sort uses a function that clang calls
// deprecated.
template <typename Item, typename KeyOf>
void sort_stably(std::vector<Item>& items, KeyOf key_of) {
  std::vector<std::pair<std::decay_t<std::invoke_result_t<KeyOf, const Item&>>, size_t>> keys;
  keys.reserve(items.size());
  for (const Item& item : items) {
    keys.emplace_back(std::invoke(key_of, item), keys.size());
  }
  std::ranges::sort(keys);
  std::vector<Item> sorted;
  sorted.reserve(items.size());
  for (const auto& [key, index] : keys) {
    sorted.push_back(std::move(items[index]));
  }
  items = std::move(sorted);
}

}  // namespace drts::tool::explore
