#include "space/element_space.h"

#include "mesh/cell_numbers.h"
#include "mesh/file_cells.h"
#include "mesh/point_locator.h"
#include "mesh/triangulation.h"
#include "space/checkpoint_keys.h"
#include "space/facet_values.h"
#include "space/periodic_nodes.h"
#include "system/assembly.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/affine_constraints.h>

#include <unordered_map>
#include <utility>

namespace resolvent {
namespace {

template <int dim>
class DealElementSpace final : public ElementSpace {
public:
  DealElementSpace(const Communicator &communicator, const CoarseMesh &mesh,
                   const Refinement &refinement, int degree, bool isoparametric)
      : triangulation_(make_triangulation<dim>(communicator, mesh, refinement)),
        file_cells_(mesh, refinement.uniform), dofs_(*triangulation_), degree_(degree),
        coarse_numbers_(dim > 1 && !mesh.has_simplices() ? numbers_by_clusters(mesh.cells)
                                                         : std::vector<int>()) {
    dealii::hp::FECollection<dim> collection;
    for (const ReferenceShape<dim> &shape : triangulation_->get_reference_cells()) {
      elements_.emplace_back(shape, degree);
      collection.push_back(elements_.back().fe());
    }
    shapes_ = count(elements_);
    for (Index k = 0; k < shapes_ && file_cells_.is_curved(); ++k) {
      const ReferenceElement<dim> geometry(elements_[k].fe().reference_cell(),
                                           isoparametric && degree == 1 ? 1 : 2);
      elements_.push_back(
          elements_[k].curved_by(std::make_shared<CurvedMapping<dim>>(geometry, file_cells_)));
    }
    for (const auto &cell : dofs_.active_cell_iterators())
      if (cell->is_locally_owned()) {
        cells_.push_back(cell);
        if (cell->reference_cell() != elements_.front().fe().reference_cell())
          cell->set_active_fe_index(1);
      } else if (cell->is_ghost()) {
        ghost_cells_.push_back(cell);
      }
    dofs_.distribute_dofs(collection);
    relevant_ = dealii::DoFTools::extract_locally_relevant_dofs(dofs_);
    node_of_.assign(relevant_.n_elements(), -1);
    number_nodes();
    if (refinement.is_graded())
      add_constraints();
    locate_nodes();
    join_periodic_nodes(
        communicator, refinement.periodic,
        [this](const std::vector<bool> &regions) { return boundary_marks(regions); }, layout_);
  }

  Discretization::Size size() const override {
    return {dim, static_cast<long>(dofs_.n_dofs()),
            static_cast<long>(triangulation_->n_global_active_cells())};
  }
  const NodeLayout &layout() const override { return layout_; }

  void assemble(const FormFactory &make_form, NodalMatrices &matrices) const override {
    resolvent::assemble<dim>({local_cells(), elements_, layout_}, make_form, matrices);
  }

  void for_each_cell(int extra_order, bool gradients, const Visitor &visit) const override {
    visit_cells([&](const ReferenceElement<dim> &kind) { return kind.cell_rule(extra_order); },
                gradients, visit);
  }

  void for_each_cell_at_nodes(const Visitor &visit) const override {
    visit_cells(
        [](const ReferenceElement<dim> &kind) {
          return unweighted(kind.fe().get_unit_support_points());
        },
        true, visit);
  }

  void for_each_cell_at(const Point &point, const Visitor &visit) const override {
    CellValues view;
    for (const auto &[k, unit] : locator().find(point, true)) {
      dealii::FEValues<dim> evaluator(element_of(k).mapping(), element_of(k).fe(),
                                      unweighted({unit}),
                                      FacetValues<dim>::basic_flags | dealii::update_gradients);
      evaluator.reinit(typename dealii::Triangulation<dim>::cell_iterator(cells_[k]));
      fill(k, evaluator, true, view);
      visit(view);
    }
  }

  void for_each_face(const std::vector<bool> &regions, bool gradients,
                     const Visitor &visit) const override {
    std::vector<std::unique_ptr<FacetValues<dim>>> evaluators;
    for (const ReferenceElement<dim> &kind : elements_)
      evaluators.push_back(std::make_unique<FacetValues<dim>>(
          kind, kind.fe(),
          gradients ? dealii::update_gradients | dealii::update_normal_vectors
                    : dealii::update_default));
    CellValues view;
    for (const Facet &facet : layout_.facets) {
      if (!facet.counts || !regions[facet.region])
        continue;
      const dealii::FEValuesBase<dim> &values =
          evaluators[layout_.cell_kinds[facet.cell]]->on(cells_[facet.cell], facet);
      fill(facet.cell, values, gradients, view);
      view.boundary = facet.region;
      view.normals.clear();
      for (unsigned int q = 0; gradients && q < values.n_quadrature_points; ++q)
        view.normals.push_back(to_point(dealii::Point<dim>(values.normal_vector(q))));
      visit(view);
    }
  }

