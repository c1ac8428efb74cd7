#pragma once

#include "integrators/chebyshev/chebyshev_terms.h"

namespace resolvent {

/// The operator is that of an undamped wave with a diagonal mass matrix.
bool has_leapfrog_chains(Operator<double> &op);

/// The recurrence of ChebyshevTerms::compute for such a wave, at the cost of one leapfrog step for
/// every two terms. False for other operators, or if the accuracy leaves no room for the larger
/// rounding. Collective.
bool run_leapfrog_chains(Operator<double> &op, const TermsRequest<double> &request, In<double> y,
                         double norm, ChebyshevTerms<double> &terms);

} // namespace resolvent
