#pragma once

struct Controller {
  virtual ~Controller() = default;
  virtual double update(double error) = 0;
};

using MakeController = Controller*();
