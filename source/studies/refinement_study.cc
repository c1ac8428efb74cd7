#include "input/text.h"
#include "output/table_text.h"
#include "postprocess/error_norms.h"
#include "studies/observed_order.h"
#include "studies/sinks.h"
#include "studies/study.h"
#include "system/make_system.h"

namespace resolvent {
namespace {

/// The error of the solver may be this part of a level's error in space.
constexpr double solver_share = 0.1;
constexpr double finest_tolerance = 1e-10;

const Row first_columns{"mesh",         "degree",     "refinements", "cells",      "dofs",
                        "l2_error",     "l2_order",   "h1_error",    "h1_order",   "energy_error",
                        "energy_order", "time_error", "solves",      "iterations", "seconds"};
const std::array<std::pair<std::string, double ErrorNorms::*>, 3> norm_kinds{
    {{"l2", &ErrorNorms::l2}, {"h1", &ErrorNorms::h1}, {"energy", &ErrorNorms::energy}}};
/// The columns of the readings stand behind those of the relative errors.
const std::size_t first_reading = first_columns.size() + norm_kinds.size();

/// The result of one level, which can be computed again more exactly.
class LevelResult {
public:
  LevelResult(const Job &job, const Level &level, double tolerance)
      : job_(job), level_(level), system_(make_system(job.problem(), level)),
        loads_(job.problem(), *system_), setup_seconds_(watch_.seconds()) {
    solve(tolerance);
  }

  const Level &level() const { return level_; }
  const System &system() const { return *system_; }
  const AnalysisResult &result() const { return result_; }
  double tolerance() const { return tolerance_; }
  double seconds() const { return seconds_; }
  /// This is false if the parameters fix the steps, or if a tighter tolerance has failed.
  bool can_improve() const {
    return result_.error && job_.parameters().solver.dimension == 0 &&
           tolerance_ > finest_tolerance && !has_failed_;
  }

  /// The study chooses tolerances below the user's, so one that cannot be met is no reason to stop.
  void solve(double wanted) {
    constexpr double retreat = 10;
    const double users = job_.parameters().solver.tolerance;
    for (double tolerance = std::max(wanted, finest_tolerance); tolerance < tolerance_;
         tolerance = std::min(retreat * tolerance, users)) {
      try {
        return solve_once(tolerance);
      } catch (const Failure &failure) {
        if (tolerance >= users || (failure.status() != Status::tolerance_not_reached &&
                                   failure.status() != Status::work_limit))
          throw;
        has_failed_ = true;
      }
    }
  }

  /// The norms of the states together.
  const ErrorNorms &size() {
    if (size_)
      return *size_;
    ErrorNorms &sum = size_.emplace();
    for (const Solution &state : result_.states)
      sum.add(norms_of(state));
    return sum;
  }

private:
  void solve_once(double tolerance) {
    watch_ = {};
    const Console::Brief brief(job_.console());
    ConsoleSink sink(job_.console());
    AnalysisResult result =
        analysis_for(job_.parameters().analysis()).solve(*system_, loads_, sink, {tolerance, true});
    if (result.failure)
      throw Failure(*result.failure);
    result_ = std::move(result);
    size_.reset();
    tolerance_ = tolerance;
    seconds_ = setup_seconds_ + watch_.seconds();
  }

  const Job &job_;
  Level level_;
  Stopwatch watch_;
  std::unique_ptr<System> system_;
  LoadCase loads_;
  double setup_seconds_;
  AnalysisResult result_;
  std::optional<ErrorNorms> size_;
  double tolerance_ = infinity;
  double seconds_ = 0;
  bool has_failed_ = false;
};

class RefinementStudy {
public:
  explicit RefinementStudy(const Job &job)
      : job_(job), levels_(study_levels(job.problem())),
        log_(job, {{"refinement.csv", first_columns}}), exact_(job.problem()) {}

  Json execute() {
    std::vector<bool> gradings{levels_.back().graded};
    if (gradings.front() && all_.study.compare_uniform)
      gradings.insert(gradings.begin(), false);
    if (const int last = levels_.back().refinements;
        all_.study.refinements.empty() && last < all_.mesh.refinements + 3)
      job_.console().note("the levels end at " + std::to_string(last) +
                          " refinements, since more would not fit in memory");
    for (const bool graded : gradings)
      for (int degree = levels_.front().degree; degree <= levels_.back().degree; ++degree)
        log_.part([&] { series(graded, degree); });
    show_tables();
    return log_.finish();
  }

private:
  using Cells = std::map<std::string, std::string>;

