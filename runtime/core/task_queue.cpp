#include "core/task_queue.h"

#include <algorithm>

namespace drts::core {
namespace {

constexpr int kLeft = 0;
constexpr int kRight = 1;

int side_for(const QueueKey& key, const QueueKey& at) {
  if (__builtin_expect(key.group != at.group, 1)) {
    return static_cast<int>(key.group > at.group);
  }
  return static_cast<int>(key.priority != at.priority ? key.priority < at.priority
                                                      : key.order > at.order);
}

}  // namespace

void TaskQueue::insert_among_others(QueueNode& node, const QueueKey& key) {
  QueueNode* parent = nullptr;
  QueueNode** link = &root_;
  while (*link != nullptr) {
    parent = *link;
    parent->highest_ = std::max(parent->highest_, key.priority);
    link = &parent->child_[side_for(key, parent->key_)];
  }
  *link = &node;
  node.parent_ = parent;
  if (link == &first_->child_[kLeft]) {
    first_ = &node;
  }
  while (node.parent_ != nullptr && node.parent_->weight_ < node.weight_) {
    rotate_up(node);
  }
}

void TaskQueue::erase_from_others(QueueNode& node) {
  if (&node == first_) {
    first_ = next(node);
  }
  auto& [left, right] = node.child_;
  while (left != nullptr && right != nullptr) {
    rotate_up(left->weight_ > right->weight_ ? *left : *right);
  }
  QueueNode* const heir = left != nullptr ? left : right;
  link_to(node) = heir;
  if (heir != nullptr) {
    heir->parent_ = node.parent_;
  }
  QueueNode* above = node.parent_;
  while (above != nullptr && refresh(*above)) {
    above = above->parent_;
  }
  node.child_[kLeft] = node.child_[kRight] = node.parent_ = nullptr;
}

QueueNode* TaskQueue::first_in(uint64_t group) const {
  QueueNode* found = nullptr;
  for (QueueNode* node = root_; node != nullptr;) {
    if (node->key_.group == group) {
      found = node;
    }
    node = node->child_[node->key_.group < group ? kRight : kLeft];
  }
  return found;
}

QueueNode* TaskQueue::first_after(uint64_t group) const {
  QueueNode* found = nullptr;
  for (QueueNode* node = root_; node != nullptr;) {
    const bool is_after = node->key_.group > group;
    found = is_after ? node : found;
    node = node->child_[is_after ? kLeft : kRight];
  }
  return found;
}

QueueNode* TaskQueue::first_above(Priority priority) const {
  const auto holds_one = [&](const QueueNode* n) { return n != nullptr && n->highest_ > priority; };
  if (!holds_one(root_)) {
    return nullptr;
  }
  // The answer is usually near the front, so climb from there and not down from the root.
  QueueNode* node = first_;
  while (node->highest_ <= priority) {
    node = node->parent_;
  }
  for (;;) {
    if (holds_one(node->child_[kLeft])) {
      node = node->child_[kLeft];
    } else if (node->key_.priority > priority) {
      return node;
    } else {
      node = node->child_[kRight];
    }
  }
}

QueueNode* TaskQueue::next(const QueueNode& node) {
  if (QueueNode* below = node.child_[kRight]) {
    while (below->child_[kLeft] != nullptr) {
      below = below->child_[kLeft];
    }
    return below;
  }
  const QueueNode* from = &node;
  while (from->parent_ != nullptr && from->parent_->child_[kRight] == from) {
    from = from->parent_;
  }
  return from->parent_;
}

// Works out the node's highest priority again, and says whether it changed.
bool TaskQueue::refresh(QueueNode& node) {
  const Priority before = node.highest_;
  node.highest_ = node.key_.priority;
  for (const QueueNode* child : node.child_) {
    if (child != nullptr) {
      node.highest_ = std::max(node.highest_, child->highest_);
    }
  }
  return node.highest_ != before;
}

QueueNode*& TaskQueue::link_to(const QueueNode& node) {
  QueueNode* const parent = node.parent_;
  return parent == nullptr ? root_
                           : parent->child_[parent->child_[kRight] == &node ? kRight : kLeft];
}

void TaskQueue::rotate_up(QueueNode& node) {
  QueueNode& parent = *node.parent_;
  const int side = parent.child_[kRight] == &node ? kRight : kLeft;
  QueueNode* const middle = node.child_[1 - side];
  link_to(parent) = &node;
  node.parent_ = parent.parent_;
  node.child_[1 - side] = &parent;
  parent.parent_ = &node;
  parent.child_[side] = middle;
  if (middle != nullptr) {
    middle->parent_ = &parent;
  }
  node.highest_ = parent.highest_;
  refresh(parent);
}

}  // namespace drts::core
