#pragma once

#include "expressions/expression.h"

#include <Eigen/Core>

namespace resolvent {

/// A rigid motion, perhaps with a reflection.
struct Motion {
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
  Eigen::Vector3d shift = Eigen::Vector3d::Zero();

  Point operator()(const Point &point) const {
    const Eigen::Vector3d image = rotation * Eigen::Vector3d::Map(point.data()) + shift;
    return {image[0], image[1], image[2]};
  }
  Motion inverse() const { return {rotation.transpose(), -rotation.transpose() * shift}; }
  bool operator==(const Motion &other) const {
    return rotation == other.rotation && shift == other.shift;
  }
};

} // namespace resolvent
