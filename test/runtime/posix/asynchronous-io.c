// Asynchronous I/O is served by tasks, so it completes at the same tick in every run.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t %t.data
#include <aio.h>
#include <fcntl.h>
#include <semaphore.h>
#include <signal.h>

#include "testing.h"

static sem_t notified;
static volatile int signalled;

static struct aiocb request(int fd, int operation, char* data, size_t size, off_t offset) {
  return (struct aiocb){.aio_fildes = fd,
                        .aio_lio_opcode = operation,
                        .aio_buf = data,
                        .aio_nbytes = size,
                        .aio_offset = offset};
}

static int suspend(const struct aiocb* block, const struct timespec* duration) {
  const struct aiocb* const list[] = {NULL, block};
  return aio_suspend(list, 2, duration);
}

static void post(union sigval value) {
  EXPECT_OK(sem_post(value.sival_ptr));
}

static void handle(int number, siginfo_t* info, void* context) {
  EXPECT(number == SIGUSR1 && info->si_code == SI_ASYNCIO && context != NULL);
  signalled = info->si_value.sival_int;
}

static void file_is_written_and_read(int file) {
  char text[8] = "";
  struct aiocb second = request(file, LIO_WRITE, "def", 3, 3);
  struct aiocb first = request(file, LIO_WRITE, "abc", 3, 0);
  struct aiocb sync = request(file, LIO_NOP, NULL, 0, 0);
  struct aiocb back = request(file, LIO_READ, text, sizeof text, 1);
  EXPECT_OK(aio_write(&second));
  EXPECT_OK(aio_write(&first));
  EXPECT_ERRNO(aio_fsync(0, &sync), EINVAL);
  EXPECT_OK(aio_fsync(O_DSYNC, &sync));
  while (aio_error(&sync) == EINPROGRESS) {
  }
  EXPECT_EQ(aio_return(&first), 3);
  EXPECT_OK(lio_listio(LIO_WAIT, (struct aiocb*[]){&sync, NULL, &back}, 3, NULL));
  EXPECT_OK(strcmp(text, "bcdef"));
  EXPECT_EQ(aio_cancel(file, NULL), AIO_ALLDONE);

  back.aio_fildes = -1;
  EXPECT_ERRNO(lio_listio(LIO_WAIT, (struct aiocb*[]){&back}, 1, NULL), EIO);
  EXPECT_EQ(aio_error(&back), EBADF);
  back.aio_reqprio = -1;
  EXPECT_ERRNO(aio_read(&back), EINVAL);
}

static void pipe_keeps_its_requests_waiting(void) {
  int ends[2];
  char bytes[3] = "";
  EXPECT_OK(pipe(ends));
  struct aiocb later = request(ends[0], LIO_READ, &bytes[1], 1, 0);
  struct aiocb urgent = request(ends[0], LIO_READ, &bytes[0], 1, 0);
  struct aiocb dropped = later;
  later.aio_reqprio = dropped.aio_reqprio = 1;
  urgent.aio_sigevent = (struct sigevent){.sigev_signo = SIGUSR1, .sigev_value.sival_int = 7};
  struct sigevent all_done = {.sigev_notify = SIGEV_THREAD, .sigev_value.sival_ptr = &notified};
  all_done.sigev_notify_function = post;
  EXPECT_OK(lio_listio(LIO_NOWAIT, (struct aiocb*[]){&later, &urgent, &dropped}, 3, &all_done));

  const struct timespec span = to_timespec(DRTS_US(100));
  EXPECT_AFTER(DRTS_US(100), CLOCK_MONOTONIC, suspend(&urgent, &span), -1);
  EXPECT_EQ(errno, EAGAIN);
  EXPECT_EQ(aio_cancel(ends[0], &urgent), AIO_NOTCANCELED);
  EXPECT_EQ(aio_cancel(ends[0], &dropped), AIO_CANCELED);
  EXPECT_EQ(aio_error(&dropped), ECANCELED);

  EXPECT_EQ(write(ends[1], "a", 1), 1);
  EXPECT_OK(suspend(&urgent, NULL));
  EXPECT_EQ(signalled, 7);
  EXPECT_ERRNO(sem_trywait(&notified), EAGAIN);
  EXPECT_EQ(write(ends[1], "b", 1), 1);
  EXPECT_OK(sem_wait(&notified));
  EXPECT_OK(strcmp(bytes, "ab"));
}

int main(int argc, char** argv) {
  const struct sigaction action = {.sa_sigaction = handle, .sa_flags = SA_SIGINFO};
  EXPECT_OK(sigaction(SIGUSR1, &action, NULL));
  EXPECT_OK(sem_init(&notified, 0, 0));
  file_is_written_and_read(open(argv[argc - 1], O_RDWR | O_CREAT | O_TRUNC, 0600));
  pipe_keeps_its_requests_waiting();
}
