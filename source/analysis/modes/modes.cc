
#include "analysis/modes/eigenmodes.h"
#include "analysis/transient/evolution.h"
#include "input/text.h"
#include "output/series.h"
#include "output/table_text.h"
#include "postprocess/probes.h"
#include "studies/study.h"

namespace resolvent {
namespace {

constexpr Index most_lines = 30;

class ModesStudy {
public:
  explicit ModesStudy(const Job &job)
      : job_(job), all_(job.parameters()), structure_(all_.model.structure()),
        space_(job.problem().discretize(job.problem().level())), pencil_(space_->pencil()),
        probes_(all_, *space_),
        motions_(structure_.is_complex() || !pencil_.is_symmetric() ? std::vector<NamedMotion>()
                                                                    : space_->rigid_motions()) {}

  void execute() {
    Console &console = job_.console();
    console.say(describe(all_, space_->size(), job_.communicator().size()));
    for (const std::string &note : space_->notes())
      console.note(note);
    const double setup_seconds = job_.seconds();
    const Index wanted = static_cast<Index>(all_.study.modes) * space_->copies();
    const Options options = Strategy(job_.problem()).options;
    console.start_progress();
    modes_ = lowest_modes(pencil_, wanted, all_.solver.tolerance, [&](long solves, Index found) {
      check_work(static_cast<double>(solves), options);
      // The last search only confirms the others.
      console.progress(0.7 * static_cast<double>(found) / static_cast<double>(wanted),
                       std::to_string(solves) + " solves");
    });
    if (modes_.eigenvalues.size() < wanted)
      console.note("the problem has only " +
                   std::to_string(modes_.eigenvalues.size() / space_->copies()) + " modes");

    const Stopwatch watch;
    write_results();
    Json summary = summary_of_solves(all_, *space_, "krylov-schur", modes_.counts, setup_seconds);
    summary.update(
        {{"modes", rows_.size()}, {"error_bound", worst_residual_}, {"error_kind", "estimate"}});
    for (const NamedMotion &motion : motions_)
      summary["whole_mass"][motion.name.empty() ? "u" : motion.name] = square_of(motion);
    summary["timings"]["output"] = watch.seconds();
    const bool is_met = worst_residual_ <= all_.solver.tolerance;
    job_.write_summary(is_met ? "success" : to_string(Status::tolerance_not_reached), summary);
    if (!is_met)
      throw Failure(Status::tolerance_not_reached,
                    "a mode has the residual " + brief(worst_residual_) +
                        ", and rounding and the linear solver allow no less; loosen the tolerance");
    report();
    job_.report_end(summary);
  }

private:
  Row columns() const {
    Row names{"mode", structure_.mode_quantity};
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

  Solution as_solution(const Vector<double> &u) const {
    return {*space_, all_.model.equation, {u}, {}};
  }
  double dot(In<double> x, In<double> y) const { return job_.communicator().sum(x.dot(y)); }

  double square_of(const NamedMotion &motion) const {
    Solution solution = as_solution(space_->to_unknowns(motion.nodal));
    if (space_->dirichlet_nodes() != nullptr)
      solution.prescribed = {motion.nodal - space_->to_nodes(solution.unknowns.front())};
    return solution.moment(motion.nodal, 0);
  }

  Row row_of(Index k, const Vector<double> &u) {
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

  /// The real and perhaps the imaginary part, turned so that the largest entry is positive.
  Components parts_of(Index k) const {
    Vector<Complex> shape = modes_.shape(k);
    Index place = 0;
    const double largest = shape.size() > 0 ? shape.cwiseAbs().maxCoeff(&place) : 0;
    const Communicator &ranks = job_.communicator();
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
    pair_up(*space_, parts);
    taken_.insert(taken_.end(), parts.begin(), parts.end());
    return {parts[0] / std::sqrt(2), parts[1] / std::sqrt(2)};
  }

  NodalFields fields_of(const Components &parts) const {
    const ResultNames &names = all_.model.physics->results;
    NodalFields fields = as_solution(parts.front()).results();
    if (parts.size() > 1)
      fields.add(names.imaginary_part, 1, space_->to_nodes(parts.back()));
    return fields;
  }

  void write_results() {
    job_.begin_writing(0);
    Series series(job_.folder(), *space_, {all_.output.materials, all_.output.gradients}, {});
    std::vector<Row> at_probes;
    for (Index k = 0; k < modes_.eigenvalues.size() && count(rows_) < all_.study.modes; ++k) {
      const Components parts =
          space_->copies() == 1 ? parts_of(k) : as_new_complex_mode(parts_of(k).front());
      if (parts.empty())
        continue;
      rows_.push_back(row_of(k, parts.front()));
      const auto number = static_cast<double>(rows_.size());
      if (std::abs(modes_.eigenvalues[k]) > modes_.rounding)
        worst_residual_ = std::max(worst_residual_, modes_.residuals[k]);
      else if (modes_.eigenvalues[k] != 0.0)
        job_.console().note(
            "mode " + rows_.back().front() +
            " has no stiffness but for rounding; look for parts that hang on a node or an edge");
      if (all_.output.snapshots)
        series.add(number, fields_of(parts));
      at_probes.push_back(
          row_at(number, probes_.values(Solution{*space_, all_.model.equation, parts, {}})));
    }
    if (all_.output.snapshots)
      series.write_index();
    CsvFile(job_.folder(), "modes.csv", columns(), 0).append(rows_);
    if (probes_.empty())
      return;
    std::vector<std::string> names{all_.model.physics->results.solution};
    if (space_->copies() > 1 || !pencil_.is_symmetric())
      names.push_back(all_.model.physics->results.imaginary_part);
    CsvFile(job_.folder(), "probes.csv", probes_.columns("mode", probes_.names(names, true)), 0)
        .append(at_probes);
  }

  /// Without the eigenvalues of frequencies, and the effective masses of turns.
  void report() const {
    const Row names = columns();
    const std::size_t width = names.size() - motions_.size() +
                              std::min<std::size_t>(motions_.size(), space_->directions());
    std::vector<Row> lines(1 + std::min(count(rows_), most_lines));
    for (std::size_t k = 0; k < width; ++k)
      for (std::size_t line = 0; line < lines.size() && names[k] != "eigenvalue"; ++line)
        lines[line].push_back(
            line == 0 ? names[k] : brief(to_number(rows_[line - 1][k]).value_or(0), k < 2 ? 7 : 3));
    job_.console().say(aligned(lines));
  }

  const Job &job_;
  const Parameters &all_;
  const TimeStructure &structure_;
  std::unique_ptr<Discretization> space_;
  Pencil &pencil_;
  Probes probes_;
  std::vector<NamedMotion> motions_;
  Eigenmodes modes_;
  std::vector<Vector<double>> taken_;
  std::vector<Row> rows_;
  double worst_residual_ = 0;
};

} // namespace

void run_modes_study(const Job &job) {
  ModesStudy(job).execute();
}

} // namespace resolvent
