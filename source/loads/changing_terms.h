#pragma once

#include "loads/data_terms.h"
#include "nonlinear/changing_system.h"

namespace resolvent {

/// All that the discretisation's matrices and the fitted data leave out: the nonlinearity, boundary
/// data that depends on the solution, and how far each coefficient is from its reference state.
/// Solutions and loads are nodal here, and nothing communicates unless it says so.
class ChangingTerms {
public:
  enum class Kind { source, flux, reaction, robin, density, diffusion };

  /// Collective.
  ChangingTerms(const Problem &problem, Discretization &space, const Constants &constants);

  bool is_empty() const { return terms_.empty(); }
  bool has(Kind kind) const;
  /// Of one kind, or of all.
  std::vector<Field> fields(std::optional<Kind> kind = {}) const;

  /// What the terms add to the right-hand side: a column, or its real and imaginary part. `rate` is
  /// that of u, or empty to leave the density out. It is NaN where a coefficient is out of range.
  Matrix<double> load(double time, const Components &solution, const Vector<double> &rate) const;
  /// The same of one kind in a real equation, and on one region if that is not -1.
  Vector<double> load_of(Kind kind, double time, const Components &solution,
                         const Vector<double> &rate = {}, int region = -1) const;
  /// This rank's part of what they add to ½ u* K u.
  double energy(double time, const Components &solution) const;
  /// Collective.
  Tangent tangent(double time, const Components &solution) const;
  /// The last value that was out of range on any rank, as the end of a sentence. Collective.
  std::string complaint() const;

private:
  struct Term {
    Kind kind;
    /// One, or the entries of a tensor.
    std::vector<Field> fields;
    std::shared_ptr<const Quadrature> rule;
    /// Of the load of a source or a flux.
    Complex factor;
    /// A row for each field, and a column for each point; empty unless it is a coefficient.
    Matrix<double> reference;
  };
  /// The solution at the points of a rule.
  struct Samples {
    const Quadrature *rule = nullptr;
    std::array<Vector<double>, 2> components;
  };

  void add_coefficient(Kind kind, std::vector<Field> fields, const std::vector<Field> &reference,
                       const std::shared_ptr<const Quadrature> &rule);
  static void sample_for(const Term &term, const Components &solution, Samples &samples);
  /// Less the reference.
  Matrix<double> values_of(const Term &term, double time, const Samples &samples) const;
  Vector<double> apply(const Term &term, const Matrix<double> &values, const Samples &samples,
                       const Vector<double> &nodal, int component) const;
  Matrix<double> springs_of(const Term &term, double time, const Samples &samples,
                            bool &amplifies) const;

  Discretization &space_;
  const TimeStructure &structure_;
  bool is_lumped_;
  Index nodes_;
  Field density_;
  std::vector<Term> terms_;
  mutable std::string complaint_;
};

} // namespace resolvent
