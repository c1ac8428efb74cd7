#include "discretization/model.h"

#include "input/text.h"

#include <algorithm>
#include <utility>

namespace resolvent {
namespace {

constexpr Expression::Arguments of_space = Expression::Arguments::space;

double with_sign(const Field &field, const Point &point, int region, bool may_be_zero) {
  const double value = field(point, region);
  if (value < 0 || (value == 0 && !may_be_zero))
    field.setting().fail(std::string(may_be_zero ? "must not be negative" : "must be positive") +
                         " everywhere, but is " + brief(value) + " at " + to_text(point));
  return value;
}

} // namespace

Coefficients::Coefficients(const Model &model, const Regions &materials)
    : density_(model.density, model.constants, of_space, materials),
      diffusion_(model.diffusion, model.constants, of_space, materials),
      reaction_(model.reaction, model.constants, of_space, materials),
      damping_(model.damping, model.constants, of_space, materials) {
  density_.require_everywhere(materials);
  diffusion_.require_everywhere(materials);
  if (has_damping() && !model.structure().has_velocity())
    model.damping.fail("only the wave equation has damping; remove it");
}

double Coefficients::density(const Point &point, int region) const {
  return with_sign(density_, point, region, false);
}

double Coefficients::diffusion(const Point &point, int region) const {
  return with_sign(diffusion_, point, region, false);
}

double Coefficients::damping(const Point &point, int region) const {
  return with_sign(damping_, point, region, true);
}

bool Coefficients::are_constant_in(int region) const {
  for (const Field *field : {&density_, &diffusion_, &reaction_, &damping_})
    if (const Expression *formula = field->expression(region);
        formula && formula->depends_on_space())
      return false;
  return true;
}

void Coefficients::require_uniform(const std::string &discretization) const {
  for (const Field *field : {&density_, &diffusion_})
    if (!field->is_uniform())
      field->setting().fail("must be constant for " + discretization + "; use finite elements");
  if (has_damping())
    damping_.setting().fail("is not available for " + discretization + "; use finite elements");
}

BoundaryConditions::BoundaryConditions(const Model &model, const Regions &boundaries)
    : kinds_(boundaries.size(), BoundaryKind::neumann),
      robin_coefficient_(model.robin_coefficient, model.constants, of_space, boundaries) {
  if (!model.absorbing_boundaries.text.empty() && !model.structure().has_velocity())
    model.absorbing_boundaries.fail("only the wave equation has absorbing boundaries");
  const std::array<std::pair<const Setting *, BoundaryKind>, 3> lists{
      {{&model.dirichlet_boundaries, BoundaryKind::dirichlet},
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
        if (selected[region] && kinds_[region] == BoundaryKind::neumann)
          kinds_[region] = kind;
        else if (selected[region] && !rest)
          list->fail(boundaries.describe(region) + " already has another condition; list it once");
      }
    }
  robin_coefficient_.restrict_to(regions_of(BoundaryKind::robin),
                                 "list the boundary in Problem/Robin boundaries");
}

std::vector<bool> BoundaryConditions::regions_of(BoundaryKind kind) const {
  std::vector<bool> selected;
  selected.reserve(kinds_.size());
  for (const BoundaryKind found : kinds_)
    selected.push_back(found == kind);
  return selected;
}

bool BoundaryConditions::has(BoundaryKind kind) const {
  return std::find(kinds_.begin(), kinds_.end(), kind) != kinds_.end();
}

double BoundaryConditions::robin_coefficient(const Point &point, int region) const {
  return with_sign(robin_coefficient_, point, region, true);
}

} // namespace resolvent
