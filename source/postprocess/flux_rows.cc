#include "postprocess/flux_rows.h"

#include "mesh/raw_mesh.h"

namespace resolvent {
namespace {

using Triplets = std::vector<Eigen::Triplet<double>>;

/// Whether a face by itself would hold its nodes along a direction.
bool holds(const FluxSetting &setting, const CellValues &face, const Point &direction) {
  constexpr double parallel = 0.9999;
  return std::any_of(
      setting.restraints.begin(), setting.restraints.end(), [&](const Restraint &restraint) {
        const Point &held = restraint.entry < 0 ? face.normals.front() : restraint.direction;
        return restraint.regions[face.boundary] &&
               std::abs(as_vector(held).dot(as_vector(direction))) > parallel;
      });
}

/// Moves the flux along a direction, through the part of a face that its node i stands for, from
/// the owner to the face's region.
void hand_over(const FluxSetting &setting, const CellValues &face, Index i, int owner,
               const Point &direction, double share, Triplets &entries) {
  const int directions = setting.directions;
  for (Index q = 0; q < face.values.cols(); ++q) {
    const double weight = share * face.values(i, q) * face.weights[q] *
                          measure_factor(setting.geometry, face.points[q]);
    for (int column = 0; column < directions * face.values.rows(); ++column) {
      const Eigen::Matrix3d flux =
          setting.form.flux(face.points[q], face.material,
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
Triplets handed_over(const FluxSetting &setting) {
  const DirichletNodes &nodes = setting.dirichlet;
  std::vector<bool> regions(setting.boundaries.size(), false);
  for (const Restraint &restraint : setting.restraints)
    for (int region = 0; region < count(regions); ++region)
      if (restraint.regions[region] && setting.boundaries.place(region) == Regions::Place::outer)
        regions[region] = true;
  Triplets entries;
  setting.space.for_each_face(regions, true, [&](const CellValues &face) {
    for (Index i = 0; i < face.values.rows(); ++i)
      for (int d = 0; d < setting.directions; ++d)
        for (LocalMatrix::InnerIterator source(nodes.extension,
                                               setting.directions * face.nodes[i] + d);
             source; ++source) {
          const int owner = nodes.points.regions[source.col()];
          const Point &direction = nodes.directions[source.col()];
          if (owner != face.boundary && owner >= 0 && holds(setting, face, direction))
            hand_over(setting, face, i, owner, direction, source.value() * direction[d], entries);
        }
  });
  return entries;
}

} // namespace

FluxRows make_flux_rows(const FluxSetting &setting) {
  const DirichletNodes &nodes = setting.dirichlet;
  const auto matrix_of = [&](const Triplets &entries, Index columns) {
    LocalMatrix matrix(static_cast<Index>(setting.directions) * setting.boundaries.size(), columns);
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
  };
  Triplets owners;
  for (int k = 0; k < nodes.points.size(); ++k)
    for (int d = 0; d < setting.directions; ++d)
      if (nodes.points.regions[k] >= 0 && nodes.directions[k][d] != 0)
        owners.emplace_back(setting.directions * nodes.points.regions[k] + d, k,
                            nodes.directions[k][d]);
  const Index size = nodes.extension.rows();
  FluxRows rows;
  rows.of_load = matrix_of(owners, nodes.points.size()) * LocalMatrix(nodes.extension.transpose());
  const auto rows_of = [&](const LocalMatrix &columns) {
    return LocalMatrix(rows.of_load * LocalMatrix(columns.transpose()));
  };
  rows.of_rate = rows_of(nodes.mass);
  rows.of_velocity = rows_of(nodes.damping) - matrix_of(setting.face_damping, size);
  rows.of_value = rows_of(nodes.stiffness_transposed) - matrix_of(setting.face_springs, size) +
                  matrix_of(handed_over(setting), size);
  return rows;
}

} // namespace resolvent
