#pragma once

#include "problem/parameters.h"

namespace resolvent {

/// Whether any of the setting's expressions names the solution, or the solution or the time.
bool names_solution(const Setting &setting);
bool changes(const Setting &setting);

/// The coefficients that may change are the density, the diffusion, the reaction and Robin's.
std::vector<const Setting *> changeable_coefficients(const Model &model);
/// Finds the first of them, or of the data, that makes the problem nonlinear or its operator change
/// in time. Returns null if there is none.
const Setting *first_changing_term(const Parameters &all);

/// The model with a number for each t and u in its coefficients. That gives the matrices which
/// never change, and so the norms. The numbers are the first at which the density and the diffusion
/// are positive at all the points: t = 0, and for heat the largest initial or boundary value.
Model at_reference_state(const Parameters &all, const Constants &constants,
                         const std::vector<Point> &points);

} // namespace resolvent