  Vector<double> boundary_marks(const std::vector<bool> &regions) const override {
    Vector<double> marks = Vector<double>::Zero(layout_.points.size());
    for (const Facet &facet : layout_.facets)
      if (regions[facet.region])
        for (const int i : element_of(facet.cell).nodes_on(facet.corners)) {
          double &mark = marks[nodes_of(facet.cell)[i]];
          mark = std::max<double>(mark, facet.region + 1);
        }
    return marks;
  }

  std::vector<std::uint64_t> node_keys(int directions) const override {
    std::vector<std::uint64_t> keys(layout_.points.size(), 0);
    CheckpointKeys<dim> of_cells(*triangulation_, coarse_numbers_);
    const Cell *last_cell = nullptr;
    const std::vector<int> *places = nullptr;
    for_each_known_node([&](const Cell &cell, unsigned int i, int node) {
      if (std::exchange(last_cell, &cell) != &cell)
        places = &of_cells.places(*cell, elements_[cell->active_fe_index()]);
      keys[node] = std::max(keys[node], key_of_part(of_cells.of_cell(*cell), (*places)[i]));
    });
    if (directions == 1)
      return keys;
    std::vector<std::uint64_t> of_directions;
    for (const std::uint64_t key : keys)
      for (int d = 0; d < directions; ++d)
        of_directions.push_back(key_of_part(key, d));
    return of_directions;
  }

  Grid grid() const override {
    Grid grid;
    grid.points = layout_.points.locations;
    for (Index k = 0; k < count(cells_); ++k) {
      element_of(k).add_to_grid(nodes_of(k), grid);
      grid.materials.resize(grid.types.size(), layout_.cell_materials[k]);
    }
    return grid;
  }

  std::vector<Point> gradients(In<double> nodal) const override {
    std::vector<Point> result;
    visit_cells(std::mem_fn(&ReferenceElement<dim>::centres), true, [&](const CellValues &cell) {
      const Vector<double> slopes =
          cell.gradients.transpose() * nodal(Eigen::VectorXi::Map(cell.nodes, cell.values.rows()));
      for (Index q = 0; q < cell.values.cols(); ++q)
        std::copy_n(&slopes[dim * q], dim, result.emplace_back().begin());
    });
    return result;
  }

  Eigen::SparseVector<double> point_weights(const Point &point) const override {
    Eigen::SparseVector<double> weights(layout_.points.size());
    for (const auto &[k, unit] : locator().find(point, false))
      for (unsigned int i = 0; i < element_of(k).fe().n_dofs_per_cell(); ++i)
        weights.coeffRef(nodes_of(k)[i]) = element_of(k).fe().shape_value(i, unit);
    return weights;
  }

  ExportedField export_field(In<double> nodal, int directions) const override {
    ExportedField field;
    field.degree = degree_;
    const CheckpointKeys<dim> keys(*triangulation_, coarse_numbers_);
    for (Index k = 0; k < count(cells_); ++k)
      for (unsigned int i = 0; i < element_of(k).fe().n_dofs_per_cell(); ++i) {
        field.keys.push_back(keys.of_cell(*cells_[k]));
        field.locations.push_back(to_point(element_of(k).node(*cells_[k], i)));
        for (int d = 0; d < directions; ++d)
          field.values.push_back(nodal[directions * nodes_of(k)[i] + d]);
      }
    return field;
  }

