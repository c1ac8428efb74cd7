#pragma once

#include "mesh/periodicity.h"
#include "space/node_map.h"
#include "space/space.h"

namespace resolvent {

struct ElementChoice {
  int degree = 1;
  int directions = 1;
  Geometry geometry = Geometry::plane;
  /// If this is set, curved cells of degree 1 stay straight, so that they hold all rotations.
  bool is_isoparametric = false;
  std::vector<PeriodicPair> periodic = {};
};

/// Continuous Lagrange elements on a mesh, with hanging, periodic and prescribed nodes. The class
/// that derives from it hides deal.II and its `dim`.
class ElementSpace : public Space {
public:
  /// It may evaluate the space, but the space has no unknowns yet. Collective.
  using RestraintFinder = std::function<std::vector<Restraint>(const ElementSpace &)>;

  /// Collective.
  static std::unique_ptr<ElementSpace> make(const std::shared_ptr<const Mesh> &mesh,
                                            const ElementChoice &choice,
                                            const RestraintFinder &find_restraints);

  const NodeLayout &layout() const { return layout_; }
  const std::vector<Restraint> &restraints() const { return restraints_; }
  const NodeMap &node_map() const;
  /// A point with no larger x is on the axis of a body of revolution.
  double axis_width() const { return axis_width_; }

  Index unknown_count() const override { return node_map().unknowns().size(); }
  Index node_count() const override { return layout_.points.size(); }
  Points nodes() const override { return layout_.points; }
  std::vector<int> own_nodes() const override;
  std::vector<std::uint64_t> unknown_keys() const override {
    return keys_of(node_map().unknown_entries());
  }
  /// Gives such a name to each direction of own_nodes().
  std::vector<std::uint64_t> own_node_keys() const;

  Vector<double> to_nodes(In<double> unknowns) const override;
  Vector<double> to_unknowns(In<double> nodal) const override;
  Vector<double> to_load(In<double> nodal) const override;
  /// Adds up what the ranks have at each node, and gives all of them the sum. Collective.
  Vector<double> summed_over_ranks(In<double> at_nodes) const;

  /// Gives each node one more than the highest of the regions that this rank's facets put it on.
  virtual Vector<double> boundary_marks(const std::vector<bool> &regions) const = 0;

  /// Every rank gets the whole field. Collective.
  virtual ExportedField export_field(In<double> nodal) const = 0;
  /// Interpolates a field from a mesh of which this one is a refinement.
  virtual Vector<double> import_field(const ExportedField &coarser) const = 0;

protected:
  ElementSpace(const std::shared_ptr<const Mesh> &mesh, const ElementChoice &choice)
      : Space(mesh, choice.directions, choice.geometry) {}
  /// The keys are valid for the nodes that this rank owns.
  virtual std::vector<std::uint64_t> node_keys() const = 0;

  NodeLayout layout_;

private:
  void restrain(const RestraintFinder &find_restraints);
  std::vector<std::uint64_t> keys_of(const std::vector<int> &entries) const;

  double axis_width_ = -infinity;
  std::vector<Restraint> restraints_;
  std::optional<NodeMap> map_;
  mutable std::optional<Exchange> exchange_;
};

} // namespace resolvent
