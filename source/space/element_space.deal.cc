#include "space/element_space.h"

#include "base/assertion.h"
#include "mesh/cell_numbers.h"
#include "mesh/deal_mesh.h"
#include "mesh/unit_cell.h"
#include "space/checkpoint_keys.h"
#include "space/curved_mapping.h"
#include "space/facet_values.h"
#include "space/local_cells.h"
#include "space/periodic_nodes.h"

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
  DealElementSpace(const std::shared_ptr<const Mesh> &mesh, const ElementChoice &choice)
      : ElementSpace(mesh, choice), mesh_(dynamic_cast<const DealMesh<dim> &>(*mesh)),
        dofs_(mesh_.triangulation()), degree_(choice.degree),
        coarse_numbers_(dim > 1 && !mesh->coarse().has_simplices()
                            ? numbers_by_clusters(mesh->coarse().cells)
                            : std::vector<int>()) {
    dealii::hp::FECollection<dim> collection;
    for (const ReferenceShape<dim> &shape : mesh_.triangulation().get_reference_cells()) {
      elements_.emplace_back(shape, degree_);
      collection.push_back(elements_.back().fe());
    }
    shapes_ = count(elements_);
    for (Index k = 0; k < shapes_ && mesh_.file_cells().is_curved(); ++k) {
      const ReferenceElement<dim> geometry(elements_[k].fe().reference_cell(),
                                           choice.is_isoparametric && degree_ == 1 ? 1 : 2);
      elements_.push_back(elements_[k].curved_by(
          std::make_shared<CurvedMapping<dim>>(geometry, mesh_.file_cells())));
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
    if (mesh_.is_adapted())
      add_constraints();
    locate_nodes();
    join_periodic_nodes(
        communicator(), choice.periodic,
        [this](const std::vector<bool> &regions) { return boundary_marks(regions); }, layout_);
  }

  Size size() const override {
    return {dim, directions() * static_cast<long>(dofs_.n_dofs()), mesh_.total_cells()};
  }

  LocalCells<dim> local_cells() const {
    return {mesh_.cells(), elements_, layout_, mesh_.facets()};
  }

  void for_each_cell(const PointSet &set, const CellVisitor &visit) const override {
    if (set.kind == PointSet::Kind::facets)
      visit_facets(set, visit);
    else if (set.kind == PointSet::Kind::point)
      visit_point(set, visit);
    else
      visit_cells(set, visit);
  }

  Vector<double> boundary_marks(const std::vector<bool> &regions) const override {
    Vector<double> marks = Vector<double>::Zero(layout_.points.size());
    for (const Facet &facet : mesh_.facets())
      if (regions[facet.region])
        for (const int i : element_of(facet.cell).nodes_on(facet.corners)) {
          double &mark = marks[nodes_of(facet.cell)[i]];
          mark = std::max<double>(mark, facet.region + 1);
        }
    return marks;
  }

  std::vector<std::uint64_t> node_keys() const override {
    std::vector<std::uint64_t> keys(layout_.points.size(), 0);
    CheckpointKeys<dim> of_cells(mesh_.triangulation(), coarse_numbers_);
    const Cell *last_cell = nullptr;
    const std::vector<int> *places = nullptr;
    for_each_known_node([&](const Cell &cell, unsigned int i, int node) {
      if (std::exchange(last_cell, &cell) != &cell)
        places = &of_cells.places(*cell, elements_[cell->active_fe_index()]);
      keys[node] = std::max(keys[node], key_of_part(of_cells.of_cell(*cell), (*places)[i]));
    });
    return keys;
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

  ExportedField export_field(In<double> nodal) const override {
    ExportedField field;
    const CheckpointKeys<dim> keys(mesh_.triangulation(), coarse_numbers_);
    for (Index k = 0; k < count(cells_); ++k)
      for (unsigned int i = 0; i < element_of(k).fe().n_dofs_per_cell(); ++i) {
        field.keys.push_back(keys.of_cell(*cells_[k]));
        field.locations.push_back(to_point(element_of(k).node(*cells_[k], i)));
        for (int d = 0; d < directions(); ++d)
          field.values.push_back(nodal[directions() * nodes_of(k)[i] + d]);
      }
    return {degree_,
            {},
            communicator().all_gather(field.keys),
            communicator().all_gather(field.locations),
            communicator().all_gather(field.values)};
  }

  Vector<double> import_field(const ExportedField &coarser) const override {
    std::unordered_map<std::uint64_t, std::size_t> first_value;
    for (std::size_t k = 0; k < coarser.keys.size(); ++k)
      first_value.emplace(coarser.keys[k], k);
    std::vector<ReferenceElement<dim>> coarse_elements;
    for (const ReferenceElement<dim> &element : elements_)
      coarse_elements.emplace_back(element.fe().reference_cell(), coarser.degree);

    const CheckpointKeys<dim> keys(mesh_.triangulation(), coarse_numbers_);
    Matrix<double> nodal = Matrix<double>::Zero(directions(), layout_.points.size());
    std::vector<bool> done(nodal.cols(), false);
    for (Index k = 0; k < count(cells_); ++k) {
      const std::size_t first = first_value.at(ancestor_key(cells_[k], keys, first_value));
      const ReferenceElement<dim> &coarse = coarse_elements[cells_[k]->active_fe_index()];
      for (unsigned int i = 0; i < element_of(k).fe().n_dofs_per_cell(); ++i) {
        const int node = nodes_of(k)[i];
        if (done[node])
          continue;
        done[node] = true;
        const std::optional<Point> place =
            UnitCell(dim, cells_[k]->n_vertices())
                .coordinates_of(&coarser.locations[first],
                                to_point(element_of(k).node(*cells_[k], i)));
        if (!place)
          throw std::logic_error("a node is outside the ancestor of its cell");
        const dealii::Point<dim> unit = to_deal_ii<dim>(*place);
        for (unsigned int j = 0; j < coarse.fe().n_dofs_per_cell(); ++j)
          nodal.col(node) +=
              Vector<double>::Map(&coarser.values[directions() * (first + j)], directions()) *
              coarse.fe().shape_value(j, unit);
      }
    }
    return nodal.reshaped();
  }

private:
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;
  using Number = dealii::types::global_dof_index;

  static dealii::Quadrature<dim> unweighted(const std::vector<dealii::Point<dim>> &points) {
    return {points, std::vector<double>(points.size(), 1)};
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
    if (mesh_.triangulation().n_global_levels() == 1 && coarse_numbers_.empty())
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

      layout_.cell_kinds.push_back(
          cell->active_fe_index() +
          (mesh_.file_cells().curvature_of(*cell) != nullptr ? shapes_ : 0));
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
            mesh_.file_cells().bend(*cell, elements_[cell->active_fe_index()].node(*cell, i));
      points.regions[node] = std::max<int>(points.regions[node], cell->material_id());
    });
  }

  static dealii::Quadrature<dim> rule_for(const PointSet &set, const ReferenceElement<dim> &kind) {
    return set.kind == PointSet::Kind::cells   ? kind.cell_rule(set.extra_order)
           : set.kind == PointSet::Kind::nodes ? unweighted(kind.fe().get_unit_support_points())
                                               : kind.centres();
  }

  void visit_cells(const PointSet &set, const CellVisitor &visit) const {
    std::vector<std::unique_ptr<dealii::FEValues<dim>>> evaluators;
    for (const ReferenceElement<dim> &kind : elements_)
      evaluators.push_back(std::make_unique<dealii::FEValues<dim>>(
          kind.mapping(), kind.fe(), rule_for(set, kind),
          FacetValues<dim>::basic_flags |
              (set.with_gradients ? dealii::update_gradients : dealii::update_default)));
    CellValues view;
    for (Index k = 0; k < count(cells_); ++k) {
      dealii::FEValues<dim> &evaluator = *evaluators[layout_.cell_kinds[k]];
      evaluator.reinit(mesh_.cells()[k]);
      fill(k, evaluator, set.with_gradients, view);
      visit(view);
    }
  }

  void visit_facets(const PointSet &set, const CellVisitor &visit) const {
    RESOLVENT_ASSERT(count(set.regions) == boundaries().size());
    std::vector<std::unique_ptr<FacetValues<dim>>> evaluators;
    for (const ReferenceElement<dim> &kind : elements_)
      evaluators.push_back(std::make_unique<FacetValues<dim>>(
          kind, kind.fe(),
          set.with_gradients ? dealii::update_gradients | dealii::update_normal_vectors
                             : dealii::update_default));
    CellValues view;
    for (const Facet &facet : mesh_.facets()) {
      if (!facet.counts || !set.regions[facet.region])
        continue;
      const dealii::FEValuesBase<dim> &values =
          evaluators[layout_.cell_kinds[facet.cell]]->on(mesh_.cells()[facet.cell], facet);
      fill(facet.cell, values, set.with_gradients, view);
      view.boundary = facet.region;
      view.normals.clear();
      for (unsigned int q = 0; set.with_gradients && q < values.n_quadrature_points; ++q)
        view.normals.push_back(to_point(dealii::Point<dim>(values.normal_vector(q))));
      visit(view);
    }
  }

  void visit_point(const PointSet &set, const CellVisitor &visit) const {
    for (const Mesh::Place &place : mesh_.locate(set.point, set.with_gradients)) {
      const ReferenceElement<dim> &kind = element_of(place.cell);
      const dealii::Point<dim> unit = to_deal_ii<dim>(place.unit);
      CellValues view{layout_.cell_materials[place.cell], -1, nodes_of(place.cell), {set.point}};
      if (set.with_gradients) {
        dealii::FEValues<dim> evaluator(kind.mapping(), kind.fe(), unweighted({unit}),
                                        FacetValues<dim>::basic_flags | dealii::update_gradients);
        evaluator.reinit(mesh_.cells()[place.cell]);
        fill(place.cell, evaluator, true, view);
      } else {
        // Values need no mapping, whose set-up would take longer than all the rest.
        view.values = Vector<double>::NullaryExpr(
            kind.fe().n_dofs_per_cell(), [&](Index i) { return kind.fe().shape_value(i, unit); });
      }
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

  const DealMesh<dim> &mesh_;
  /// There is one for each of the shapes, and then the same for curved cells.
  std::vector<ReferenceElement<dim>> elements_;
  Index shapes_ = 0;
  dealii::DoFHandler<dim> dofs_;
  int degree_;
  /// CheckpointKeys numbers the cells of the file by these.
  std::vector<int> coarse_numbers_;
  std::vector<Cell> cells_;
  std::vector<Cell> ghost_cells_;
  dealii::IndexSet relevant_;
  /// The node for each position in relevant_, or -1.
  std::vector<int> node_of_;
};

} // namespace

std::unique_ptr<ElementSpace> ElementSpace::make(const std::shared_ptr<const Mesh> &mesh,
                                                 const ElementChoice &choice,
                                                 const RestraintFinder &find_restraints) {
  std::unique_ptr<ElementSpace> space;
  if (mesh->dimension() == 1)
    space = std::make_unique<DealElementSpace<1>>(mesh, choice);
  else if (mesh->dimension() == 2)
    space = std::make_unique<DealElementSpace<2>>(mesh, choice);
  else
    space = std::make_unique<DealElementSpace<3>>(mesh, choice);
  space->restrain(find_restraints);
  return space;
}

template <int dim>
LocalCells<dim> local_cells(const ElementSpace &space) {
  return dynamic_cast<const DealElementSpace<dim> &>(space).local_cells();
}

template LocalCells<1> local_cells(const ElementSpace &);
template LocalCells<2> local_cells(const ElementSpace &);
template LocalCells<3> local_cells(const ElementSpace &);

} // namespace resolvent