  Vector<double> import_field(const ExportedField &coarser, int directions) const override {
    std::unordered_map<std::uint64_t, std::size_t> first_value;
    for (std::size_t k = 0; k < coarser.keys.size(); ++k)
      first_value.emplace(coarser.keys[k], k);
    std::vector<ReferenceElement<dim>> coarse_elements;
    for (const ReferenceElement<dim> &element : elements_)
      coarse_elements.emplace_back(element.fe().reference_cell(), coarser.degree);

    const CheckpointKeys<dim> keys(*triangulation_, coarse_numbers_);
    Matrix<double> nodal = Matrix<double>::Zero(directions, layout_.points.size());
    std::vector<bool> done(nodal.cols(), false);
    for (Index k = 0; k < count(cells_); ++k) {
      const std::size_t first = first_value.at(ancestor_key(cells_[k], keys, first_value));
      const ReferenceElement<dim> &coarse = coarse_elements[cells_[k]->active_fe_index()];
      for (unsigned int i = 0; i < element_of(k).fe().n_dofs_per_cell(); ++i) {
        const int node = nodes_of(k)[i];
        if (done[node])
          continue;
        done[node] = true;
        const dealii::Point<dim> unit =
            coarse.to_unit(&coarser.locations[first], to_point(element_of(k).node(*cells_[k], i)));
        for (unsigned int j = 0; j < coarse.fe().n_dofs_per_cell(); ++j)
          nodal.col(node) +=
              Vector<double>::Map(&coarser.values[directions * (first + j)], directions) *
              coarse.fe().shape_value(j, unit);
      }
    }
    return nodal.reshaped();
  }

private:
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;
  using Number = dealii::types::global_dof_index;

  std::vector<typename dealii::Triangulation<dim>::cell_iterator> local_cells() const {
    return {cells_.begin(), cells_.end()};
  }
  static dealii::Quadrature<dim> unweighted(const std::vector<dealii::Point<dim>> &points) {
    return {points, std::vector<double>(points.size(), 1)};
  }
  const PointLocator<dim> &locator() const {
    return locator_ ? *locator_ : locator_.emplace(local_cells(), elements_, layout_, file_cells_);
  }
  const ReferenceElement<dim> &element_of(Index k) const {
    return elements_[layout_.cell_kinds[k]];
  }
  const int *nodes_of(Index k) const { return &layout_.cell_nodes[layout_.cell_offsets[k]]; }

  std::uint64_t
  ancestor_key(typename dealii::Triangulation<dim>::cell_iterator cell,
               const CheckpointKeys<dim> &keys,
               const std::unordered_map<std::uint64_t, std::size_t> &coarse_cells) const {
    // A mesh that was subdivided before deal.II saw it has the children of a cell in a row.
    if (triangulation_->n_global_levels() == 1 && coarse_numbers_.empty())
      return key_of_part(0, cell->id().get_coarse_cell_id() / (size().cells / coarse_cells.size()));
    while (coarse_cells.count(keys.of_cell(*cell)) == 0 && cell->level() > 0)
      cell = cell->parent();
    return keys.of_cell(*cell);
  }

  int node_for(Number number) {
    int &node = node_of_[relevant_.index_within_set(number)];
    if (node < 0) {
      node = static_cast<int>(layout_.global_numbers.size());
      layout_.global_numbers.push_back(static_cast<int>(number));
      layout_.owned.push_back(dofs_.locally_owned_dofs().is_element(number));
    }
    return node;
  }

  void number_nodes() {
    std::vector<Number> numbers;
    for (const Cell &cell : cells_) {
      numbers.resize(cell->get_fe().n_dofs_per_cell());
      cell->get_dof_indices(numbers);
      for (const Number number : numbers)
        layout_.cell_nodes.push_back(node_for(number));
      layout_.cell_offsets.push_back(count(layout_.cell_nodes));
      layout_.cell_materials.push_back(cell->material_id());
      file_cells_.add_facets(*cell, count(layout_.cell_kinds), layout_.facets);
      layout_.cell_kinds.push_back(cell->active_fe_index() +
                                   (file_cells_.curvature_of(*cell) != nullptr ? shapes_ : 0));
    }
  }

  void add_constraints() {
    auto constraints = empty_constraints(dofs_.locally_owned_dofs(), relevant_);
    dealii::DoFTools::make_hanging_node_constraints(dofs_, constraints);
    constraints.close();
    const auto on_cells = static_cast<int>(layout_.global_numbers.size());
    for (int node = 0; node < on_cells; ++node)
      if (const auto *entries = constraints.get_constraint_entries(layout_.global_numbers[node]))
        for (const auto &[number, weight] : *entries)
          layout_.constraints.emplace_back(node, node_for(number), weight);
  }

