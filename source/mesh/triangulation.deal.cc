#include "mesh/triangulation.h"

#include "mesh/partial_triangulation.h"
#include "mesh/repair/corner_order.h"
#include "mesh/subdivision.h"

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>

#include <numeric>

namespace resolvent {
namespace {

template <int dim>
std::unique_ptr<dealii::Triangulation<dim>> make_empty(const Communicator &communicator,
                                                       bool simplices) {
  using Serial = dealii::Triangulation<dim>;
  using Shared = dealii::parallel::shared::Triangulation<dim>;
  if constexpr (dim > 1)
    if (!simplices)
      return std::make_unique<dealii::parallel::distributed::Triangulation<dim>>(
          communicator.handle());
  if (communicator.size() == 1)
    return std::make_unique<Serial>();
  return std::make_unique<Shared>(communicator.handle(), Serial::none, true,
                                  Shared::partition_zorder);
}

template <int dim>
void create_coarse_cells(const CoarseMesh &mesh, dealii::Triangulation<dim> &triangulation) {
  std::vector<dealii::Point<dim>> vertices;
  vertices.reserve(mesh.vertices.size());
  for (const Point &vertex : mesh.vertices)
    vertices.push_back(to_deal_ii<dim>(vertex));
  std::vector<Element> elements = mesh.cells;
  if (dim > 1 && !mesh.has_simplices())
    orient_edges_alike(elements);
  std::vector<dealii::CellData<dim>> cells;
  cells.reserve(elements.size());
  for (const Element &element : elements) {
    dealii::CellData<dim> &cell = cells.emplace_back(corners_of(element.shape));
    for (int k = 0; k < corners_of(element.shape); ++k)
      cell.vertices[k] = element.corners[is_simplex(element.shape) ? k : lexicographic(k)];
    cell.material_id = element.group;
  }
  try {
    triangulation.create_triangulation(vertices, cells, {});
  } catch (const dealii::ExceptionBase &error) {
    throw InputError(mesh.source + ": deal.II refuses this mesh (" + error.get_exc_name() +
                     "): its cells overlap or cannot be oriented alike; mesh the domain again");
  }
}

template <int dim>
void mark_boundaries(const CoarseMesh &mesh, bool is_whole,
                     dealii::Triangulation<dim> &triangulation) {
  for (const auto &cell : triangulation.cell_iterators_on_level(0))
    for (const unsigned int f : cell->face_indices()) {
      if (!cell->at_boundary(f))
        continue;
      const auto face = cell->face(f);
      FaceKey key{-1, -1, -1, -1};
      for (const unsigned int k : face->vertex_indices())
        key[k] = static_cast<int>(face->vertex_index(k));
      std::sort(key.begin(), key.end());
      const auto region = mesh.boundary_faces.find(key);
      if (region != mesh.boundary_faces.end())
        face->set_boundary_id(region->second);
      else if (is_whole)
        throw InputError(mesh.source + ": the cells at " + to_text(to_point(face->center()), dim) +
                         " do not fit together; mesh that place again");
    }
}

template <int dim>
std::unique_ptr<dealii::Triangulation<dim>>
make_part_of_simplices(const Communicator &communicator, const CoarseMesh &mesh, int refinements) {
  const CellOwners owners(mesh, refinements, communicator.rank(), communicator.size());
  const MeshPart part = cut_out_part(mesh, refinements, owners);
  auto triangulation =
      std::make_unique<PartialTriangulation<dim>>(communicator.handle(), part.numbers);
  create_coarse_cells(part.mesh, *triangulation);
  mark_boundaries(part.mesh, false, *triangulation);
  triangulation->refine_and_distribute(owners, part.refinements_ahead);
  return triangulation;
}

/// p4est would balance, partition and rebuild the mesh after each refinement.
template <int dim>
std::unique_ptr<dealii::Triangulation<dim>>
make_uniform_cubes(const Communicator &communicator, const CoarseMesh &mesh, int refinements) {
  if (communicator.size() == 1) {
    auto whole = std::make_unique<UniformTriangulation<dealii::Triangulation<dim>>>();
    create_coarse_cells(mesh, *whole);
    mark_boundaries(mesh, true, *whole);
    whole->refine_global(refinements);
    return whole;
  }
  // All coarse cells stay, since their orientation is found for the whole.
  std::vector<long> numbers(mesh.cells.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  auto part = std::make_unique<PartialTriangulation<dim>>(communicator.handle(), numbers);
  create_coarse_cells(mesh, *part);
  mark_boundaries(mesh, true, *part);
  part->refine_and_distribute({mesh, refinements, communicator.rank(), communicator.size()},
                              refinements);
  return part;
}

template <int dim>
std::unique_ptr<dealii::Triangulation<dim>> make_whole(const Communicator &communicator,
                                                       const CoarseMesh &mesh, int refinements) {
  if (refinements > 0 && needs_subdivision(mesh))
    return make_whole<dim>(communicator, subdivide(mesh), refinements - 1);
  auto triangulation = make_empty<dim>(communicator, mesh.has_simplices());
  create_coarse_cells(mesh, *triangulation);
  mark_boundaries(mesh, true, *triangulation);
  triangulation->refine_global(refinements);
  return triangulation;
}

} // namespace

template <int dim>
std::unique_ptr<dealii::Triangulation<dim>>
make_uniform_triangulation(const Communicator &communicator, const CoarseMesh &mesh,
                           int refinements) {
  if constexpr (dim > 1) {
    if (mesh.has_simplices() && communicator.size() > 1)
      return make_part_of_simplices<dim>(communicator, mesh, refinements);
    if (!mesh.has_simplices() && refinements > 0)
      return make_uniform_cubes<dim>(communicator, mesh, refinements);
  }
  return make_whole<dim>(communicator, mesh, refinements);
}

template <int dim>
std::unique_ptr<dealii::Triangulation<dim>>
make_adaptive_triangulation(const Communicator &communicator, const CoarseMesh &mesh,
                            int refinements) {
  return make_whole<dim>(communicator, mesh, refinements);
}

template <int dim>
std::unique_ptr<dealii::Triangulation<dim>>
copy_adaptive_triangulation(const Communicator &communicator,
                            const dealii::Triangulation<dim> &original) {
  auto copy = make_empty<dim>(communicator, false);
  copy->copy_triangulation(original);
  return copy;
}

template std::unique_ptr<dealii::Triangulation<1>>
make_uniform_triangulation(const Communicator &, const CoarseMesh &, int);
template std::unique_ptr<dealii::Triangulation<1>>
make_adaptive_triangulation(const Communicator &, const CoarseMesh &, int);
template std::unique_ptr<dealii::Triangulation<1>>
copy_adaptive_triangulation(const Communicator &, const dealii::Triangulation<1> &);
template std::unique_ptr<dealii::Triangulation<2>>
make_uniform_triangulation(const Communicator &, const CoarseMesh &, int);
template std::unique_ptr<dealii::Triangulation<2>>
make_adaptive_triangulation(const Communicator &, const CoarseMesh &, int);
template std::unique_ptr<dealii::Triangulation<2>>
copy_adaptive_triangulation(const Communicator &, const dealii::Triangulation<2> &);
template std::unique_ptr<dealii::Triangulation<3>>
make_uniform_triangulation(const Communicator &, const CoarseMesh &, int);
template std::unique_ptr<dealii::Triangulation<3>>
make_adaptive_triangulation(const Communicator &, const CoarseMesh &, int);
template std::unique_ptr<dealii::Triangulation<3>>
copy_adaptive_triangulation(const Communicator &, const dealii::Triangulation<3> &);

} // namespace resolvent
