#pragma once

#include "physics/form.h"
#include "space/node_map.h"
#include "space/space.h"

namespace resolvent {

/// The eigenvalues of M⁻¹K, and the orthogonal map to its eigenvectors, which is its own inverse.
struct Modes {
  Vector<double> eigenvalues;
  std::function<void(Vector<double> &)> transform;
};

/// Integrals over the domain of the squares of a field e, which is mostly an error.
struct SquaredNorms {
  /// ∫ e²
  double value = 0;
  /// ∫ |grad e|²
  double gradient = 0;
  /// ∫ ρ e²
  double mass = 0;
  /// ∫ a |grad e|² + |c| e²
  double stiffness = 0;
};

/// The prescribed values, and how the matrices couple them to the other nodes.
struct DirichletNodes : PrescribedValues {
  /// These are this rank's parts of M, K, D and K's transpose on all nodes, as far as an extension
  /// of prescribed values meets them.
  LocalMatrix mass;
  LocalMatrix stiffness;
  LocalMatrix damping;
  LocalMatrix stiffness_transposed;
  /// The load K·1 of the field that is 1 at the prescribed nodes too, with all its digits.
  Vector<double> stiffness_of_constant;
};

class ElementSystem;

/// The matrices M, K and D of a model on a space. It knows nothing of the loads, so any number of
/// load cases can share it. What computes a norm is collective.
class System {
public:
  /// Gives the value of a function at a point, in a direction.
  using ExactField = std::function<double(const Point &, int)>;

  explicit System(Model model) : model_(std::move(model)) {}
  virtual ~System() = default;
  System(const System &) = delete;
  System &operator=(const System &) = delete;

  /// In this model, the coefficients that change are at their reference state.
  const Model &model() const { return model_; }
  const TimeStructure &structure() const { return model_.structure(); }
  virtual const Space &space() const = 0;
  const Communicator &communicator() const { return space().communicator(); }
  virtual Pencil &pencil() = 0;

  /// Only finite elements have a form, boundary conditions and derived fields. For the others this
  /// is null, and so the next five are empty, or have only the constant for a motion.
  virtual const ElementSystem *elements() const { return nullptr; }
  const DirichletNodes *dirichlet_nodes() const;
  std::vector<bool> boundary_regions(BoundaryKind kind) const;
  std::vector<DerivedField> derived_fields() const;
  std::vector<NamedMotion> rigid_motions() const;
  /// Tells what the user should know about the matrices.
  std::vector<std::string> notes() const;

  /// Some lattices know their modes in closed form.
  virtual std::optional<Modes> modes() const { return std::nullopt; }

  /// Measures a nodal field less the exact one, or the field itself if `exact` is null.
  virtual SquaredNorms norms(In<double> nodal, const ExactField &exact) const = 0;
  virtual ExportedField export_field(In<double> nodal) const = 0;
  /// Measures a nodal field less one that a coarser system has exported.
  virtual SquaredNorms difference(In<double> nodal, const ExportedField &coarser) const = 0;

private:
  Model model_;
};

/// Subtracts a scalar function, unless it is null, from a field at each node. Collective.
Vector<double> less_exact(const Space &space, Vector<double> nodal,
                          const System::ExactField &exact);

} // namespace resolvent
