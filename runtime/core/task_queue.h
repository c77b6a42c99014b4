// The one container of the core: an ordered set of tasks that allocates nothing.
#pragma once

#include <cstdint>

#include "core/check.h"

namespace drts::core {

struct Task;

// A task with a greater priority runs first.
using Priority = int64_t;

// Tasks are in order of group, then of falling priority, then of `order`.
struct QueueKey {
  uint64_t group = 0;
  Priority priority = 0;
  int64_t order = 0;
};

// A task's place in one queue, or an alarm's.
class QueueNode {
 public:
  bool queued() const { return weight_ != 0; }
  bool is_task() const { return task_ != nullptr; }
  Task& task() const { return *task_; }
  const QueueKey& key() const { return key_; }

 private:
  friend class TaskQueue;
  QueueKey key_;
  Priority highest_ = 0;  // In this subtree.
  QueueNode* child_[2] = {nullptr, nullptr};
  QueueNode* parent_ = nullptr;
  uint64_t weight_ = 0;
  Task* task_ = nullptr;
};

// A treap, so every operation takes logarithmic time. Its shape affects speed alone: each query's
// answer follows from the keys.
class TaskQueue {
 public:
  void insert(QueueNode& node, const QueueKey& key) {
    DRTS_CHECK(!node.queued());
    node.key_ = key;
    node.highest_ = key.priority;
    node.weight_ = ++changes_ * kGoldenRatio;
    if (root_ == nullptr) {
      root_ = first_ = &node;
    } else {
      insert_among_others(node, key);
    }
  }
  void insert(QueueNode& node, Task& task, const QueueKey& key) {
    insert(node, key);
    node.task_ = &task;
  }
  void erase(QueueNode& node) {
    DRTS_CHECK(node.queued());
    ++changes_;
    if (&node == root_ && node.child_[0] == node.child_[1]) {
      root_ = first_ = nullptr;
    } else {
      erase_from_others(node);
    }
    node.weight_ = 0;
    node.task_ = nullptr;
  }

  // Each of these gives null if there is no such node.
  QueueNode* first() const { return first_; }
  QueueNode* first_in(uint64_t group) const;
  QueueNode* first_after(uint64_t group) const;
  QueueNode* first_above(Priority priority) const;
  static QueueNode* next(const QueueNode& node);

  // It grows with every insertion and erasure.
  uint64_t changes() const { return changes_; }

 private:
  // Of 2^64. Its multiples are spread evenly, which keeps the tree flat, and none is 0.
  static constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;

  void insert_among_others(QueueNode& node, const QueueKey& key);
  void erase_from_others(QueueNode& node);
  static bool refresh(QueueNode& node);
  QueueNode*& link_to(const QueueNode& node);
  void rotate_up(QueueNode& node);

  QueueNode* root_ = nullptr;
  QueueNode* first_ = nullptr;
  uint64_t changes_ = 0;
};

}  // namespace drts::core
