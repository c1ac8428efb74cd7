#include "analysis/modes/eigenmodes.h"

#include "analysis/modes/dominant_subspace.h"
#include "base/stopwatch.h"
#include "krylov/small_eigenproblems.h"
#include "solvers/conjugate_gradient.h"
#include "solvers/definiteness.h"
#include "solvers/null_space.h"

#include <Eigen/Cholesky>

#include <numeric>

namespace resolvent {
namespace {

/// The least shift over the largest eigenvalue. Rounding then leaves K + sM definite.
constexpr double least_shift = 1e-12;
/// A search that has found nothing after so many restarts moves its shift, or else gets more.
constexpr int first_restarts = 8;
constexpr int most_restarts = 2048;
constexpr int most_moves = 8;

class ModeSearch {
public:
  ModeSearch(Pencil &pencil, Index wanted, double tolerance,
             const std::function<void(long, Index)> &poll, const SolverCounts &so_far = {})
      : pencil_(pencil), ranks_(pencil.communicator()), total_(ranks_.total(pencil.size())),
        wanted_(std::min(wanted, total_)), tolerance_(std::clamp(1e-4 * tolerance, 1e-13, 1e-8)),
        poll_(poll), null_space_(pencil.null_space()), basis_(pencil.size(), 0) {
    result_.counts = so_far;
    const double largest = pencil.guess_largest_eigenvalue();
    result_.rounding = 16 * epsilon * largest;
    const double least = largest > 0 ? least_shift * largest : 1;
    shift_ = least;
    // The depth of a well is a guess for matrices from files.
    const bool may_be_indefinite = pencil.well_depth() > 0;
    if (!pencil.is_symmetric())
      shift_ += 1.01 * pencil.well_depth();
    else
      while (may_be_indefinite && std::isfinite(shift_) &&
             !is_positive_definite(pencil, {shift_, 1}))
        shift_ = std::max(4 * shift_, 1.01 * pencil.well_depth() + least);
    null_count_ = shift_ == least ? std::min(null_space_->count(), wanted_) : 0;
    set_up();
  }

  Eigenmodes find() && {
    if (total_ <= wanted_ + 2 * search_dimension(wanted_))
      take_whole_space();
    else
      search();
    project();
    measure_residuals();
    result_.basis = std::move(basis_);
    return std::move(result_);
  }

private:
  void set_up() {
    solver_.reset();
    solver_ =
        make_solver(pencil_, pencil_.is_symmetric() ? Weights{shift_, 1} : Weights{1, 1 / shift_},
                    result_.counts);
  }

  /// x = (K + sM)⁻¹ b
  void solve(In<double> b, double accuracy, Out<double> x) {
    const Stopwatch watch;
    SolverCounts &counts = result_.counts;
    const long iterations = solver_->solve(b, accuracy, x).iterations;
    x /= pencil_.is_symmetric() ? 1 : shift_;
    counts.iterations += iterations;
    counts.most_iterations = std::max(counts.most_iterations, iterations);
    counts.solve_seconds += watch.seconds();
    poll_(++counts.solves, std::min(basis_.cols(), wanted_));
  }

  Vector<double> times_mass(In<double> x) {
    Vector<double> image(x.size());
    pencil_.apply_mass(x, image);
    return image;
  }
  double norm(In<double> x) { return std::sqrt(ranks_.sum(x.dot(times_mass(x)))); }

  void remove_known(Out<double> x) {
    if (basis_.cols() == 0)
      return;
    Vector<double> amounts = basis_.transpose() * times_mass(x);
    ranks_.sum(amounts.data(), amounts.size());
    x -= basis_ * amounts;
  }

  /// (K + sM)⁻¹ b, less the modes that are known.
  void invert(In<double> b, Out<double> x) {
    Vector<double> amounts = basis_.transpose() * b;
    ranks_.sum(amounts.data(), amounts.size());
    solve(b - times_mass(basis_ * amounts), 0.1 * tolerance_, x);
    remove_known(x);
  }

  void append(Vector<double> x) {
    remove_known(x);
    remove_known(x);
    basis_.conservativeResize(Eigen::NoChange, basis_.cols() + 1);
    basis_.rightCols(1) = x / norm(x);
  }

  void take_whole_space() {
    basis_ = Matrix<double>::Identity(total_, total_)
                 .middleRows(ranks_.total_before(pencil_.size()), pencil_.size());
  }

  Vector<double> random_start() {
    Vector<double> x(pencil_.size());
    invert(white_load(pencil_, draws_++), x);
    return x / norm(x);
  }

  void search() {
    for (Index k = 0; k < null_count_; ++k) {
      Vector<double> motion = Vector<double>::Zero(pencil_.size());
      null_space_->add(Vector<double>::Unit(null_space_->count(), k), motion);
      append(motion);
    }
    // These are the distances of the known eigenvalues from the shift.
    std::vector<double> distances(null_count_, 0);
    Index batch = wanted_ - null_count_;
    for (int restarts = first_restarts, moves = 0; batch > 0;) {
      const InvariantSubspace found = dominant_subspace(
          {ranks_, [&](In<double> x, Out<double> y) { invert(x, y); },
           [&](In<double> x, Out<double> y) { pencil_.apply_mass(x, y); }, pencil_.is_symmetric(),
           random_start(), std::min(batch, (total_ - basis_.cols()) / 3), tolerance_, restarts});
      if (found.magnitudes.empty()) {
        if (!(distances.empty() && moves++ < most_moves && move_shift()) &&
            (restarts *= 4) > most_restarts)
          throw Failure(
              Status::solver_failed,
              "the search for modes does not converge; loosen the tolerance, or ask for fewer");
        continue;
      }
      const double last = count(distances) < wanted_ ? infinity : distances[wanted_ - 1];
      Index lower = 0;
      for (Index k = 0; k < found.vectors.cols(); ++k) {
        append(found.vectors.col(k));
        distances.push_back(found.magnitudes[k]);
        lower += distances.back() < (1 - 10 * tolerance_) * last ? 1 : 0;
      }
      std::sort(distances.begin(), distances.end());
      // Once there are enough, one more shows whether any is missing, and then as many may be
      // again.
      batch = last == infinity ? std::max<Index>(wanted_ - count(distances), 1) : lower;
      if (batch > 0 && total_ - basis_.cols() <= search_dimension(1))
        return take_whole_space();
    }
  }

