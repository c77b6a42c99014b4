// An echo service on Boost.Asio, which logs through spdlog's thread to rotating files.
// RUN: rm -rf %t && mkdir %t && cd %t && %cxx -O0 %s $(pkg-config --cflags --libs spdlog) -o app
// RUN: drts verify -- ./app < /dev/null && not test -e logs
// RUN: %S/Inputs/replays ./app | FileCheck %s
// CHECK: [info] {{[0-9]+}} echo 0 from port
// CHECK: [info] {{[0-9]+}} echo 29 from port
#include <spdlog/async.h>
#include <spdlog/sinks/rotating_file_sink.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/read.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <functional>
#include <thread>

namespace asio = boost::asio;
using asio::ip::tcp;

int main() {  // NOLINT(*-exception-escape)
  spdlog::init_thread_pool(64, 1);
  const auto log = std::make_shared<spdlog::async_logger>(
      "echo",
      spdlog::sinks_init_list{
          std::make_shared<spdlog::sinks::stdout_sink_mt>(),
          std::make_shared<spdlog::sinks::rotating_file_sink_mt>("logs/echo", 500, 2)},
      spdlog::thread_pool());
  log->set_pattern("%H:%M:%S.%f [%l] %t %v");

  asio::io_context context;
  tcp::acceptor acceptor(context, {asio::ip::address_v4::loopback(), 0});
  tcp::socket server(context);
  int value = 0;
  const std::function<void()> echo = [&] {
    asio::async_read(server, asio::buffer(&value, sizeof value), [&](auto error, size_t) {
      if (!error) {
        log->info("echo {} from port {}", value, server.remote_endpoint().port());
        asio::write(server, asio::buffer(&value, sizeof value));
        echo();
      }
    });
  };
  acceptor.async_accept(server, [&](auto) { echo(); });
  std::thread service([&] { context.run(); });

  tcp::socket client(context);
  client.connect(acceptor.local_endpoint());
  for (int i = 0, answer = 0; i < 30; ++i) {
    asio::steady_timer(context, std::chrono::milliseconds(1)).wait();
    asio::write(client, asio::buffer(&i, sizeof i));
    asio::read(client, asio::buffer(&answer, sizeof answer));
  }
  client.close();
  service.join();
  spdlog::shutdown();
}
