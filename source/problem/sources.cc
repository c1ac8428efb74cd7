#include "problem/sources.h"

#include "input/text.h"

#include <algorithm>
#include <utility>

namespace resolvent {
namespace {

constexpr Expression::Arguments of_time = Expression::Arguments::space_and_time;
constexpr Complex imaginary_unit(0, 1);
/// A run that resumes fits the Dirichlet data again on this last part of the time so far.
constexpr double look_back = 1e-3;

} // namespace

Eigen::SparseVector<double> locate(const Discretization &space, const Setting &point,
                                   const Constants &constants) {
  const int dimension = space.size().dimension;
  const auto weights = space.point_weights(parse_point(point, constants, std::max(dimension, 1)));
  if (!weights)
    point.fail(dimension > 0 ? "the point " + in_quotes(point.text) + " is outside the domain"
                             : in_quotes(point.text) + " is not the number of a row");
  return *weights;
}

Sources::Sources(const Inputs &inputs, Discretization &space, const Constants &constants,
                 double tolerance, double level)
    : space_(space), equation_(inputs.parameters().model.equation),
      separation_tolerance_(std::clamp(1e-3 * tolerance, 1e-13, 1e-7)),
      fit_depth_(inputs.parameters().solver.relative_to == RelativeTo::current
                     ? epsilon / time_fit_accuracy
                     : 1),
      run_length_(inputs.parameters().time.end > 0 ? inputs.parameters().time.end : 1),
      level_(level), boundary_jump_(space, equation_) {
  const Parameters::Data &data = inputs.parameters().data;
  add_volume_sources(inputs, constants);
  add_point_sources(data.point_sources, constants);
  // A flux comes out of K u, and so has its factor.
  const Complex of_flux = structure_of(equation_).factor;
  const Setting one = data.dirichlet[0].with_text("1");
  for (const int part : {0, 1}) {
    const Complex unit = part == 0 ? 1 : imaginary_unit;
    add_boundary_data(data.dirichlet[part], constants, BoundaryKind::dirichlet, unit,
                      "list the boundary in Problem/Dirichlet boundaries",
                      part == 0 ? &one : nullptr);
    add_boundary_data(data.neumann[part], constants, BoundaryKind::neumann, unit * of_flux,
                      "the boundary has another condition");
    add_boundary_data(data.robin[part], constants, BoundaryKind::robin, unit * of_flux,
                      "list the boundary in Problem/Robin boundaries",
                      part == 0 ? &inputs.parameters().model.robin_coefficient : nullptr);
  }
  add_boundary_data(data.absorbing, constants, BoundaryKind::absorbing, 1,
                    "list the boundary in Problem/Absorbing boundaries");

  const bool lifted =
      std::any_of(data_.begin(), data_.end(), [](const Datum &datum) { return datum.prescribed; });
  Pencil &pencil = space.pencil();
  if (lifted &&
      (pencil.well_depth() > 0 || pencil.floating_parts().count > 0 || !pencil.is_symmetric()))
    lift_mass_ = 2 * pencil.well_depth() + structure_of(equation_).eigenvalue_for(run_length_);
}

void Sources::add_volume_sources(const Inputs &inputs, const Constants &constants) {
  const Parameters &all = inputs.parameters();
  const std::optional<Vector<double>> load = inputs.matrix_vector(all.matrices.load);
  const auto field_of = [&](const Setting &text) {
    return Field(text, constants, of_time, space_.materials());
  };
  std::array<Field, 2> parts{field_of(all.data.source[0]), field_of(all.data.source[1])};
  if (load && parts[0].is_zero() && parts[1].is_zero())
    parts[0] = field_of(all.data.source[0].with_text("1"));
  if (const Field reaction = field_of(all.model.keys.at("Reaction"));
      level_ != 0 && !reaction.is_zero())
    parts[0] = parts[0].less(level_, reaction);
  if (level_ != 0 && all.discretization == DiscretizationKind::matrices) {
    const Vector<double> pull = -level_ * space_.pencil().stiffness_of_constant();
    if (space_.communicator().any(!pull.isZero(0)))
      add(
          field_of(all.data.source[0].with_text("1")), space_.nodes(),
          [pull](In<double> values) -> Vector<double> { return pull.cwiseProduct(values); }, 1,
          false);
  }
  for (const int part : {0, 1}) {
    if (parts[part].is_zero())
      continue;
    Quadrature volume = space_.volume();
    if (load)
      volume.integrate = [load](In<double> values) -> Vector<double> {
        return load->cwiseProduct(values);
      };
    add(parts[part], std::move(volume.points), volume.integrate, part == 0 ? 1 : imaginary_unit,
        false);
    distributed_.push_back({parts[part], Sampling::in_cells, {}});
  }
}

/// The points form one datum, so that those with the same signal share a basis.
void Sources::add_point_sources(const Setting &setting, const Constants &constants) {
  std::vector<Eigen::SparseVector<double>> weights;
  Regions numbers("point");
  Points points;
  std::string strengths;
  for (const auto &[point, strength] : parse_labelled(setting)) {
    if (point.text.empty())
      setting.fail("expected 'point: strength', as in '0, 1: sin(t)', found " +
                   in_quotes(strength.text));
    weights.push_back(locate(space_, point, constants));
    const int number = numbers.number_of({numbers.size()});
    strengths += std::to_string(number) + ":" + strength.text + ";";
    points.locations.push_back(parse_point(point, constants, std::max(space_.size().dimension, 1)));
    points.regions.push_back(number);
  }
  if (weights.empty())
    return;
  const auto to_nodal = [weights](In<double> values) {
    Vector<double> nodal = Vector<double>::Zero(weights.front().size());
    for (Index k = 0; k < values.size(); ++k)
      nodal += values[k] * weights[k];
    return nodal;
  };
  add(Field(setting.with_text(strengths), constants, of_time, numbers), points, to_nodal, 1, false);
}

void Sources::add_boundary_data(const Setting &setting, const Constants &constants,
                                BoundaryKind kind, Complex factor, const std::string &hint,
                                const Setting *of_constant) {
  Field field(setting, constants, of_time, space_.boundaries());
  const std::vector<bool> regions = space_.boundary_regions(kind);
  if (!field.is_zero())
    field.restrict_to(regions, hint);
  if (level_ != 0 && of_constant != nullptr &&
      std::count(regions.begin(), regions.end(), true) > 0) {
    Field holding(*of_constant, constants, of_time, space_.boundaries());
    holding.restrict_to(regions, hint);
    field = field.less(level_, holding);
  }
  if (field.is_zero())
    return;
  if (kind == BoundaryKind::dirichlet) {
    const DirichletNodes &nodes = *space_.dirichlet_nodes();
    const auto extend = [&nodes](In<double> values) -> Vector<double> {
      return nodes.extension * values;
    };
    add(field, nodes.points, extend, factor, true);
    distributed_.push_back({field, Sampling::at_boundary_nodes, regions});
  } else {
    Quadrature surface = space_.surface(regions);
    add(field, std::move(surface.points), surface.integrate, factor, false);
    distributed_.push_back({field, Sampling::on_faces, regions});
  }
}

void Sources::add(const Field &field, Points points, const ToNodal &to_nodal, Complex factor,
                  bool prescribed) {
  const Communicator &communicator = space_.communicator();
  const auto integral = [communicator, to_nodal](In<double> values) {
    return communicator.sum(to_nodal(values.cwiseAbs()).lpNorm<1>());
  };
  const SampledField sampled{communicator, field, std::make_shared<Points>(std::move(points)),
                             integral};
  FitOptions options;
  options.noise = separation_tolerance_;
  options.differentiable = prescribed;
  options.depth = fit_depth_;
  for (auto &part : separate_field(sampled, run_length_, separation_tolerance_))
    data_.push_back({FittedField(std::move(part), sampled, run_length_, options),
                     to_nodal,
                     factor,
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
  return depends_on_time_ ? worst : 0;
}

std::vector<std::string> Sources::take_notes() {
  std::vector<std::string> notes;
  for (Datum &datum : data_)
    if (datum.field.note() && !std::exchange(datum.noted, true))
      notes.push_back(*datum.field.note());
  return notes;
}

std::vector<std::string> Sources::check_resolution() const {
  std::vector<std::string> notes;
  for (const Distributed &datum : distributed_) {
    const auto quadrature = [&] {
      return datum.sampling == Sampling::in_cells ? space_.volume() : space_.surface(datum.regions);
    };
    for (std::string &note :
         resolvent::check_resolution(space_, datum.field, datum.sampling, quadrature, run_length_))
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
      solver = make_solver(space_.pencil(), {lift_mass_, 1});
    const DirichletNodes &nodes = *space_.dirichlet_nodes();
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
  Window window{end, {}, {}, {}};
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
  return {space_.result_names().size(),
          Vector<double>::Zero(space_.dirichlet_nodes()->extension.rows())};
}

Components Sources::prescribed(const Window &window, double time) const {
  Components values = nodal_zeros();
  for (const Window::Lift &lift : window.lifts)
    for (Index k = 0; k < count(values); ++k)
      values[k] += lift.amplitudes[k](time) * lift.prescribed;
  return values;
}

Components Sources::prescribed_before(double time) {
  Window window{(1 - look_back) * time, {}, {}, {}};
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
  if (structure_of(equation_).has_velocity())
    lift.amplitudes[1] = rate;

  const DirichletNodes &nodes = *space_.dirichlet_nodes();
  Vector<double> load(lift.unknowns.size());
  const auto add_source = [&](Complex factor, const PiecewisePolynomial &signal) {
    if (!signal.is_zero())
      window.sources.push_back({load, factor * datum.factor, signal});
  };
  space_.pencil().apply_mass(lift.unknowns, load);
  load += space_.to_load(nodes.mass * lift.prescribed);
  if (structure_of(equation_).is_complex()) {
    add_source(imaginary_unit, amplitude.combined(lift_mass_, 0, amplitude));
    add_source(-1, rate);
  } else {
    add_source(
        1, amplitude.combined(lift_mass_, -1,
                              structure_of(equation_).has_velocity() ? rate.derivative() : rate));
  }
  if (space_.pencil().has_damping()) {
    space_.pencil().apply_damping(lift.unknowns, load);
    load += space_.to_load(nodes.damping * lift.prescribed);
    add_source(-1, rate);
  }
  window.lifts.push_back(std::move(lift));
}

} // namespace resolvent
