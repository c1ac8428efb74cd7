#pragma once

#include "problem/parameters.h"
#include "system/solution.h"

namespace resolvent {

/// The points of Output/Probes, with those of its lines.
std::vector<Setting> probe_points(const Parameters &parameters);

/// The solution at those points, and its derived fields.
class Probes {
public:
  /// Collective.
  Probes(const Parameters &parameters, const System &system);

  Index size() const { return size_; }
  bool empty() const { return size_ == 0; }
  /// This rank's weights of a nodal vector. Each probe has a row for each direction, and then one
  /// for each entry of the derived fields.
  const LocalMatrix &weights() const { return weights_; }
  Index rows_of_one() const { return rows_of_one_; }

  /// Names the values of one probe: the components of the state, and perhaps the derived fields and
  /// then their magnitudes. The fields of the result have no values.
  NodalFields layout(const std::vector<std::string> &of_components, bool with_derived) const;
  std::vector<std::string> names(bool with_derived = true) const {
    return layout(result_names_, with_derived).columns();
  }
  /// Lists `first`, and then the names with the number of one probe after the other.
  std::vector<std::string> columns(const std::string &first,
                                   const std::vector<std::string> &names) const;

  /// Puts values in that order. `seen` is the product of the weights with each component, summed
  /// over the ranks.
  std::vector<double> values(const Components &seen, bool with_derived = true) const;
  /// Collective.
  std::vector<double> values(const Solution &solution) const;

private:
  std::vector<std::string> result_names_;
  int directions_;
  std::vector<DerivedField> derived_;
  Index rows_of_one_;
  Index size_ = 0;
  LocalMatrix weights_;
};

/// The derivatives at ascending times of what `values_at` gives for any ascending times from
/// `begin` to `end`. They are differences of fourth order, over a small part of `scale` and of the
/// time.
template <typename Scalar>
Matrix<Scalar> rates_at(const std::function<Matrix<Scalar>(const Times &)> &values_at,
                        const Times &times, double begin, double end, double scale);

} // namespace resolvent
