#include "analysis/steady_state.h"
#include "analysis/transient/evolution.h"
#include "equations/frequency_response.h"
#include "input/text.h"
#include "output/series.h"
#include "postprocess/probe_bounds.h"
#include "studies/study.h"

namespace resolvent {
namespace {

/// A sweep of more frequencies has no snapshots.
constexpr Index most_snapshots = 20;

std::vector<DataTerm> amplitudes_of_data(const Problem &problem, Discretization &space) {
  std::vector<DataTerm> terms = data_terms(problem, space, problem.parameters().model.constants);
  for (const DataTerm &term : terms)
    if (term.field.depends_on_time())
      term.field.setting().fail(
          "a frequency response takes this for the amplitude of cos(2π f t); write it without t");
  if (terms.empty())
    problem.parameters()
        .setting("Study/Type")
        .fail("nothing drives the response; give the amplitude of a source or of a boundary value");
  return terms;
}

class FrequencyStudy {
public:
  explicit FrequencyStudy(const Job &job)
      : job_(job), all_(job.parameters()), space_(job.problem().discretize(job.problem().level())),
        probes_(all_, *space_), frequencies_(all_.study.frequencies), rows_(frequencies_.size()),
        names_(probes_.names({all_.model.physics->results.solution}, true)) {
    std::sort(frequencies_.begin(), frequencies_.end());
    // Von Mises's stress is not harmonic.
    names_.resize(probes_.rows_of_one());
  }

  void execute() {
    Console &console = job_.console();
    console.say(describe(all_, space_->size(), job_.communicator().size()));
    for (const std::string &note : frequency_notes(job_.problem(), *space_))
      console.note(note);
    HarmonicData data = harmonic_data();
    const double setup_seconds = job_.seconds();
    const Options options = Strategy(job_.problem()).options;
    long solves = 0;
    console.start_progress();
    FrequencyResponse response(
        space_->pencil(), all_.model.structure(), std::move(data), 2 * pi * frequencies_.front(),
        2 * pi * frequencies_.back(), options,
        [&](In<double> unknowns) { return seen_of(space_->to_nodes(unknowns)); },
        [&] {
          check_work(static_cast<double>(++solves), options);
          console.progress(static_cast<double>(done_) / static_cast<double>(rows_.size()),
                           std::to_string(solves) + " solves");
        });
    sweep(response);
    const SolverCounts &counts = response.counts();
    Json summary = summary_of_solves(all_, *space_, "resolvent", counts, setup_seconds);
    summary["timings"]["basis and bound"] =
        job_.seconds() - setup_seconds - counts.setup_seconds - counts.solve_seconds;
    summary.update({{"norm", all_.setting("Solver/Norm").text},
                    {"frequencies", frequencies_.size()},
                    {"largest_dimension", response.dimension()},
                    {"error_bound", worst_error_},
                    {"error_kind", is_bound_ ? "bound" : "estimate"}});
    finish(summary);
  }

private:
  Vector<double> seen_of(const Vector<double> &nodal) const {
    return probes_.empty() ? Vector<double>() : Vector<double>(probes_.weights() * nodal);
  }

  HarmonicData harmonic_data() {
    const DataAtTime data(amplitudes_of_data(job_.problem(), *space_), *space_, 0);
    prescribed_ = data.prescribed;
    HarmonicData result{Matrix<double>::Zero(space_->pencil().size(), 4)};
    result.loads.col(0) = space_->to_load(data.of_sources + data.of_boundaries);
    if (const DirichletNodes *nodes = space_->dirichlet_nodes()) {
      result.loads.rightCols(3) << space_->to_load(nodes->stiffness * prescribed_),
          space_->to_load(nodes->mass * prescribed_), space_->to_load(nodes->damping * prescribed_);
      result.stiffness_square =
          job_.communicator().sum(prescribed_.dot(nodes->stiffness * prescribed_));
      result.mass_square = job_.communicator().sum(prescribed_.dot(nodes->mass * prescribed_));
    }
    return result;
  }