  /// Eigenvalues that are far from the shift look alike from there. Returns whether it could come
  /// nearer to the lowest.
  bool move_shift() {
    constexpr int iterations = 10;
    if (!pencil_.is_symmetric())
      return false;
    Vector<double> x = random_start();
    for (int k = 0; k < iterations; ++k) {
      invert(times_mass(x), x);
      x /= norm(x);
    }
    Vector<double> image(x.size());
    pencil_.apply_stiffness(x, image);
    const double above_lowest = ranks_.sum(x.dot(image));
    for (const double part : {0.01, 0.1, 0.5})
      if (const double shift = part * (above_lowest + shift_) - above_lowest;
          is_positive_definite(pencil_, {shift, 1})) {
        shift_ = shift;
        set_up();
        return true;
      }
    return false;
  }

  /// Rayleigh and Ritz's method on all that was found.
  void project() {
    Matrix<double> mass(basis_.cols(), basis_.cols());
    Matrix<double> stiffness = mass;
    Matrix<double> images(basis_.rows(), 2);
    for (Index j = 0; j < basis_.cols(); ++j) {
      pencil_.apply_matrices(basis_.col(j), images.col(0), images.col(1));
      mass.col(j) = basis_.transpose() * images.col(0);
      stiffness.col(j) = basis_.transpose() * images.col(1);
    }
    for (Matrix<double> *small : {&mass, &stiffness})
      ranks_.sum(small->data(), small->size());
    Matrix<Complex> vectors;
    Vector<Complex> values;
    if (pencil_.is_symmetric()) {
      const Matrix<double> real = eigenvectors_of_pencil(stiffness, mass);
      values = real.cwiseProduct(stiffness * real).colwise().sum().transpose();
      vectors = real;
    } else {
      values = diagonalize_general(mass.llt().solve(stiffness).eval(), vectors);
    }
    std::vector<Index> order(values.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return values[a].real() < values[b].real(); });
    order.resize(wanted_);
    result_.eigenvalues = values(order);
    result_.eigenvalues.head(null_count_).setZero();
    result_.coordinates = vectors(Eigen::all, order);
    for (auto column : result_.coordinates.colwise())
      column /= std::sqrt(column.dot(mass * column).real());
  }

  void measure_residuals() {
    constexpr double accuracy = 0.01;
    result_.residuals = Vector<double>::Zero(wanted_);
    Matrix<double> parts(basis_.rows(), 2);
    Matrix<double> of_mass = parts;
    Matrix<double> of_stiffness = parts;
    Vector<double> image(basis_.rows());
    for (Index k = null_count_; k < wanted_; ++k) {
      parts << basis_ * result_.coordinates.col(k).real(),
          basis_ * result_.coordinates.col(k).imag();
      for (const Index part : {0, 1})
        pencil_.apply_matrices(parts.col(part), of_mass.col(part), of_stiffness.col(part));
      const Complex value = result_.eigenvalues[k];
      const Eigen::Matrix2d times_value{{value.real(), value.imag()},
                                        {-value.imag(), value.real()}};
      const Matrix<double> residual = of_stiffness - of_mass * times_value;
      for (Index part = 0; part < (value.imag() == 0 ? 1 : 2); ++part) {
        solve(residual.col(part), accuracy, image);
        // What rounding leaves in the null space has been divided by the shift alone.
        if (null_count_ > 0)
          null_space_->remove(image);
        result_.residuals[k] = std::hypot(result_.residuals[k], norm(image));
      }
    }
  }

  Pencil &pencil_;
  const Communicator &ranks_;
  Index total_;
  Index wanted_;
  double tolerance_;
  const std::function<void(long, Index)> &poll_;
  std::shared_ptr<const NullSpace> null_space_;
  /// How many of the lowest modes are known to be null vectors.
  Index null_count_ = 0;
  double shift_ = 0;
  std::unique_ptr<ShiftedSolver<double>> solver_;
  unsigned int draws_ = 0;
  /// Orthonormal in M, unless it is the whole space.
  Matrix<double> basis_;
  Eigenmodes result_;
};

} // namespace

Vector<Complex> Eigenmodes::shape(Index k) const {
  Vector<Complex> x(basis.rows());
  x.real() = basis * coordinates.col(k).real();
  x.imag() = basis * coordinates.col(k).imag();
  return x;
}

Eigenmodes lowest_modes(Pencil &pencil, Index wanted, double tolerance,
                        const std::function<void(long, Index)> &poll) {
  Eigenmodes modes = ModeSearch(pencil, wanted, tolerance, poll).find();
  if (modes.residuals.maxCoeff() <= tolerance || !pencil.extend_precision())
    return modes;
  return ModeSearch(pencil, wanted, tolerance, poll, modes.counts).find();
}

} // namespace resolvent
