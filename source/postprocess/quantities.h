#pragma once

#include "postprocess/fluxes.h"

namespace resolvent {

/// The fluxes, means and integrals that the section Output asks for. All but the accessors is
/// collective.
class Quantities {
public:
  explicit Quantities(const LoadCase &loads);

  const std::vector<std::string> &names() const { return names_; }
  /// The first so many values are flows of the same unit, which balance.
  Index flows() const { return flows_; }
  /// See Fluxes::at.
  std::vector<double> at(const Solution &solution, double time,
                         const Vector<double> *prescribed_rate);

  /// The energy takes the coefficients as they are at that time.
  double energy(const Solution &solution, double time) const;

private:
  struct Integral {
    Field integrand;
    std::shared_ptr<const PointMap> rule;
    double divisor;
  };

  void add_fluxes();
  /// Adds a name for each direction.
  void add_names(const std::string &stem);
  void add_means(const Parameters &all);
  void add_integral(const Labelled &entry, const Constants &constants);
  double integrate(const Integral &integral, const NodalFields &fields, double time) const;

  const LoadCase &loads_;
  System &system_ = loads_.system();
  const Space &space_ = system_.space();
  std::vector<std::string> names_;
  std::optional<Fluxes> fluxes_;
  Index flows_ = 0;
  bool has_absorption_ = false;
  /// The regions of each boundary whose flux is reported.
  std::vector<std::vector<bool>> boundaries_;
  std::vector<Integral> integrals_;
};

} // namespace resolvent