  bool has_exact() const { return exact_.is_known() && !all_.kind().is_spectral(); }

  void series(bool graded, int degree) {
    double tolerance = all_.solver.tolerance;
    std::optional<std::pair<int, ErrorNorms>> previous;
    ObservedOrders orders;
    for (Level level : levels_) {
      if (level.degree != degree)
        continue;
      level.graded = graded;
      const Level &last = levels_.back();
      if (!has_exact() && graded == last.graded && degree == last.degree &&
          level.refinements == last.refinements)
        return add_row(finest(), orders, {});

      LevelResult solved(job_, level, tolerance);
      std::string line = describe(all_, solved.system().space().size(), job_.communicator().size());
      Cells cells;
      if (!solved.result().states.empty()) {
        const ErrorNorms errors = measure(solved);
        for (const auto &[name, norm] : norm_kinds) {
          cells[name + "_error"] = to_text(errors.*norm);
          cells[name + "_relative_error"] =
              cell_of(errors.*norm / reference_of(solved).size().*norm);
          if (previous)
            cells[name + "_order"] = cell_of(std::log2(previous->second.*norm / errors.*norm) /
                                             (level.refinements - previous->first));
        }
        line += ": L2 error " + brief(errors.l2);
        tolerance = std::min(tolerance, needed_tolerance(solved, errors) / std::pow(2, degree + 2));
        previous = {level.refinements, errors};
      }
      add_row(solved, orders, std::move(cells));
      job_.console().say(line);
    }
  }

  static std::string cell_of(double value) { return std::isfinite(value) ? to_text(value) : ""; }

  LevelResult &reference_of(LevelResult &solved) { return has_exact() ? solved : finest(); }

  double needed_tolerance(LevelResult &solved, const ErrorNorms &errors) {
    const double norm = solved.result().reference_norm;
    const double size = reference_of(solved).size().mass;
    if (norm == 0)
      return 1;
    const double of_values = size > 0 ? errors.mass / size : infinity;
    if (all_.analysis() != AnalysisKind::transient)
      return solver_share * of_values;
    return solver_share * (all_.model.structure().has_velocity()
                               ? std::min(errors.energy / norm, of_values)
                               : errors.mass / norm);
  }

  ErrorNorms errors_of(const LevelResult &solved) {
    const std::vector<Solution> &states = solved.result().states;
    if (has_exact())
      return exact_.errors(states.front(),
                           all_.analysis() == AnalysisKind::transient ? all_.time.end : 0);
    if (!finest_)
      job_.console().say(
          "there is no exact solution, so the finest level comes first, as the reference");
    ErrorNorms errors;
    for (std::size_t k = 0; k < states.size(); ++k)
      errors.add(difference(finest().result().states[k], states[k]));
    return errors;
  }

  /// Tightens the tolerances until the error of the solver no longer shows in the errors.
  ErrorNorms measure(LevelResult &solved) {
    while (true) {
      const ErrorNorms errors = errors_of(solved);
      const double needed = needed_tolerance(solved, errors) / (has_exact() ? 1 : 2);
      bool improved = false;
      for (LevelResult *candidate : {&solved, finest_.get()}) {
        if (candidate == nullptr || candidate->result().error.value_or(0) <= needed)
          continue;
        if (candidate->can_improve()) {
          // The finest level will have to serve smaller errors still.
          candidate->solve(std::min(needed, candidate->tolerance()) /
                           (candidate == &solved ? 2 : 10));
          improved = true;
        } else if (candidate == &solved) {
          job_.console().note("the error of " +
                              std::string(all_.analysis() == AnalysisKind::transient
                                              ? "time integration"
                                              : "the solver") +
                              " may show in the errors of this level");
        }
      }
      if (!improved)
        return errors;
    }
  }

  LevelResult &finest() {
    if (!finest_) {

      finest_ = std::make_unique<LevelResult>(job_, levels_.back(), all_.solver.tolerance);
    }
    return *finest_;
  }

