// Tasks that preempt each other, and share plain variables through each kind of synchronization.
// An argument names one mistake to make.
#include <semaphore.h>
#include <signal.h>

#include <atomic>
#include <string_view>

#include "testing.h"

namespace {

std::string_view mistake;
volatile int shared;

void touch() {
  const int before = shared;
  work(DRTS_US(30));
  shared = before + 1;
}

// The second preempts the first.
void run_both(void (*first)(), void (*second)()) {
  const auto later = [](void* routine) -> void* {
    usleep(20);
    reinterpret_cast<void (*)()>(routine)();
    return nullptr;
  };
  const pthread_t thread = start(1, later, reinterpret_cast<void*>(second));
  first();
  join(thread);
}

void run_twice(void (*routine)()) {
  run_both(routine, routine);
}

pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t other_mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

void use_mutexes() {
  run_twice([] {
    pthread_mutex_lock(&mutex);
    touch();
    pthread_mutex_unlock(&mutex);
  });
  run_twice([] {
    while (pthread_mutex_trylock(&other_mutex) != 0) {
      usleep(10);
    }
    pthread_mutex_lock(&other_mutex);
    pthread_mutex_unlock(&other_mutex);
    touch();
    pthread_mutex_unlock(&other_mutex);
  });
}

void use_condition() {
  static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
  static bool ready;
  run_both(
      [] {
        touch();
        pthread_mutex_lock(&mutex);
        ready = true;
        pthread_cond_signal(&condition);
        pthread_mutex_unlock(&mutex);
      },
      [] {
        pthread_mutex_lock(&mutex);
        while (!ready) {  // NOLINT(bugprone-infinite-loop): the other task sets it.
          pthread_cond_wait(&condition, &mutex);
        }
        pthread_mutex_unlock(&mutex);
        touch();
      });
}

void use_semaphore() {
  static sem_t semaphore;
  sem_init(&semaphore, 0, mistake == "semaphore" ? 2 : 1);
  run_twice([] {
    sem_wait(&semaphore);
    touch();
    sem_post(&semaphore);
  });
}

void use_barrier() {
  static pthread_barrier_t barrier;
  pthread_barrier_init(&barrier, nullptr, 2);
  run_both(
      [] {
        touch();
        pthread_barrier_wait(&barrier);
        if (mistake == "barrier") {
          touch();
        }
        pthread_barrier_wait(&barrier);
        touch();
      },
      [] {
        pthread_barrier_wait(&barrier);
        touch();
        pthread_barrier_wait(&barrier);
      });
}

void use_rwlock() {
  static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
  run_twice([] {
    (mistake == "reader" ? pthread_rwlock_rdlock : pthread_rwlock_wrlock)(&lock);
    touch();
    pthread_rwlock_unlock(&lock);
    pthread_rwlock_rdlock(&lock);
    EXPECT(shared != 0);
    pthread_rwlock_unlock(&lock);
  });
}

void use_spin_lock() {
  static pthread_spinlock_t lock;
  pthread_spin_init(&lock, PTHREAD_PROCESS_PRIVATE);
  run_twice([] {
    pthread_spin_lock(&lock);
    touch();
    pthread_spin_unlock(&lock);
  });
}

void use_initializers() {
  run_twice([] {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, touch);
    EXPECT(shared != 0);
  });
  run_twice([] {
    static const int value = (touch(), shared);
    EXPECT_EQ(shared, value);
  });
}

void use_futex() {
  static std::atomic<int> flag;
  run_both(
      [] {
        touch();
        work(DRTS_US(100));
        flag = 1;
        flag.notify_one();
      },
      [] {
        flag.wait(0);
        touch();
      });
}

void use_pipe() {
  static int ends[2];
  EXPECT_OK(pipe(ends));
  run_both(
      [] {
        touch();
        EXPECT_EQ(write(ends[1], "x", 1), 1);
      },
      [] {
        char byte = 0;
        EXPECT_EQ(read(ends[0], &byte, 1), 1);
        touch();
      });
}

// The runtime's own state is shared too.
void use_runtime() {
  run_twice([] {
    name_task("named");
    drts_phase("phase");
    signal(SIGUSR1, [](int) { work(DRTS_US(30)); });
    raise(SIGUSR1);
    printf("%s\n", "printed");
  });
}

void make_other_mistake() {
  if (mistake == "unlocked") {
    run_twice(touch);
  } else if (mistake == "asleep") {
    run_both(touch, [] { usleep(1000), touch(); });
  } else if (mistake == "order") {
    for (pthread_mutex_t* first : {&mutex, &other_mutex}) {
      pthread_mutex_t* const second = first == &mutex ? &other_mutex : &mutex;
      pthread_mutex_lock(first);
      pthread_mutex_lock(second);
      pthread_mutex_unlock(second);
      pthread_mutex_unlock(first);
    }
  }
}

}  // namespace

int main(int argc, char** argv) {
  mistake = argc > 1 ? argv[1] : "";
  for (void (*use)() : {use_mutexes, use_condition, use_semaphore, use_barrier, use_rwlock,
                        use_spin_lock, use_initializers, use_futex, use_pipe, use_runtime}) {
    use();
  }
  make_other_mistake();
  printf("%d\n", shared);
}
