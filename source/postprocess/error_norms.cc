#include "postprocess/error_norms.h"

#include "base/assertion.h"
#include "physics/tensor_field.h"

namespace resolvent {
namespace {

/// `measure` gets the number of a component and its values at the nodes.
ErrorNorms combine(const Solution &solution,
                   const std::function<SquaredNorms(Index, const Vector<double> &)> &measure) {
  const NodalFields fields = solution.fields();
  SquaredNorms sum;
  for (Index k = 0; k < count(fields.values); ++k) {
    const SquaredNorms part = measure(k, fields.values[k]);
    // A velocity has a part in the energy alone.
    if (k == 1 && solution.system.structure().has_velocity())
      sum.stiffness += part.mass;
    else
      sum = {sum.value + part.value, sum.gradient + part.gradient, sum.mass + part.mass,
             sum.stiffness + part.stiffness};
  }
  return {std::sqrt(sum.value), std::sqrt(sum.value + sum.gradient), std::sqrt(sum.stiffness),
          std::sqrt(sum.mass)};
}

} // namespace

void ErrorNorms::add(const ErrorNorms &other) {
  *this = {std::hypot(l2, other.l2), std::hypot(h1, other.h1), std::hypot(energy, other.energy),
           std::hypot(mass, other.mass)};
}

ExactSolution::ExactSolution(const Problem &problem) {
  const Parameters &all = problem.parameters();
  time_step_ = 1e-5 * (all.time.end > 0 ? all.time.end : 1);
  if (all.data.exact[0].text.empty())
    return;
  for (const Setting &part : all.data.exact) {
    std::vector<Expression> &expressions = parts_.emplace_back();
    for (const std::string &entry : entries_of_one_vector(part, problem.directions()))
      expressions.emplace_back(part.with_text(entry), all.model.constants,
                               Expression::Arguments::space_and_time);
  }
}

ErrorNorms ExactSolution::errors(const Solution &solution, double time) const {
  RESOLVENT_ASSERT(is_known());
  const auto velocity = [&](const Point &x, int direction) {
    const auto change = [&](double step) {
      return parts_[0][direction](x, time + step) - parts_[0][direction](x, time - step);
    };
    return (8 * change(time_step_) - change(2 * time_step_)) / (12 * time_step_);
  };
  return combine(solution, [&](Index k, const Vector<double> &nodal) {
    const bool is_velocity = k == 1 && solution.system.structure().has_velocity();
    return solution.system.norms(nodal, [&](const Point &x, int direction) {
      return is_velocity ? velocity(x, direction) : parts_[k][direction](x, time);
    });
  });
}

ErrorNorms norms_of(const Solution &solution) {
  return combine(solution, [&](Index /*k*/, const Vector<double> &nodal) {
    return solution.system.norms(nodal, {});
  });
}

ErrorNorms difference(const Solution &finer, const Solution &coarser) {
  RESOLVENT_ASSERT(finer.unknowns.size() == coarser.unknowns.size());
  const NodalFields others = coarser.fields();
  return combine(finer, [&](Index k, const Vector<double> &nodal) {
    return finer.system.difference(nodal, coarser.system.export_field(others.values[k]));
  });
}

} // namespace resolvent
