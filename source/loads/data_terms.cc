#include "loads/data_terms.h"

#include "base/threads.h"
#include "expressions/formula_batch.h"
#include "input/text.h"
#include "physics/tensor_field.h"
#include "system/element_system.h"

namespace resolvent {
namespace {

constexpr Expression::Arguments of_time = Expression::Arguments::space_and_time;
constexpr std::array<Complex, 2> units{1, {0, 1}};

/// Returns the field with zeros in place of the expressions that are not as asked.
Field part_of(const Field &field, bool with_solution) {
  std::vector<Expression> expressions = field.expressions();
  for (Expression &expression : expressions)
    if (((expression.formula().variables() & (Formula::of_u | Formula::of_second)) != 0) !=
        with_solution)
      expression = expression.with_formula(sum_of({}));
  return field.with_expressions(std::move(expressions));
}

class Collector {
public:
  Collector(const Problem &problem, System &system, const Constants &constants, double level)
      : all_(problem.parameters()), system_(system), constants_(constants), level_(level),
        directions_(system.space().directions()) {}

  Data collect(const Problem &problem) && {
    const Parameters::Data &data = all_.data;
    if (level_ != 0 && all_.discretization == DiscretizationKind::matrices)
      add_rows(in_materials(data.source[0].with_text("1")),
               -level_ * system_.pencil().stiffness_of_constant(), 1);
    if (const Matrix<Complex> *loads = problem.matrix_vectors(all_.matrices.load))
      add_loads(*loads);
    else
      add_volume_sources();
    add_point_sources(data.point_sources);
    for (const int part : {0, 1})
      add_prescribed(data.dirichlet[part], part);
    add_all_fluxes();
    if (const ElementSystem *elements = system_.elements())
      for (const FormLoad &load : elements->form().loads())
        add_form_load(load);
    return {std::move(terms_), std::move(changing_)};
  }

private:
  void add_all_fluxes() {
    const Parameters::Data &data = all_.data;
    // A flux comes out of K u, and so has its factor.
    const Complex of_flux = all_.model.structure().factor;
    for (const int part : {0, 1}) {
      add_fluxes(data.neumann[part], BoundaryKind::neumann, units[part] * of_flux);
      add_fluxes(data.robin[part], BoundaryKind::robin, units[part] * of_flux,
                 part == 0 ? &all_.model.robin_coefficient : nullptr);
    }
    add_fluxes(data.absorbing, BoundaryKind::absorbing, 1);
  }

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
      const std::vector<std::string> items =
          bracketed_items(text).value_or(std::vector<std::string>(loads.cols(), text));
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

  /// Makes a map to scalars at the nodes into one to a direction of the nodal vector.
  DataTerm::ToNodal along(int direction, const DataTerm::ToNodal &to_scalars) const {
    if (directions_ == 1)
      return to_scalars;
    return [direction, directions = directions_, to_scalars](In<double> values) {
      const Vector<double> scalars = to_scalars(values);
      Vector<double> nodal = Vector<double>::Zero(directions * scalars.size());
      in_direction(nodal, direction, directions) = scalars;
      return nodal;
    };
  }

  static std::shared_ptr<const Points> points_of(const std::shared_ptr<const PointMap> &rule) {
    return {rule, &rule->points()};
  }

  DataTerm::ToNodal integration(const std::shared_ptr<const PointMap> &rule, int direction) const {
    return along(direction, [rule](In<double> values) { return rule->integrate(values); });
  }

  void add_volume_sources() {
    const Setting &key = all_.model.coefficient(Role::reaction);
    const Field reaction = in_materials(level_ != 0 ? key : key.with_text("0"));
    for (const int part : {0, 1}) {
      const std::vector<Setting> entries = entries_of_vector(all_.data.source[part], directions_);
      for (int d = 0; d < directions_; ++d) {
        Field field = in_materials(entries[d]);
        if (part == 0 && level_ != 0 && !reaction.is_zero())
          field = field.less(level_, reaction);
        if (field.is_zero())
          continue;
        const std::shared_ptr<const PointMap> rule = space_.volume();
        terms_.push_back({DataTerm::Kind::source, field, points_of(rule), integration(rule, d),
                          units[part], Sampling::in_cells});
      }
    }
  }

