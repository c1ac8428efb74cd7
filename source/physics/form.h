#pragma once

#include "physics/model.h"

namespace resolvent {

/// The part of a weak form that does not depend on the dimension. See weak_form.h for its terms.
class Form {
public:
  virtual ~Form() = default;

  /// Its constraints: the boundary regions on which the solution is prescribed.
  virtual std::vector<bool> prescribed_boundaries() const = 0;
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
  virtual Squares squares(const Point &x, int material, double value,
                          const Point &gradient) const = 0;
  /// The vector whose outward part is the inflow through a face.
  virtual Point flux(const Point &x, int material, const Point &gradient) const = 0;
};

/// Expressions cannot be shared between threads, so each thread makes a form of its own.
using FormFactory = std::function<std::unique_ptr<Form>()>;

/// What a form is made from. The references must outlive it.
struct FormSetting {
  const Model &model;
  int dimension;
  const Regions &materials;
  const BoundaryConditions &conditions;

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
