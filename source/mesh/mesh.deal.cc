#include "mesh/deal_mesh.h"

#include "base/assertion.h"
#include "mesh/point_locator.h"

namespace resolvent {
namespace {

/// Names a cell in every triangulation of one coarse mesh, however it is spread over the ranks.
struct Ancestry {
  int root = 0;
  int level = 0;
  /// The number of a child for each level, that of the first level in the lowest bits.
  std::uint64_t path = 0;
};

template <int dim>
Ancestry ancestry_of(typename dealii::Triangulation<dim>::cell_iterator cell) {
  Ancestry ancestry{0, cell->level(), 0};
  for (; cell->level() > 0; cell = cell->parent()) {
    unsigned int child = 0;
    while (cell->parent()->child(child) != cell)
      ++child;
    ancestry.path = ancestry.path << dim | child;
  }
  ancestry.root = cell->index();
  return ancestry;
}

template <int dim>
void flag_cell(Ancestry ancestry, dealii::Triangulation<dim> &triangulation) {
  typename dealii::Triangulation<dim>::cell_iterator cell(&triangulation, 0, ancestry.root);
  for (; cell->level() < ancestry.level && cell->has_children(); ancestry.path >>= dim)
    cell = cell->child(ancestry.path % (1U << dim));
  // Every rank holds all lines, and must refine them alike.
  if (cell->level() == ancestry.level && cell->is_active() &&
      (dim == 1 || cell->is_locally_owned()))
    cell->set_refine_flag();
}

template <int dim>
std::shared_ptr<const Mesh> make_uniform_mesh(const Communicator &communicator,
                                              const std::shared_ptr<const CoarseMesh> &coarse,
                                              int refinements) {
  return std::make_shared<DealMesh<dim>>(
      communicator, coarse, refinements,
      make_uniform_triangulation<dim>(communicator, *coarse, refinements), false);
}

} // namespace

template <int dim>
DealMesh<dim>::DealMesh(const Communicator &communicator,
                        const std::shared_ptr<const CoarseMesh> &coarse, int uniform,
                        std::unique_ptr<dealii::Triangulation<dim>> triangulation, bool is_adapted)
    : Mesh(communicator, coarse), uniform_(uniform), is_adapted_(is_adapted),
      triangulation_(std::move(triangulation)), file_cells_(*coarse, uniform) {
  for (const auto &cell : triangulation_->active_cell_iterators())
    if (cell->is_locally_owned())
      cells_.emplace_back(cell);
}

template <int dim>
Mesh::Cell DealMesh<dim>::cell(Index k) const {
  const dealii::CellAccessor<dim> &cell = *cells_[k];
  return {vertices_of(cell), static_cast<int>(cell.n_vertices()), to_point(cell.center()),
          cell.diameter(), is_adapted_ ? cell.level() : uniform_};
}

template <int dim>
const std::vector<Facet> &DealMesh<dim>::facets() const {
  if (!facets_) {
    facets_.emplace();
    for (Index k = 0; k < count(cells_); ++k)
      file_cells_.add_facets(*cells_[k], k, *facets_);
  }
  return *facets_;
}

template <int dim>
std::vector<Mesh::Place> DealMesh<dim>::locate(const Point &point, bool all) const {
  if (!locator_)
    locator_ = std::make_shared<PointLocator<dim>>(cells_, file_cells_);
  return locator_->find(point, all);
}

template <int dim>
std::shared_ptr<const Mesh> DealMesh<dim>::refined(const std::vector<bool> &flags,
                                                   bool is_last_use) const {
  RESOLVENT_ASSERT(count(flags) == local_cells());
  if (coarse().has_simplices())
    coarse().refuse("triangles and tetrahedra cannot be refined in places; grade the mesh in Gmsh");
  std::vector<Ancestry> flagged;
  for (Index k = 0; k < count(cells_); ++k)
    if (flags[k])
      flagged.push_back(ancestry_of<dim>(cells_[k]));

  auto finer = !is_adapted_  ? make_adaptive_triangulation<dim>(communicator(), coarse(), uniform_)
               : is_last_use ? std::move(triangulation_)
                             : copy_adaptive_triangulation(communicator(), *triangulation_);
  for (const Ancestry &ancestry : communicator().all_gather(flagged))
    flag_cell(ancestry, *finer);
  finer->execute_coarsening_and_refinement();
  return std::make_shared<DealMesh>(communicator(), shared_coarse(), uniform_, std::move(finer),
                                    true);
}

template class DealMesh<1>;
template class DealMesh<2>;
template class DealMesh<3>;

std::shared_ptr<const Mesh> make_mesh(const Communicator &communicator,
                                      const std::shared_ptr<const CoarseMesh> &coarse,
                                      int refinements) {
  const auto make = coarse->dimension == 1   ? make_uniform_mesh<1>
                    : coarse->dimension == 2 ? make_uniform_mesh<2>
                                             : make_uniform_mesh<3>;
  return make(communicator, coarse, refinements);
}

} // namespace resolvent