  void add_form_load(const FormLoad &load) {
    Field field(load.field, constants_, of_time,
                load.is_on_faces ? space_.boundaries() : space_.materials());
    if (field.is_zero())
      return;
    DataTerm term{
        load.is_on_faces ? DataTerm::Kind::flux : DataTerm::Kind::source, field, {}, {}, 1,
        load.is_on_faces ? Sampling::on_faces : Sampling::in_cells};

    if (load.is_on_faces) {
      term.regions = loaded_regions(term.field, std::nullopt);
      for (int region = 0; region < count(term.regions); ++region)
        term.regions[region] = term.regions[region] && is_outer(region);
      term.field.restrict_to(term.regions, "it needs outer faces that are free to move");
    }
    const std::shared_ptr<const PointMap> rule =
        load.is_on_faces ? space_.map_to(PointSet::on_facets(term.regions, true)) : space_.volume();
    term.points = points_of(rule);
    const Points &points = *term.points;
    const auto vectors = std::make_shared<Matrix<double>>(points.size(), directions_);
    collectively(space_.communicator(), [&] {
      for (Index q = 0; q < points.size(); ++q)
        vectors->row(q) = load.direction(points.locations[q], points.regions[q],
                                         load.is_on_faces ? rule->normals()[q] : Point{})
                              .head(directions_);
    });
    term.to_nodal = [vectors, rule](In<double> values) {
      Vector<double> nodal;
      for (int d = 0, directions = static_cast<int>(vectors->cols()); d < directions; ++d) {
        const Vector<double> scalars = rule->integrate(values.cwiseProduct(vectors->col(d)));
        nodal.conservativeResize(directions * scalars.size());
        in_direction(nodal, d, directions) = scalars;
      }
      return nodal;
    };
    terms_.push_back(std::move(term));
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
    const std::vector<Setting> entries =
        entries_of_vector(setting.with_text(strengths), directions_);
    for (int d = 0; d < directions_; ++d)
      if (const Field field(entries[d], constants_, of_time, numbers); !field.is_zero())
        terms_.push_back({DataTerm::Kind::source, field, points, along(d, to_nodal), 1});
  }

  bool is_outer(int region) const {
    return space_.boundaries().place(region) == Regions::Place::outer;
  }

  /// Finds where a Neumann value or a load on faces acts. Without a label it is for the outer faces
  /// that have no condition. With one, a vector may be loaded too where it is held in other
  /// directions.
  std::vector<bool> loaded_regions(Field &field, std::optional<int> direction) const {
    field.keep_default_outside(space_.boundaries());
    std::vector<bool> regions = system_.boundary_regions(BoundaryKind::neumann);
    const std::vector<bool> dirichlet = system_.boundary_regions(BoundaryKind::dirichlet);
    for (int region = 0; region < count(regions); ++region)
      regions[region] =
          regions[region] && (is_outer(region) || field.expression(region) != nullptr);
    for (int d = 0; d < directions_ && directions_ > 1; ++d) {
      const std::vector<bool> held = system_.elements()->form().prescribed_boundaries(d);
      for (int region = 0; region < count(regions); ++region)
        if (dirichlet[region] && !held[region] && direction.value_or(d) == d &&
            field.has_label_for(region))
          regions[region] = true;
    }
    return regions;
  }

  /// Keeps a boundary value to its regions, and takes the level out of it. `of_constant` is the
  /// datum that would hold the constant 1 still.
  void confine(Field &field, const std::vector<bool> &regions, BoundaryKind kind,
               const Setting *of_constant) const {
    const std::string hint =
        kind == BoundaryKind::dirichlet   ? "list the boundary in Problem/Dirichlet boundaries"
        : kind == BoundaryKind::robin     ? "list the boundary in Problem/Robin boundaries"
        : kind == BoundaryKind::absorbing ? "list the boundary in Problem/Absorbing boundaries"
                                          : "the boundary has another condition";
    if (!field.is_zero())
      field.restrict_to(regions, hint, directions_ > 1);
    if (level_ != 0 && of_constant != nullptr &&
        std::count(regions.begin(), regions.end(), true) > 0) {
      Field holding(*of_constant, constants_, of_time, space_.boundaries());
      holding.restrict_to(regions, hint);
      field = field.less(level_, holding);
    }
  }

  /// The check of the resolution knows only the outer faces.
  void add_on_boundary(DataTerm term) {
    for (int region = 0; region < count(term.regions); ++region)
      if (term.regions[region] && !is_outer(region))
        term.sampling.reset();
    terms_.push_back(std::move(term));
  }

