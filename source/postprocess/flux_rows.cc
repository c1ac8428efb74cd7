#include "postprocess/flux_rows.h"

#include "mesh/raw_mesh.h"

namespace resolvent {
namespace {

using Triplets = std::vector<Eigen::Triplet<double>>;

/// Whether a face by itself would hold its nodes along a direction.
bool holds(const ElementSystem &system, const CellValues &face, const Point &direction) {
  constexpr double parallel = 0.9999;
  return std::any_of(system.space().restraints().begin(), system.space().restraints().end(),
                     [&](const Restraint &restraint) {
                       const Point &held =
                           restraint.entry < 0 ? face.normals.front() : restraint.direction;
                       return restraint.regions[face.boundary] &&
                              std::abs(as_vector(held).dot(as_vector(direction))) > parallel;
                     });
}

/// Moves the flux along a direction, through the part of a face that its node i stands for, from
/// the owner to the face's region.
void hand_over(const ElementSystem &system, const CellValues &face, Index i, int owner,
               const Point &direction, double share, Triplets &entries) {
  const int directions = system.space().directions();
  for (Index q = 0; q < face.values.cols(); ++q) {
    const double weight = share * face.values(i, q) * face.weights[q] *
                          measure_factor(system.space().geometry(), face.points[q]);
    for (int column = 0; column < directions * face.values.rows(); ++column) {
      const Eigen::Matrix3d flux =
          system.form().flux(face.points[q], face.material,
                             face.basis_at(q, column / directions, column % directions));
      const double along = weight * as_vector(direction).dot(flux * as_vector(face.normals[q]));
      const int entry = directions * face.nodes[column / directions] + column % directions;
      for (int d = 0; d < directions; ++d) {
        entries.emplace_back(directions * face.boundary + d, entry, along * direction[d]);
        entries.emplace_back(directions * owner + d, entry, -along * direction[d]);
      }
    }
  }
}

/// A value where two regions meet that both prescribe it belongs to one of them. The flux that the
/// gradient shows through its part of the other's faces is handed over to that other.
Triplets handed_over(const ElementSystem &system) {
  const DirichletNodes &nodes = system.dirichlet();
  std::vector<bool> regions(system.space().boundaries().size(), false);
  for (const Restraint &restraint : system.space().restraints())
    for (int region = 0; region < count(regions); ++region)
      if (restraint.regions[region] &&
          system.space().boundaries().place(region) == Regions::Place::outer)
        regions[region] = true;
  Triplets entries;
  system.space().for_each_cell(PointSet::on_facets(regions, true), [&](const CellValues &face) {
    for (Index i = 0; i < face.values.rows(); ++i)
      for (int d = 0; d < system.space().directions(); ++d)
        for (LocalMatrix::InnerIterator source(nodes.extension,
                                               system.space().directions() * face.nodes[i] + d);
             source; ++source) {
          const int owner = nodes.points.regions[source.col()];
          const Point &direction = nodes.directions[source.col()];
          if (owner != face.boundary && owner >= 0 && holds(system, face, direction))
            hand_over(system, face, i, owner, direction, source.value() * direction[d], entries);
        }
  });
  return entries;
}

} // namespace

FluxRows make_flux_rows(const ElementSystem &system) {
  const DirichletNodes &nodes = system.dirichlet();
  const auto matrix_of = [&](const Triplets &entries, Index columns) {
    LocalMatrix matrix(static_cast<Index>(system.space().directions()) *
                           system.space().boundaries().size(),
                       columns);
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
  };
  Triplets owners;
  for (int k = 0; k < nodes.points.size(); ++k)
    for (int d = 0; d < system.space().directions(); ++d)
      if (nodes.points.regions[k] >= 0 && nodes.directions[k][d] != 0)
        owners.emplace_back(system.space().directions() * nodes.points.regions[k] + d, k,
                            nodes.directions[k][d]);
  const Index size = nodes.extension.rows();
  FluxRows rows;
  rows.of_load = matrix_of(owners, nodes.points.size()) * LocalMatrix(nodes.extension.transpose());
  const auto rows_of = [&](const LocalMatrix &columns) {
    return LocalMatrix(rows.of_load * LocalMatrix(columns.transpose()));
  };
  rows.of_rate = rows_of(nodes.mass);
  rows.of_velocity = rows_of(nodes.damping) - matrix_of(system.face_damping(), size);
  rows.of_value = rows_of(nodes.stiffness_transposed) - matrix_of(system.face_springs(), size) +
                  matrix_of(handed_over(system), size);
  const auto in_volume = [&](const LocalMatrix &whole, Triplets of_faces) {
    for (Eigen::Triplet<double> &entry : of_faces)
      entry = {entry.row() % system.space().directions(), entry.col(), entry.value()};
    LocalMatrix faces(whole.rows(), whole.cols());
    faces.setFromTriplets(of_faces.begin(), of_faces.end());
    return LocalMatrix(whole - faces);
  };
  rows.absorbed_of_value = in_volume(system.column_sums().springs, system.face_springs());
  rows.absorbed_of_velocity = in_volume(system.column_sums().damping, system.face_damping());
  return rows;
}

} // namespace resolvent
