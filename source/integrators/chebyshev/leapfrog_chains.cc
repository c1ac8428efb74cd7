// With s = 2/ρ and S = M⁻¹K, the terms t_k = (u_k, v_k) of a wave's Chebyshev series satisfy
//
//     u_(k+1) = u_(k-1) + s v_k,        v_(k+1) = v_(k-1) - s S u_k.
//
// So the even terms are P_j u and P_j v, where P_(j+1) = (2 - s² S) P_j - P_(j-1) is the recurrence
// of leapfrog, and the odd ones are their differences and sums. The chains of u and v share each
// pass over K, as the real and the imaginary part, and proportional profiles need only one.

#include "integrators/chebyshev/leapfrog_chains.h"

#include "base/vector_kernels.h"
#include "krylov/common_profile.h"

#include <array>

namespace resolvent {
namespace {

/// The factors of each chain's j-th profile in the sums for u and for v.
struct Shares {
  std::array<double, 2> in_u{};
  std::array<double, 2> in_v{};
};

/// Gives the shares of the chains of u and of v.
std::vector<Shares> shares_of(const Vector<double> &coefficients, double step) {
  const auto c = [&](Index k) { return k >= 0 && k < count(coefficients) ? coefficients[k] : 0; };
  // An even number, since they are added in pairs. The last is that of a term beyond the series.
  std::vector<Shares> shares(2 * ((coefficients.size() + 1) / 4 + 1));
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

/// Sums the profiles of the chains, or keeps them if there is no sum. Leaves the last in `newer`.
template <typename Scalar>
void run_chains(SecondOrderSystem &system, double step, const std::vector<Shares> &shares,
                Vector<Scalar> &newer, const TermsRequest<double> &request,
                ChebyshevTerms<double> &terms) {
  constexpr Index chains = is_complex<Scalar> ? 2 : 1;
  const Index size = newer.size();
  const Vector<double> &inverse_mass = *system.inverse_of_diagonal_mass();
  const bool keeps = request.keeps();
  const auto keep = [&](Index j, const Vector<Scalar> &profile, Index first, Index length) {
    terms.columns.col(chains * j).segment(first, length) = profile.segment(first, length).real();
    if constexpr (chains == 2)
      terms.columns.col(2 * j + 1).segment(first, length) = profile.segment(first, length).imag();
  };
  if (keeps && (terms.columns.rows() != size || terms.columns.cols() < chains * count(shares)))
    terms.columns.resize(size, chains * count(shares));
  if (keeps)
    keep(0, newer, 0, size);
  else
    terms.sum.setZero(2 * size);
  // P_(-1) is P_1, so the first step is half of one that starts from P_0 twice.
  Vector<Scalar> older = newer;
  for (Index j = 0; j + 1 < count(shares); ++j) {
    system.stream_stiffness(newer, RowSink<Scalar>([&](Index first, In<Scalar> forces) {
                              const Rows rows{forces.size(),
                                              &inverse_mass[first],
                                              reinterpret_cast<const double *>(forces.data()),
                                              reinterpret_cast<const double *>(&newer[first]),
                                              reinterpret_cast<double *>(&older[first]),
                                              keeps ? nullptr : &terms.sum[first],
                                              keeps ? nullptr : &terms.sum[size + first]};
                              leap(rows, chains == 2, (j == 0 ? 0.5 : 1) * step * step,
                                   !keeps && j % 2 == 0 ? &shares[j] : nullptr);
                              if (keeps)
                                keep(j + 1, older, first, forces.size());
                            }));
    newer.swap(older);
    if (request.poll && j % 8 == 7)
      request.poll(static_cast<double>(j) / static_cast<double>(shares.size()));
  }
}

/// The shares of the one chain of a profile of which u and v are these multiples.
std::vector<Shares> on_one_chain(std::vector<Shares> shares, double in_u, double in_v) {
  for (Shares &share : shares)
    for (std::array<double, 2> *factors : {&share.in_u, &share.in_v})
      (*factors)[0] = (*factors)[0] * in_u + (*factors)[1] * in_v;
  return shares;
}

Matrix<double> as_factors(const std::vector<Shares> &shares, Index chains) {
  Matrix<double> factors(chains * count(shares), 2);
  for (Index row = 0; row < factors.rows(); ++row) {
    const Shares &share = shares[row / chains];
    factors.row(row) << share.in_u[row % chains], share.in_v[row % chains];
  }
  return factors;
}

} // namespace

bool has_leapfrog_chains(Operator<double> &op) {
  SecondOrderSystem *system = op.as_second_order();
  return system != nullptr && system->inverse_of_diagonal_mass() != nullptr;
}

bool run_leapfrog_chains(Operator<double> &op, const TermsRequest<double> &request, In<double> y,
                         double norm, ChebyshevTerms<double> &terms) {
  if (!has_leapfrog_chains(op))
    return false;
  SecondOrderSystem &system = *op.as_second_order();
  const Index half = y.size() / 2;
  const double size = std::sqrt(op.communicator().sum(
      y.head(half).cwiseAbs2().cwiseQuotient(*system.inverse_of_diagonal_mass()).sum()));
  // Rounding u is like an error ρ²/4 times as large in u''. A step rounds a few times, and u grows
  // by at most what v covers in the whole time, which is below terms/ρ.
  const double radius = request.ellipse.height;
  const auto length = static_cast<double>(request.count);
  const double rounding = epsilon * (radius * size + length * norm);
  if (!(rounding <= request.accuracy * norm))
    return false;
  terms.largest_defect = radius * rounding;
  terms.defects = terms.largest_defect * std::sqrt(length);

  const double step = 2 / radius;
  const std::vector<Shares> shares =
      shares_of(request.keeps() ? Vector<double>::Zero(request.count) : request.coefficients, step);
  terms.last_term.resize(y.size());
  if (std::optional<CommonProfile> common = find_common_profile(system.communicator(), y)) {
    const double in_u = common->in_u;
    const double in_v = common->in_v;
    run_chains(system, step, on_one_chain(shares, in_u, in_v), common->profile, request, terms);
    terms.last_term << in_u * common->profile, in_v * common->profile;
    terms.factors = [=](const Vector<double> &coefficients) {
      return as_factors(on_one_chain(shares_of(coefficients, step), in_u, in_v), 1);
    };
    return true;
  }
  Vector<Complex> pair(half);
  pair.real() = y.head(half);
  pair.imag() = y.tail(half);
  run_chains(system, step, shares, pair, request, terms);
  terms.last_term << pair.real(), pair.imag();
  terms.factors = [=](const Vector<double> &coefficients) {
    return as_factors(shares_of(coefficients, step), 2);
  };
  return true;
}

} // namespace resolvent
