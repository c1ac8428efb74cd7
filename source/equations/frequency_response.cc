#include "equations/frequency_response.h"

#include "base/stopwatch.h"
#include "krylov/small_eigenproblems.h"
#include "solvers/conjugate_gradient.h"
#include "solvers/null_space.h"

#include <utility>

namespace resolvent {
namespace {

/// The accuracy of the solves over the tolerance, which leaves room for a resonance to amplify
/// their errors; and the accuracy with which the basis starts again if that was too little.
constexpr double first_accuracy = 1e-6;
constexpr double finest_accuracy = 1e-15;
/// The part of the error budget that inexact solves may take before a sharper argument is sought.
constexpr double share_of_noise = 0.3;
/// The small systems of a larger basis take seconds at each frequency.
constexpr Index largest_basis = 2500;
/// An estimate counts on a resonance being so many times nearer than the basis shows.
constexpr double caution = 10;

/// A shift at half the highest frequency finds a band of many modes fastest, and one of few modes
/// hardly slower. Heat is served best from the middle of its decades.
double shift_for(Pencil &pencil, bool has_velocity, double lowest, double highest) {
  constexpr double least_part = 1e-12;
  const double shift = has_velocity ? highest * highest / 4
                                    : std::sqrt(std::max(lowest, least_part * highest) * highest);
  return std::max(shift, least_part * pencil.guess_largest_eigenvalue());
}

/// Gives the distance from zero to the segment from a to a + b.
double distance_of_segment(Complex a, Complex b) {
  const double nearest = b == 0.0 ? 0 : std::clamp(-(a / b).real(), 0.0, 1.0);
  return std::abs(a + nearest * b);
}

/// Uses inverse iteration, on a matrix that is its own transpose.
double least_singular_value(const SmallLu &factors, Index size) {
  constexpr int iterations = 6;
  Vector<Complex> x = Vector<Complex>::NullaryExpr(
      size, [](Index k) { return std::polar(1.0, static_cast<double>(k * k)); });
  for (int k = 0; k < iterations; ++k)
    x = factors.solve(x.normalized().conjugate());
  return size > 0 ? 1 / x.norm() : 1;
}

} // namespace

/// S⁻¹ (K + iωD - ω²M) = of_identity + of_mass S⁻¹M + of_damping S⁻¹D.
struct FrequencyResponse::Factors {
  double frequency;
  Complex of_identity;
  Complex of_mass;
  Complex of_damping;
  /// The first two with the floor of the damping in them.
  Complex least_of_identity;
  Complex least_of_mass;
  Eigen::Matrix<Complex, HarmonicData::columns, 1> of_loads;
};

struct FrequencyResponse::Galerkin {
  SmallLu factors;
  /// The solution has its coordinates in V.
  Vector<Complex> solution;
  /// The residual has its coordinates in W.
  Vector<Complex> residual;
  /// Bounds what the residual leaves out.
  double noise;
};

FrequencyResponse::FrequencyResponse(Pencil &pencil, const TimeStructure &structure,
                                     HarmonicData data, double lowest, double highest,
                                     const Options &options, Functionals<double> functionals,
                                     std::function<void()> poll)
    : has_velocity_(structure.has_velocity()), in_energy_(options.norm == Norm::energy),
      data_(std::move(data)), options_(options), functionals_(std::move(functionals)),
      poll_(std::move(poll)),
      most_vectors_(static_cast<Index>(std::min<double>(
          options.memory_limit /
              pencil.communicator().max(2.0 * sizeof(double) * static_cast<double>(pencil.size())),
          largest_basis))),
      accuracy_(std::max(first_accuracy * options.tolerance, finest_accuracy)),
      system_{pencil,
              shift_for(pencil, has_velocity_, lowest, highest),
              {},
              [this](In<double> b, Out<double> x) { return solve(b, x); }} {
  if (!pencil.is_symmetric())
    throw Failure(Status::invalid_argument,
                  "a frequency response needs a symmetric stiffness matrix");
  if (pencil.null_space()->count() > 0 && lowest == 0)
    throw Failure(Status::invalid_argument,
                  "a part that nothing holds has no response at the frequency 0; start above it");
  set_up_solver();
  Vector<double> smooth = Vector<double>::Zero(pencil.size());
  if (pencil.has_damping())
    solve(random_load(pencil), smooth);
  system_.damping = find_damping_model(pencil, smooth);
  basis_ = std::make_unique<HarmonicBasis>(system_, data_.loads);
}

FrequencyResponse::~FrequencyResponse() = default;

void FrequencyResponse::set_up_solver() {
  solver_.reset();
  solver_ = make_solver(system_.pencil, {system_.shift, 1}, counts_);
}

/// Starts again with the least rounding. Returns false if there is no less.
bool FrequencyResponse::sharpen() {
  const bool was_finest = std::exchange(accuracy_, finest_accuracy) == finest_accuracy;
  if (system_.pencil.extend_precision())
    set_up_solver();
  else if (was_finest)
    return false;
  basis_ = std::make_unique<HarmonicBasis>(system_, data_.loads);
  survey_.reset();
  seen_.resize(0, 0);
  return true;
}

double FrequencyResponse::solve(In<double> b, Out<double> x) {
  const Stopwatch watch;
  const SolveReport report = solver_->solve(b, accuracy_, x);
  ++counts_.solves;
  counts_.iterations += report.iterations;
  counts_.most_iterations = std::max(counts_.most_iterations, report.iterations);
  counts_.solve_seconds += watch.seconds();
  poll_();
  return report.error;
}

double FrequencyResponse::gain_of(In<double> c) {
  ++counts_.solves;
  return dual_norm(system_.pencil.communicator(), *solver_, c);
}

FrequencyResponse::Factors FrequencyResponse::factors_at(double frequency) const {
  const Complex rate(0, frequency);
  const Complex inertia = has_velocity_ ? rate * rate : rate;
  const auto [alpha, beta] = system_.damping.floor;
  Factors factors{frequency,
                  1,
                  inertia - system_.shift,
                  rate,
                  1.0 + rate * beta,
                  inertia - system_.shift + rate * (alpha - beta * system_.shift),
                  {1, -1, -inertia, -rate, Complex(0, 1)}};
  if (system_.damping.is_proportional) {
    factors.of_identity = factors.least_of_identity;
    factors.of_mass = factors.least_of_mass;
  }
  return factors;
}

FrequencyResponse::Galerkin FrequencyResponse::project(const Factors &factors) const {
  const HarmonicBasis &basis = *basis_;
  Matrix<Complex> matrix =
      factors.of_mass * basis.projected_mass() + factors.of_damping * basis.projected_damping();
  matrix.diagonal().array() += factors.of_identity;
  Galerkin result{
      SmallLu(std::move(matrix)), {}, basis.of_loads().coordinates * factors.of_loads, 0};
  const Vector<Complex> &y = result.solution =
      result.factors.solve(basis.space().transpose() * result.residual);
  result.residual -= factors.of_identity * (basis.space() * y) +
                     factors.of_mass * (basis.of_mass().coordinates * y) +
                     factors.of_damping * (basis.of_damping().coordinates * y);
  result.noise = factors.of_loads.cwiseAbs().dot(basis.of_loads().errors) +
                 8 * epsilon * std::abs(factors.of_identity) * y.lpNorm<1>() +
                 y.cwiseAbs().dot(std::abs(factors.of_mass) * basis.of_mass().errors +
                                  factors.frequency * basis.of_damping().errors);
  return result;
}

/// Sets the coordinates, and the norm of the whole solution with its prescribed values.
void FrequencyResponse::measure(const Factors &factors, const Galerkin &solution,
                                Harmonic &harmonic) const {
  const Vector<Complex> &y = solution.solution;
  harmonic.coordinates = basis_->space() * y;
  const Vector<double> couplings =
      2 * basis_->of_loads().coordinates.transpose() * harmonic.coordinates.real();
  const double inner_mass = y.dot(basis_->projected_mass() * y).real();
  const double mass = inner_mass + couplings[2] + data_.mass_square;
  const double stiffness =
      y.squaredNorm() - system_.shift * inner_mass + couplings[1] + data_.stiffness_square;
  const double kinetic = has_velocity_ ? factors.frequency * factors.frequency * mass : 0;
  harmonic.norm = std::sqrt(std::max(in_energy_ ? stiffness + kinetic : mass, 0.0));
}

/// The real and the imaginary part of a residual differ only with several loads or with damping.
void FrequencyResponse::extend(const Vector<Complex> &residual) {
  if (basis_->vectors().columns() >= most_vectors_)
    throw Failure(Status::work_limit,
                  "the frequencies span more modes than a basis of " +
                      std::to_string(most_vectors_) +
                      " vectors can hold; lower the highest frequency, or raise the memory limit");
  // Turned like this, the real part is the longest that any phase gives.
  const Vector<Complex> turned =
      residual * std::polar(1.0, -std::arg(residual.cwiseProduct(residual).sum()) / 2);
  basis_->extend(turned.real());
  constexpr double worth_a_solve = 0.05;
  if (!basis_->exhausted() && turned.imag().norm() > worth_a_solve * turned.real().norm()) {
    Vector<double> other = Vector<double>::Zero(basis_->vectors().columns());
    other.head(turned.size()) = turned.imag();
    basis_->extend(other);
  }
  if (system_.shift * basis_->projected_mass().diagonal().maxCoeff() > 1.01)
    fail_as_indefinite();
}

Harmonic FrequencyResponse::at(double frequency) {
  const Factors factors = factors_at(frequency);
  const double root = std::sqrt(system_.shift);
  // The norm over that of S.
  const double gain = !in_energy_ ? 1 / root : has_velocity_ ? std::max(1.0, frequency / root) : 1;
  // Of the numerical range from zero, since S⁻¹M lies between 0 and 1/s.
  double distance =
      distance_of_segment(factors.least_of_identity, factors.least_of_mass / system_.shift);
  bool is_surveyed = false;
  Harmonic harmonic;
  while (true) {
    const Galerkin solution = project(factors);
    measure(factors, solution, harmonic);
    const double truncation = solution.residual.norm();
    const double allowed = options_.tolerance * harmonic.norm / (1 + options_.tolerance) / gain;
    // The residual must be small even far from any resonance.
    const bool is_near =
        truncation <= allowed || truncation <= solution.noise || basis_->exhausted();
    const bool is_noisy = solution.noise > share_of_noise * allowed * distance;
    if (is_near && is_noisy && !std::exchange(is_surveyed, true)) {
      harmonic.is_bound = system_.damping.is_proportional;
      if (harmonic.is_bound && !survey_)
        survey_ = std::make_unique<SpectrumSurvey>(system_);
      if (harmonic.is_bound)
        distance = std::max(distance,
                            survey_->distance(factors.of_identity, factors.of_mass, most_vectors_));
    }
    const double least =
        harmonic.is_bound
            ? distance
            : std::max(distance,
                       std::min(least_singular_value(solution.factors, dimension()), 1.0) /
                           caution);
    const double residual = truncation + solution.noise;
    harmonic.shifted_error = residual == 0             ? 0
                             : std::isfinite(residual) ? residual / least
                                                       : infinity;
    if (harmonic.shifted_error <= allowed)
      break;
    if (!basis_->exhausted() && !(truncation <= 0.1 * solution.noise && std::isfinite(residual))) {
      extend(solution.residual);
      continue;
    }
    if (!sharpen())
      break;
    is_surveyed = false;
  }
  harmonic.error = gain * harmonic.shifted_error;
  observe(harmonic);
  return harmonic;
}

void FrequencyResponse::observe(Harmonic &harmonic) {
  const ColumnStore<double> &vectors = basis_->vectors();
  if (seen_.cols() == 0)
    seen_.resize(functionals_(Vector<double>::Zero(system_.pencil.size())).size(), 0);
  for (Index j = seen_.cols(); j < vectors.columns(); ++j) {
    seen_.conservativeResize(Eigen::NoChange, j + 1);
    seen_.col(j) = functionals_(vectors.column(j));
  }
  harmonic.observed = seen_ * harmonic.coordinates;
}

Vector<Complex> FrequencyResponse::amplitude(const Harmonic &harmonic) const {
  Matrix<double> coordinates(harmonic.coordinates.size(), 2);
  coordinates << harmonic.coordinates.real(), harmonic.coordinates.imag();
  Matrix<double> parts = Matrix<double>::Zero(system_.pencil.size(), 2);
  basis_->vectors().add_combinations(coordinates, parts);
  return parts.col(0) + Complex(0, 1) * parts.col(1);
}

} // namespace resolvent
