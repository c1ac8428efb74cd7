#pragma once

#include "physics/model.h"
#include "space/element_space.h"

namespace resolvent {

/// A load that only one form has: a field in x, y, z and t, times a vector.
struct FormLoad {
  Setting field;
  /// A load that is not on faces acts in the materials.
  bool is_on_faces;
  /// It takes a point, its region, and on a face the outward normal.
  std::function<Eigen::Vector3d(const Point &, int, const Point &)> direction;
};

/// A field that follows from the solution and its gradient at a point, as a stress does. Snapshots,
/// probes and the final state get it as the mean over the cells that meet there.
struct DerivedField {
  std::string name;
  /// This is 1, the dimension, or for a symmetric tensor 4 in 2D and 6 in 3D.
  int width;
  /// It takes a point, its material and the solution there, in which it must be linear.
  std::function<void(const Point &, int, const PointValue &, Out<double>)> evaluate;
  /// A number that sums the entries up may be written beside them.
  std::string magnitude_name = {};
  double (*magnitude)(In<double>) = nullptr;
};

/// The part of a weak form that does not depend on the dimension. See weak_form.h for its terms.
class Form {
public:
  virtual ~Form() = default;

  /// The boundary regions on which the Dirichlet value prescribes a direction of the solution.
  virtual std::vector<bool> prescribed_boundaries(int direction) const = 0;
  /// The first restraints are those of the regions above, one for each direction. Where two
  /// contradict each other, the first holds. Collective.
  virtual std::vector<Restraint> restraints(const ElementSpace &space) const;
  /// The boundary regions on which the form has face terms.
  virtual std::vector<bool> boundaries_with_terms() const = 0;
  virtual bool has_damping() const = 0;
  /// Whether some of that damping takes momentum from the volume.
  virtual bool has_damping_in_volume() const { return has_damping(); }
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
  /// Its product with the outward normal is the inflow through a face.
  virtual Eigen::Matrix3d flux(const Point &x, int material, const PointValue &u) const = 0;
  /// The functions in these two may refer to this form.
  virtual std::vector<FormLoad> loads() const { return {}; }
  virtual std::vector<DerivedField> derived_fields() const { return {}; }

  /// The fields that K does not resist if nothing holds the body. By default that is the constant.
  virtual std::vector<NamedMotion> rigid_motions(const ElementSpace &space) const {
    return {{"", Vector<double>::Ones(space.node_count())}};
  }
  /// The fields in which the solvers look for the null space, and that multigrid must keep on every
  /// level. A scalar needs none, since its row sums tell. Collective.
  virtual std::vector<NamedMotion> near_null_space(const ElementSpace & /*space*/) const {
    return {};
  }
  /// See ElementChoice::is_isoparametric.
  virtual bool needs_isoparametric_cells() const { return false; }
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
