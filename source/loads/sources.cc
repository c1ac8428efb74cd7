#include "loads/sources.h"

#include "input/text.h"

#include <algorithm>
#include <utility>

namespace resolvent {
namespace {

constexpr Complex imaginary_unit(0, 1);
/// A run that resumes fits the Dirichlet data again on this last part of the time so far.
constexpr double look_back = 1e-3;
/// The part of the tolerance by which a table may be smoothed. It counts peak_over_mean
/// times.
constexpr double rounding_share = 0.0125;
/// So many windows take long enough to be worth a note.
constexpr std::size_t noted_corners = 200;

} // namespace

Sources::Sources(const LoadCase &loads, double tolerance, double level)
    : system_(loads.system()), separation_tolerance_(std::clamp(1e-3 * tolerance, 1e-13, 1e-7)),
      fit_depth_(loads.parameters().solver.relative_to == RelativeTo::current
                     ? epsilon / time_fit_accuracy
                     : 1),
      run_length_(loads.parameters().time.end > 0 ? loads.parameters().time.end : 1),
      rounding_(rounding_share * tolerance), boundary_jump_(system_) {
  for (DataTerm &term : loads.terms_less(level))
    add(std::move(term));

  const bool lifted =
      std::any_of(data_.begin(), data_.end(), [](const Datum &datum) { return datum.prescribed; });
  Pencil &pencil = system_.pencil();
  if (lifted &&
      (pencil.well_depth() > 0 || pencil.null_space()->count() > 0 || !pencil.is_symmetric()))
    lift_mass_ = 2 * pencil.well_depth() + system_.structure().eigenvalue_for(run_length_);
}

/// A kink in the boundary value of a wave is a jump of its velocity, which ends a window.
Field Sources::with_rounded_tables(const Field &field) {
  std::map<const Table *, std::shared_ptr<const RowTable>> rounded;
  const auto round =
      [&](const std::shared_ptr<const Table> &table) -> std::shared_ptr<const Table> {
    const auto *rows = dynamic_cast<const RowTable *>(table.get());
    if (rows == nullptr)
      return table;
    std::shared_ptr<const RowTable> &smooth = rounded[rows];
    return smooth = smooth ? smooth : rows->rounded(rounding_);
  };
  std::vector<Expression> expressions;
  for (const Expression &expression : field.expressions())
    expressions.push_back(expression.depends_on_time()
                              ? expression.with_formula(with_tables(expression.formula(), round))
                              : expression);
  for (const auto &[table, smooth] : rounded) {
    rounding_error_ = std::max(rounding_error_, smooth->deviation());
    if (smooth->jumps() > noted_corners)
      notes_.push_back(
          field.setting().origin + ": the table " + in_quotes(table->name()) + " has " +
          std::to_string(smooth->jumps()) +
          " kinks above the tolerance, each of which makes the wave's velocity jump and begins a "
          "new step; smoother data, more digits or a looser tolerance would be faster");
  }
  return field.with_expressions(std::move(expressions));
}

void Sources::note_short_tables(const Expression &expression) {
  Enclosure enclosure(expression.formula());
  enclosure.cover({}, {0, run_length_});
  const std::vector<Formula::Node> &nodes = expression.formula().nodes();
  for (int node = 0; node < count(nodes); ++node) {
    const auto *table = dynamic_cast<const RowTable *>(nodes[node].table.get());
    if (table == nullptr || nodes[node].variables != Formula::of_time)
      continue;
    const Interval asked = enclosure.operand(node, 0);
    const Interval rows = table->extent();
    const double slack = 1e-9 * rows.width();
    const bool is_late = asked.low < rows.low - slack && (*table)(asked.low, 0, 0) != 0;
    if (is_late || (asked.high > rows.high + slack && (*table)(asked.high, 0, 0) != 0))
      notes_.push_back(expression.setting().origin + ": the table " + in_quotes(table->name()) +
                       " goes from " + brief(rows.low, 6) + " to " + brief(rows.high, 6) +
                       ", and the run from " + brief(asked.low, 6) + " to " + brief(asked.high, 6) +
                       "; beyond its ends it keeps their values");
  }
}

void Sources::add(DataTerm term) {
  const bool prescribed = term.kind == DataTerm::Kind::prescribed;
  for (const Expression &expression : term.field.expressions())
    note_short_tables(expression);
  if (term.sampling)
    distributed_.push_back({term.field, *term.sampling, term.regions});
  const bool is_rounded = prescribed && system_.structure().has_velocity();
  const Field field = is_rounded ? with_rounded_tables(term.field) : term.field;
  const DataTerm::ToNodal &to_nodal = term.to_nodal;
  const Communicator &communicator = space_.communicator();
  const auto integral = [communicator, to_nodal](In<double> values) {
    return communicator.sum(to_nodal(values.cwiseAbs()).lpNorm<1>());
  };
  const SampledField sampled{communicator, field, term.points, integral};
  FitOptions options;
  options.noise = separation_tolerance_;
  options.differentiable = prescribed;
  options.depth = fit_depth_;
  options.of_rows = rounding_;
  options.smooth_at_rows = is_rounded;
  for (auto &part : separate_field(sampled, run_length_, separation_tolerance_))
    data_.push_back({FittedField(std::move(part), sampled, run_length_, options),
                     to_nodal,
                     term.factor,
                     prescribed,
                     {},
                     false});
  depends_on_time_ = depends_on_time_ || field.depends_on_time();
  has_moving_boundary_ = has_moving_boundary_ || (prescribed && field.depends_on_time());
}

double Sources::accuracy() const {
  double worst = 0;
  for (const Datum &datum : data_)
    worst = std::max(worst, datum.field.error());
  return depends_on_time_ ? worst + rounding_error_ : 0;
}

std::vector<std::string> Sources::take_notes() {
  std::vector<std::string> notes = std::exchange(notes_, {});
  for (Datum &datum : data_)
    if (datum.field.note() && !std::exchange(datum.noted, true))
      notes.push_back(*datum.field.note());
  return notes;
}

std::vector<std::string> Sources::check_resolution() const {
  std::vector<std::string> notes;
  for (const Distributed &datum : distributed_) {
    for (std::string &note : resolvent::check_resolution(space_, datum.field, datum.sampling,
                                                         datum.regions, run_length_))
      notes.push_back(std::move(note));
  }
  return notes;
}

void Sources::make_vectors(Datum &datum) {
  datum.vectors.clear();
  std::unique_ptr<ShiftedSolver<double>> solver;
  for (const Vector<double> &mode : datum.field.modes()) {
    const Vector<double> nodal = datum.to_nodal(mode);
    if (!datum.prescribed) {
      datum.vectors.push_back(space_.to_load(nodal));
      continue;
    }
    if (!solver)
      solver = make_solver(system_.pencil(), {lift_mass_, 1});
    const DirichletNodes &nodes = *system_.dirichlet_nodes();
    const Vector<double> pull =
        -space_.to_load(nodes.stiffness * nodal + lift_mass_ * (nodes.mass * nodal));
    solver->solve(pull, 1e-14, datum.vectors.emplace_back(pull.size()));
  }
}

Window Sources::window(double begin, double end, bool smooth) {
  if (has_moving_boundary_ && last_prescribed_.empty() && begin > 0)
    last_prescribed_ = prescribed_before(begin);
  Window window = make_window(begin, end, smooth, false);
  if (!has_moving_boundary_)
    return window;
  Components change = begin > 0 ? prescribed(window, begin) : prescribed_jump_at_start();
  bool changes = false;
  for (Index k = 0; k < count(change); ++k) {
    if (begin > 0)
      change[k] -= last_prescribed_[k];
    changes = changes || !change[k].isZero(0);
  }
  if (space_.communicator().any(changes))
    window.jump = {boundary_jump_.of_unknowns(change), change};
  last_prescribed_ = prescribed(window, window.end);
  return window;
}

Window Sources::make_window(double begin, double end, bool smooth, bool only_lifts) {
  Window window{begin, end, {}, {}, {}};
  for (Datum &datum : data_) {
    if (only_lifts && !datum.prescribed)
      continue;
    if (datum.field.prepare(begin, end))
      make_vectors(datum);
    window.end = std::min(window.end, datum.field.window_end(begin, smooth || datum.prescribed));
  }
  for (const Datum &datum : data_)
    for (Index mode = 0; mode < count(datum.vectors); ++mode) {
      const PiecewisePolynomial amplitude = datum.field.amplitude(mode, begin, window.end);
      if (datum.prescribed)
        add_lift(datum, mode, amplitude, window);
      else if (!amplitude.is_zero())
        window.sources.push_back({datum.vectors[mode], datum.factor, amplitude});
    }
  return window;
}

Components Sources::nodal_zeros() const {
  return {static_cast<std::size_t>(system_.structure().components()), space_.nodal_zeros()};
}

Components Sources::prescribed(const Window &window, double time) const {
  Components values = nodal_zeros();
  for (const Window::Lift &lift : window.lifts)
    for (Index k = 0; k < count(values); ++k)
      values[k] += lift.amplitudes[k](time) * lift.prescribed;
  return values;
}

Components Sources::prescribed_before(double time) {
  Window window{0, (1 - look_back) * time, {}, {}, {}};
  while (window.end < time)
    window = make_window(window.end, time, true, true);
  return prescribed(window, time);
}

Components Sources::prescribed_jump_at_start() const {
  Components change = nodal_zeros();
  for (const Datum &datum : data_) {
    const Vector<double> jump = datum.prescribed ? datum.field.jump_at_start() : Vector<double>();
    for (Index mode = 0; mode < jump.size(); ++mode)
      change[datum.factor == imaginary_unit ? 1 : 0] +=
          jump[mode] * datum.to_nodal(datum.field.modes()[mode]);
  }
  return change;
}

/// For a lift E p(t), K E = -μ M E inside the domain, so what it leaves in the equation is a
/// multiple of M E, and with damping of D E.
void Sources::add_lift(const Datum &datum, Index mode, const PiecewisePolynomial &amplitude,
                       Window &window) {
  const PiecewisePolynomial rate = amplitude.derivative();
  Window::Lift lift{datum.vectors[mode], datum.to_nodal(datum.field.modes()[mode]), {}};
  lift.amplitudes[datum.factor == imaginary_unit ? 1 : 0] = amplitude;
  if (system_.structure().has_velocity())
    lift.amplitudes[1] = rate;

  const DirichletNodes &nodes = *system_.dirichlet_nodes();
  Vector<double> load(lift.unknowns.size());
  const auto add_source = [&](Complex factor, const PiecewisePolynomial &signal) {
    if (!signal.is_zero())
      window.sources.push_back({load, factor * datum.factor, signal});
  };
  system_.pencil().apply_mass(lift.unknowns, load);
  load += space_.to_load(nodes.mass * lift.prescribed);
  if (system_.structure().is_complex()) {
    add_source(imaginary_unit, amplitude.combined(lift_mass_, 0, amplitude));
    add_source(-1, rate);
  } else {
    add_source(1,
               amplitude.combined(lift_mass_, -1,
                                  system_.structure().has_velocity() ? rate.derivative() : rate));
  }
  if (system_.pencil().has_damping()) {
    system_.pencil().apply_damping(lift.unknowns, load);
    load += space_.to_load(nodes.damping * lift.prescribed);
    add_source(-1, rate);
  }
  window.lifts.push_back(std::move(lift));
}

} // namespace resolvent
