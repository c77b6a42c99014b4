// A robot's stack: an estimator in Eigen, a link to a UDP peer, pictures that the system's zlib
// compresses, and a logger. The argument is the peer's port on the loopback interface.
#include <arpa/inet.h>
#include <sys/socket.h>
#include <zlib.h>

#include <Eigen/Dense>
#include <array>
#include <mutex>
#include <vector>

#include "periodic.h"

namespace {

constexpr int kStates = 12;
constexpr int kMeasured = 6;
using State = Eigen::Matrix<double, kStates, 1>;
using Covariance = Eigen::Matrix<double, kStates, kStates>;
using Measurement = Eigen::Matrix<double, kMeasured, 1>;

int peer = -1;
FILE* log_file = nullptr;
uint32_t noise = 1;
uint32_t scene = 1;

std::mutex mutex;
State estimate = State::Zero();
Measurement command = Measurement::Zero();
std::vector<State> unlogged;

void estimate_state() {
  static Covariance covariance = Covariance::Identity();
  static State state = State::Zero();
  Covariance motion = Covariance::Identity();
  motion.topRightCorner<kMeasured, kMeasured>().diagonal().setConstant(0.001);
  const Eigen::Matrix<double, kMeasured, kStates> sensor =
      Eigen::Matrix<double, kMeasured, kStates>::Identity();
  for (int step = 0; step < 24; ++step) {
    const Measurement seen = Measurement::NullaryExpr([] { return next_real(&noise); });
    state = motion * state;
    covariance = motion * covariance * motion.transpose() + 0.01 * Covariance::Identity();
    const Eigen::Matrix<double, kMeasured, kMeasured> spread =
        sensor * covariance * sensor.transpose() +
        Eigen::Matrix<double, kMeasured, kMeasured>::Identity();
    const Eigen::Matrix<double, kStates, kMeasured> gain =
        spread.llt().solve(sensor * covariance).transpose();
    state += gain * (seen - sensor * state);
    covariance -= gain * sensor * covariance;
  }
  const std::lock_guard lock(mutex);
  estimate = state;
  estimate.head<kMeasured>() += 0.01 * command;
  unlogged.push_back(estimate);
}

void talk_to_peer() {
  Measurement reply;
  const bool has_reply = recv(peer, reply.data(), sizeof reply, MSG_DONTWAIT) == sizeof reply;
  Measurement report;
  {
    const std::lock_guard lock(mutex);
    command = has_reply ? reply : command;
    report = estimate.head<kMeasured>();
  }
  require(send(peer, report.data(), sizeof report, 0) == sizeof report, "cannot send");
}

void take_picture() {
  constexpr size_t kWidth = 320;
  static std::array<unsigned char, kWidth * 240> picture;
  static std::array<unsigned char, 2 * sizeof picture> packed;
  for (size_t i = 0; i < picture.size(); ++i) {
    picture[i] =
        static_cast<unsigned char>((i % kWidth + i / kWidth) / 4 + (next_random(&scene) >> 21));
  }
  uLongf size = packed.size();
  require(compress2(packed.data(), &size, picture.data(), picture.size(), 6) == Z_OK,
          "cannot compress");
}

void write_log() {
  std::vector<State> states;
  {
    const std::lock_guard lock(mutex);
    states.swap(unlogged);
  }
  for (const State& state : states) {
    for (const double value : state) {
      fprintf(log_file, "%.6f ", value);
    }
    fputc('\n', log_file);
  }
  fflush(log_file);
}

}  // namespace

int main(int argc, char** argv) {
  noise = scene = input_seed();
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_port = htons(static_cast<uint16_t>(repeat_count(argc, argv, 0)));
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  peer = socket(AF_INET, SOCK_DGRAM, 0);
  require(connect(peer, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0,
          "cannot connect");
  log_file = tmpfile();
  require(log_file != nullptr, "cannot make the log");

  std::array<Task, 4> tasks{{{"estimator", 80, 1, estimate_state, 0, 0, 0, {}},
                             {"link", 60, 10, talk_to_peer, 0, 0, 0, {}},
                             {"camera", 40, 33, take_picture, 0, 0, 0, {}},
                             {"logger", 20, 50, write_log, 0, 0, 0, {}}}};
  run_tasks(tasks.data(), tasks.size(), 1000);
  return 0;
}
