// A registration for a queue's next message belongs to one process, and any process uses it up.
// RUN: %cc %s -o %t
// RUN: %virtual %t
#include <fcntl.h>
#include <mqueue.h>
#include <signal.h>
#include <sys/wait.h>

#include "testing.h"

static volatile sig_atomic_t notices;

static void count(int signal, siginfo_t* info, void* context) {
  (void)context;
  notices = notices + (signal == SIGUSR1 && info->si_value.sival_ptr == &notices);
}

int main(void) {
  char text[32];
  snprintf(text, sizeof text, "/drts-test-%d", getpid());
  const mqd_t queue = mq_open(text, O_CREAT | O_EXCL | O_RDWR, 0600,
                              &(struct mq_attr){.mq_maxmsg = 2, .mq_msgsize = sizeof text});
  EXPECT_OK(mq_unlink(text));
  const struct sigevent event = {.sigev_notify = SIGEV_SIGNAL,
                                 .sigev_signo = SIGUSR1,
                                 .sigev_value.sival_ptr = (void*)&notices};
  sigaction(SIGUSR1,
            &(struct sigaction){.sa_sigaction = count, .sa_flags = SA_SIGINFO | SA_RESTART}, NULL);
  EXPECT_OK(mq_notify(queue, &event));
  if (fork() == 0) {
    EXPECT_ERRNO(mq_notify(queue, &event), EBUSY);
    EXPECT_OK(mq_send(queue, "x", 1, 0));
    _exit(notices);
  }
  int status = -1;
  EXPECT(wait(&status) > 0 && status == 0);
  EXPECT_EQ(mq_receive(queue, text, sizeof text, NULL), 1);
  EXPECT_EQ(notices, 1);
  EXPECT_OK(mq_notify(queue, &event));
  EXPECT_OK(mq_send(queue, "x", 1, 0));
  EXPECT_EQ(notices, 2);
}
