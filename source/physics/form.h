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
};

/// Expressions cannot be shared between threads, so each thread makes a form of its own.
using FormFactory = std::function<std::unique_ptr<Form>()>;

/// What a form is made from. The references must outlive it.
struct FormSetting {
  const Model &model;
  int dimension;
  const Regions &materials;
  const BoundaryConditions &conditions;
};

/// ρ u̇ + ρ b·grad u = div(a grad u) - c u, where u̇ stands for the equation's derivatives in time.
std::unique_ptr<Form> make_scalar_form(const FormSetting &setting);

} // namespace resolvent
