// Straight floating-point code with libm: cascaded PID loops fly a simulated quadcopter.
#include <math.h>

#include "bench.h"

enum { kAxes = 3, kStepsPerWaypoint = 4000 };

static const double kTimeStep = 0.002;
static const double kGravity = 9.81;
static const double kDrag = 0.1;
static const double kInertia[kAxes] = {0.01, 0.012, 0.02};

struct quaternion {
  double w, x, y, z;
};

struct body {
  double position[kAxes];
  double velocity[kAxes];
  double rate[kAxes];
  struct quaternion attitude;
};

struct pid {
  double kp, ki, kd, limit;
  double integral, last_error;
};

struct controller {
  struct pid position[kAxes], velocity[kAxes], angle[kAxes], rate[kAxes];
};

struct command {
  double thrust;  // Per unit of mass.
  double torque[kAxes];
};

static double clamp(double value, double limit) {
  if (value > limit) {
    return limit;
  }
  return value < -limit ? -limit : value;
}

static double update_pid(struct pid* pid, double error) {
  const double derivative = (error - pid->last_error) / kTimeStep;
  const double output = pid->kp * error + pid->ki * pid->integral + pid->kd * derivative;
  pid->last_error = error;
  if (fabs(output) < pid->limit) {  // No wind-up while saturated.
    pid->integral += error * kTimeStep;
  }
  return clamp(output, pid->limit);
}

static struct quaternion multiply(struct quaternion a, struct quaternion b) {
  return (struct quaternion){
      a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z, a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
      a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x, a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w};
}

static struct quaternion conjugate(struct quaternion q) {
  return (struct quaternion){q.w, -q.x, -q.y, -q.z};
}

static struct quaternion normalize(struct quaternion q) {
  const double scale = 1 / sqrt(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z);
  return (struct quaternion){q.w * scale, q.x * scale, q.y * scale, q.z * scale};
}

static struct quaternion from_tilt(double roll, double pitch) {
  return multiply((struct quaternion){cos(pitch / 2), 0, sin(pitch / 2), 0},
                  (struct quaternion){cos(roll / 2), sin(roll / 2), 0, 0});
}

static void init_controller(struct controller* controller) {
  for (int i = 0; i < kAxes; i++) {
    controller->position[i] = (struct pid){.kp = 1, .limit = 4};
    controller->velocity[i] = (struct pid){.kp = 2.5, .ki = 0.4, .kd = 0.02, .limit = 5};
    controller->angle[i] = (struct pid){.kp = 9, .limit = 4};
    controller->rate[i] = (struct pid){.kp = 35, .ki = 5, .kd = 0.05, .limit = 100};
  }
}

static struct command control(struct controller* controller, const struct body* body,
                              const double* waypoint, uint32_t* random) {
  double force[kAxes];
  for (int i = 0; i < kAxes; i++) {
    const double speed = update_pid(&controller->position[i], waypoint[i] - body->position[i]);
    force[i] = update_pid(&controller->velocity[i], speed - body->velocity[i]);
  }
  force[2] += kGravity;

  struct command command;
  command.thrust = sqrt(force[0] * force[0] + force[1] * force[1] + force[2] * force[2]);
  const struct quaternion target =
      from_tilt(asin(-force[1] / command.thrust), atan2(force[0], force[2]));
  const struct quaternion error = multiply(conjugate(body->attitude), target);
  const double scale = error.w < 0 ? -2 : 2;  // Turn the short way round.
  const double angle_error[kAxes] = {scale * error.x, scale * error.y, scale * error.z};
  for (int i = 0; i < kAxes; i++) {
    const double rate = update_pid(&controller->angle[i], angle_error[i]);
    const double gyro = body->rate[i] + 0.01 * next_real(random);
    command.torque[i] = kInertia[i] * update_pid(&controller->rate[i], rate - gyro);
  }
  return command;
}

static void simulate(struct body* body, const struct command* command) {
  const struct quaternion thrust =
      multiply(multiply(body->attitude, (struct quaternion){0, 0, 0, command->thrust}),
               conjugate(body->attitude));
  const double acceleration[kAxes] = {thrust.x, thrust.y, thrust.z - kGravity};
  double torque[kAxes];
  for (int i = 0; i < kAxes; i++) {
    const double drag = kDrag * body->velocity[i] * fabs(body->velocity[i]);
    body->velocity[i] += (acceleration[i] - drag) * kTimeStep;
    body->position[i] += body->velocity[i] * kTimeStep;
    const int j = (i + 1) % kAxes;
    const int k = (i + 2) % kAxes;
    torque[i] = command->torque[i] + (kInertia[j] - kInertia[k]) * body->rate[j] * body->rate[k];
  }
  for (int i = 0; i < kAxes; i++) {
    body->rate[i] += torque[i] / kInertia[i] * kTimeStep;
  }
  const double half = kTimeStep / 2;
  const struct quaternion turn = {1, body->rate[0] * half, body->rate[1] * half,
                                  body->rate[2] * half};
  body->attitude = normalize(multiply(body->attitude, turn));
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 400);
  struct body body = {.attitude = {1, 0, 0, 0}};
  struct controller controller;
  init_controller(&controller);

  uint32_t random = input_seed();
  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(&random, sizeof random, 0, 255));
  WHEN_DISTURBED(watch(&body, sizeof body));
  WHEN_DISTURBED(watch(&controller, sizeof controller));
  WHEN_DISTURBED(share_doubles(body.position, kAxes, -5, 5));
  for (int round = 0; round < repeats; round++) {
    double waypoint[kAxes];
    for (int i = 0; i < kAxes; i++) {
      waypoint[i] = 5 * next_real(&random);
    }
    double effort = 0;
    for (int step = 0; step < BOUND(kStepsPerWaypoint / 2, kStepsPerWaypoint); step++) {
      const struct command command = control(&controller, &body, waypoint, &random);
      simulate(&body, &command);
      effort += command.thrust;
    }
    checksum = mix_real(checksum, effort);
    for (int i = 0; i < kAxes; i++) {
      require(UNLESS_DISTURBED(fabs(body.position[i] - waypoint[i]) < 0.5), "missed the waypoint");
      checksum = mix_real(checksum, body.position[i]);
    }
  }
  print_checksum(checksum);
  return 0;
}
