#include "analysis/frequency.h"

#include "analysis/state_output.h"
#include "analysis/steady_state.h"
#include "equations/frequency_response.h"
#include "input/text.h"
#include "integrators/task.h"
#include "postprocess/probe_bounds.h"

namespace resolvent {
namespace {

/// A sweep of more frequencies keeps no fields, and its readings are its peaks.
constexpr Index most_snapshots = 20;

std::vector<std::string> check_amplitudes(const LoadCase &loads) {
  for (const DataTerm &term : loads.terms())
    if (term.field.depends_on_time())
      term.field.setting().fail(
          "a frequency response takes this for the amplitude of cos(2π f t); write it without t");
  if (loads.terms().empty())
    loads.parameters().analysis_key().fail(
        "nothing drives the response; give the amplitude of a source or of a boundary value");
  std::vector<std::string> notes = steady_notes(loads);
  if (loads.parameters().output.probes.text.empty())
    notes.emplace_back("without Output/Probes, a sweep has only the norm of the response");
  return notes;
}

class Sweep {
public:
  Sweep(const LoadCase &loads, Sink &sink)
      : loads_(loads), sink_(sink), probes_(all_, system_), frequencies_(all_.study.frequencies),
        rows_(frequencies_.size()),
        names_(probes_.layout({all_.model.physics->results.solution}, true).columns()) {
    std::sort(frequencies_.begin(), frequencies_.end());
    // The magnitude of a derived field is not harmonic.
    names_.resize(probes_.rows_of_one());
  }

  AnalysisResult execute(const AnalysisOptions &wanted) {
    sink_.say(describe(all_, space_.size(), space_.communicator().size()));
    for (const std::string &note : check_amplitudes(loads_))
      sink_.note(note);
    HarmonicData data = harmonic_data();
    const double setup_seconds = sink_.seconds();
    Options options = solver_options(loads_.problem());
    options.tolerance = wanted.tolerance;
    keeps_fields_ =
        (all_.output.snapshots || !sink_.stores_results()) && count(frequencies_) <= most_snapshots;
    long solves = 0;
    sink_.start_progress();
    FrequencyResponse response(
        system_.pencil(), all_.model.structure(), std::move(data), 2 * pi * frequencies_.front(),
        2 * pi * frequencies_.back(), options,
        [&](In<double> unknowns) { return seen_of(space_.to_nodes(unknowns)); },
        [&] {
          check_work(static_cast<double>(++solves), options);
          sink_.progress(static_cast<double>(done_) / static_cast<double>(rows_.size()),
                         std::to_string(solves) + " solves");
        });
    sweep(response);
    const SolverCounts &counts = response.counts();
    AnalysisResult result;
    Json &summary = result.summary = summary_of_solves(loads_, "resolvent", counts, setup_seconds);
    summary["timings"]["basis and bound"] =
        sink_.seconds() - setup_seconds - counts.setup_seconds - counts.solve_seconds;
    summary.update({{"norm", all_.setting("Solver/Norm").text},
                    {"frequencies", frequencies_.size()},
                    {"largest_dimension", response.dimension()},
                    {"error_bound", worst_error_},
                    {"error_kind", is_bound_ ? "bound" : "estimate"}});
    store();
    conclude(wanted, result);
    return result;
  }

private:
  Vector<double> seen_of(const Vector<double> &nodal) const {
    return probes_.empty() ? Vector<double>() : Vector<double>(probes_.weights() * nodal);
  }

  HarmonicData harmonic_data() {
    const DataAtTime data(loads_.terms(), space_, 0);
    prescribed_ = data.prescribed;
    HarmonicData result{Matrix<double>::Zero(system_.pencil().size(), HarmonicData::columns)};
    result.loads.col(0) = space_.to_load(data.of_sources + data.of_boundaries);
    if (const DirichletNodes *nodes = system_.dirichlet_nodes()) {
      result.loads.middleCols(1, 3) << space_.to_load(nodes->stiffness * prescribed_),
          space_.to_load(nodes->mass * prescribed_), space_.to_load(nodes->damping * prescribed_);
      result.stiffness_square =
          space_.communicator().sum(prescribed_.dot(nodes->stiffness * prescribed_));
      result.mass_square = space_.communicator().sum(prescribed_.dot(nodes->mass * prescribed_));
    }
    return result;
  }

  void sweep(FrequencyResponse &response) {
    std::vector<double> gains;
    for (Index probe = 0; probe < probes_.size(); ++probe)
      for (int d = 0; d < space_.directions(); ++d)
        gains.push_back(response.gain_of(probe_functional(space_, probes_, probe, d)));
    const Vector<double> of_prescribed = seen_of(prescribed_);
    for (Index k = count(frequencies_) - 1; k >= 0; --k, ++done_) {
      Harmonic harmonic = response.at(2 * pi * frequencies_[k]);
      harmonic.observed += of_prescribed;
      space_.communicator().sum(harmonic.observed.data(), harmonic.observed.size());
      rows_[k] = row_of(frequencies_[k], harmonic, gains);
      is_bound_ = is_bound_ && harmonic.is_bound;
      if (!(harmonic.relative_error() <= worst_error_)) {
        worst_error_ = harmonic.relative_error();
        worst_frequency_ = frequencies_[k];
      }
      if (harmonic.norm > peak_.first)
        peak_ = {harmonic.norm, frequencies_[k]};
      if (keeps_fields_)
        amplitudes_.insert(amplitudes_.begin(), response.amplitude(harmonic));
      sink_.progress(static_cast<double>(done_) / static_cast<double>(rows_.size()),
                     "frequency " + brief(frequencies_[k]));
    }
  }

