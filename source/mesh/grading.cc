#include "mesh/grading.h"

#include "mesh/point_index.h"

#include <algorithm>

namespace resolvent {
namespace {

double further_levels(const Grading &grading, const Mesh::Cell &cell) {
  double levels = 0;
  for (const Point &point : grading.points) {
    const double distance =
        std::max((as_vector(cell.centre) - as_vector(point)).norm(), cell.diameter / 2);
    levels = std::max(levels, grading.exponent * std::log2(grading.radius / distance));
  }
  if (grading.levels) {
    levels = std::max(levels, (*grading.levels)(cell.centre));
    for (int k = 0; k < cell.vertex_count; ++k)
      levels = std::max(levels, (*grading.levels)(cell.vertices[k]));
  }
  return levels;
}

long total_flags(const Mesh &mesh, const std::vector<bool> &flags) {
  return mesh.communicator().total(std::count(flags.begin(), flags.end(), true));
}

std::vector<Point> corners_of_facet(const Mesh &mesh, const Facet &facet) {
  const Mesh::Cell cell = mesh.cell(facet.cell);
  std::vector<Point> corners;
  for (int k = 0; k < cell.vertex_count; ++k)
    if ((facet.corners >> k & 1U) != 0)
      corners.push_back(cell.vertices[k]);
  return corners;
}

/// Flags the cells whose face in `from` has finer ones opposite it, in `to`. The centre of such a
/// face is a vertex on the other side. Collective.
void flag_coarser_side(const Mesh &mesh, const std::vector<bool> &from, const std::vector<bool> &to,
                       const Motion &motion, std::vector<bool> &flags) {
  std::vector<Point> vertices;
  for (const Facet &facet : mesh.facets())
    if (to[facet.region])
      for (const Point &corner : corners_of_facet(mesh, facet))
        vertices.push_back(corner);
  const PointIndex opposite(mesh.communicator().all_gather(vertices));

  for (const Facet &facet : mesh.facets()) {
    if (!from[facet.region])
      continue;
    const std::vector<Point> corners = corners_of_facet(mesh, facet);
    Point centre{};
    for (const Point &corner : corners)
      Eigen::Vector3d::Map(centre.data()) += as_vector(corner) / count(corners);
    const double diagonal = (as_vector(corners.back()) - as_vector(corners.front())).norm();
    if (opposite.find(motion(centre), 0.01 * diagonal) >= 0)
      flags[facet.cell] = true;
  }
}

} // namespace

std::shared_ptr<const Mesh> graded(std::shared_ptr<const Mesh> mesh, int uniform,
                                   const Grading &grading) {
  const int deepest = deepest_level(mesh->dimension());
  for (int pass = uniform; pass < deepest; ++pass) {
    std::vector<bool> flags(mesh->local_cells());
    collectively(mesh->communicator(), [&] {
      for (Index k = 0; k < count(flags); ++k) {
        const Mesh::Cell cell = mesh->cell(k);
        flags[k] =
            cell.level < deepest && cell.level - uniform + 0.5 <= further_levels(grading, cell);
      }
    });
    const long flagged = total_flags(*mesh, flags);
    if (flagged == 0)
      break;
    const long cells = mesh->total_cells() + (flagged << mesh->dimension());
    if (static_cast<double>(cells) > grading.most_cells)
      grading.origin.fail("grading would make over " + std::to_string(cells) +
                          " cells, more than fit in memory; grade less");
    Mesh::refine(mesh, flags);
  }
  return mesh;
}

std::shared_ptr<const Mesh> with_matching_sides(std::shared_ptr<const Mesh> mesh,
                                                const std::vector<PeriodicPair> &pairs) {
  // The ends of a line are points, which always match.
  while (mesh->dimension() > 1) {
    std::vector<bool> flags(mesh->local_cells(), false);
    for (const PeriodicPair &pair : pairs) {
      flag_coarser_side(*mesh, pair.from, pair.to, pair.motion, flags);
      flag_coarser_side(*mesh, pair.to, pair.from, pair.motion.inverse(), flags);
    }
    if (total_flags(*mesh, flags) == 0)
      break;
    Mesh::refine(mesh, flags);
  }
  return mesh;
}

} // namespace resolvent