  /// Visits ghost cells too, so an owned node is met on all cells that it belongs to.
  template <typename NodeVisitor>
  void for_each_known_node(const NodeVisitor &visit) const {
    for (Index k = 0; k < count(cells_); ++k)
      for (long i = layout_.cell_offsets[k]; i < layout_.cell_offsets[k + 1]; ++i)
        visit(cells_[k], i - layout_.cell_offsets[k], layout_.cell_nodes[i]);
    std::vector<Number> numbers;
    for (const Cell &cell : ghost_cells_) {
      numbers.resize(cell->get_fe().n_dofs_per_cell());
      cell->get_dof_indices(numbers);
      for (unsigned int i = 0; i < numbers.size(); ++i)
        if (const int node = node_of_[relevant_.index_within_set(numbers[i])]; node >= 0)
          visit(cell, i, node);
    }
  }

  void locate_nodes() {
    Points &points = layout_.points;
    points.locations.resize(layout_.global_numbers.size());
    points.regions.assign(points.size(), -1);
    for_each_known_node([&](const Cell &cell, unsigned int i, int node) {
      if (points.regions[node] < 0)
        points.locations[node] =
            file_cells_.bend(*cell, elements_[cell->active_fe_index()].node(*cell, i));
      points.regions[node] = std::max<int>(points.regions[node], cell->material_id());
    });
  }

  template <typename RuleOf>
  void visit_cells(const RuleOf &rule_of, bool gradients, const Visitor &visit) const {
    std::vector<std::unique_ptr<dealii::FEValues<dim>>> evaluators;
    for (const ReferenceElement<dim> &kind : elements_)
      evaluators.push_back(std::make_unique<dealii::FEValues<dim>>(
          kind.mapping(), kind.fe(), rule_of(kind),
          FacetValues<dim>::basic_flags |
              (gradients ? dealii::update_gradients : dealii::update_default)));
    CellValues view;
    for (Index k = 0; k < count(cells_); ++k) {
      dealii::FEValues<dim> &evaluator = *evaluators[layout_.cell_kinds[k]];
      evaluator.reinit(typename dealii::Triangulation<dim>::cell_iterator(cells_[k]));
      fill(k, evaluator, gradients, view);
      visit(view);
    }
  }

  void fill(Index k, const dealii::FEValuesBase<dim> &evaluator, bool gradients,
            CellValues &view) const {
    const Index nodes = evaluator.dofs_per_cell;
    const Index points = evaluator.n_quadrature_points;
    view.material = cells_[k]->material_id();
    view.nodes = nodes_of(k);
    view.points.resize(points);
    view.weights.resize(points);
    view.values.resize(nodes, points);
    view.gradients.resize(nodes, gradients ? dim * points : 0);
    for (Index q = 0; q < points; ++q) {
      view.points[q] = to_point(evaluator.quadrature_point(q));
      view.weights[q] = evaluator.JxW(q);
      for (Index i = 0; i < nodes; ++i) {
        view.values(i, q) = evaluator.shape_value(i, q);
        for (int d = 0; gradients && d < dim; ++d)
          view.gradients(i, dim * q + d) = evaluator.shape_grad(i, q)[d];
      }
    }
  }

  std::unique_ptr<dealii::Triangulation<dim>> triangulation_;
  FileCells<dim> file_cells_;
  /// One for each of the shapes, and then the same for curved cells.
  std::vector<ReferenceElement<dim>> elements_;
  Index shapes_ = 0;
  dealii::DoFHandler<dim> dofs_;
  int degree_;
  /// As CheckpointKeys takes them.
  std::vector<int> coarse_numbers_;
  std::vector<Cell> cells_;
  std::vector<Cell> ghost_cells_;
  dealii::IndexSet relevant_;
  /// By position in relevant_, or -1.
  std::vector<int> node_of_;
  NodeLayout layout_;
  /// Made for the first point.
  mutable std::optional<PointLocator<dim>> locator_;
};

} // namespace

std::unique_ptr<ElementSpace> make_element_space(const Communicator &communicator,
                                                 const CoarseMesh &mesh,
                                                 const Refinement &refinement, int degree,
                                                 bool isoparametric) {
  if (mesh.dimension == 1)
    return std::make_unique<DealElementSpace<1>>(communicator, mesh, refinement, degree,
                                                 isoparametric);
  if (mesh.dimension == 2)
    return std::make_unique<DealElementSpace<2>>(communicator, mesh, refinement, degree,
                                                 isoparametric);
  return std::make_unique<DealElementSpace<3>>(communicator, mesh, refinement, degree,
                                               isoparametric);
}

} // namespace resolvent
