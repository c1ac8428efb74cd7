#include "physics/model.h"

#include "input/text.h"

#include <algorithm>
#include <utility>

namespace resolvent {

const Setting &Model::coefficient(Role role) const {
  static const Setting absent{"0", ""};
  for (const FormKey &key : physics->keys)
    if (key.role == role)
      return keys.at(key.name);
  return absent;
}

std::vector<std::string> Model::result_names() const {
  const ResultNames &names = physics->results;
  if (structure().components() == 1)
    return {names.solution};
  return {names.solution, structure().has_velocity() ? names.velocity : names.imaginary_part};
}

BoundaryConditions::BoundaryConditions(const Model &model, const Regions &boundaries,
                                       const std::vector<PeriodicPair> &periodic)
    : kinds_(boundaries.size(), BoundaryKind::neumann),
      robin_coefficient_(model.robin_coefficient, model.constants, Expression::Arguments::space,
                         boundaries) {
  for (const PeriodicPair &pair : periodic)
    for (int region = 0; region < boundaries.size(); ++region)
      if (pair.from[region] || pair.to[region])
        kinds_[region] = BoundaryKind::periodic;
  const std::array<std::pair<const Setting *, BoundaryKind>, 4> lists{
      {{&model.dirichlet_boundaries, BoundaryKind::dirichlet},
       {&model.symmetry_boundaries, BoundaryKind::symmetry},
       {&model.robin_boundaries, BoundaryKind::robin},
       {&model.absorbing_boundaries, BoundaryKind::absorbing}}};
  // `all` takes what the other lists leave.
  bool rest_is_taken = false;
  for (const bool rest : {false, true})
    for (const auto &[list, kind] : lists) {
      if ((normalized(list->text) == "all") != rest)
        continue;
      if (rest && std::exchange(rest_is_taken, true))
        list->fail("only one kind of boundary can be 'all'");
      const std::vector<bool> selected = boundaries.select(*list);
      for (int region = 0; region < boundaries.size(); ++region) {
        if (selected[region] && kind == BoundaryKind::absorbing &&
            boundaries.place(region) != Regions::Place::outer)
          list->fail(boundaries.describe(region) + " is not on the outer faces of the domain, "
                                                   "where waves can leave; use Problem/Damping");
        if (selected[region] && kind == BoundaryKind::symmetry &&
            boundaries.place(region) != Regions::Place::outer)
          list->fail(boundaries.describe(region) +
                     " is not made of outer faces, and so has no normal; "
                     "hold one direction with a Problem/Dirichlet value such as [0, free, free]");
        if (selected[region] && kinds_[region] == BoundaryKind::neumann)
          kinds_[region] = kind;
        else if (selected[region] && !rest)
          list->fail(boundaries.describe(region) + " already has another condition; list it once");
      }
    }
  boundaries.require_one_dimension(model.robin_boundaries);
  robin_coefficient_.restrict_to(regions_of({BoundaryKind::robin}),
                                 "list the boundary in Problem/Robin boundaries");
}

std::vector<bool> BoundaryConditions::regions_of(std::initializer_list<BoundaryKind> kinds) const {
  std::vector<bool> selected;
  selected.reserve(kinds_.size());
  for (const BoundaryKind found : kinds_)
    selected.push_back(std::find(kinds.begin(), kinds.end(), found) != kinds.end());
  return selected;
}

bool BoundaryConditions::has(BoundaryKind kind) const {
  return std::find(kinds_.begin(), kinds_.end(), kind) != kinds_.end();
}

} // namespace resolvent
