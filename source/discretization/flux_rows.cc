#include "discretization/flux_rows.h"

namespace resolvent {
namespace {

using Triplets = std::vector<Eigen::Triplet<double>>;

/// A node where two Dirichlet regions meet belongs to one of them. The flux that the gradient
/// shows through its part of the other's faces is handed over to that other.
Triplets handed_over(const FluxSetting &setting) {
  const DirichletNodes &nodes = setting.dirichlet;
  const int dimension = setting.space.size().dimension;
  std::vector<bool> regions = setting.form.prescribed_boundaries();
  for (int region = 0; region < count(regions); ++region)
    regions[region] = regions[region] && setting.boundaries.place(region) == Regions::Place::outer;
  Triplets entries;
  const auto hand_over = [&](const CellValues &face, Index i, int owner, double share) {
    for (Index q = 0; q < face.values.cols(); ++q)
      for (Index j = 0; j < face.values.rows(); ++j) {
        Point gradient{};
        for (int d = 0; d < dimension; ++d)
          gradient[d] = face.gradients(j, dimension * q + d);
        const double flux = as_vector(setting.form.flux(face.points[q], face.material, gradient))
                                .dot(as_vector(face.normals[q]));
        const double entry = share * face.values(i, q) * flux * face.weights[q] *
                             measure_factor(setting.geometry, face.points[q]);
        entries.emplace_back(face.boundary, face.nodes[j], entry);
        entries.emplace_back(owner, face.nodes[j], -entry);
      }
  };
  setting.space.for_each_face(regions, true, [&](const CellValues &face) {
    for (Index i = 0; i < face.values.rows(); ++i)
      for (LocalMatrix::InnerIterator source(nodes.extension, face.nodes[i]); source; ++source)
        if (const int owner = nodes.points.regions[source.col()]; owner != face.boundary)
          hand_over(face, i, owner, source.value());
  });
  return entries;
}

} // namespace

FluxRows make_flux_rows(const FluxSetting &setting) {
  const DirichletNodes &nodes = setting.dirichlet;
  const auto matrix_of = [&](const Triplets &entries, Index columns) {
    LocalMatrix matrix(setting.boundaries.size(), columns);
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
  };
  Triplets owners;
  for (int k = 0; k < nodes.points.size(); ++k)
    owners.emplace_back(nodes.points.regions[k], k, 1);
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
