#include "problem/data_terms.h"

#include "input/text.h"

namespace resolvent {
namespace {

constexpr Expression::Arguments of_time = Expression::Arguments::space_and_time;
constexpr std::array<Complex, 2> units{1, {0, 1}};

class Collector {
public:
  Collector(const Inputs &inputs, Discretization &space, const Constants &constants, double level)
      : all_(inputs.parameters()), space_(space), constants_(constants), level_(level) {
    const Parameters::Data &data = all_.data;
    if (level != 0 && all_.discretization == DiscretizationKind::matrices)
      add_rows(in_materials(data.source[0].with_text("1")),
               -level * space.pencil().stiffness_of_constant(), 1);
    if (const Matrix<Complex> *loads = inputs.matrix_vectors(all_.matrices.load))
      add_loads(*loads);
    else
      add_volume_sources();
    add_point_sources(data.point_sources);
    // A flux comes out of K u, and so has its factor.
    const Complex of_flux = all_.model.structure().factor;
    const Setting one = data.dirichlet[0].with_text("1");
    for (const int part : {0, 1}) {
      add_boundary_data(data.dirichlet[part], BoundaryKind::dirichlet, units[part],
                        "list the boundary in Problem/Dirichlet boundaries",
                        part == 0 ? &one : nullptr);
      add_boundary_data(data.neumann[part], BoundaryKind::neumann, units[part] * of_flux,
                        "the boundary has another condition");
      add_boundary_data(data.robin[part], BoundaryKind::robin, units[part] * of_flux,
                        "list the boundary in Problem/Robin boundaries",
                        part == 0 ? &all_.model.robin_coefficient : nullptr);
    }
    add_boundary_data(data.absorbing, BoundaryKind::absorbing, 1,
                      "list the boundary in Problem/Absorbing boundaries");
  }

  std::vector<DataTerm> terms() && { return std::move(terms_); }

private:
  Field in_materials(const Setting &text) const {
    return {text, constants_, of_time, space_.materials()};
  }

  void add_rows(const Field &signal, const Vector<double> &rows, Complex factor) {
    if (signal.is_zero() || !space_.communicator().any(!rows.isZero(0)))
      return;
    terms_.push_back(
        {DataTerm::Kind::source, signal, std::make_shared<Points>(space_.nodes()),
         [rows](In<double> values) -> Vector<double> { return rows.cwiseProduct(values); },
         factor});
  }

  void add_loads(const Matrix<Complex> &loads) {
    const auto signals_of = [&](const Setting &setting) {
      const std::string &text = setting.text;
      const bool is_list = text.size() > 1 && text.front() == '[' && text.back() == ']';
      const std::vector<std::string> items = is_list ? split(text.substr(1, text.size() - 2), ',')
                                                     : std::vector<std::string>(loads.cols(), text);
      if (count(items) != loads.cols())
        setting.fail("Matrices/Load has " + std::to_string(loads.cols()) +
                     " columns, and this has " + std::to_string(items.size()) +
                     " signals; give one for each");
      std::vector<Field> signals;
      signals.reserve(items.size());
      for (const std::string &item : items)
        signals.push_back(in_materials(setting.with_text(item)));
      return signals;
    };
    const ComplexSetting &source = all_.data.source;
    std::array<std::vector<Field>, 2> parts{signals_of(source[0]), signals_of(source[1])};
    if (source[0].text.find('[') == std::string::npos && parts[0].front().is_zero() &&
        parts[1].front().is_zero())
      parts[0] = signals_of(source[0].with_text("1"));
    for (const int part : {0, 1})
      for (Index k = 0; k < loads.cols(); ++k) {
        add_rows(parts[part][k], loads.col(k).real(), units[part]);
        add_rows(parts[part][k], loads.col(k).imag(), units[part] * units[1]);
      }
  }

  void add_volume_sources() {
    std::array<Field, 2> parts{in_materials(all_.data.source[0]),
                               in_materials(all_.data.source[1])};
    if (const Field reaction = in_materials(all_.model.keys.at("Reaction"));
        level_ != 0 && !reaction.is_zero())
      parts[0] = parts[0].less(level_, reaction);
    for (const int part : {0, 1})
      if (!parts[part].is_zero()) {
        Quadrature volume = space_.volume();
        terms_.push_back({DataTerm::Kind::source, parts[part],
                          std::make_shared<Points>(std::move(volume.points)), volume.integrate,
                          units[part], Sampling::in_cells});
      }
  }

  /// The points form one term, so that those with the same signal share a basis.
  void add_point_sources(const Setting &setting) {
    std::vector<Eigen::SparseVector<double>> weights;
    Regions numbers("point");
    const auto points = std::make_shared<Points>();
    std::string strengths;
    for (const auto &[point, strength] : parse_labelled(setting)) {
      if (point.text.empty())
        setting.fail("expected 'point: strength', as in '0, 1: sin(t)', found " +
                     in_quotes(strength.text));
      weights.push_back(locate(space_, point, constants_));
      const int number = numbers.number_of({numbers.size()});
      strengths += std::to_string(number) + ":" + strength.text + ";";
      points->locations.push_back(
          parse_point(point, constants_, std::max(space_.size().dimension, 1)));
      points->regions.push_back(number);
    }
    if (weights.empty())
      return;
    const auto to_nodal = [weights](In<double> values) {
      Vector<double> nodal = Vector<double>::Zero(weights.front().size());
      for (Index k = 0; k < values.size(); ++k)
        nodal += values[k] * weights[k];
      return nodal;
    };
    terms_.push_back({DataTerm::Kind::source,
                      Field(setting.with_text(strengths), constants_, of_time, numbers), points,
                      to_nodal, 1});
  }

