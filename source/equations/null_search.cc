#include "equations/null_search.h"

#include "equations/rounded_entries.h"
#include "krylov/schur_form.h"

#include <random>

namespace resolvent {
namespace {

/// On one part. The work grows with the square, and a free body has six.
constexpr Index most_vectors = 100;
/// Relative to the diagonal, this is safely above the rounding of a factorisation or of CG, and
/// below nearly all elastic eigenvalues.
constexpr double least_slack = 1e-12;
/// A random vector has less than this share of its usual part in a given direction with about
/// this probability.
constexpr double chance_of_missing = 1e-6;
/// The filter keeps at least half of an eigenvector that counts as null.
constexpr double least_gain = 0.4;
/// Random eigenvalues of one origin seldom differ by more than this factor.
constexpr double like_size = 30;

using PerPart = Eigen::ArrayXXd;

/// Inverse iteration on all parts at once. With S = K + W, the filter x - S⁻¹K x = S⁻¹W x keeps
/// what K does not outweigh W on, and removes the rest.
class LowestModes {
public:
  LowestModes(const NullSearch &search, const Parts &parts, LinearMap<double> inverse)
      : search_(search), parts_(search.pencil.communicator(), parts), inverse_(std::move(inverse)),
        vectors_(search.pencil.size(), 0), weighted_(vectors_), dimensions_(parts.count, 0),
        generator_(11 + search.pencil.communicator().rank()) {}

  /// Returns false if there are too many.
  bool collect() {
    Eigen::ArrayXd open = Eigen::ArrayXd::Ones(parts_.count());
    while (vectors_.cols() <= most_vectors) {
      const Vector<double> x = filter_random_vector(open);
      if ((open == 0).all())
        return true;
      for (Matrix<double> *columns : {&vectors_, &weighted_})
        columns->conservativeResize(Eigen::NoChange, columns->cols() + 1);
      vectors_.rightCols(1) = x;
      search_.pencil.apply_mass(x, weighted_.col(weighted_.cols() - 1));
      for (Index part = 0; part < parts_.count(); ++part)
        dimensions_[part] += open[part] > 0 ? 1 : 0;
    }
    return false;
  }

  /// Improves the vectors until rounding stops that, and returns those that count as null.
  NullVectors verify(const Parts &parts) {
    constexpr int most_rounds = 40;
    if (vectors_.cols() == 0)
      return {};
    double last_step = infinity;
    for (int round = 1;; ++round) {
      rotate_to_ritz_vectors();
      judge();
      Matrix<double> corrections(vectors_.rows(), vectors_.cols());
      const double step = find_corrections(corrections);
      // The first corrections may be large while the Ritz vectors sort themselves out.
      if (step <= 64 * epsilon || (step > 0.8 * last_step && step < 1e-9) || round == most_rounds)
        return result(parts, step < 1e-9);
      vectors_ -= corrections;
      last_step = step;
    }
  }

private:
  Eigen::ArrayXd norms(In<double> x) const {
    Vector<double> weighted(x.size());
    search_.pencil.apply_mass(x, weighted);
    return parts_.dots(x, weighted).array().abs().sqrt();
  }

  void orthogonalize(Out<double> x) const {
    for (int pass = 0; pass < 2; ++pass)
      parts_.add(vectors_, -parts_.dots(weighted_, x), x);
  }

  /// A new vector of norm 1 on each open part. Parts on which nothing survives the filter are
  /// closed, by a 0.
  Vector<double> filter_random_vector(Eigen::ArrayXd &open) {
    constexpr int most_passes = 40;
    Vector<double> x = search_.pencil.mass_diagonal().cwiseSqrt().cwiseInverse();
    for (double &entry : x)
      entry *= std::uniform_real_distribution<>(-1, 1)(generator_);
    parts_.scale((open > 0).select(norms(x).inverse(), 0).matrix(), x);
    const auto size = static_cast<double>(search_.pencil.communicator().total(x.size()));
    // The most that x can have held of a null vector at first.
    Eigen::ArrayXd share = open;
    Vector<double> removed(x.size());
    for (int pass = 0; pass < most_passes; ++pass) {
      inverse_(search_.stiffness.precise_product(x), removed);
      x -= removed;
      orthogonalize(x);
      const Eigen::ArrayXd gain = norms(x);
      share *= gain / least_gain;
      open = (share > chance_of_missing / std::sqrt(size)).select(open, 0);
      parts_.scale((open > 0).select(gain.inverse(), 0).matrix(), x);
      if ((open == 0).all() || (pass > 0 && (open == 0 || gain > least_gain / 2).all()))
        break;
    }
    return x;
  }

  void rotate_to_ritz_vectors() {
    std::vector<Matrix<double>> stiffness;
    stiffness.reserve(dimensions_.size());
    for (const Index dimension : dimensions_)
      stiffness.emplace_back(dimension, dimension);
    std::vector<Matrix<double>> mass = stiffness;
    for (Index j = 0; j < vectors_.cols(); ++j) {
      search_.pencil.apply_mass(vectors_.col(j), weighted_.col(j));
      const Matrix<double> of_mass = parts_.dots(vectors_, weighted_.col(j));
      const Matrix<double> of_stiffness =
          parts_.dots(vectors_, search_.stiffness.precise_product(vectors_.col(j)));
      for (Index part = 0; part < parts_.count(); ++part)
        if (j < dimensions_[part]) {
          mass[part].col(j) = of_mass.row(part).head(dimensions_[part]);
          stiffness[part].col(j) = of_stiffness.row(part).head(dimensions_[part]);
        }
    }
    for (Index part = 0; part < parts_.count(); ++part)
      if (dimensions_[part] > 0)
        stiffness[part] = eigenvectors_of_pencil(stiffness[part], mass[part]);
    parts_.mix(stiffness, vectors_);
    parts_.mix(stiffness, weighted_);
  }

