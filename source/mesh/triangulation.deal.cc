#include "mesh/triangulation.h"

#include "mesh/partial_triangulation.h"
#include "mesh/point_index.h"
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
double further_levels(const Refinement &refinement, const dealii::CellAccessor<dim> &cell) {
  double levels = 0;
  for (const Point &point : refinement.points) {
    const double distance =
        std::max(cell.center().distance(to_deal_ii<dim>(point)), cell.diameter() / 2);
    levels = std::max(levels, refinement.exponent * std::log2(refinement.radius / distance));
  }
  if (refinement.levels) {
    levels = std::max(levels, (*refinement.levels)(to_point(cell.center())));
    for (const unsigned int k : cell.vertex_indices())
      levels = std::max(levels, (*refinement.levels)(to_point(cell.vertex(k))));
  }
  return levels;
}

template <int dim>
void grade(const Communicator &communicator, const Refinement &refinement,
           dealii::Triangulation<dim> &triangulation) {
  // On a shared mesh every rank must set all flags.
  const bool whole_mesh = dim == 1;
  for (int pass = refinement.uniform; pass < deepest_level(dim); ++pass) {
    long flagged = 0;
    collectively(communicator, [&] {
      for (const auto &cell : triangulation.active_cell_iterators())
        if ((whole_mesh || cell->is_locally_owned()) && cell->level() < deepest_level(dim) &&
            cell->level() - refinement.uniform + 0.5 <= further_levels<dim>(refinement, *cell)) {
          cell->set_refine_flag();
          flagged += cell->is_locally_owned() ? 1 : 0;
        }
    });
    flagged = communicator.total(flagged);
    if (flagged == 0)
      return;
    const long cells = static_cast<long>(triangulation.n_global_active_cells()) + (flagged << dim);
    if (static_cast<double>(cells) > refinement.most_cells)
      refinement.origin.fail("grading would make over " + std::to_string(cells) +
                             " cells, more than fit in memory; grade less");
    triangulation.execute_coarsening_and_refinement();
  }
}

/// Flags the cells whose face in `from` has finer ones opposite it, in `to`. Its centre is then a
/// vertex there. Returns their number on this rank. Collective.
template <int dim>
long flag_coarser_side(const Communicator &communicator, const std::vector<bool> &from,
                       const std::vector<bool> &to, const Motion &motion,
                       dealii::Triangulation<dim> &triangulation) {
  const auto for_each_face = [&](const std::vector<bool> &regions, const auto &visit) {
    for (const auto &cell : triangulation.active_cell_iterators())
      for (const auto &face : cell->face_iterators())
        if (cell->is_locally_owned() && face->at_boundary() && regions[face->boundary_id()])
          visit(cell, face);
  };
  std::vector<Point> vertices;
  for_each_face(to, [&](const auto &, const auto &face) {
    for (const unsigned int k : face->vertex_indices())
      vertices.push_back(to_point(face->vertex(k)));
  });
  const PointIndex opposite(communicator.all_gather(vertices));
  long flagged = 0;
  for_each_face(from, [&](const auto &cell, const auto &face) {
    if (opposite.find(motion(to_point(face->center())), 0.01 * face->diameter()) >= 0) {
      cell->set_refine_flag();
      ++flagged;
    }
  });
  return flagged;
}

/// Refines until the faces of periodic boundaries match one by one again.
template <int dim>
void match_periodic_sides(const Communicator &communicator, const std::vector<PeriodicPair> &pairs,
                          dealii::Triangulation<dim> &triangulation) {
  while (true) {
    long flagged = 0;
    for (const auto &[from, to, motion, tolerance] : pairs) {
      flagged += flag_coarser_side(communicator, from, to, motion, triangulation);
      flagged += flag_coarser_side(communicator, to, from, motion.inverse(), triangulation);
    }
    if (communicator.total(flagged) == 0)
      return;
    triangulation.execute_coarsening_and_refinement();
  }
}

} // namespace

template <int dim>
std::unique_ptr<dealii::Triangulation<dim>> make_triangulation(const Communicator &communicator,
                                                               const CoarseMesh &mesh,
                                                               const Refinement &refinement) {
  if constexpr (dim > 1) {
    if (mesh.has_simplices() && communicator.size() > 1)
      return make_part_of_simplices<dim>(communicator, mesh, refinement.uniform);
    if (!mesh.has_simplices() && refinement.uniform > 0 && !refinement.is_graded())
      return make_uniform_cubes<dim>(communicator, mesh, refinement.uniform);
  }
  if (refinement.uniform > 0 && needs_subdivision(mesh)) {
    Refinement rest = refinement;
    --rest.uniform;
    return make_triangulation<dim>(communicator, subdivide(mesh), rest);
  }
  auto triangulation = make_empty<dim>(communicator, mesh.has_simplices());
  create_coarse_cells(mesh, *triangulation);
  mark_boundaries(mesh, true, *triangulation);
  triangulation->refine_global(refinement.uniform);
  if (refinement.is_graded())
    grade(communicator, refinement, *triangulation);
  if constexpr (dim > 1)
    if (refinement.is_graded())
      match_periodic_sides(communicator, refinement.periodic, *triangulation);
  return triangulation;
}

template std::unique_ptr<dealii::Triangulation<1>>
make_triangulation(const Communicator &, const CoarseMesh &, const Refinement &);
template std::unique_ptr<dealii::Triangulation<2>>
make_triangulation(const Communicator &, const CoarseMesh &, const Refinement &);
template std::unique_ptr<dealii::Triangulation<3>>
make_triangulation(const Communicator &, const CoarseMesh &, const Refinement &);

} // namespace resolvent