  void add_prescribed(const Setting &setting, int part) {
    const Setting one = setting.with_text("1");
    const std::vector<bool> regions = system_.boundary_regions(BoundaryKind::dirichlet);
    const PartialVector vector(setting, directions_);
    for (int d = 0; d < directions_; ++d) {
      Field field(vector.values[d], constants_, of_time, space_.boundaries());
      confine(field, regions, BoundaryKind::dirichlet, part == 0 ? &one : nullptr);
      if (field.is_zero())
        continue;
      const DirichletNodes &nodes = *system_.dirichlet_nodes();
      const auto points = std::make_shared<Points>();
      std::vector<int> places;
      for (int k = 0; k < nodes.points.size(); ++k)
        if (nodes.entries[k] == d) {
          places.push_back(k);
          points->locations.push_back(nodes.points.locations[k]);
          points->regions.push_back(nodes.points.regions[k]);
        }
      const auto extend = [&nodes, places](In<double> values) -> Vector<double> {
        Vector<double> all = Vector<double>::Zero(nodes.points.size());
        all(places) = values;
        return nodes.extension * all;
      };
      add_on_boundary({DataTerm::Kind::prescribed, field, points, extend, units[part],
                       Sampling::at_boundary_nodes, regions});
    }
  }

  void add_fluxes(const Setting &setting, BoundaryKind kind, Complex factor,
                  const Setting *of_constant = nullptr) {
    const std::vector<Setting> entries = entries_of_vector(setting, directions_);
    for (int d = 0; d < directions_; ++d) {
      Field field(entries[d], constants_,
                  directions_ == 1 ? Expression::Arguments::solution : of_time,
                  space_.boundaries());
      const std::vector<bool> regions =
          kind == BoundaryKind::neumann ? loaded_regions(field, d) : system_.boundary_regions(kind);
      confine(field, regions, kind, of_constant);
      if (field.is_zero())
        continue;
      const std::shared_ptr<const PointMap> surface = space_.surface(regions);
      if (const Field changing = part_of(field, true); !changing.is_zero())
        changing_.push_back({changing, surface, factor});
      field = part_of(field, false);
      if (field.is_zero())
        continue;
      add_on_boundary({DataTerm::Kind::flux, field, points_of(surface), integration(surface, d),
                       factor, Sampling::on_faces, regions});
    }
  }

  const Parameters &all_;
  System &system_;
  const Space &space_ = system_.space();
  const Constants &constants_;
  double level_;
  int directions_;
  std::vector<DataTerm> terms_;
  std::vector<ChangingFlux> changing_;
};

} // namespace

Data collect_data(const Problem &problem, System &system, const Constants &constants,
                  double level) {
  return Collector(problem, system, constants, level).collect(problem);
}

DataAtTime::DataAtTime(const std::vector<DataTerm> &terms, const Space &space, double time)
    : by_region(Vector<double>::Zero(static_cast<Index>(space.directions()) *
                                     space.boundaries().size())) {
  const Index directions = space.directions();
  of_sources = of_boundaries = prescribed = space.nodal_zeros();
  collectively(space.communicator(), [&] {
    for (const DataTerm &term : terms) {
      const Vector<double> values = term.field.at(*term.points, time);
      (term.kind == DataTerm::Kind::source ? of_sources
       : term.kind == DataTerm::Kind::flux ? of_boundaries
                                           : prescribed) += term.to_nodal(values);
      const auto region_of =
          Eigen::ArrayXi::Map(term.points->regions.data(), count(term.points->regions));
      for (int region = 0; term.kind == DataTerm::Kind::flux && region < space.boundaries().size();
           ++region)
        if (term.field.expression(region) != nullptr)
          by_region.segment(directions * region, directions) += sums_by_direction(
              term.to_nodal((region_of == region).select(values, 0).matrix()), directions);
    }
  });
}

Eigen::SparseVector<double> locate(const Space &space, const Setting &point,
                                   const Constants &constants) {
  const int dimension = space.size().dimension;
  const auto weights = point_weights(space, parse_point(point, constants, std::max(dimension, 1)));
  if (!weights)
    point.fail(dimension > 0 ? "the point " + in_quotes(point.text) + " is outside the domain"
                             : in_quotes(point.text) + " is not the number of a row");
  return *weights;
}

Vector<double> sample(const Field &field, const PointMap &rule, const NodalFields &solution,
                      double time) {
  return sample(field, rule.points(), time, rule.values(solution.values.front()),
                solution.values.size() == 1 ? Vector<double>()
                                            : rule.values(solution.values.back()));
}

Vector<double> sample(const Field &field, const Points &points, double time, In<double> u,
                      In<double> second) {
  Vector<double> values(u.size());
  for_blocks(u.size(), vector_block, [&](Index first, Index length) {
    for (Index begin = first, end = first; begin < first + length; begin = end) {
      const int region = points.region(begin);
      while (end < first + length && points.region(end) == region)
        ++end;
      if (const Expression *expression = field.expression(region))
        evaluate(expression->formula(),
                 {static_cast<std::size_t>(end - begin), &points.locations[begin], time,
                  u.data() + begin, second.size() > 0 ? second.data() + begin : nullptr},
                 &values[begin]);
      else
        values.segment(begin, end - begin).setZero();
    }
  });
  return values;
}

} // namespace resolvent