  /// Finds the eigenvalues and the residuals, and decides which vectors are null.
  void judge() {
    residuals_.resizeLike(vectors_);
    eigenvalues_.resize(parts_.count(), vectors_.cols());
    PerPart sizes(parts_.count(), vectors_.cols());
    for (Index j = 0; j < vectors_.cols(); ++j) {
      const auto x = vectors_.col(j);
      residuals_.col(j) = search_.stiffness.precise_product(x);
      eigenvalues_.col(j) = parts_.dots(x, residuals_.col(j));
      sizes.col(j) = parts_.dots(x.cwiseAbs(), search_.stiffness.absolute_product(x));
      parts_.add(weighted_, -parts_.dots(vectors_, residuals_.col(j)), residuals_.col(j));
    }
    // This much is two units in the last place of every entry.
    unresolved_ = eigenvalues_.abs() <= 2 * epsilon * sizes;
    const Eigen::ArrayXd highest =
        (-like_size * eigenvalues_.rowwise().minCoeff()).max(search_.negligible_rate);
    null_ = unresolved_ || (eigenvalues_.abs() <= search_.rounding * sizes &&
                            eigenvalues_ <= highest.replicate(1, vectors_.cols()));
  }

  /// Returns the largest that matters: of a null vector, or of one that may yet become one.
  double find_corrections(Matrix<double> &corrections) const {
    double largest = 0;
    for (Index j = 0; j < vectors_.cols(); ++j) {
      inverse_(residuals_.col(j), corrections.col(j));
      orthogonalize(corrections.col(j));
      const Eigen::ArrayXd fall = parts_.dots(residuals_.col(j), corrections.col(j)).array().abs();
      const Flags matters = null_.col(j) || fall > 0.01 * eigenvalues_.col(j).abs();
      largest = std::max(largest, matters.select(norms(corrections.col(j)), 0).maxCoeff());
    }
    return largest;
  }

  NullVectors result(const Parts &parts, bool converged) {
    NullVectors found;
    found.change.rounding_rate = unresolved_.select(eigenvalues_.abs(), 0).maxCoeff();
    found.change.rate = (null_ && !unresolved_).select(eigenvalues_.abs(), 0).maxCoeff();
    const Vector<double> diagonal = search_.pencil.mass_diagonal();
    Matrix<double> kept(vectors_.rows(), 0);
    for (Index j = 0; j < vectors_.cols(); ++j) {
      Vector<double> used = null_.col(j).cast<double>();
      for (Index part = 0; part < parts_.count(); ++part)
        used[part] *= j < dimensions_[part] ? 1 : 0;
      if (used.isZero())
        continue;
      kept.conservativeResize(Eigen::NoChange, kept.cols() + 1);
      kept.rightCols(1) = vectors_.col(j);
      parts_.scale(used, kept.col(kept.cols() - 1));
      // A converged residual is that of storing the vector, like any other, in double precision.
      if (!converged)
        found.change.rate +=
            std::sqrt(parts_.dots(residuals_.col(j), residuals_.col(j).cwiseQuotient(diagonal))
                          .cwiseProduct(used)
                          .maxCoeff());
    }
    if (kept.cols() > 0)
      found.space = std::make_shared<NullSpace>(search_.pencil, parts, std::move(kept));
    return found;
  }

  const NullSearch &search_;
  PartAlgebra parts_;
  LinearMap<double> inverse_;
  /// A part uses the first columns, as many as its dimension, and has zeros in the others.
  Matrix<double> vectors_;
  /// M times the vectors.
  Matrix<double> weighted_;
  Matrix<double> residuals_;
  std::vector<Index> dimensions_;
  PerPart eigenvalues_;
  Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic> unresolved_;
  Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic> null_;
  std::mt19937 generator_;
};

} // namespace

NullVectors find_null_vectors(const NullSearch &search) {
  const Parts parts =
      find_parts(search.stiffness, Flags::Constant(search.pencil.size(), true), Links::pattern);
  // Rounding may have made K indefinite, by up to its size times |K| / diag(K).
  constexpr double growth = 100;
  const double most_slack = growth * growth * search.rounding;
  for (int attempt = 0;; ++attempt) {
    const double slack = least_slack * std::pow(growth, attempt);
    try {
      LowestModes modes(search, parts, search.invert(slack));
      if (!modes.collect())
        break;
      return modes.verify(parts);
    } catch (const Failure &failure) {
      // The run reports an indefinite matrix or a failing solver if it meets them.
      if (failure.status() != Status::not_dissipative || slack * growth > most_slack)
        break;
    }
  }
  NullVectors none;
  none.change.null_space_unknown = true;
  return none;
}

bool only_constants_float(const SparseMatrix &stiffness, Index floating_parts) {
  const Eigen::Map<const LocalMatrix> rows = stiffness.local_rows();
  // By how much each diagonal entry outweighs the rest of its row.
  Eigen::ArrayXd margins = stiffness.row_sums();
  for (Index i = 0; i < rows.rows(); ++i)
    for (Eigen::Map<const LocalMatrix>::InnerIterator entry(rows, i); entry; ++entry)
      if (entry.col() != i && entry.value() > 0)
        margins[i] -= 2 * entry.value();
  const Eigen::ArrayXd noise =
      assembly_rounding * stiffness.absolute_product(Vector<double>::Ones(rows.rows()));
  if (stiffness.distribution().communicator().any((margins < -noise).any()))
    return false;
  // A component with one strictly dominant row is definite, and each floating part holds another.
  return find_parts(stiffness, margins <= noise, Links::nonzeros).count == floating_parts;
}

} // namespace resolvent
