#include "postprocess/derived_fields.h"

namespace resolvent {

Stresses::Stresses(const Communicator &communicator, const ElementSpace &space, const Form &form,
                   Geometry geometry)
    : communicator_(communicator), space_(space), form_(form), dimension_(space.size().dimension),
      exchange_(space.layout().exchange(communicator)) {
  if (geometry != Geometry::axisymmetric)
    return;
  for (const Point &point : space.layout().points.locations)
    axis_ = std::max(axis_, width_of_axis * point[0]);
  axis_ = communicator.max(axis_);
}

Stresses::Entries Stresses::entries(const CellValues &cell, Index q, const PointValue &u) const {
  Point x = cell.points[q];
  x[0] = x[0] <= axis_ ? 0 : x[0];
  const Eigen::Matrix3d stress = form_.flux(x, cell.material, u);
  return {stress(0, 0), stress(1, 1), stress(2, 2), stress(0, 1), stress(1, 2), stress(0, 2)};
}

Vector<double> Stresses::at_nodes(In<double> nodal) const {
  // The last row counts the cells.
  Matrix<double> sums = Matrix<double>::Zero(width() + 1, space_.layout().points.size());
  collectively(communicator_, [&] {
    space_.for_each_cell_at_nodes([&](const CellValues &cell) {
      for (Index i = 0; i < cell.values.rows(); ++i) {
        sums.col(cell.nodes[i]).head(width()) +=
            entries(cell, i, cell.at(i, nodal, dimension_)).head(width());
        sums(width(), cell.nodes[i]) += 1;
      }
    });
  });
  for (Index k = 0; k < sums.rows() && communicator_.size() > 1; ++k)
    sums.row(k) = exchange_.to_copies(exchange_.sum_to_owners(sums.row(k).transpose()));
  return (sums.topRows(width()).array().rowwise() / sums.row(width()).array().max(1)).reshaped();
}

LocalMatrix Stresses::weights_at(const Point &point) const {
  std::vector<Eigen::Triplet<double>> weights;
  long cells = 0;
  collectively(communicator_, [&] {
    space_.for_each_cell_at(point, [&](const CellValues &cell) {
      ++cells;
      for (Index i = 0; i < cell.values.rows(); ++i)
        for (int d = 0; d < dimension_; ++d) {
          const Entries stress = entries(cell, 0, cell.basis_at(0, i, d));
          for (int k = 0; k < width(); ++k)
            weights.emplace_back(k, dimension_ * cell.nodes[i] + d, stress[k]);
        }
    });
  });
  LocalMatrix rows(width(), dimension_ * space_.layout().points.size());
  rows.setFromTriplets(weights.begin(), weights.end());
  return rows / static_cast<double>(communicator_.total(cells));
}

Vector<double> von_mises(In<double> stresses, int width) {
  return Vector<double>::NullaryExpr(stresses.size() / width, [&](Index k) {
    const auto stress = stresses.segment(k * width, width);
    const double deviation = (stress.head<3>().array() - stress.head<3>().mean()).square().sum();
    return std::sqrt(1.5 * deviation + 3 * stress.tail(width - 3).squaredNorm());
  });
}

void add_stress(int width, const Vector<double> &stresses, NodalFields &fields) {
  fields.add("stress", width, stresses);
  fields.add("von_mises", 1, von_mises(stresses, width));
}

} // namespace resolvent
