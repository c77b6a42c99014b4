// Small real-time programs. The argument says which.
#include <drts/drts.h>
#include <pthread.h>
#include <semaphore.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static volatile int sink;
static pthread_mutex_t mutex;
static sem_t items;
static char buffer[1 << 20];

// About this long, at a tick per nanosecond.
static void work(int us) {
  for (uint64_t end = drts_ticks() + us * 1000L; drts_ticks() < end;) {
    for (int i = 0; i < 100; ++i) {
      sink += i;  // The busy line.
    }
  }
}

static void every(int period_us, int jobs, void (*job)(int)) {
  drts_set_period(period_us * 1000L, 0, 0);
  for (int i = 0; i < jobs; ++i) {
    job(i);
    drts_wait_next_period();
  }
}

static void short_job(int index) {
  work(index == 7 ? 200 : 100);
}

static void phased_job(int index) {
  drts_phase("filter");
  work(index == 3 ? 3000 : 2000);
  drts_phase("<b>output</b>");
  work(500);
}

static void locking_job(int index) {
  pthread_mutex_lock(&mutex);
  work(index % 2 == 0 ? 100 : 50);
  pthread_mutex_unlock(&mutex);
}

static void holding_job(int index) {
  pthread_mutex_lock(&mutex);
  work(index % 2 == 0 ? 1500 : 100);
  pthread_mutex_unlock(&mutex);
}

static void pausing_job(int index) {
  short_job(index);
  usleep(300);
  work(50);
}

static void copying_job(int index) {
  work(800);
  for (int i = 0; i < 10; ++i) {
    memset(buffer, index + i, sizeof buffer);
    sink += buffer[sink & 1];
  }
}

static void absolute_loop(void) {
  struct timespec next;
  clock_gettime(CLOCK_MONOTONIC, &next);
  work(300);
  for (int i = 0; i < 40; ++i) {
    next.tv_nsec += 1000000;
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &next, NULL);
    work(100);
  }
}

static void sleep_loop(void) {
  for (int i = 0; i < 20; ++i) {
    work(i % 4 == 0 ? 600 : 100);
    usleep(1500);
    for (int item = 0; item < (i % 5 == 0 ? 3 : 0); ++item) {
      sem_post(&items);
    }
  }
}

static void consumer(void) {
  for (int i = 0; i < 12; ++i) {
    sem_wait(&items);
    work(20);
  }
}

struct task {
  const char* program;
  const char* name;
  int priority;
  int period_us;
  void (*job)(int);
  void (*body)(void);
  pthread_t thread;
};

static struct task tasks[] = {
    {"periodic", "fast", 0, 1000, short_job},
    {"periodic", "</script><img>", 0, 10000, phased_job},
    {"mutex", "high", 30, 1000, locking_job},
    {"mutex", "low", 10, 10000, holding_job},
    {"delays", "pauses", 20, 1000, pausing_job},
    {"delays", "copies", 10, 10000, copying_job},
    {"posix", "consumer", 40, 0, NULL, consumer},
    {"posix", "absolute", 30, 0, NULL, absolute_loop},
    {"posix", "sleeper", 20, 0, NULL, sleep_loop},
};

static void* run(void* argument) {
  const struct task* task = argument;
  pthread_setname_np(pthread_self(), task->name);
  if (task->priority != 0) {
    const struct sched_param parameters = {task->priority};
    pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters);
  }
  if (task->body != NULL) {
    task->body();
  } else {
    every(task->period_us, 50000 / task->period_us, task->job);
  }
  return NULL;
}

int main(int argc, char** argv) {
  pthread_mutexattr_t inherit;
  pthread_mutexattr_init(&inherit);
  pthread_mutexattr_setprotocol(&inherit, PTHREAD_PRIO_INHERIT);
  pthread_mutex_init(&mutex, &inherit);
  sem_init(&items, 0, 0);
  for (int joining = 0; joining < 2; ++joining) {
    for (struct task* task = tasks; task != tasks + sizeof tasks / sizeof *tasks; ++task) {
      if (argc > 1 && strcmp(argv[1], task->program) == 0) {
        (void)(joining ? pthread_join(task->thread, NULL)
                       : pthread_create(&task->thread, NULL, run, task));
      }
    }
  }
  return 0;
}
