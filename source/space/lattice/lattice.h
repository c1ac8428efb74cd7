#pragma once

#include "space/space.h"

namespace resolvent {

/// What finite differences and Fourier share: nodes at the corners of a box's cells, all on the
/// first rank. A periodic lattice leaves out the upper faces.
class Lattice : public Discretization {
public:
  Lattice(const Communicator &communicator, const Model &model, const Box &box, bool periodic,
          const std::string &name);

  Points nodes() const override;
  Grid grid() const override;
  Quadrature volume() const override;
  std::optional<Eigen::SparseVector<double>> point_weights(const Point &point) const override;
  SquaredErrors errors(In<double> nodal, const ExactField &exact) const override;
  ExportedField export_field(In<double> nodal) const override;
  SquaredErrors difference(In<double> nodal, const ExportedField &coarser) const override;

protected:
  const Box &box() const { return box_; }
  double density() const { return density_; }
  double diffusion() const { return diffusion_; }
  const Field &reaction() const { return reaction_; }
  bool holds_nodes() const { return communicator_.is_root(); }
  Index node_count() const;
  /// The weight of a node in the value at a point that is `offset` spacings away along an axis.
  virtual double interpolation_weight(int axis, double offset) const = 0;

private:
  /// The box between the first and the last node.
  Box node_box(const Box &box) const;
  SquaredErrors norms(const Box &box, In<double> values) const;

  Communicator communicator_;
  Box box_;
  bool periodic_;
  double density_;
  double diffusion_;
  Field reaction_;
};

} // namespace resolvent
