#pragma once

#include "app/inputs.h"
#include "app/solution.h"
#include "discretization/separated_field.h"
#include "krylov/piecewise_polynomial.h"

namespace resolvent {

/// The sources and the boundary data during a stretch of time in which they are smooth.
struct Window {
  struct Source {
    Vector<double> load;
    Complex factor;
    PiecewisePolynomial amplitude;
  };
  /// A shape of the Dirichlet data, continued smoothly into the domain. The integrator advances the
  /// solution less all lifts, which is as smooth as the solution itself and zero on the boundary.
  struct Lift {
    Vector<double> unknowns;
    Vector<double> prescribed;
    /// For each component.
    std::array<PiecewisePolynomial, 2> amplitudes;
  };

  double end = 0;
  std::vector<Source> sources;
  std::vector<Lift> lifts;
};

/// Turns the expressions of sources and boundary values into windows. All is collective.
class Sources {
public:
  /// `tolerance` is that of the run.
  Sources(const Inputs &inputs, Discretization &space, const Constants &constants,
          double tolerance);

  bool is_empty() const { return data_.empty(); }
  bool depends_on_time() const;
  /// How well a window stands for data that depends on time, relative to its size.
  double accuracy() const;
  Window window(double begin, double end);

private:
  struct Datum {
    Field field;
    Points points;
    /// From values at the points to the nodes: their integrals, or for Dirichlet data their values.
    std::function<Vector<double>(In<double>)> to_nodal;
    Complex factor;
    bool prescribed;
    std::optional<SeparatedField> separated;
    /// For each mode: the load, or the lift's unknowns.
    std::vector<Vector<double>> vectors;
  };

  void add_volume_sources(const Inputs &inputs, const Constants &constants);
  void add_point_sources(const Setting &setting, const Constants &constants);
  void add_boundary_data(const Setting &setting, const Constants &constants, BoundaryKind kind,
                         Complex factor, const std::string &hint);
  void separate(Datum &datum, double begin, double end);
  void add_lift(const Datum &datum, Index mode, const PiecewisePolynomial &amplitude,
                Window &window);

  Discretization &space_;
  Equation equation_;
  double separation_tolerance_;
  double run_length_;
  /// A lift solves (K + lift_mass_·M) u = 0 inside the domain.
  double lift_mass_ = 0;
  std::vector<Datum> data_;
};

/// The weights of the nodes in the value at a point of a list. Collective.
Eigen::SparseVector<double> locate(const Discretization &space, const Setting &point,
                                   const Constants &constants);

} // namespace resolvent