  void sweep(FrequencyResponse &response) {
    std::vector<double> gains;
    for (Index probe = 0; probe < probes_.size(); ++probe)
      for (int d = 0; d < space_->directions(); ++d)
        gains.push_back(response.gain_of(probe_functional(*space_, probes_, probe, d)));
    const Vector<double> of_prescribed = seen_of(prescribed_);
    for (Index k = count(frequencies_) - 1; k >= 0; --k, ++done_) {
      Harmonic harmonic = response.at(2 * pi * frequencies_[k]);
      harmonic.observed += of_prescribed;
      job_.communicator().sum(harmonic.observed.data(), harmonic.observed.size());
      rows_[k] = row_of(frequencies_[k], harmonic, gains);
      is_bound_ = is_bound_ && harmonic.is_bound;
      if (!(harmonic.relative_error() <= worst_error_)) {
        worst_error_ = harmonic.relative_error();
        worst_frequency_ = frequencies_[k];
      }
      if (harmonic.norm > peak_.first)
        peak_ = {harmonic.norm, frequencies_[k]};
      if (all_.output.snapshots && count(frequencies_) <= most_snapshots)
        amplitudes_.insert(amplitudes_.begin(), response.amplitude(harmonic));
      job_.console().progress(static_cast<double>(done_) / static_cast<double>(rows_.size()),
                              "frequency " + brief(frequencies_[k]));
    }
  }

  Row columns() const {
    std::vector<std::string> names;
    for (Index k = 0; k < count(names_); ++k) {
      names.insert(names.end(), {"amplitude_" + names_[k], "phase_" + names_[k]});
      if (k < space_->directions())
        names.push_back("bound_" + names_[k]);
    }
    Row all = probes_.columns("frequency", names);
    all.insert(all.begin() + 1, {"norm", "error_bound"});
    return all;
  }

  Row row_of(double frequency, const Harmonic &harmonic, const std::vector<double> &gains) const {
    std::vector<double> values{harmonic.norm, harmonic.relative_error()};
    auto gain = gains.begin();
    for (Index k = 0; k < harmonic.observed.size(); ++k) {
      // Adding 0 makes a negative zero positive, and so the phase of a negative number 180.
      const Complex value(harmonic.observed[k].real() + 0.0, harmonic.observed[k].imag() + 0.0);
      values.insert(values.end(), {std::abs(value), std::arg(value) * 180 / pi});
      if (k % count(names_) < space_->directions())
        values.push_back(*gain++ * harmonic.shifted_error);
    }
    return row_at(frequency, values);
  }

  void write_snapshots() const {
    Series series(job_.folder(), *space_, {all_.output.materials, all_.output.gradients}, {});
    const std::string &name = all_.model.physics->results.solution;
    for (Index k = 0; k < count(amplitudes_); ++k) {
      NodalFields fields;
      fields.add(name, space_->directions(), space_->to_nodes(amplitudes_[k].real()) + prescribed_);
      fields.add(name + "_imag", space_->directions(), space_->to_nodes(amplitudes_[k].imag()));
      series.add(frequencies_[k], fields);
    }
  }

  void finish(const Json &summary) const {
    job_.begin_writing(0);
    CsvFile(job_.folder(), "frequency.csv", columns(), 0).append(rows_);
    write_snapshots();
    const bool is_met = worst_error_ <= all_.solver.tolerance;
    job_.write_summary(is_met ? "success" : to_string(Status::tolerance_not_reached), summary);
    if (!is_met)
      throw Failure(
          Status::tolerance_not_reached,
          "at the frequency " + brief(worst_frequency_, 8) + " the error bound is " +
              brief(worst_error_) +
              ", and rounding allows no less so near a resonance; add damping, move that frequency "
              "or loosen the tolerance. frequency.csv has each frequency's bound");
    Console &console = job_.console();
    console.say(std::to_string(rows_.size()) + " frequencies in " + summary["solves"].dump() +
                " solves; the response is largest at " + brief(peak_.second, 6));
    console.say((is_bound_ ? "error bound " : "error estimate (not a bound) ") +
                brief(worst_error_) + " for the tolerance " + brief(all_.solver.tolerance));
    job_.report_end(summary);
  }

  const Job &job_;
  const Parameters &all_;
  std::unique_ptr<Discretization> space_;
  Probes probes_;
  std::vector<double> frequencies_;
  std::vector<Row> rows_;
  /// Of the values at one probe.
  std::vector<std::string> names_;
  Vector<double> prescribed_;
  std::vector<Vector<Complex>> amplitudes_;
  Index done_ = 0;
  double worst_error_ = 0;
  double worst_frequency_ = 0;
  /// The largest norm, and its frequency.
  std::pair<double, double> peak_;
  bool is_bound_ = true;
};

} // namespace

std::vector<std::string> frequency_notes(const Problem &problem, Discretization &space) {
  amplitudes_of_data(problem, space);
  std::vector<std::string> notes = steady_notes(problem, space);
  if (problem.parameters().output.probes.text.empty())
    notes.emplace_back("without Output/Probes, frequency.csv has only the norm of the response");
  return notes;
}

void run_frequency_study(const Job &job) {
  FrequencyStudy(job).execute();
}

} // namespace resolvent
