#include "support/dense_problem.h"

#include <Eigen/LU>
#include <unsupported/Eigen/MatrixFunctions>

namespace resolvent::testing {
namespace {

template <typename Scalar>
Vector<Scalar> random_vector(std::mt19937 &random, Index size) {
  std::normal_distribution<double> normal;
  Vector<Scalar> x(size);
  for (Scalar &entry : x) {
    entry = normal(random);
    if constexpr (is_complex<Scalar>)
      entry.imag(normal(random));
  }
  return x;
}

template <typename Scalar>
Matrix<Scalar> normal_form(Structure structure, Index size, double radius) {
  Matrix<Scalar> form = Matrix<Scalar>::Zero(size, size);
  for (Index k = 0; k < size; ++k) {
    const double value =
        radius * std::pow(static_cast<double>(k + 1) / static_cast<double>(size), 2);
    if (structure == Structure::self_adjoint) {
      form(k, k) = -value;
    } else if constexpr (is_complex<Scalar>) {
      form(k, k) = Complex(0, 2 - value);
    } else if (k % 2 == 1) {
      form(k, k - 1) = value;
      form(k - 1, k) = -value;
    }
  }
  return form;
}

template <typename Scalar>
Matrix<Scalar> convection_diffusion(Index size, double radius, double speed) {
  Matrix<Scalar> form = Matrix<Scalar>::Zero(size, size);
  form.diagonal().setConstant(-radius / 2);
  form.diagonal(1).setConstant(radius / 4 - speed);
  form.diagonal(-1).setConstant(radius / 4 + speed);
  if constexpr (is_complex<Scalar>)
    form.diagonal().imag() = Vector<double>::LinSpaced(size, -5, 20);
  return form;
}

} // namespace

template <typename Scalar>
double DenseProblem<Scalar>::norm(const Vector<Scalar> &x) const {
  return std::sqrt(x.cwiseAbs2().dot(weights));
}

template <typename Scalar>
Vector<Scalar> DenseProblem<Scalar>::combination(double tau,
                                                 const std::vector<Vector<Scalar>> &b) const {
  const Index n = weights.size();
  const Index p = count(b) - 1;
  Matrix<Complex> bordered = Matrix<Complex>::Zero(n + p, n + p);
  bordered.topLeftCorner(n, n) = generator.template cast<Complex>();
  Vector<Complex> start = Vector<Complex>::Zero(n + p);
  start.head(n) = b[0].template cast<Complex>();
  for (Index j = 1; j <= p; ++j) {
    bordered.col(n + j - 1).head(n) = b[j].template cast<Complex>();
    (j == 1 ? start[n] : bordered(n + j - 1, n + j - 2)) = 1;
  }
  bordered *= tau;
  const Matrix<Complex> exponential = bordered.exp();
  Vector<Complex> end = exponential.topRows(n) * start;
  if constexpr (is_complex<Scalar>)
    return end;
  else
    return end.real();
}

template <typename Scalar>
Vector<Scalar> DenseProblem<Scalar>::phi(int j, double tau, const Vector<Scalar> &v) const {
  std::vector<Vector<Scalar>> b(j + 1, Vector<Scalar>::Zero(v.size()));
  b[j] = v / std::pow(tau, j);
  return combination(tau, b);
}

template <typename Scalar>
Vector<Scalar> DenseProblem<Scalar>::data(std::mt19937 &random, int smoothness) const {
  SmallVector<Scalar> x{random_vector<Scalar>(random, weights.size())};
  const Callbacks<SmallVector<Scalar>> mine = callbacks();
  for (int k = 0; k < smoothness; ++k)
    mine.solve_shifted(x, SmallVector<Scalar>(x), 1, 0);
  return x.entries / norm(x.entries);
}

template <typename Scalar>
Callbacks<SmallVector<Scalar>> DenseProblem<Scalar>::callbacks() const {
  using V = SmallVector<Scalar>;
  struct Cache {
    double h = 0;
    Eigen::PartialPivLU<Matrix<Complex>> factors;
    std::mt19937 random{1};
  };
  Callbacks<V> result;
  result.structure = structure;
  result.apply_inner_product = [this](V &dst, const V &src) {
    dst.entries = weights.cwiseProduct(src.entries);
  };
  result.apply_operator = [this](V &dst, const V &src) {
    dst.entries = weights.cwiseProduct((generator * src.entries).eval());
  };
  result.solve_shifted = [this, cache = std::make_shared<Cache>()](V &dst, const V &src, double h,
                                                                   double accuracy) {
    const Index n = weights.size();
    if (h != cache->h) {
      const Matrix<Complex> shifted =
          Matrix<Complex>::Identity(n, n) - h * generator.template cast<Complex>();
      cache->factors.compute(shifted);
    }
    cache->h = h;
    const Vector<Complex> solution =
        cache->factors.solve(Vector<Complex>(src.entries.template cast<Complex>()));
    if constexpr (is_complex<Scalar>)
      dst.entries = solution;
    else
      dst.entries = solution.real();
    const double error = sloppy ? accuracy * norm(src.entries) : 0;
    const Vector<Scalar> noise = random_vector<Scalar>(cache->random, n);
    dst.entries += error / norm(noise) * noise;
    return error;
  };
  return result;
}

template <typename Scalar>
DenseProblem<Scalar> random_problem(std::mt19937 &random, Structure structure, Index size,
                                    double radius) {
  std::uniform_real_distribution<double> uniform(0.1, 10);
  Matrix<Scalar> form = structure == Structure::dissipative
                            ? convection_diffusion<Scalar>(size, radius, 3 * uniform(random))
                            : normal_form<Scalar>(structure, size, radius);
  for (int reflection = 0; reflection < 3; ++reflection) {
    const Vector<Scalar> axis = random_vector<Scalar>(random, size).normalized();
    const Matrix<Scalar> mirror =
        Matrix<Scalar>::Identity(size, size) - 2.0 * axis * axis.adjoint();
    form = (mirror * form).eval() * mirror;
  }
  Vector<double> weights(size);
  for (double &weight : weights)
    weight = uniform(random);
  const Vector<double> roots = weights.cwiseSqrt();
  return {structure, roots.cwiseInverse().asDiagonal() * form * roots.asDiagonal(), weights};
}

template struct DenseProblem<double>;
template struct DenseProblem<Complex>;
template DenseProblem<double> random_problem(std::mt19937 &, Structure, Index, double);
template DenseProblem<Complex> random_problem(std::mt19937 &, Structure, Index, double);

} // namespace resolvent::testing
