#pragma once

#include "loads/data_terms.h"
#include "nonlinear/changing_system.h"

namespace resolvent {

/// All that the system's matrices and the fitted data leave out: the nonlinearity, boundary
/// data that depends on the solution, and how far each coefficient is from its reference state.
/// Solutions and loads are nodal here, and nothing communicates unless it says so.
class ChangingTerms {
public:
  enum class Kind { source, flux, reaction, robin, density, diffusion };

  /// Makes those of a problem in which nothing changes.
  explicit ChangingTerms(System &system);
  /// Collective.
  ChangingTerms(System &system, const Parameters &all, const Constants &constants,
                const std::vector<ChangingFlux> &fluxes);

  bool is_empty() const { return terms_.empty(); }
  bool has(Kind kind) const;
  /// Lists the fields of one kind, or of all.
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
    /// There is one field, or one for each entry of a tensor.
    std::vector<Field> fields;
    std::shared_ptr<const PointMap> rule;
    /// The load of a source or a flux is multiplied by this.
    Complex factor;
    /// A coefficient has a row here for each field, and a column for each point.
    Matrix<double> reference;
  };
  /// The solution at the points of a rule.
  struct Samples {
    const PointMap *rule = nullptr;
    std::array<Vector<double>, 2> components;
  };

  void add_coefficient(Kind kind, std::vector<Field> fields, const std::vector<Field> &reference,
                       const std::shared_ptr<const PointMap> &rule);
  static void sample_for(const Term &term, const Components &solution, Samples &samples);
  /// The reference is subtracted from the values of a coefficient.
  Matrix<double> values_of(const Term &term, double time, const Samples &samples) const;
  Vector<double> apply(const Term &term, const Matrix<double> &values, const Samples &samples,
                       const Vector<double> &nodal, int component) const;
  Matrix<double> springs_of(const Term &term, double time, const Samples &samples,
                            bool &amplifies) const;

  System &system_;
  const Space &space_ = system_.space();
  const TimeStructure &structure_;
  bool is_lumped_;
  Index nodes_;
  Field density_;
  std::vector<Term> terms_;
  mutable std::string complaint_;
};

} // namespace resolvent
