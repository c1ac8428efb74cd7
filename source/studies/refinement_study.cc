#include "analysis/transient/evolution.h"
#include "input/text.h"
#include "output/table_text.h"
#include "studies/study.h"

namespace resolvent {
namespace {

/// The error of time integration may be this part of a level's error in space.
constexpr double time_share = 0.1;
constexpr double finest_tolerance = 1e-10;

const Row columns{"mesh",         "degree",     "refinements", "cells",      "dofs",
                  "l2_error",     "l2_order",   "h1_error",    "h1_order",   "energy_error",
                  "energy_order", "time_error", "solves",      "iterations", "seconds"};

/// The solution of one level at the end time, which can be computed again more exactly.
class LevelSolution {
public:
  LevelSolution(const Problem &problem, const Level &level)
      : problem_(problem), level_(level), space_(problem.discretize(level)),
        setup_seconds_(watch_.seconds()) {}

  void solve(double tolerance) {
    if (problem_.parameters().model.structure().is_complex())
      solve_as<Complex>(tolerance);
    else
      solve_as<double>(tolerance);
  }

  const Level &level() const { return level_; }
  const Solution &solution() const { return *solution_; }
  const RunProgress &progress() const { return progress_; }
  double tolerance() const { return tolerance_; }
  /// False if the parameters fix the steps.
  bool can_improve() const { return controlled_ && tolerance_ > finest_tolerance; }
  long solves() const { return counts_.solves; }

  std::vector<ExportedField> exported() const {
    std::vector<ExportedField> fields;
    for (const Vector<double> &values : solution_->fields().values)
      fields.push_back(space_->export_field(values));
    return fields;
  }

  void report(StudyLog &log, const Row &errors_and_orders) const {
    const Discretization::Size size = space_->size();
    Row row{level_.graded ? "graded" : "uniform", std::to_string(level_.degree),
            std::to_string(level_.refinements), std::to_string(size.cells),
            std::to_string(size.dofs)};
    row.insert(row.end(), errors_and_orders.begin(), errors_and_orders.end());
    row.insert(row.end(),
               {has_error_ ? to_text(progress_.largest_error) : "", std::to_string(counts_.solves),
                std::to_string(counts_.iterations), brief(seconds_, 5)});
    log.add(0, row);
    log.count_solves(counts_.solves);
    log.describe_last(size, name_of(method_),
                      has_error_ ? Json(progress_.relative_error()) : Json(), initial_norm_,
                      solution_->norm());
  }

private:
  template <typename Scalar>
  void solve_as(double tolerance) {
    watch_ = {};
    Strategy strategy(problem_);
    strategy.options.tolerance = tolerance_ = std::max(tolerance, finest_tolerance);
    Evolution<Scalar> evolution(problem_, *space_, level_.constants, strategy,
                                initial_data(problem_, *space_, level_.constants));
    initial_norm_ = evolution.solution().norm();
    Observer<Scalar> nobody;
    evolution.advance(nobody);
    solution_.emplace(evolution.solution());
    progress_ = evolution.progress();
    counts_ = evolution.counts();
    method_ = evolution.method().method;
    has_error_ = evolution.error_kind() != ErrorKind::none;
    controlled_ = has_error_ && strategy.options.dimension == 0;
    seconds_ = setup_seconds_ + watch_.seconds();
  }

  const Problem &problem_;
  Level level_;
  Stopwatch watch_;
  std::unique_ptr<Discretization> space_;
  double setup_seconds_;
  std::optional<Solution> solution_;
  RunProgress progress_;
  SolverCounts counts_;
  Method method_{};
  double tolerance_ = 0;
  double initial_norm_ = 0;
  double seconds_ = 0;
  bool has_error_ = false;
  bool controlled_ = false;
};

class RefinementStudy {
public:
  explicit RefinementStudy(const Job &job)
      : job_(job), levels_(study_levels(job.problem())), log_(job, {{"refinement.csv", columns}}),
        exact_(job.problem().exact_solution(job.parameters().model.constants)) {}

