#pragma once

#include "base/assertion.h"
#include "space/space.h"

namespace resolvent {

/// The consecutive rows that a rank takes.
struct RowRange {
  RowRange(const Communicator &communicator, long rows)
      : first(rows * communicator.rank() / communicator.size()),
        length(rows * (communicator.rank() + 1) / communicator.size() - first) {}
  bool contains(long row) const { return row >= first && row < first + length; }

  long first;
  long length;
};

/// The space of matrices from files. Each row is a node, with its number from 1 as the coordinate
/// x.
class RowSpace final : public Space {
public:
  RowSpace(const Communicator &communicator, long rows, int copies)
      : Space(communicator), rows_(rows), range_(communicator, rows), copies_(copies) {}

  Size size() const override { return {0, rows_, 0}; }
  Index unknown_count() const override { return copies_ * range_.length; }
  Index node_count() const override { return range_.length; }

  Points nodes() const override {
    Points points;
    for (long row = 1; row <= range_.length; ++row)
      points.locations.push_back({static_cast<double>(range_.first + row), 0, 0});
    return points;
  }
  Grid grid() const override { return {}; }

  int copies() const override { return copies_; }
  Vector<double> to_nodes(In<double> unknowns) const override {
    return unknowns(Eigen::seqN(0, range_.length, copies_));
  }
  Vector<double> to_unknowns(In<double> nodal) const override {
    Vector<double> unknowns = Vector<double>::Zero(copies_ * range_.length);
    unknowns(Eigen::seqN(0, range_.length, copies_)) = nodal;
    return unknowns;
  }
  Vector<double> to_load(In<double> nodal) const override { return to_unknowns(nodal); }

  /// Rows have no more than their values.
  void for_each_cell(const PointSet &set, const CellVisitor &visit) const override {
    if (set.kind == PointSet::Kind::facets)
      return;
    RESOLVENT_ASSERT(set.kind == PointSet::Kind::point && !set.with_gradients);
    const double place = set.point[0] - 1 - static_cast<double>(range_.first);
    if (place < 0 || place >= static_cast<double>(range_.length) || place != std::round(place))
      return;
    const auto node = static_cast<int>(place);
    visit({0, -1, &node, {set.point}, {}, Matrix<double>::Ones(1, 1)});
  }

  std::shared_ptr<const PointMap> map_to(const PointSet &set) const override {
    if (set.kind != PointSet::Kind::cells || set.with_gradients)
      return Space::map_to(set);
    return std::make_shared<PointMap>(nodes(), 1);
  }

private:
  long rows_;
  RowRange range_;
  int copies_;
};

} // namespace resolvent
