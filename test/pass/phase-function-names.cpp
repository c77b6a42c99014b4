// A marker's function may be named with any of the scopes around it.
// RUN: echo '{"version": 1, "markers": [{"phase": "a", "function": "nav::Filter::update"},' > %t.json
// RUN: echo '{"phase": "b", "function": "Filter::update()"}, {"phase": "c", "function": "update"},' >> %t.json
// RUN: echo '{"phase": "no", "function": "ter::update"}, {"phase": "d", "function": "scale"}]}' >> %t.json
// RUN: drts-clang++ --drts-phases=%t.json %s -o %t && DRTS_OPTIONS=trace=%t.trace %t
// RUN: drts dump %t.trace | FileCheck %s --implicit-check-not=name=no
// CHECK-DAG: name=a
// CHECK-DAG: name=b
// CHECK-DAG: name=c
// CHECK-DAG: name=d

namespace nav {
struct Filter {
  int state = 1;
  void update() { --state; }
};
}  // namespace nav

template <typename T>
T scale(T x) {
  return x * 2;
}

int main() {
  nav::Filter filter;
  filter.update();
  return scale(filter.state);
}
