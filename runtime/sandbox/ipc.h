// Queues, semaphores and shared memory that only the replay can reach. One that the program opens
// and has not made begins as a copy of the live one, except that a queue is empty.
#pragma once

#include <mqueue.h>
#include <semaphore.h>
#include <sys/types.h>

namespace drts::sandbox {

// As mq_open and mq_unlink.
int open_queue(const char* name, int flags, mode_t mode, const mq_attr* attributes);
int unlink_queue(const char* name);

// The same as open_queue for one that no name leads to.
int make_nameless_queue(int flags, mode_t mode, const mq_attr* attributes);

// Whether the file system of this process's queues is mounted there.
bool shows_queues(const char* folder);

// Whether the sandbox needs the descriptor, to find a queue by its name.
bool keeps_descriptor(int fd);

// As shm_open and shm_unlink.
int open_memory(const char* name, int flags, mode_t mode);
int unlink_memory(const char* name);

// As sem_open, errno included. What it gives needs no closing.
sem_t* open_semaphore(const char* name, int flags, mode_t mode, unsigned value);
int unlink_semaphore(const char* name);

// System V's objects.
enum class Keyed : unsigned char { kMemory, kQueue, kSemaphores };

// As shmget, msgget or semget. `size` is the bytes or the number of semaphores.
int get_keyed_object(Keyed kind, key_t key, size_t size, int flags);

// Whether that gave the id. Any other belongs to the live world.
bool owns_keyed_object(Keyed kind, int id);

// The program is about to remove it.
void forget_key(Keyed kind, int id);

// Whether each is memory that is attached, and so lasts for as long as this process does.
bool are_keyed_objects_attached();

void remove_keyed_objects();

}  // namespace drts::sandbox
