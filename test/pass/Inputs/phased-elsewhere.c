extern volatile int sink;

void elsewhere(void) {
  for (int i = 0; i < 100; i++) {  // loops elsewhere
    sink = i;
  }
}

void walk_elsewhere(int count) {
  for (int i = 0; i < count; i++) {  // callers far
    sink = i;
  }
}
