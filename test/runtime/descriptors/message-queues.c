// Message queues between tasks: priorities, time-outs in virtual time, and notices.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include <fcntl.h>
#include <mqueue.h>
#include <semaphore.h>
#include <signal.h>

#include "testing.h"

static mqd_t queue;
static sem_t noticed;

static void* produce(void* argument) {
  for (int i = 0; i < 6; i++) {
    EXPECT_OK(mq_send(queue, (char*)&i, sizeof i, 0));
    work(30000);
  }
  return argument;
}

static void on_message(union sigval value) {
  EXPECT_OK(sem_post(value.sival_ptr));
}

static void on_signal(int signal) {
  EXPECT_OK(signal == SIGUSR1 ? sem_post(&noticed) : -1);
}

int main(void) {
  char name[32];
  snprintf(name, sizeof name, "/drts-test-%d", getpid());
  queue = mq_open(name, O_CREAT | O_EXCL | O_WRONLY, 0600,
                  &(struct mq_attr){.mq_maxmsg = 2, .mq_msgsize = sizeof(int)});
  const mqd_t reader = mq_open(name, O_RDONLY);
  EXPECT(queue >= 0 && reader >= 0 && mq_unlink(name) == 0);

  int value = 0;
  unsigned priority = 0;
  const pthread_t producer = start(0, produce, NULL);
  const pthread_t interrupter = start(9, interrupt_often, NULL);
  for (int i = 0; i < 6; i++) {
    EXPECT(mq_receive(reader, (char*)&value, sizeof value, NULL) == sizeof value && value == i);
  }
  join(producer);
  join(interrupter);

  EXPECT_AFTER(DRTS_MS(1), CLOCK_REALTIME,
               mq_timedreceive(reader, (char*)&value, sizeof value, NULL, &limit), -1);
  EXPECT_EQ(errno, ETIMEDOUT);
  EXPECT_OK(mq_send(queue, "low", 4, 1) | mq_send(queue, "top", 4, 5));
  EXPECT_AFTER(DRTS_MS(1), CLOCK_REALTIME, mq_timedsend(queue, "x", 1, 0, &limit), -1);
  EXPECT(mq_receive(reader, (char*)&value, sizeof value, &priority) == 4 && priority == 5);
  EXPECT(mq_receive(reader, (char*)&value, sizeof value, &priority) == 4 && priority == 1);

  struct sigevent events[2] = {{.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGUSR1},
                               {.sigev_notify = SIGEV_THREAD, .sigev_value.sival_ptr = &noticed}};
  events[1].sigev_notify_function = on_message;
  signal(SIGUSR1, on_signal);
  EXPECT_OK(sem_init(&noticed, 0, 0));
  for (int i = 0; i < 2; i++) {
    EXPECT_OK(mq_notify(reader, &events[i]));
    EXPECT_ERRNO(mq_notify(reader, &events[i]), EBUSY);
    EXPECT_OK(mq_send(queue, "x", 1, 0));
    EXPECT_OK(sem_wait(&noticed));
    EXPECT_EQ(mq_receive(reader, (char*)&value, sizeof value, NULL), 1);
  }
  EXPECT_ERRNO(sem_trywait(&noticed), EAGAIN);
}
