#pragma once

#include "physics/model.h"

namespace resolvent {

/// The solution at a point. Each direction has an entry and a row; a scalar has the first.
struct PointValue {
  Eigen::Vector3d value = Eigen::Vector3d::Zero();
  Eigen::Matrix3d gradient = Eigen::Matrix3d::Zero();
};

/// A load that only one form has: a field in x, y, z and t, times a vector.
struct FormLoad {
  Setting field;
  /// Otherwise it acts in the materials.
  bool is_on_faces;
  /// Of a point, its region, and on a face the outward normal.
  std::function<Eigen::Vector3d(const Point &, int, const Point &)> direction;
};

/// The part of a weak form that does not depend on the dimension. See weak_form.h for its terms.
class Form {
public:
  virtual ~Form() = default;

  /// Its constraints: the boundary regions on which a direction of the solution is prescribed.
  virtual std::vector<bool> prescribed_boundaries(int direction) const = 0;
  /// Those for which it has face terms.
  virtual std::vector<bool> boundaries_with_terms() const = 0;
  virtual bool has_damping() const = 0;
  /// Whether a cell of this material keeps its terms when it is moved without being turned.
  virtual bool is_uniform_in(int material) const = 0;
  /// The degree of the weights in its terms, by which the quadrature must exceed that for φ_i φ_j.
  virtual int weight_degree() const { return 0; }

  /// The integrands of u* M u and u* K u at a point, with K made positive, for the norms of errors.
  struct Squares {
    double mass;
    double stiffness;
  };
  virtual Squares squares(const Point &x, int material, const PointValue &u) const = 0;
  /// Times the outward normal, the inflow through a face: for a solid, the stress.
  virtual Eigen::Matrix3d flux(const Point &x, int material, const PointValue &u) const = 0;
  /// They may refer to this form.
  virtual std::vector<FormLoad> loads() const { return {}; }
};

/// Expressions cannot be shared between threads, so each thread makes a form of its own.
using FormFactory = std::function<std::unique_ptr<Form>()>;

/// What a form is made from. The references must outlive it.
struct FormSetting {
  const Model &model;
  int dimension;
  const Regions &materials;
  const BoundaryConditions &conditions;
  const Regions &boundaries;

  Field field(const std::string &key) const {
    return {model.keys.at(key), model.constants, Expression::Arguments::space, materials};
  }
  template <typename VectorOrTensorField>
  VectorOrTensorField field(const std::string &key) const {
    return {model.keys.at(key), model.constants, materials, dimension};
  }
};

/// Makes a form template for the dimension of the setting.
template <template <int> class FormOf>
std::unique_ptr<Form> make_in_dimension(const FormSetting &setting) {
  if (setting.dimension == 1)
    return std::make_unique<FormOf<1>>(setting);
  if (setting.dimension == 2)
    return std::make_unique<FormOf<2>>(setting);
  return std::make_unique<FormOf<3>>(setting);
}

} // namespace resolvent
