#include "core/task_queue.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <tuple>
#include <vector>

#include "core/task.h"

namespace drts::core {
namespace {

using Nodes = std::vector<const QueueNode*>;

auto rank(const QueueNode* node) {
  return std::tuple(node->key().group, -node->key().priority, node->key().order);
}

template <typename Predicate>
const QueueNode* first_that(const Nodes& sorted, Predicate predicate) {
  const auto found = std::ranges::find_if(sorted, predicate, &QueueNode::key);
  return found != sorted.end() ? *found : nullptr;
}

Nodes contents(const TaskQueue& queue) {
  Nodes nodes;
  for (const QueueNode* node = queue.first(); node != nullptr; node = TaskQueue::next(*node)) {
    nodes.push_back(node);
  }
  return nodes;
}

TEST(TaskQueueTest, AnswersEveryQueryAsASortedVectorDoes) {
  std::mt19937_64 random(1);
  for (const size_t size : {1, 2, 5, 40, 300}) {
    const auto any = [&] { return random() % (size / 2 + 2); };
    std::vector<Task> tasks(size);
    TaskQueue queue;
    Nodes sorted;
    for (int64_t step = 1; step <= 10'000; ++step) {
      Task& task = tasks[random() % size];
      if (task.place.queued()) {
        ASSERT_EQ(&task.place.task(), &task);
        queue.erase(task.place);
        std::erase(sorted, &task.place);
      } else {
        const int64_t turn = random() % 2 == 0 ? step : -step;
        queue.insert(task.place, task, {any(), static_cast<Priority>(any()), turn});
        sorted.insert(std::ranges::lower_bound(sorted, rank(&task.place), {}, rank), &task.place);
      }
      const uint64_t group = any();
      const Priority floor = static_cast<Priority>(any()) - 1;
      ASSERT_EQ(contents(queue), sorted);
      ASSERT_EQ(queue.first_in(group),
                first_that(sorted, [&](auto k) { return k.group == group; }));
      ASSERT_EQ(queue.first_above(floor),
                first_that(sorted, [&](auto k) { return k.priority > floor; }));
    }
  }
}

TEST(TaskQueueDeathTest, RefusesANodeThatIsAlreadyQueued) {
  Task task;
  TaskQueue queue;
  queue.insert(task.place, task, {});
  EXPECT_DEATH(queue.insert(task.place, task, {}), "queued");
}

}  // namespace
}  // namespace drts::core
