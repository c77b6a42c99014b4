// Each case is a way in which a program's hot lines can lie. The comments tell mark-lines of them.
#include <drts/drts.h>
#include <string.h>

volatile int sink;
void elsewhere(void);
void walk_elsewhere(int count);

// Not static, and so it looks as if other files could call it.
void helper(void) {
  for (int i = 0; i < 3; i++) {  // loops fast
    sink = i;
  }
}

// Not in a loop, so it may run unseen in other phases.
static void store(int value) {
  sink = value;  // loops third
}

static void slow(int count) {
  for (int i = 0; i < count; i++) {
    for (int j = 0; j < 10; j++) {  // loops slow
      store(j);
    }
  }
}

static void jobs(void) {
  for (int job = 0; job < 2; job++) {
    for (int i = 0; i < 100; i++) {
      helper();
    }
    slow(100);
    for (int i = 0; i < 100; i++) {
      for (int j = 0; j < 10; j++) {  // loops third
        sink = j;
      }
    }
  }
}

static void collect(int garbage) {
  while (garbage-- > 0) {  // loops collect
    sink = garbage;
  }
}

static void interpret(void) {
  for (int i = 0; i < 1000; i++) {  // loops interpret
    collect(i % 500 == 499 ? 100 : 0);
  }
}

// Each target passes and returns this in its own way.
struct Range {
  int first, last, step;
} ranges[2] = {{0, 10, 1}, {0, 20, 1}};

static struct Range walk(struct Range range) {
  for (int i = range.first; i < range.last; i += range.step) {  // callers walk
    sink = i;
  }
  return range;
}

static void callers(void) {
  for (int job = 0; job < 2; job++) {
    ranges[0] = walk(ranges[0]);
    ranges[1] = walk(ranges[1]);
    for (int i = 0; i < 100; i++) {  // loops driver
      walk(ranges[0]);
      walk(ranges[1]);
    }
  }
}

static int recurse(int depth) {
  return depth == 0 ? 1 : recurse(depth - 1) + recurse(depth - 1);  // loops recursion
}

static void other_files(void) {
  for (int job = 0; job < 2; job++) {
    for (int i = 0; i < 100; i++) {  // loops here
      sink = i;
    }
    elsewhere();
  }
  walk_elsewhere(1);
  walk_elsewhere(2);
}

static void called_back(void) {
  for (int i = 0; i < 3; i++) {  // loops callback
    sink = i;
  }
}

static void by_pointer(void) {
  void (*volatile callback)(void) = called_back;
  for (int i = 0; i < 100; i++) {
    if (i == 50) {
      drts_phase("by-hand");
    }
    callback();
  }
}

int main(int argc, char** argv) {
  const char* name = argv[argc - 1];
  if (strcmp(name, "jobs") == 0) {
    jobs();
  } else if (strcmp(name, "interpret") == 0) {
    interpret();
  } else if (strcmp(name, "callers") == 0) {
    callers();
  } else if (strcmp(name, "recurse") == 0) {
    sink = recurse(8);
  } else if (strcmp(name, "other-files") == 0) {
    other_files();
  } else {
    by_pointer();
  }
}
