// With s = 2/ρ and S = M⁻¹K, the terms t_k = (u_k, v_k) of a wave's Chebyshev series satisfy
//
//     u_(k+1) = u_(k-1) + s v_k,        v_(k+1) = v_(k-1) - s S u_k.
//
// So the even terms are P_j u and P_j v, where P_(j+1) = (2 - s² S) P_j - P_(j-1) is the recurrence
// of leapfrog, and the odd ones are their differences and sums. The chains of u and v share each
// pass over K, as the real and the imaginary part, and proportional fields need only one.

#include "integrators/leapfrog_chains.h"

#include "krylov/common_field.h"
#include "krylov/vector_kernels.h"

#include <array>

namespace resolvent {
namespace {

/// The factors of each chain's j-th field in the sums for u and for v.
struct Shares {
  std::array<double, 2> in_u{};
  std::array<double, 2> in_v{};
};

/// For the chains of u and of v.
std::vector<Shares> shares_of(const std::vector<double> &coefficients, double step) {
  const auto c = [&](Index k) { return k >= 0 && k < count(coefficients) ? coefficients[k] : 0; };
  // An even number, since they are added in pairs.
  std::vector<Shares> shares(2 * (coefficients.size() / 4 + 1));
  double later_odd = 0;
  for (Index j = count(shares) - 1; j >= 0; --j) {
    later_odd += c(2 * j + 1);
    shares[j].in_u = {c(2 * j), (j == 0 ? 0.5 : 1) * step * later_odd};
    shares[j].in_v = {(c(2 * j - 1) - c(2 * j + 1)) / step, c(2 * j)};
  }
  return shares;
}

/// One block of rows, with `chains` entries in each.
struct Rows {
  Index count;
  const double *inverse_mass;
  const double *forces;
  const double *newer;
  double *older;
  double *u;
  double *v;
};

/// older = 2·newer - older - factor·M⁻¹·forces. With `shares`, both go into the sums.
template <int chains>
RESOLVENT_INLINE void leap(Rows rows, double factor, const Shares *shares) {
#pragma omp simd
  for (Index i = 0; i < rows.count; ++i)
#pragma GCC unroll 2
    for (Index k = 0; k < chains; ++k)
      rows.older[chains * i + k] = (2 * rows.newer[chains * i + k] - rows.older[chains * i + k]) -
                                   factor * rows.inverse_mass[i] * rows.forces[chains * i + k];
  if (shares == nullptr)
    return;
  const Shares first = shares[0];
  const Shares second = shares[1];
#pragma omp simd
  for (Index i = 0; i < rows.count; ++i) {
    double in_u = 0;
    double in_v = 0;
#pragma GCC unroll 2
    for (Index k = 0; k < chains; ++k) {
      in_u +=
          first.in_u[k] * rows.newer[chains * i + k] + second.in_u[k] * rows.older[chains * i + k];
      in_v +=
          first.in_v[k] * rows.newer[chains * i + k] + second.in_v[k] * rows.older[chains * i + k];
    }
    rows.u[i] += in_u;
    rows.v[i] += in_v;
  }
}

RESOLVENT_VECTORIZED void leap(const Rows &rows, bool two_chains, double factor,
                               const Shares *shares) {
  if (two_chains)
    leap<2>(rows, factor, shares);
  else
    leap<1>(rows, factor, shares);
}

/// Leaves the last field of the chains in `newer`.
template <typename Scalar>
Vector<double> run_chains(SecondOrderSystem &system, double step, const std::vector<Shares> &shares,
                          Vector<Scalar> &newer, const std::function<void(double)> &poll) {
  const Index size = newer.size();
  const Vector<double> &inverse_mass = *system.inverse_of_diagonal_mass();
  Vector<double> sum = Vector<double>::Zero(2 * size);
  // P_(-1) is P_1, so the first step is half of one that starts from P_0 twice.
  Vector<Scalar> older = newer;
  for (Index j = 0; j + 1 < count(shares); ++j) {
    system.stream_stiffness(newer, RowSink<Scalar>([&](Index first, In<Scalar> forces) {
                              const Rows rows{forces.size(),
                                              &inverse_mass[first],
                                              reinterpret_cast<const double *>(forces.data()),
                                              reinterpret_cast<const double *>(&newer[first]),
                                              reinterpret_cast<double *>(&older[first]),
                                              &sum[first],
                                              &sum[size + first]};
                              leap(rows, is_complex<Scalar>, (j == 0 ? 0.5 : 1) * step * step,
                                   j % 2 == 0 ? &shares[j] : nullptr);
                            }));
    newer.swap(older);
    if (poll && j % 8 == 7)
      poll(static_cast<double>(j) / static_cast<double>(shares.size()));
  }
  return sum;
}

ChebyshevSum<double> sum_chains(SecondOrderSystem &system, double step, std::vector<Shares> shares,
                                In<double> y, const std::function<void(double)> &poll) {
  const Index half = y.size() / 2;
  ChebyshevSum<double> sum{{}, Vector<double>(y.size())};
  if (std::optional<CommonField> common = find_common_field(system.communicator(), y)) {
    for (Shares &share : shares)
      for (std::array<double, 2> *factors : {&share.in_u, &share.in_v})
        (*factors)[0] = (*factors)[0] * common->in_u + (*factors)[1] * common->in_v;
    sum.value = run_chains(system, step, shares, common->field, poll);
    sum.last_term << common->in_u * common->field, common->in_v * common->field;
    return sum;
  }
  Vector<Complex> pair(half);
  pair.real() = y.head(half);
  pair.imag() = y.tail(half);
  sum.value = run_chains(system, step, shares, pair, poll);
  sum.last_term << pair.real(), pair.imag();
  return sum;
}

} // namespace

std::optional<ChebyshevSum<double>>
sum_by_leapfrog_chains(Operator<double> &op, double radius, const std::vector<double> &coefficients,
                       In<double> y, double accuracy, const std::function<void(double)> &poll) {
  SecondOrderSystem *system = op.as_second_order();
  if (system == nullptr || system->inverse_of_diagonal_mass() == nullptr)
    return std::nullopt;
  const Index half = y.size() / 2;
  const double size = std::sqrt(op.communicator().sum(
      y.head(half).cwiseAbs2().cwiseQuotient(*system->inverse_of_diagonal_mass()).sum()));
  // Rounding u is like an error ρ²/4 times as large in u''. A step rounds a few times, and u grows
  // by at most what v covers in the whole time, which is below terms/ρ.
  const auto terms = static_cast<double>(coefficients.size());
  const double norm = op.norm(y);
  const double defect = epsilon * radius * (radius * size + terms * norm);
  if (!(defect <= 0.5 * accuracy * radius * norm))
    return std::nullopt;
  ChebyshevSum<double> sum =
      sum_chains(*system, 2 / radius, shares_of(coefficients, 2 / radius), y, poll);
  sum.defects = defect * std::sqrt(terms);
  return sum;
}

} // namespace resolvent
