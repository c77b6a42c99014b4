// A std::thread with no name is shown with what the user gave it to run.
// RUN: rm -rf %t && mkdir %t && cd %t && drts-clang++ -std=c++20 -O2 --drts-preempt=access %s -o app
// DEFINE: %{told} = %exits 1 %explore --runs 200 -- ./app
// RUN: %{told} function < /dev/null | grep 'task-1 (count_up)'
// RUN: %{told} callback < /dev/null | grep 'task-1 (relay)'
// RUN: %{told} member < /dev/null | grep 'task-1 (Counter::run)'
// RUN: %{told} object < /dev/null | grep 'task-1 (Counter)'
// RUN: %{told} lambda < /dev/null | grep 'task-1 (a lambda in main)'
// RUN: %{told} async < /dev/null | grep 'task-1 (a lambda in main)'
#include <cassert>
#include <functional>
#include <future>
#include <string>
#include <thread>

namespace {

int total;

void count_up(int step) {
  total += step;
}

void relay(void (*first)(int), const std::string& text, const std::function<void(int)>& second) {
  first(1);
  second(static_cast<int>(text.size()));
}

struct Counter {
  int step = 1;

  void run() const { total += step; }
  void operator()() const { run(); }
};

void race(std::thread thread) {
  count_up(1);
  thread.join();
}

}  // namespace

int main(int argc, char** argv) {
  const std::string kind = argv[argc - 1];
  const Counter counter;
  if (kind == "function") {
    race(std::thread(count_up, 1));
  } else if (kind == "callback") {
    race(std::thread(relay, count_up, std::string(), std::function(count_up)));
  } else if (kind == "member") {
    race(std::thread(&Counter::run, &counter));
  } else if (kind == "object") {
    race(std::thread(counter));
  } else if (kind == "lambda") {
    race(std::thread([&] { counter.run(); }));
  } else {
    const std::future<void> done = std::async(std::launch::async, [&] { counter.run(); });
    count_up(1);
    done.wait();
  }
  assert(total == 2);
}
