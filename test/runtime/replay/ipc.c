// A replay's queues, semaphores and shared memory are its own.
// RUN: %cc %s -o %t && key=$$
// RUN: %virtual %t $key make && %virtual:record=%t.rec %t $key use
// RUN: %virtual %t $key make
// RUN: env TMPDIR=%T DRTS_OPTIONS=clock=virtual:replay=%t.rec %t $key use
// RUN: %virtual %t $key check
//
// RUN: %cc %S/Inputs/queue.c -o %t.queue
// RUN: %virtual:record=%t.rec %t.queue && %virtual:strict=1:replay=%t.rec %t.queue
#include <fcntl.h>
#include <mqueue.h>
#include <semaphore.h>
#include <sys/mman.h>
#include <sys/msg.h>
#include <sys/sem.h>
#include <sys/shm.h>

#include "testing.h"

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 3);
  const int makes = strcmp(argv[2], "make") == 0;
  const key_t key = 0x44000000 + atoi(argv[1]);
  char name[32];
  snprintf(name, sizeof name, "/drts-test-%s", argv[1]);

  const struct mq_attr sizes = {.mq_maxmsg = 3, .mq_msgsize = 8};
  const mqd_t queue = mq_open(name, O_CREAT | O_RDWR, 0600, makes ? &sizes : NULL);
  const int memory = shm_open(name, makes ? O_CREAT | O_RDWR : O_RDWR, 0600);
  EXPECT_OK(ftruncate(memory, sizeof(int)));
  int* const mapped = mmap(NULL, sizeof(int), PROT_READ | PROT_WRITE, MAP_SHARED, memory, 0);
  sem_t* const semaphore = sem_open(name, makes ? O_CREAT : 0, 0600, 5);
  const int flags = makes ? IPC_CREAT | 0600 : 0;
  const int segment = shmget(key, sizeof(int), flags);
  const int messages = msgget(key, flags);
  const int set = semget(key, 2, flags);
  int* const attached = shmat(segment, NULL, 0);
  if (makes) {
    *mapped = *attached = 5;
    return semctl(set, 1, SETVAL, 5);
  }

  struct mq_attr attributes;
  struct msqid_ds status;
  int value = 0;
  EXPECT(mq_getattr(queue, &attributes) == 0 && attributes.mq_maxmsg == 3);
  EXPECT_EQ(attributes.mq_curmsgs, 0);
  EXPECT(*mapped == 5 && *attached == 5 && semctl(set, 1, GETVAL) == 5);
  EXPECT(sem_getvalue(semaphore, &value) == 0 && value == 5);
  EXPECT(msgctl(messages, IPC_STAT, &status) == 0 && status.msg_qnum == 0);

  *mapped = *attached = 6;
  EXPECT_OK(mq_send(queue, "open", 4, 0));
  EXPECT(sem_open(name, 0) == semaphore && sem_post(semaphore) == 0 && sem_close(semaphore) == 0);
  EXPECT_OK(msgsnd(messages, (long[]){1, 0}, 1, 0));
  EXPECT_OK(semop(set, &(struct sembuf){1, 1, 0}, 1));
  EXPECT_EQ(shmget(key, 0, 0), segment);

  EXPECT(mq_unlink(name) == 0 && shm_unlink(name) == 0 && sem_unlink(name) == 0);
  EXPECT(shmctl(segment, IPC_RMID, NULL) == 0 && msgctl(messages, IPC_RMID, NULL) == 0);
  EXPECT_OK(semctl(set, 0, IPC_RMID));
  EXPECT_ERRNO(shm_open(name, O_RDONLY, 0), ENOENT);
  EXPECT_ERRNO(msgget(key, 0), ENOENT);
}
