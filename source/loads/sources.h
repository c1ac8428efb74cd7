#pragma once

#include "loads/boundary_jump.h"
#include "loads/fitted_field.h"
#include "loads/load_case.h"

namespace resolvent {

/// The sources and the boundary data during a stretch of time. The lifts are smooth in it.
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
    /// There is an amplitude for each component.
    std::array<PiecewisePolynomial, 2> amplitudes;
  };

  /// The sudden change of the solution at the window's beginning, where Dirichlet data jumps or
  /// kinks.
  struct Jump {
    Components unknowns;
    Components prescribed;
  };

  double begin = 0;
  double end = 0;
  std::optional<Jump> jump;
  std::vector<Source> sources;
  std::vector<Lift> lifts;
};

/// Turns the expressions of sources and boundary values into windows. All is collective.
class Sources {
public:
  /// `tolerance` is that of the run. The data is that of the solution less the constant `level`.
  Sources(const LoadCase &loads, double tolerance, double level);

  bool is_empty() const { return data_.empty(); }
  bool depends_on_time() const { return depends_on_time_; }
  /// How well the windows so far stand for the data: the integral of the error over space and
  /// time, relative to that of the data.
  double accuracy() const;
  /// Unless it must be `smooth`, a window runs across the jumps and kinks of loads, which then lie
  /// between the pieces of their amplitudes. It begins where the one before it ended.
  Window window(double begin, double end, bool smooth);

  /// Doubts about signals that have come up since the last call. Not collective.
  std::vector<std::string> take_notes();
  /// Notes on data that is too fine for the mesh.
  std::vector<std::string> check_resolution() const;

private:
  /// A part of a source or boundary value.
  struct Datum {
    FittedField field;
    DataTerm::ToNodal to_nodal;
    Complex factor;
    bool prescribed;
    /// Each mode has its load here, or the unknowns of its lift.
    std::vector<Vector<double>> vectors;
    bool noted;
  };
  /// A field that the mesh should resolve, and for a boundary value its regions.
  struct Distributed {
    Field field;
    Sampling sampling;
    std::vector<bool> regions;
  };

  void add(DataTerm term);
  Field with_rounded_tables(const Field &field);
  void note_short_tables(const Expression &expression);
  void make_vectors(Datum &datum);
  Window make_window(double begin, double end, bool smooth, bool only_lifts);
  void add_lift(const Datum &datum, Index mode, const PiecewisePolynomial &amplitude,
                Window &window);
  /// Each component of the window's Dirichlet data, at all nodes.
  Components prescribed(const Window &window, double time) const;
  /// Gives that data just before a `time` at which a run resumes.
  Components prescribed_before(double time);
  /// The change of the Dirichlet data just after t = 0.
  Components prescribed_jump_at_start() const;
  Components nodal_zeros() const;

  System &system_;
  const Space &space_ = system_.space();
  double separation_tolerance_;
  /// See FitOptions::depth. Outputs that count by their own norms need the signals' faint tails.
  double fit_depth_;
  double run_length_;
  /// How far rounding may move a table, and how far it has, as parts of its values.
  double rounding_;
  double rounding_error_ = 0;
  std::vector<std::string> notes_;
  /// A lift solves (K + lift_mass_·M) u = 0 inside the domain.
  double lift_mass_ = 0;
  std::vector<Datum> data_;
  std::vector<Distributed> distributed_;
  bool depends_on_time_ = false;
  /// Whether Dirichlet data depends on time.
  bool has_moving_boundary_ = false;
  /// The Dirichlet data at the end of the last window.
  Components last_prescribed_;
  BoundaryJump boundary_jump_;
};

} // namespace resolvent
