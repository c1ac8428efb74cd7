#pragma once

namespace resolvent {

/// Sets the number of threads of this process, for our loops and for deal.II's, and returns the
/// number that is granted.
int use_threads(int wanted);

} // namespace resolvent
