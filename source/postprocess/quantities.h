#pragma once

#include "postprocess/fluxes.h"

namespace resolvent {

/// The fluxes, means and integrals that the section Output asks for. All but the accessors is
/// collective.
class Quantities {
public:
  Quantities(const Problem &problem, Discretization &space);

  const std::vector<std::string> &names() const { return names_; }
  /// See Fluxes::at.
  std::vector<double> at(const Solution &solution, double time,
                         const Vector<double> *prescribed_rate);

  /// With the coefficients as they are at that time.
  double energy(const Solution &solution, double time) const;

private:
  struct Integral {
    Field integrand;
    std::shared_ptr<const Quadrature> rule;
    double divisor;
  };

  void add_fluxes(const Problem &problem);
  /// One for each direction.
  void add_names(const std::string &stem);
  void add_means(const Parameters &all);
  void add_integral(const Labelled &entry, const Constants &constants);
  std::shared_ptr<const Quadrature> volume();
  double integrate(const Integral &integral, const NodalFields &fields, double time) const;

  Discretization &space_;
  std::vector<std::string> names_;
  std::unique_ptr<ChangingTerms> changing_;
  std::optional<Fluxes> fluxes_;
  /// The regions of each boundary whose flux is reported.
  std::vector<std::vector<bool>> boundaries_;
  std::vector<Integral> integrals_;
  std::shared_ptr<const Quadrature> volume_;
};

} // namespace resolvent
