// Small programs for drts explore, chosen by the first argument. Each passes by default.
#include <assert.h>
#include <limits.h>
#include <semaphore.h>

#include "testing.h"

static pthread_mutex_t first_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t second_lock = PTHREAD_MUTEX_INITIALIZER;
static int low_half, high_half, stage, torn, tolerated;
static int is_locked;

static void spin(int rounds) {
  for (volatile int i = 0; i < rounds; i = i + 1) {
  }
}

static void store_pair(int value) {
  if (is_locked) {
    pthread_mutex_lock(&first_lock);
  }
  low_half = value;
  high_half = value;  // The window.
  if (is_locked) {
    pthread_mutex_unlock(&first_lock);
  }
}

static void check_pair(void) {
  if (is_locked) {
    pthread_mutex_lock(&first_lock);
  }
  if (low_half > high_half) {
    torn |= 1 << low_half;
  }
  if (is_locked) {
    pthread_mutex_unlock(&first_lock);
  }
  assert(__builtin_popcount(torn) <= tolerated);
}

static void* write_pairs(void* unused) {
  name_task("writer");
  drts_set_period(DRTS_MS(4), 0, 0);
  for (int job = 1; job <= 4; job++) {
    spin(20000);
    store_pair(job);
    drts_wait_next_period();
  }
  return unused;
}

static void* check_pairs(void* unused) {
  name_task("reader <&>");
  drts_set_period(DRTS_MS(1), 0, DRTS_US(700));
  for (int job = 0; job < 16; job++) {
    check_pair();
    drts_wait_next_period();
  }
  return unused;
}

static void* lock_both(void* reversed) {
  spin(20000);
  pthread_mutex_lock(reversed ? &second_lock : &first_lock);
  pthread_mutex_lock(reversed ? &first_lock : &second_lock);
  pthread_mutex_unlock(&first_lock);
  pthread_mutex_unlock(&second_lock);
  return NULL;
}

static void* count(void* unused) {
  spin(20000);
  stage = stage + 1;
  return unused;
}

static void* count_up(void* unused) {
  spin(20000);
  for (int value = 1; value <= 3; value++) {
    *(volatile int*)&stage = value % 3;
  }
  return unused;
}

static void* watch_count(void* unused) {
  spin(20000);
  const int earlier = *(volatile int*)&stage;
  const int later = *(volatile int*)&stage;
  assert(earlier * 3 + later != 5);
  return unused;
}

static void* post_late(void* semaphore) {
  spin(20000);
  stage = 1;
  sem_post(semaphore);
  return NULL;
}

static void* tick(void* unused) {
  for (int job = 0; job < 20; job++) {
    usleep(1000);
    high_half = stage;
  }
  return unused;
}

static void* fill_period(void* unused) {
  drts_set_period(DRTS_US(100), 0, 0);
  for (int job = 0; job < 3; job++) {
    work(85000);
    drts_wait_next_period();
  }
  return unused;
}

static void* lock_often(void* unused) {
  name_task("high");
  drts_set_period(DRTS_MS(1), 0, 0);
  for (int job = 0; job < 6; job++) {
    pthread_mutex_lock(&first_lock);
    pthread_mutex_unlock(&first_lock);
    drts_wait_next_period();
  }
  return unused;
}

static void* hog(void* unused) {
  name_task("middle");
  usleep(2000);
  spin(500000);
  return unused;
}

static void* write_then_work(void* unused) {
  drts_set_period(DRTS_MS(10), 0, DRTS_MS(1));
  stage = 1;
  work(DRTS_MS(1));
  drts_wait_next_period();
  return unused;
}

static void* read_later(void* unused) {
  drts_set_period(DRTS_MS(10), 0, DRTS_MS(4));
  low_half = stage;
  drts_wait_next_period();
  return unused;
}

static void* hurry_last(void* unused) {
  drts_set_period(DRTS_MS(10), DRTS_US(200), DRTS_US(4300));
  drts_wait_next_period();
  return unused;
}

static void run_two(int priority_a, void* (*a)(void*), int priority_b, void* (*b)(void*)) {
  const pthread_t thread_a = start(priority_a, a, NULL);
  const pthread_t thread_b = start(priority_b, b, &stage);
  join(thread_a);
  join(thread_b);
}

int main(int argc, char** argv) {
  const char* name = argc > 1 ? argv[1] : "";
  const int is_counting = strstr(name, "count") != NULL;
  if (strstr(name, "torn") != NULL) {
    is_locked = strcmp(name, "never-torn") == 0;
    tolerated = strcmp(name, "torn-thrice") == 0 ? 2 : 0;
    const int writer_is_higher = strcmp(name, "torn-by-lower") == 0;
    run_two(writer_is_higher ? 30 : 10, write_pairs, 20, check_pairs);
  } else if (strcmp(name, "lock-order") == 0) {
    run_two(0, lock_both, 0, lock_both);
  } else if (strcmp(name, "deep-count") == 0) {
    run_two(0, count_up, 0, watch_count);
  } else if (is_counting) {
    run_two(0, count, 0, count);
  } else if (strcmp(name, "time-out") == 0) {
    sem_t done;
    sem_init(&done, 0, 0);
    const pthread_t ticker = start(20, tick, NULL);
    const pthread_t poster = start(0, post_late, &done);
    const struct timespec limit = time_from(CLOCK_REALTIME, DRTS_MS(3));
    EXPECT_OK(sem_timedwait(&done, &limit));
    join(poster);
    join(ticker);
  } else if (strcmp(name, "full-period") == 0) {
    join(start(0, fill_period, NULL));
  } else if (strcmp(name, "inversion") == 0) {
    const pthread_t high = start(30, lock_often, NULL);
    const pthread_t middle = start(20, hog, NULL);
    usleep(1500);
    is_locked = 1;
    store_pair(1);
    join(high);
    join(middle);
  } else if (strcmp(name, "backlog") == 0) {
    const pthread_t last = start(10, hurry_last, NULL);
    run_two(20, write_then_work, 30, read_later);
    join(last);
  } else if (strcmp(name, "endless") == 0) {
    for (;;) {
      sleep(1);
    }
  } else {
    return 3;
  }

  if (strcmp(name, "count-and-spin") == 0) {
    while (*(volatile int*)&stage != 2) {
    }
  } else if (strcmp(name, "count-and-print") == 0) {
    printf("%d\n", stage);
  } else if (strcmp(name, "count-and-overflow") == 0) {
    volatile int largest = INT_MAX;
    low_half = largest + (2 - stage);
  } else if (strcmp(name, "count-input") == 0) {
    return getchar() != 'x' || getchar() != EOF ? 4 : stage != 2 ? 5 : 0;
  }
  return 0;
}
