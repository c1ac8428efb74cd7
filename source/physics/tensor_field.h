#pragma once

#include "physics/field.h"

#include <algorithm>

namespace resolvent {

inline bool are_constant_in(const std::vector<Field> &fields, int region) {
  return std::all_of(fields.begin(), fields.end(),
                     [region](const Field &field) { return field.is_constant_in(region); });
}

/// The entries of "[0, -9]", or of 0. With one direction, the text itself.
std::vector<std::string> entries_of_one_vector(const Setting &value, int directions);

/// From "top: [0, -9]; default: 0" the text of a Field for each of the directions. With one
/// direction that is the setting itself.
std::vector<Setting> entries_of_vector(const Setting &setting, int directions);

/// Splits a vector whose entries may be `free` in the same way.
struct PartialVector {
  PartialVector(const Setting &setting, int directions);
  /// A region with two labels is held in the directions of both.
  std::vector<bool> regions_with_value(int direction, const Regions &regions) const;

  std::vector<Setting> values;

private:
  /// For each direction the entries as they were written.
  std::vector<std::vector<Labelled>> entries_;
};

/// A Field of vectors, as in "water: [1 - y^2, 0]; default: 0". Entries beyond the dimension are 0.
class VectorField {
public:
  VectorField(const Setting &setting, const Constants &constants, const Regions &regions,
              int dimension);

  /// There are no entries if all are zero.
  const std::vector<Field> &entries() const { return entries_; }
  bool is_zero() const { return entries_.empty(); }
  bool is_constant_in(int region) const { return are_constant_in(entries_, region); }
  Point operator()(const Point &point, int region) const;

private:
  std::shared_ptr<const Motion> placement_;
  int dimension_;
  std::vector<Field> entries_;
};

/// A Field of symmetric tensors, each a number, a diagonal "[7, 0.8]" or rows "[[7, 1], [1, 0.8]]".
class TensorField {
public:
  TensorField(const Setting &setting, const Constants &constants, const Regions &regions,
              int dimension, Expression::Arguments arguments = Expression::Arguments::space);

  /// Row by row, or only one if all tensors are numbers.
  const std::vector<Field> &entries() const { return entries_; }
  bool is_constant_in(int region) const { return are_constant_in(entries_, region); }
  /// Refuses any other value. Only the rows and columns up to the dimension mean anything.
  Eigen::Matrix3d positive_definite(const Point &point, int region) const;

private:
  std::shared_ptr<const Motion> placement_;
  /// That of the tensors as they are given: 3 on a mesh that was turned.
  int dimension_;
  std::vector<Field> entries_;
};

} // namespace resolvent
