// One task waits for a message from another, on two descriptors of a queue.
#include <fcntl.h>
#include <mqueue.h>

#include "testing.h"

static char name[32];

static void* send_later(void* unused) {
  usleep(100);
  EXPECT_OK(mq_send(mq_open(name, O_WRONLY), "go", 2, 0));
  return unused;
}

int main(void) {
  snprintf(name, sizeof name, "/drts-test-%d", getpid());
  const struct mq_attr sizes = {.mq_maxmsg = 2, .mq_msgsize = 8};
  const mqd_t queue = mq_open(name, O_CREAT | O_EXCL | O_RDONLY, 0600, &sizes);
  pthread_t sender;
  EXPECT_OK(pthread_create(&sender, NULL, send_later, NULL));
  char message[8];
  const ssize_t size = mq_receive(queue, message, sizeof message, NULL);
  EXPECT_OK(mq_unlink(name));
  EXPECT_EQ(size, 2);
}
