#include "mesh/mesh.h"
#include "problem/problem.h"

namespace resolvent {
namespace {

/// Trilinos and the output count with 32 bits.
constexpr double most_dofs = 2e9;

// The estimate of memory, in bytes. The numbers are rough, and only guard against a run far too
// large.
/// A row or an entry of a matrix file, of which every rank holds all.
constexpr double bytes_in_file = 40;
/// An entry and a row of the matrices made from such files, with their solver.
constexpr double bytes_of_read_entry = 100;
constexpr double bytes_of_read_row = 600;
/// An entry of K, with those of M, of a shifted matrix and of its preconditioner.
constexpr double bytes_of_assembled_entry = 75;
/// A node's location and numbers, and how many states are held besides the basis.
constexpr double bytes_of_lattice_node = 120;
constexpr double states_on_lattice = 14;
constexpr double bytes_of_mesh_node = 200;
constexpr double states_on_mesh = 20;
/// deal.II's cell with its share of faces and parents, and what a simplex takes of that.
constexpr double bytes_of_quadrilateral = 500;
constexpr double bytes_of_hexahedron = 1100;
constexpr double share_of_simplex = 0.7;

std::string gigabytes(double bytes) {
  return brief(bytes / 1e9) + " GB";
}

} // namespace

Estimate Problem::estimate(const Level &level) const {
  const DiscretizationKind kind = parameters_.discretization;
  const double ranks = communicator_.size();
  const double entry_bytes = 8 * static_cast<double>(parameters_.model.structure().components());
  if (kind == DiscretizationKind::matrices) {
    const auto rows = static_cast<double>(matrices_->stiffness.matrix.rows);
    const auto entries = static_cast<double>(matrices_->stiffness.matrix.entries.size());
    return {0, rows,
            bytes_in_file * (entries + rows) +
                (bytes_of_read_entry * entries + bytes_of_read_row * rows) / ranks,
            entry_bytes * rows / ranks};
  }
  const int d = dimension();
  const bool simplices =
      mesh_->cells.empty() ? parameters_.mesh.simplices && d > 1 : mesh_->has_simplices();
  const double per_cube = simplices ? std::tgamma(d + 1) : 1;
  double cells = static_cast<double>(mesh_->cells.size());
  if (mesh_->cells.empty())
    cells = per_cube * static_cast<double>(box_.cells[0]) * static_cast<double>(box_.cells[1]) *
            static_cast<double>(box_.cells[2]);
  const double coarse_cells = cells;
  cells *= std::pow(2, d * level.refinements);
  const double dofs = directions() * cells / per_cube * std::pow(level.degree, d);
  if (kind != DiscretizationKind::finite_elements)
    return {cells, dofs, (bytes_of_lattice_node + states_on_lattice * entry_bytes) * dofs,
            entry_bytes * dofs};
  const double entries =
      directions() * dofs * std::pow(level.degree + 2, d) * (simplices ? 0.6 : 1);
  const double cell_bytes =
      (d == 3 ? bytes_of_hexahedron : bytes_of_quadrilateral) * (simplices ? share_of_simplex : 1);
  const double held_cells = 2 * std::max(simplices && d == 3 ? cells / ranks : 0, coarse_cells) +
                            (d == 1 ? cells : cells / ranks);
  return {cells, dofs,
          cell_bytes * held_cells + (bytes_of_assembled_entry * entries +
                                     (bytes_of_mesh_node + states_on_mesh * entry_bytes) * dofs) /
                                        ranks,
          entry_bytes * dofs / ranks};
}

void Problem::check(const Level &level, int vectors) const {
  const Estimate size = estimate(level);
  const bool is_listed = parameters_.is_series_of_runs() && !parameters_.study.refinements.empty();
  const Setting &culprit =
      parameters_.discretization == DiscretizationKind::matrices ? parameters_.matrices.stiffness
      : level.refinements == 0 && box_.dimension > 0
          ? parameters_.setting("Mesh/Cells")
          : parameters_.setting(is_listed ? "Study/Refinements" : "Mesh/Refinements");
  const double bytes = size.bytes + vectors * size.vector_bytes;
  if (size.dofs > most_dofs || level.refinements > deepest_level(dimension()))
    culprit.fail("this makes about " + brief(size.dofs) + " unknowns, and the limit is " +
                 brief(most_dofs) + "; make the problem smaller");
  if (bytes > available_memory_)
    culprit.fail("about " + brief(size.dofs) + " unknowns need about " + gigabytes(bytes) +
                 " on each rank, and there are " + gigabytes(available_memory_) +
                 "; make the problem smaller, or use more machines");
  if (level.degree > 1 && parameters_.model.lumped_mass &&
      parameters_.model.geometry == Geometry::axisymmetric)
    parameters_.setting("Mesh/Mass matrix")
        .fail("lumping would leave no mass on the axis; use degree 1, or the consistent matrix");
  if (!mesh_->has_simplices())
    return;
  if (level.degree > 2)
    parameters_.setting(parameters_.study.degrees.empty() ? "Mesh/Degree" : "Study/Degrees")
        .fail("triangles and tetrahedra take degree 1 or 2; use quadrilaterals or hexahedra for "
              "more");
  if (level.degree == 2 && parameters_.model.lumped_mass)
    parameters_.setting("Mesh/Mass matrix")
        .fail("simplices of degree 2 cannot be lumped; use degree 1");
  if (level.graded)
    (parameters_.mesh.grading.text.empty() ? parameters_.mesh.grading_points
                                           : parameters_.mesh.grading)
        .fail("triangles and tetrahedra cannot be graded here; grade the mesh in Gmsh, or use "
              "quadrilaterals or hexahedra");
}

bool Problem::fits(const Level &level) const {
  const Estimate size = estimate(level);
  return size.dofs <= most_dofs && size.bytes <= available_memory_ &&
         level.refinements <= deepest_level(dimension());
}

double Problem::most_cells(const Level &level) const {
  const Estimate fine = estimate({level.refinements + 3, level.degree, false, {}});
  return fine.cells * std::min(available_memory_ / fine.bytes, most_dofs / fine.dofs);
}

} // namespace resolvent
