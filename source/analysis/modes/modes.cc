#include "analysis/modes/modes.h"

#include "analysis/modes/eigenmodes.h"
#include "analysis/state_output.h"
#include "input/text.h"
#include "integrators/task.h"
#include "postprocess/derived_fields.h"

namespace resolvent {
namespace {

constexpr Index most_listed_modes = 30;

class ModalRun {
public:
  ModalRun(const LoadCase &loads, Sink &sink)
      : loads_(loads), sink_(sink), probes_(all_, system_),
        motions_(structure_.is_complex() || !pencil_.is_symmetric() ? std::vector<NamedMotion>()
                                                                    : system_.rigid_motions()) {}

  AnalysisResult execute(double tolerance) {
    sink_.say(describe(all_, space_.size(), space_.communicator().size()));
    for (const std::string &note : system_.notes())
      sink_.note(note);
    const double setup_seconds = sink_.seconds();
    search(tolerance);

    const Stopwatch watch;
    store_modes();
    AnalysisResult result;
    result.error = worst_residual_;
    Json &summary = result.summary =
        summary_of_solves(loads_, "krylov-schur", modes_.counts, setup_seconds);
    summary.update(
        {{"modes", rows_.size()}, {"error_bound", worst_residual_}, {"error_kind", "estimate"}});
    for (const NamedMotion &motion : motions_)
      summary["whole_mass"][motion.name.empty() ? "u" : motion.name] = square_of(motion);
    summary["timings"]["output"] = watch.seconds();
    if (!(worst_residual_ <= tolerance))
      result.failure.emplace(
          Status::tolerance_not_reached,
          "a mode has the residual " + brief(worst_residual_) +
              ", and rounding and the linear solver allow no less; loosen the tolerance");
    result.report = {screen_table()};
    // An eigenvalue errs by about the square of its residual.
    for (const std::vector<double> &row : rows_)
      result.readings.push_back({structure_.mode_quantity + ("_" + to_text(row[0])), row[1],
                                 worst_residual_ * std::abs(row[1])});
    return result;
  }

private:
  void search(double tolerance) {
    const Index wanted = static_cast<Index>(all_.study.modes) * space_.copies();
    const Options options = solver_options(loads_.problem());
    sink_.start_progress();
    modes_ = lowest_modes(pencil_, wanted, tolerance, [&](long solves, Index found) {
      check_work(static_cast<double>(solves), options);
      // The last search only confirms the others.
      sink_.progress(0.7 * static_cast<double>(found) / static_cast<double>(wanted),
                     std::to_string(solves) + " solves");
    });
    if (modes_.eigenvalues.size() < wanted)
      sink_.note("the problem has only " +
                 std::to_string(modes_.eigenvalues.size() / space_.copies()) + " modes");
  }

  std::vector<std::string> columns() const {
    std::vector<std::string> names{"mode", structure_.mode_quantity};
    if (structure_.has_velocity())
      names.emplace_back("eigenvalue");
    if (!pencil_.is_symmetric())
      names.emplace_back("frequency");
    names.emplace_back("residual");
    if (pencil_.has_damping())
      names.emplace_back("damping_ratio");
    for (const NamedMotion &motion : motions_)
      names.push_back(motion.name.empty() ? "effective_mass" : "effective_mass_" + motion.name);
    return names;
  }

  Solution as_solution(const Vector<double> &u) const { return {system_, {u}, {}}; }
  double dot(In<double> x, In<double> y) const { return space_.communicator().sum(x.dot(y)); }

  double square_of(const NamedMotion &motion) const {
    Solution solution = as_solution(space_.to_unknowns(motion.nodal));
    if (system_.dirichlet_nodes() != nullptr)
      solution.prescribed = {motion.nodal - space_.to_nodes(solution.unknowns.front())};
    return solution.moment(motion.nodal, 0);
  }

  std::vector<double> row_of(Index k, const Vector<double> &u) {
    const Complex eigenvalue = modes_.eigenvalues[k];
    const double angular = std::copysign(std::sqrt(std::abs(eigenvalue.real())), eigenvalue.real());
    std::vector<double> values{eigenvalue.real()};
    if (structure_.has_velocity())
      values.insert(values.begin(), angular / (2 * pi));
    if (!pencil_.is_symmetric())
      values.push_back(eigenvalue.imag() / (2 * pi));
    values.push_back(modes_.residuals[k]);
    if (pencil_.has_damping()) {
      Vector<double> drag(u.size());
      pencil_.apply_damping(u, drag);
      const double damping = dot(u, drag);
      values.push_back(angular > 0 ? damping / (2 * angular) : 0);
    }
    for (const NamedMotion &motion : motions_)
      values.push_back(std::pow(as_solution(u).moment(motion.nodal, 0), 2));
    return row_at(static_cast<double>(rows_.size() + 1), values);
  }

