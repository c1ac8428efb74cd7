#include "loads/boundary_jump.h"

namespace resolvent {

/// In the rows of the unknowns, M u is continuous, and for a wave M v + D u too: their rates of
/// change stay bounded however steep the ramp is.
Components BoundaryJump::of_unknowns(const Components &prescribed) {
  const DirichletNodes &nodes = *system_.dirichlet_nodes();
  Components jump;
  for (const Vector<double> &change : prescribed) {
    Vector<double> impulse = space_.to_load(nodes.mass * change);
    if (system_.structure().has_velocity() && !jump.empty() && system_.pencil().has_damping()) {
      Vector<double> drag(impulse.size());
      system_.pencil().apply_damping(jump.front(), drag);
      impulse += drag + space_.to_load(nodes.damping * prescribed.front());
    }
    jump.push_back(recoil(impulse));
  }
  return jump;
}

/// -M⁻¹ impulse
Vector<double> BoundaryJump::recoil(const Vector<double> &impulse) {
  Vector<double> change = Vector<double>::Zero(impulse.size());
  if (!space_.communicator().any(!impulse.isZero(0)))
    return change;
  if (!mass_solver_)
    mass_solver_ = make_solver(system_.pencil(), {1, 0});
  mass_solver_->solve(-impulse, 1e-14, change);
  return change;
}

} // namespace resolvent