  void add_row(const LevelResult &solved, ObservedOrders &orders, Cells cells) {
    const Level &level = solved.level();
    const AnalysisResult &result = solved.result();
    const Json &summary = result.summary;
    const Space::Size size = solved.system().space().size();
    cells.insert({{"mesh", level.graded ? "graded" : "uniform"},
                  {"degree", std::to_string(level.degree)},
                  {"refinements", std::to_string(level.refinements)},
                  {"cells", std::to_string(size.cells)},
                  {"dofs", std::to_string(size.dofs)},
                  {"solves", summary["solves"].dump()},
                  {"iterations", summary["iterations"].dump()},
                  {"seconds", brief(solved.seconds(), 5)}});
    if (result.error && all_.analysis() == AnalysisKind::transient)
      cells["time_error"] = to_text(*result.error * result.reference_norm);

    Row names;
    for (const auto &[name, norm] : norm_kinds)
      names.push_back(name + "_relative_error");
    orders.add_level(level.refinements, result.readings, result.error.value_or(0));
    for (const Reading &reading : result.readings) {
      names.insert(names.end(), {reading.name, reading.name + "_order"});
      cells[reading.name] = to_text(reading.value);
      cells[reading.name + "_order"] = cell_of(orders.of(reading.name).value_or(infinity));
    }
    log_.add_columns(0, names);
    Row row;
    for (const std::string &column : log_.columns(0))
      row.push_back(cells[column]);
    log_.add(0, row);
    log_.count_solves(summary["solves"]);
    log_.describe_readings(result.readings, summary["setups"]);
    log_.describe_last(size, summary["method"], result.error ? Json(*result.error) : Json(),
                       summary.value("norm_initial", result.reference_norm),
                       summary.value("norm_final", result.reference_norm));
  }

  /// The first table has the norms, as far as there are any. The second has a line for each
  /// reading, with its values on the last series of meshes.
  void show_tables() const {
    constexpr std::size_t most_readings = 30;
    const Row &columns = log_.columns(0);
    const std::vector<Row> rows = log_.rows(0);
    Row shown;
    std::vector<Row> of_norms(rows.size());
    // Of the relative errors, only that in L2 is shown.
    for (std::size_t k = 0; k < std::min(columns.size(), first_columns.size() + 1); ++k) {
      if (std::all_of(rows.begin(), rows.end(), [k](const Row &row) { return row[k].empty(); }) &&
          all_.analysis() != AnalysisKind::transient)
        continue;
      shown.push_back(columns[k]);
      for (std::size_t line = 0; line < rows.size(); ++line)
        of_norms[line].push_back(rows[line][k]);
    }
    job_.folder().write("refinement.tex", latex_table(shown, of_norms));
    job_.console().say(screen_table(shown, of_norms));
    if (rows.empty() || columns.size() <= first_reading)
      return;

    const auto number = [](const std::string &cell, int digits) {
      const std::optional<double> value = to_number(cell);
      return value ? brief(*value, digits) : "-";
    };
    const auto first = std::find_if(rows.begin(), rows.end(), [&](const Row &row) {
      return row[0] == rows.back()[0] && row[1] == rows.back()[1];
    });
    std::vector<Row> lines{{"refinements"}};
    for (auto row = first; row != rows.end(); ++row)
      lines.front().push_back((*row)[2]);
    lines.front().emplace_back("order");
    for (std::size_t k = first_reading; k < columns.size() && lines.size() <= most_readings;
         k += 2) {
      Row &line = lines.emplace_back(Row{in_quotes(columns[k])});
      for (auto row = first; row != rows.end(); ++row)
        line.push_back(number((*row)[k], 7));
      line.push_back(number(rows.back()[k + 1], 3));
    }
    job_.console().say(aligned(lines));
  }

  const Job &job_;
  const Parameters &all_ = job_.parameters();
  std::vector<Level> levels_;
  StudyLog log_;
  ExactSolution exact_;
  std::unique_ptr<LevelResult> finest_;
};

} // namespace

Json run_refinement_study(const Job &job) {
  return RefinementStudy(job).execute();
}

} // namespace resolvent
