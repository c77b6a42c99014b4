// main joins the sender, and then tears down what the packer, which it has not joined, still needs.
//
// Preemptions: 1
#include "common.h"

static int storage[4];
static int* volatile buffer = storage;
static volatile int counted;

static void count(void) {
  for (int i = 0; i < 20; ++i) {
    counted++;
    work(2);
  }
}

static void* packer(void* unused) {
  assert(buffer != NULL);
  count();
  return unused;
}

static void* sender(void* unused) {
  count();
  return unused;
}

int main(void) {
  pthread_t packing;
  pthread_t sending;
  pthread_create(&packing, NULL, packer, NULL);
  pthread_create(&sending, NULL, sender, NULL);
  count();
  pthread_join(sending, NULL);
  IF_MENDED(pthread_join(packing, NULL));
  buffer = NULL;
}