  void execute() {
    std::vector<bool> gradings{levels_.back().graded};
    if (gradings.front() && job_.parameters().study.compare_uniform)
      gradings.insert(gradings.begin(), false);
    for (const bool graded : gradings)
      for (int degree = levels_.front().degree; degree <= levels_.back().degree; ++degree)
        log_.part([&] { series(graded, degree); });
    job_.folder().write("refinement.tex", latex_table(columns, log_.rows(0)));
    job_.console().say(screen_table(columns, log_.rows(0)));
    log_.finish();
  }

private:
  void series(bool graded, int degree) {
    double tolerance = job_.parameters().solver.tolerance;
    std::optional<ErrorNorms> previous;
    int previous_refinements = 0;
    for (Level level : levels_) {
      if (level.degree != degree)
        continue;
      level.graded = graded;
      const Level &last = levels_.back();
      if (!exact_.is_known() && graded == last.graded && degree == last.degree &&
          level.refinements == last.refinements) {
        finest().report(log_, Row(6));
        return;
      }
      LevelSolution solved(job_.problem(), level);
      solved.solve(tolerance);
      const ErrorNorms errors = measure(solved);
      Row cells;
      for (const auto norm : {&ErrorNorms::l2, &ErrorNorms::h1, &ErrorNorms::energy}) {
        const double order = previous ? std::log2(*previous.*norm / errors.*norm) /
                                            (level.refinements - previous_refinements)
                                      : 0;
        cells.insert(cells.end(), {to_text(errors.*norm),
                                   previous && std::isfinite(order) ? to_text(order) : ""});
      }
      solved.report(log_, cells);
      job_.console().say(
          describe(job_.parameters(), solved.solution().space.size(), job_.communicator().size()) +
          ": L2 error " + brief(errors.l2));
      tolerance = std::min(tolerance, needed_tolerance(solved, errors) / std::pow(2, degree + 2));
      previous = errors;
      previous_refinements = level.refinements;
    }
  }

  static double needed_tolerance(const LevelSolution &solved, const ErrorNorms &errors) {
    const double norm = solved.progress().largest_norm;
    if (norm == 0)
      return 1;
    const double in_own_norm = errors.own / norm;
    const bool wave = structure_of(solved.solution().equation).has_velocity();
    return time_share * (wave ? std::min(in_own_norm, errors.relative_mass) : in_own_norm);
  }

  /// Tightens the tolerances until the error of time integration no longer shows in the errors.
  ErrorNorms measure(LevelSolution &solved) {
    while (true) {
      const ErrorNorms errors = exact_.is_known()
                                    ? exact_.errors(solved.solution(), job_.parameters().time.end)
                                    : difference(finest().solution(), solved.exported());
      const double needed = needed_tolerance(solved, errors) / (exact_.is_known() ? 1 : 2);
      bool improved = false;
      for (LevelSolution *candidate : {&solved, finest_.get()}) {
        if (candidate == nullptr || candidate->progress().relative_error() <= needed)
          continue;
        if (candidate->can_improve()) {
          // The finest level will have to serve smaller errors still.
          candidate->solve(std::min(needed, candidate->tolerance()) /
                           (candidate == &solved ? 2 : 10));
          improved = true;
        } else if (candidate == &solved) {
          job_.console().note("the error of time integration may show in the errors of this level");
        }
      }
      if (!improved)
        return errors;
    }
  }

  LevelSolution &finest() {
    if (!finest_) {
      job_.console().say(
          "there is no exact solution, so the finest level comes first, as the reference");
      finest_ = std::make_unique<LevelSolution>(job_.problem(), levels_.back());
      finest_->solve(job_.parameters().solver.tolerance);
    }
    return *finest_;
  }

  const Job &job_;
  std::vector<Level> levels_;
  StudyLog log_;
  ExactSolution exact_;
  std::unique_ptr<LevelSolution> finest_;
};

} // namespace

void run_refinement_study(const Job &job) {
  RefinementStudy(job).execute();
}

} // namespace resolvent
