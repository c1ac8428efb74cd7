#pragma once

#include "loads/changing_terms.h"

namespace resolvent {

/// The sources, boundary values and changing terms of one problem, as one system's space sees them.
/// Each part is built once, when it is first asked for, which is collective.
class LoadCase {
public:
  /// The problem and the system must outlive it.
  LoadCase(const Problem &problem, System &system)
      : LoadCase(problem, system, problem.parameters().model.constants) {}
  LoadCase(const Problem &problem, System &system, Constants constants)
      : problem_(problem), system_(system), constants_(std::move(constants)) {}
  LoadCase(const LoadCase &) = delete;
  LoadCase &operator=(const LoadCase &) = delete;

  const Problem &problem() const { return problem_; }
  const Parameters &parameters() const { return problem_.parameters(); }
  System &system() const { return system_; }
  const Constants &constants() const { return constants_; }

  const std::vector<DataTerm> &terms() const { return data().terms; }
  /// Gives the terms of the solution less a constant.
  std::vector<DataTerm> terms_less(double level) const;
  const ChangingTerms &changing_terms() const;

private:
  const Data &data() const;

  const Problem &problem_;
  System &system_;
  Constants constants_;
  mutable std::optional<Data> data_;
  mutable std::optional<ChangingTerms> changing_;
};

} // namespace resolvent
