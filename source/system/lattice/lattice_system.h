#pragma once

#include "space/lattice/lattice.h"
#include "system/system.h"

namespace resolvent {

/// What finite differences and Fourier share: constant coefficients, and norms as sums over the
/// nodes.
class LatticeSystem : public System {
public:
  const Lattice &space() const override = 0;

  SquaredNorms norms(In<double> nodal, const ExactField &exact) const override;
  ExportedField export_field(In<double> nodal) const override {
    return {0, space().box(), {}, {}, {nodal.begin(), nodal.end()}};
  }
  SquaredNorms difference(In<double> nodal, const ExportedField &coarser) const override {
    return norms_of(space().difference(coarser, nodal));
  }

protected:
  /// Messages call the discretisation by the `name`.
  LatticeSystem(const Model &model, int dimension, const std::string &name);

  double density() const { return density_; }
  double diffusion() const { return diffusion_; }
  const Field &reaction() const { return reaction_; }

private:
  SquaredNorms norms_of(const Lattice::Samples &samples) const;

  double density_;
  double diffusion_;
  Field reaction_;
};

} // namespace resolvent