  /// Gives the real and perhaps the imaginary part, turned so that the largest entry is positive.
  Components parts_of(Index k) const {
    Vector<Complex> shape = modes_.shape(k);
    Index place = 0;
    const double largest = shape.size() > 0 ? shape.cwiseAbs().maxCoeff(&place) : 0;
    const Communicator &ranks = space_.communicator();
    const bool is_holder = ranks.first(largest == ranks.max(largest)) == ranks.rank();
    shape *= ranks.sum(is_holder ? std::conj(shape[place]) / largest : Complex());
    if (pencil_.is_symmetric())
      return {shape.real()};
    return {shape.real(), shape.imag()};
  }

  /// Where the unknowns are a complex vector's real and imaginary parts, x and ix are two modes.
  /// Returns none if this one is a combination of those that were taken.
  Components as_new_complex_mode(Vector<double> x) {
    Vector<double> image(x.size());
    pencil_.apply_mass(x, image);
    for (const Vector<double> &earlier : taken_)
      x -= dot(earlier, image) * earlier;
    pencil_.apply_mass(x, image);
    // Of 2m orthonormal vectors, one has at least this square outside a smaller subspace.
    const double square = dot(x, image);
    if (square < 0.5 / static_cast<double>(modes_.eigenvalues.size()))
      return {};
    x /= std::sqrt(square);
    Components parts{x, x};
    in_direction(parts[1], 0, 2) = in_direction(x, 1, 2);
    pair_up(space_, parts);
    taken_.insert(taken_.end(), parts.begin(), parts.end());
    return {parts[0] / std::sqrt(2), parts[1] / std::sqrt(2)};
  }

  NodalFields fields_of(const Components &parts) const {
    const ResultNames &names = all_.model.physics->results;
    NodalFields fields = result_fields(as_solution(parts.front()));
    if (parts.size() > 1)
      fields.add(names.imaginary_part, 1, space_.to_nodes(parts.back()));
    return fields;
  }

  void store_modes() {
    const ResultNames &words = all_.model.physics->results;
    std::vector<std::string> names{words.solution};
    if (space_.copies() > 1 || !pencil_.is_symmetric())
      names.push_back(words.imaginary_part);
    std::vector<ResultTable> tables{{"modes.csv", columns()}};
    if (!probes_.empty())
      tables.push_back(
          {"probes.csv", probes_.columns("mode", probes_.layout(names, true).columns())});
    sink_.open(space_, tables);

    std::vector<std::vector<double>> at_probes;
    for (Index k = 0; k < modes_.eigenvalues.size() && count(rows_) < all_.study.modes; ++k) {
      const Components parts =
          space_.copies() == 1 ? parts_of(k) : as_new_complex_mode(parts_of(k).front());
      if (parts.empty())
        continue;
      rows_.push_back(row_of(k, parts.front()));
      const auto number = static_cast<double>(rows_.size());
      if (std::abs(modes_.eigenvalues[k]) > modes_.rounding)
        worst_residual_ = std::max(worst_residual_, modes_.residuals[k]);
      else if (modes_.eigenvalues[k] != 0.0)
        sink_.note(
            "mode " + to_text(number) +
            " has no stiffness but for rounding; look for parts that hang on a node or an edge");
      if (all_.output.snapshots && sink_.stores_results())
        sink_.add_snapshot(number, fields_of(parts));
      at_probes.push_back(row_at(number, probes_.values(Solution{system_, parts, {}})));
    }
    sink_.add_rows("modes.csv", rows_);
    if (!probes_.empty())
      sink_.add_rows("probes.csv", at_probes);
  }

  /// It leaves out the eigenvalues beside frequencies, and the effective masses of turns.
  std::string screen_table() const {
    const std::vector<std::string> names = columns();
    const std::size_t width = names.size() - motions_.size() +
                              std::min<std::size_t>(motions_.size(), space_.directions());
    std::vector<std::vector<std::string>> lines(1 + std::min(count(rows_), most_listed_modes));
    for (std::size_t k = 0; k < width; ++k)
      for (std::size_t line = 0; line < lines.size() && names[k] != "eigenvalue"; ++line)
        lines[line].push_back(line == 0 ? names[k] : brief(rows_[line - 1][k], k < 2 ? 7 : 3));
    return aligned(lines);
  }

  const LoadCase &loads_;
  Sink &sink_;
  const Parameters &all_ = loads_.parameters();
  System &system_ = loads_.system();
  const Space &space_ = system_.space();
  const TimeStructure &structure_ = system_.structure();
  Pencil &pencil_ = system_.pencil();
  Probes probes_;
  std::vector<NamedMotion> motions_;
  Eigenmodes modes_;
  std::vector<Vector<double>> taken_;
  std::vector<std::vector<double>> rows_;
  double worst_residual_ = 0;
};

} // namespace

std::vector<std::string> ModalAnalysis::check(const LoadCase &loads, bool /*is_final*/) const {
  const Probes probes(loads.parameters(), loads.system());
  return loads.system().notes();
}

AnalysisResult ModalAnalysis::run(const LoadCase &loads, Sink &sink,
                                  const AnalysisOptions &options) const {
  return ModalRun(loads, sink).execute(options.tolerance);
}

} // namespace resolvent
