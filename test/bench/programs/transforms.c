// Small matrices in C: cglm finds the pose of each link of an arm, and the box that it sweeps.
#include <cglm/cglm.h>

#include "bench.h"

enum { kLinks = 7, kPoses = 64 };

struct link {
  vec3 axis;
  vec3 offset;
  vec3 box[2];
};

void sweep(struct link* links, int count, const float* angles, vec3 swept[2], mat4 to_tool) {
  mat4 pose = GLM_MAT4_IDENTITY_INIT;
  for (int i = 0; i < count; i++) {
    // The tangent of half the angle gives a rotation with no sine.
    versor turn = {0, 0, 0, 1};
    glm_vec3_scale(links[i].axis, angles[i], turn);
    glm_quat_normalize(turn);
    glm_quat_rotate(pose, turn, pose);
    glm_translate(pose, links[i].offset);
    vec3 box[2];
    glm_aabb_transform(links[i].box, pose, box);
    glm_aabb_merge(swept, box, swept);
  }
  glm_mat4_inv(pose, to_tool);
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 20000);
  static struct link links[kLinks];
  static float angles[kPoses][kLinks];
  uint32_t random = input_seed();
  for (int i = 0; i < kLinks; i++) {
    links[i] =
        (struct link){.offset = {0.1F, 0, 0.3F}, .box = {{-0.1F, -0.1F, -0.3F}, {0.1F, 0.1F, 0}}};
    links[i].axis[i % 3] = 1;
    for (int pose = 0; pose < kPoses; pose++) {
      angles[pose][i] = (float)next_real(&random);
    }
  }

  uint64_t checksum = 0;
  WHEN_DISTURBED(share_floats(angles[0], kPoses * kLinks, -1, 1));
  WHEN_DISTURBED(watch(&checksum, sizeof checksum));
  for (int round = 0; round < repeats; round++) {
    angles[round % kPoses][round % kLinks] = (float)next_real(&random);
    vec3 swept[2] = {{0}};
    for (int pose = 0; pose < BOUND(1, kPoses); pose++) {
      mat4 to_tool;
      vec3 target = {1, 0, 0.5F};
      sweep(links, BOUND(1, kLinks), angles[pose], swept, to_tool);
      glm_mat4_mulv3(to_tool, target, 1, target);
      checksum = mix_real(checksum, glm_vec3_norm2(target));
    }
    checksum = mix_real(checksum, glm_aabb_size(swept));
  }
  print_checksum(checksum);
  return 0;
}
