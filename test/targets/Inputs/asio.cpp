// Two threads serve handlers that post further handlers.
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <cstdio>
#include <thread>

namespace {

boost::asio::io_context context;
volatile unsigned racy;

void work(int left) {
  for (unsigned i = 0; i < 20000; i++) {
    racy = racy * 3 + i;
  }
  if (left > 0) {
    boost::asio::post(context, [left] { work(left - 1); });
  }
}

}  // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): it would end the program, as it should.
int main() {
  boost::asio::post(context, [] { work(30); });
  boost::asio::post(context, [] { work(30); });
  std::thread other([] { context.run(); });
  context.run();
  other.join();
  std::printf("%u\n", racy);
}
