// ZeroMQ between two threads, over each transport.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc %s -lzmq -o app
// RUN: for place in inproc://a ipc://a 'tcp://127.0.0.1:*'; do \
// RUN:   %S/Inputs/replays ./app $place | grep -x 'sum 2450' && \
// RUN:   drts verify -- ./app $place < /dev/null || exit; done
#include <zmq.h>

#include "testing.h"

enum { kRequests = 50 };

static void* answer(void* socket) {
  for (int i = 0, value = 0; i < kRequests; i++) {
    EXPECT_EQ(zmq_recv(socket, &value, sizeof value, 0), sizeof value);
    value *= 2;
    EXPECT_EQ(zmq_send(socket, &value, sizeof value, 0), sizeof value);
  }
  return NULL;
}

int main(int argc, char** argv) {
  void* const context = zmq_ctx_new();
  void* const server = zmq_socket(context, ZMQ_REP);
  void* const client = zmq_socket(context, ZMQ_REQ);
  char place[256];
  EXPECT_OK(zmq_bind(server, argv[argc - 1]));
  EXPECT_OK(zmq_getsockopt(server, ZMQ_LAST_ENDPOINT, place, &(size_t){sizeof place}));
  EXPECT_OK(zmq_connect(client, place));
  const pthread_t thread = start(0, answer, server);
  int sum = 0;
  for (int i = 0, value = 0; i < kRequests; i++, sum += value) {
    EXPECT_EQ(zmq_send(client, &i, sizeof i, 0), sizeof i);
    EXPECT_EQ(zmq_recv(client, &value, sizeof value, 0), sizeof value);
    usleep(500);
  }
  join(thread);
  EXPECT(zmq_close(server) == 0 && zmq_close(client) == 0 && zmq_ctx_term(context) == 0);
  printf("sum %d\n", sum);
}
