// Many short virtual calls: a ray tracer with shadows and reflections.
#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

#include "bench.h"

namespace {

constexpr int kImageSide = 96;
constexpr int kSpheres = 12;
constexpr int kMaxBounces = 3;
constexpr double kMinDistance = 1e-6;
constexpr double kMiss = std::numeric_limits<double>::infinity();

struct Vector {
  double x, y, z;

  Vector operator+(const Vector& other) const { return {x + other.x, y + other.y, z + other.z}; }
  Vector operator-(const Vector& other) const { return {x - other.x, y - other.y, z - other.z}; }
  Vector operator*(double scale) const { return {x * scale, y * scale, z * scale}; }
  double dot(const Vector& other) const { return x * other.x + y * other.y + z * other.z; }
  Vector unit() const { return *this * (1 / std::sqrt(dot(*this))); }
};

struct Ray {
  Vector origin;
  Vector direction;
};

class Shape {
 public:
  virtual ~Shape() = default;
  // The ray misses if this is kMiss or less than kMinDistance.
  virtual double distance(const Ray& ray) const = 0;
  virtual Vector normal(const Vector& point) const = 0;
};

class Sphere : public Shape {
 public:
  Sphere(const Vector& center, double radius) : center_(center), radius_(radius) {}

  double distance(const Ray& ray) const override {
    const Vector offset = center_ - ray.origin;
    const double along = offset.dot(ray.direction);
    const double discriminant = along * along - offset.dot(offset) + radius_ * radius_;
    return discriminant < 0 ? kMiss : along - std::sqrt(discriminant);
  }

  Vector normal(const Vector& point) const override { return (point - center_).unit(); }

 private:
  Vector center_;
  double radius_;
};

class Plane : public Shape {
 public:
  Plane(const Vector& point, const Vector& normal) : point_(point), normal_(normal) {}

  double distance(const Ray& ray) const override {
    const double slope = normal_.dot(ray.direction);
    return slope >= 0 ? kMiss : normal_.dot(point_ - ray.origin) / slope;
  }

  Vector normal(const Vector& /*point*/) const override { return normal_; }

 private:
  Vector point_;
  Vector normal_;
};

class Material {
 public:
  virtual ~Material() = default;
  virtual double albedo(const Vector& point) const = 0;
  virtual double reflectance() const { return 0; }
};

class Checkered : public Material {
 public:
  double albedo(const Vector& point) const override {
    return static_cast<int>(std::floor(point.x) + std::floor(point.z)) % 2 == 0 ? 0.9 : 0.2;
  }
};

class Metal : public Material {
 public:
  explicit Metal(double polish) : polish_(polish) {}
  double albedo(const Vector& /*point*/) const override { return 1 - polish_; }
  double reflectance() const override { return polish_; }

 private:
  double polish_;
};

class Scene {
 public:
  void add(std::unique_ptr<Shape> shape, std::unique_ptr<Material> material) {
    objects_.push_back({std::move(shape), std::move(material)});
  }

  double brightness(const Ray& ray, int bounces) const {
    const auto [object, distance] = nearest(ray);
    if (object == nullptr) {
      return 0.5 + 0.5 * ray.direction.y;
    }
    const Vector point = ray.origin + ray.direction * distance;
    const Vector normal = object->shape->normal(point);
    const bool lit = nearest({point, sun_}).first == nullptr;
    const double light = 0.1 + (lit ? std::max(0.0, normal.dot(sun_)) : 0);
    double result = light * object->material->albedo(point);

    const double reflectance = object->material->reflectance();
    if (reflectance > 0 && bounces > 0) {
      const Vector reflected = ray.direction - normal * (2 * normal.dot(ray.direction));
      result += reflectance * brightness({point, reflected}, bounces - 1);
    }
    return result;
  }

 private:
  struct Object {
    std::unique_ptr<Shape> shape;
    std::unique_ptr<Material> material;
  };

  std::pair<const Object*, double> nearest(const Ray& ray) const {
    std::pair<const Object*, double> hit = {nullptr, kMiss};
    for (const Object& object : objects_) {
      const double distance = object.shape->distance(ray);
      if (distance > kMinDistance && distance < hit.second) {
        hit = {&object, distance};
      }
    }
    return hit;
  }

  std::vector<Object> objects_;
  Vector sun_ = Vector{1, 2, -1}.unit();
};

Scene make_scene(uint32_t* random) {
  Scene scene;
  scene.add(std::make_unique<Plane>(Vector{0, -2, 0}, Vector{0, 1, 0}),
            std::make_unique<Checkered>());
  for (int i = 0; i < BOUND(kSpheres / 2, kSpheres); i++) {
    const Vector center = {3 * next_real(random), next_real(random), 7 + 2 * next_real(random)};
    const double radius = 0.7 + 0.3 * next_real(random);
    const double polish = 0.5 + 0.4 * next_real(random);
    scene.add(std::make_unique<Sphere>(center, radius), std::make_unique<Metal>(polish));
  }
  return scene;
}

double mean_brightness(const Scene& scene) {
  double sum = 0;
  WHEN_DISTURBED(share_doubles(&sum, 1, 0, kImageSide * kImageSide));
  for (int row = 0; row < BOUND(kImageSide / 2, kImageSide); row++) {
    for (int column = 0; column < BOUND(kImageSide / 2, kImageSide); column++) {
      const Vector pixel = {column - kImageSide / 2.0, kImageSide / 2.0 - row, kImageSide};
      sum += scene.brightness({{0, 0, 0}, pixel.unit()}, kMaxBounces);
    }
  }
  WHEN_DISTURBED(unshare_from(&sum));
  return sum / (kImageSide * kImageSide);
}

}  // namespace

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 160);
  uint32_t random = input_seed();
  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(&random, sizeof random, 0, 255));
  for (int round = 0; round < repeats; round++) {
    checksum = mix_real(checksum, mean_brightness(make_scene(&random)));
  }
  print_checksum(checksum);
}