  std::vector<std::string> columns() const {
    std::vector<std::string> names;
    for (Index k = 0; k < count(names_); ++k) {
      names.insert(names.end(), {"amplitude_" + names_[k], "phase_" + names_[k]});
      if (k < space_.directions())
        names.push_back("bound_" + names_[k]);
    }
    std::vector<std::string> all = probes_.columns("frequency", names);
    all.insert(all.begin() + 1, {"norm", "error_bound"});
    return all;
  }

  std::vector<double> row_of(double frequency, const Harmonic &harmonic,
                             const std::vector<double> &gains) const {
    std::vector<double> values{harmonic.norm, harmonic.relative_error()};
    auto gain = gains.begin();
    for (Index k = 0; k < harmonic.observed.size(); ++k) {
      // Adding 0 makes a negative zero positive, and so the phase of a negative number 180.
      const Complex value(harmonic.observed[k].real() + 0.0, harmonic.observed[k].imag() + 0.0);
      values.insert(values.end(), {std::abs(value), std::arg(value) * 180 / pi});
      if (k % count(names_) < space_.directions())
        values.push_back(*gain++ * harmonic.shifted_error);
    }
    return row_at(frequency, values);
  }

  void store() const {
    sink_.open(space_, {{"frequency.csv", columns()}});
    sink_.add_rows("frequency.csv", rows_);
    const std::string &name = all_.model.physics->results.solution;
    for (Index k = 0; k < count(amplitudes_) && sink_.stores_results(); ++k) {
      NodalFields fields;
      fields.add(name, space_.directions(), space_.to_nodes(amplitudes_[k].real()) + prescribed_);
      fields.add(name + "_imag", space_.directions(), space_.to_nodes(amplitudes_[k].imag()));
      sink_.add_snapshot(frequencies_[k], fields);
    }
  }

  /// Gives the norm and the amplitudes at each frequency of a short sweep, or else their peaks.
  std::vector<Reading> readings() const {
    const std::vector<std::string> names = columns();
    const bool is_short = count(frequencies_) <= most_snapshots;
    std::vector<Reading> all;
    if (!is_short)
      all.push_back({"peak_frequency", peak_.second, peak_.second});
    // An amplitude may vanish by symmetry, so its scale is the largest of its field, as
    // "amplitude_u".
    const auto field_of = [&](std::size_t k) {
      return names[k].substr(0, names[k].find('_', names[k].find('_') + 1));
    };
    std::map<std::size_t, double> largest;
    std::map<std::string, double> scales;
    for (std::size_t k = 0; k < names.size(); ++k) {
      if (names[k] != "norm" && names[k].rfind("amplitude_", 0) != 0)
        continue;
      for (const std::vector<double> &row : rows_)
        largest[k] = std::max(largest[k], row[k]);
      scales[field_of(k)] = std::max(scales[field_of(k)], largest[k]);
    }
    for (const auto &[k, peak] : largest)
      if (is_short)
        for (const std::vector<double> &row : rows_)
          all.push_back({names[k] + "_at_" + brief(row.front(), 10), row[k], scales[field_of(k)]});
      else
        all.push_back({"largest_" + names[k], peak, scales[field_of(k)]});
    return all;
  }

  void conclude(const AnalysisOptions &wanted, AnalysisResult &result) const {
    result.error = worst_error_;
    result.reference_norm = peak_.first;
    for (const Vector<Complex> &amplitude : amplitudes_) {
      result.states.push_back(
          {system_,
           {amplitude.real()},
           system_.dirichlet_nodes() != nullptr ? Components{prescribed_} : Components()});
      result.states.push_back({system_, {amplitude.imag()}, {}});
    }
    if (wanted.wants_readings)
      result.readings = readings();
    if (!(worst_error_ <= wanted.tolerance))
      result.failure.emplace(
          Status::tolerance_not_reached,
          "at the frequency " + brief(worst_frequency_, 8) + " the error bound is " +
              brief(worst_error_) +
              ", and rounding allows no less so near a resonance; add damping, move that frequency "
              "or loosen the tolerance. frequency.csv has each frequency's bound");
    result.report = {std::to_string(rows_.size()) + " frequencies in " +
                         result.summary["solves"].dump() + " solves; the response is largest at " +
                         brief(peak_.second, 6),
                     (is_bound_ ? "error bound " : "error estimate (not a bound) ") +
                         brief(worst_error_) + " for the tolerance " + brief(wanted.tolerance)};
  }

  const LoadCase &loads_;
  Sink &sink_;
  const Parameters &all_ = loads_.parameters();
  System &system_ = loads_.system();
  const Space &space_ = system_.space();
  Probes probes_;
  std::vector<double> frequencies_;
  std::vector<std::vector<double>> rows_;
  /// These name the values at one probe.
  std::vector<std::string> names_;
  Vector<double> prescribed_;
  std::vector<Vector<Complex>> amplitudes_;
  bool keeps_fields_ = false;
  Index done_ = 0;
  double worst_error_ = 0;
  double worst_frequency_ = 0;
  /// The largest norm, and its frequency.
  std::pair<double, double> peak_;
  bool is_bound_ = true;
};

} // namespace

std::vector<std::string> FrequencyAnalysis::check(const LoadCase &loads, bool /*is_final*/) const {
  const Probes probes(loads.parameters(), loads.system());
  return check_amplitudes(loads);
}

AnalysisResult FrequencyAnalysis::run(const LoadCase &loads, Sink &sink,
                                      const AnalysisOptions &options) const {
  return Sweep(loads, sink).execute(options);
}

} // namespace resolvent
