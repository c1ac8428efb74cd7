#pragma once

#include <resolvent/krylov/status.h>

#include <functional>
#include <string>

namespace resolvent {

/// The work that a call has done.
struct Work {
  long steps = 0;
  /// Linear systems solved.
  long solves = 0;
  /// Iterations of the built-in iterative solvers, over all solves.
  long iterations = 0;
  /// Factorisations or preconditioners built by the built-in solvers.
  long setups = 0;
  int largest_dimension = 0;
};

struct Progress {
  /// The estimated part of the call that is done, from 0 to 1.
  double fraction = 0;
  Work work;
};

/// The norm in which the tolerance holds.
enum class Norm {
  /// That of the inner product: `energy` for waves, and `l2` for heat and Schrödinger.
  automatic,
  /// sqrt(u* K u), with u'* M u' under the root too for waves.
  energy,
  /// sqrt(u* M u). For waves it leaves the velocity out, and is far cheaper on rough data.
  l2
};

/// The size of the solution to which the tolerance refers.
enum class RelativeTo {
  /// Its largest norm over the whole time.
  largest,
  /// Its own norm at each output.
  current
};

/// Only `tolerance` needs thought. Set members by name: later releases may add more.
struct Options {
  /// The error allowed over the whole call, in `norm` and as `relative_to` says.
  double tolerance = 1e-4;
  /// γ in (γ - τA)⁻¹, where τ is `step` if that is set and the whole time otherwise. 0: automatic.
  double shift = 0;
  /// The longest step. 0: automatic.
  double step = 0;
  /// A fixed dimension of the basis, in place of error control. 0: automatic.
  int dimension = 0;
  /// Bytes for the basis on each rank. A small limit makes for more and shorter steps.
  double memory_limit = 3e9;
  /// The call ends with Status::work_limit once it has, or clearly will have, used more solves.
  long max_solves = 1000000;
  /// Called on every rank between solves. Return false, on any rank, to cancel.
  std::function<bool(const Progress &)> progress;
  /// An operator from callbacks has only the norm of its inner product.
  Norm norm = Norm::automatic;
  RelativeTo relative_to = RelativeTo::largest;
  /// For Equation::heat: K + K* need not be positive semidefinite. K is shifted by its logarithmic
  /// norm μ, which takes a few factorisations, and the bound counts on errors growing by exp(μτ).
  bool allow_growth = false;
};

struct Result {
  Status status = Status::success;
  /// What went wrong and what may help; empty on success.
  std::string message;
  /// Bounds the error of the result and of every output, relative to `reference_norm`, or
  /// under RelativeTo::current to that output's own norm.
  double error_bound = 0;
  /// The largest norm of the solution that the call saw.
  double reference_norm = 0;
  /// How far the call came.
  double time = 0;
  Work work;

  explicit operator bool() const { return status == Status::success; }
};

} // namespace resolvent