  /// `of_constant` is the datum that would hold the constant 1 still.
  void add_boundary_data(const Setting &setting, BoundaryKind kind, Complex factor,
                         const std::string &hint, const Setting *of_constant = nullptr) {
    const Regions &boundaries = space_.boundaries();
    Field field(setting, constants_, of_time, boundaries);
    std::vector<bool> regions = space_.boundary_regions(kind);
    if (kind == BoundaryKind::neumann) {
      field.keep_default_outside(boundaries);
      for (int region = 0; region < count(regions); ++region)
        regions[region] = regions[region] && (boundaries.place(region) == Regions::Place::outer ||
                                              field.expression(region) != nullptr);
    }
    if (!field.is_zero())
      field.restrict_to(regions, hint);
    if (level_ != 0 && of_constant != nullptr &&
        std::count(regions.begin(), regions.end(), true) > 0) {
      Field holding(*of_constant, constants_, of_time, boundaries);
      holding.restrict_to(regions, hint);
      field = field.less(level_, holding);
    }
    if (field.is_zero())
      return;
    // The check of the resolution knows only the outer faces.
    bool is_outside = true;
    for (int region = 0; region < count(regions); ++region)
      is_outside =
          is_outside && (!regions[region] || boundaries.place(region) == Regions::Place::outer);
    if (kind == BoundaryKind::dirichlet) {
      const DirichletNodes &nodes = *space_.dirichlet_nodes();
      const auto extend = [&nodes](In<double> values) -> Vector<double> {
        return nodes.extension * values;
      };
      terms_.push_back({DataTerm::Kind::prescribed, field, std::make_shared<Points>(nodes.points),
                        extend, factor, Sampling::at_boundary_nodes, regions});
    } else {
      Quadrature surface = space_.surface(regions);
      terms_.push_back({DataTerm::Kind::flux, field,
                        std::make_shared<Points>(std::move(surface.points)), surface.integrate,
                        factor, Sampling::on_faces, regions});
    }
    if (!is_outside)
      terms_.back().sampling.reset();
  }

  const Parameters &all_;
  Discretization &space_;
  const Constants &constants_;
  double level_;
  std::vector<DataTerm> terms_;
};

} // namespace

std::vector<DataTerm> data_terms(const Inputs &inputs, Discretization &space,
                                 const Constants &constants, double level) {
  return Collector(inputs, space, constants, level).terms();
}

DataAtTime::DataAtTime(const std::vector<DataTerm> &terms, Discretization &space, double time)
    : by_region(Vector<double>::Zero(space.boundaries().size())) {
  of_sources = of_boundaries = prescribed =
      space.to_nodes(Vector<double>::Zero(space.pencil().size()));
  collectively(space.communicator(), [&] {
    for (const DataTerm &term : terms) {
      const Vector<double> values = term.field.at(*term.points, time);
      (term.kind == DataTerm::Kind::source ? of_sources
       : term.kind == DataTerm::Kind::flux ? of_boundaries
                                           : prescribed) += term.to_nodal(values);
      const auto region_of =
          Eigen::ArrayXi::Map(term.points->regions.data(), count(term.points->regions));
      for (int region = 0; term.kind == DataTerm::Kind::flux && region < by_region.size(); ++region)
        if (term.field.expression(region) != nullptr)
          by_region[region] +=
              term.to_nodal((region_of == region).select(values, 0).matrix()).sum();
    }
  });
}

Eigen::SparseVector<double> locate(const Discretization &space, const Setting &point,
                                   const Constants &constants) {
  const int dimension = space.size().dimension;
  const auto weights = space.point_weights(parse_point(point, constants, std::max(dimension, 1)));
  if (!weights)
    point.fail(dimension > 0 ? "the point " + in_quotes(point.text) + " is outside the domain"
                             : in_quotes(point.text) + " is not the number of a row");
  return *weights;
}

Vector<double> sample(const Field &field, const Quadrature &rule, const NodalFields &solution,
                      double time) {
  const Vector<double> u = rule.evaluate(solution.values.front());
  const Vector<double> second =
      solution.values.size() == 1 ? 0 * u : rule.evaluate(solution.values.back());
  Vector<double> values(u.size());
  for (Index i = 0; i < values.size(); ++i) {
    const Expression *formula = field.expression(rule.points.region(i));
    values[i] =
        formula == nullptr ? 0 : (*formula)(rule.points.locations[i], time, u[i], second[i]);
  }
  return values;
}

} // namespace resolvent
