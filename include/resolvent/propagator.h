#pragma once

#include <resolvent/equations/vector_access.h>

#include <limits>

namespace resolvent {

/// Your own operator A, dissipative in the inner product <x, y> = x* B y. Set members by name.
/// A callback that throws must throw on all ranks; the call then ends with Status::solver_failed.
template <typename VectorType>
struct Callbacks {
  Structure structure = Structure::dissipative;

  /// dst = B src. Leave it empty for the Euclidean inner product.
  std::function<void(VectorType &dst, const VectorType &src)> apply_inner_product;

  /// dst = B A src. For M u' + K u = 0 and B = M that is -K src, with no inverse in it.
  std::function<void(VectorType &dst, const VectorType &src)> apply_operator;

  /// dst = (I - hA)⁻¹ src, a step of implicit Euler, with an error of about `accuracy` times the
  /// norm of src or less. h changes seldom, so keep a preconditioner while it stays the same.
  /// Return a bound on the norm of the error, or 0 for a direct solver.
  std::function<double(VectorType &dst, const VectorType &src, double h, double accuracy)>
      solve_shifted;
};

/// M u'' + D u' + K u = 0. The matrices are real, and deal.II's or Trilinos's. ProfileType is the
/// type of one block of the state.
template <typename MatrixType, typename ProfileType>
struct Dynamics {
  Dynamics(const MatrixType &mass, const MatrixType &stiffness)
      : mass(mass), stiffness(stiffness) {}

  const MatrixType &mass;
  const MatrixType &stiffness;
  /// Symmetric and positive semidefinite, or null.
  const MatrixType *damping = nullptr;
  /// The rigid motions of the body, in any basis, whether it is held or not. Those that K
  /// annihilates on a connected part are its null space, and AMG gets them all.
  std::vector<ProfileType> null_space;
};

/// exp(τA) v and φ_j(τA) v to a tolerance, by the resolvent Krylov method.
///
/// VectorType is one of deal.II's serial, distributed, Trilinos or block vectors, real or complex.
/// Trilinos vectors must be without ghost entries. Construction and all calls are collective. No
/// call prints, aborts or throws: look at the Result. A call that fails leaves its vector as it
/// was, but for Status::tolerance_not_reached and Status::cancelled of exp() and evolve(), which
/// leave the solution at Result::time.
template <typename VectorType>
class Propagator {
public:
  /// From real sparse matrices (deal.II's or Trilinos's), which are copied. `layout` is any vector
  /// of the right shape; for Equation::wave it has two blocks, u and u'.
  template <typename MatrixType>
  Propagator(Equation equation, const MatrixType &mass, const MatrixType &stiffness,
             const VectorType &layout, LinearSolver solver = LinearSolver::automatic)
      : scratch_(make_scratch(layout)) {
    const std::vector<int> rows = detail::owned_numbers(
        layout, equation == Equation::wave ? 1 : std::numeric_limits<unsigned int>::max());
    engine_ = std::make_unique<Engine>(detail::communicator_of(layout), detail::owned_size(layout),
                                       equation, rows, detail::rows_of(mass, rows),
                                       detail::rows_of(stiffness, rows), solver);
  }

  /// As for Equation::wave, with damping and a null space. All is copied.
  template <typename MatrixType, typename ProfileType>
  Propagator(const Dynamics<MatrixType, ProfileType> &dynamics, const VectorType &layout,
             LinearSolver solver = LinearSolver::automatic)
      : scratch_(make_scratch(layout)) {
    const std::vector<int> rows = detail::owned_numbers(layout, 1);
    detail::MatrixExtras extras;
    if (dynamics.damping != nullptr)
      extras.damping = detail::rows_of(*dynamics.damping, rows);
    for (const ProfileType &motion : dynamics.null_space)
      detail::copy_out(motion, extras.null_space.emplace_back(detail::owned_size(motion)).data());
    engine_ = std::make_unique<Engine>(detail::communicator_of(layout), detail::owned_size(layout),
                                       Equation::wave, rows, detail::rows_of(dynamics.mass, rows),
                                       detail::rows_of(dynamics.stiffness, rows), solver, extras);
  }

  Propagator(const Callbacks<VectorType> &callbacks, const VectorType &layout)
      : scratch_(make_scratch(layout)) {
    detail::ArrayCallbacks<Scalar> arrays;
    arrays.structure = callbacks.structure;
    if (callbacks.apply_inner_product)
      arrays.apply_inner_product = on_arrays(callbacks.apply_inner_product);
    if (callbacks.apply_operator)
      arrays.apply_operator = on_arrays(callbacks.apply_operator);
    if (callbacks.solve_shifted)
      arrays.solve_shifted = [solve = callbacks.solve_shifted, scratch = scratch_](
                                 Scalar *dst, const Scalar *src, double h, double accuracy) {
        detail::copy_in(src, scratch->src);
        scratch->dst = typename VectorType::value_type();
        const double error = solve(scratch->dst, scratch->src, h, accuracy);
        detail::copy_out(scratch->dst, dst);
        return error;
      };
    engine_ = std::make_unique<Engine>(detail::communicator_of(layout), detail::owned_size(layout),
                                       std::move(arrays));
  }

  /// v <- exp(τA) v
  Result exp(VectorType &v, double tau, const Options &options = {}) {
    return evolve(v, {tau}, {}, options);
  }

  /// Calls `output` with each time and exp(time·A) v, all within the tolerance, and leaves the last
  /// in v. The times ascend from 0 or later, or descend from 0 or earlier.
  Result evolve(VectorType &v, const std::vector<double> &times,
                const std::function<void(double, const VectorType &)> &output,
                const Options &options = {}) {
    typename Engine::Output on_array;
    if (output)
      on_array = [&](double time, const Scalar *entries) {
        detail::copy_in(entries, scratch_->dst);
        output(time, scratch_->dst);
      };
    return update(v, [&](Array &y) { return engine_->evolve(y, times, on_array, options); });
  }

  /// v <- φ_j(τA) v, for j from 0 to 20.
  Result phi(int j, VectorType &v, double tau, const Options &options = {}) {
    return update(v, [&](Array &y) { return engine_->phi(j, tau, y, options); });
  }

  /// result = Σ_j τ^j φ_j(τA) b[j] from one basis, for up to 9 vectors. `result` must have its
  /// size already.
  Result combination(VectorType &result, const std::vector<VectorType> &b, double tau,
                     const Options &options = {}) {
    std::vector<Array> arrays;
    arrays.reserve(b.size());
    for (const VectorType &vector : b)
      arrays.push_back(to_array(vector));
    return update(result, [&](Array &y) { return engine_->combination(tau, arrays, y, options); });
  }

  /// v <- H_(n,q) v, Grimm and Göckler's smoothing operator for τA, for q from 1 to 10. The result
  /// lies in the domain of A^q, and differs from v by at most C n^(-q/2) ‖(τA)^q v‖.
  Result smooth(int n, int q, VectorType &v, double tau = 1, const Options &options = {}) {
    return update(v, [&](Array &y) { return engine_->smooth(n, q, tau, y, options); });
  }

private:
  using Scalar = typename detail::Widened<typename VectorType::value_type>::type;
  using Engine = detail::Engine<Scalar>;
  using Array = typename Engine::Array;

  struct Scratch {
    VectorType src;
    VectorType dst;
  };

  static std::shared_ptr<Scratch> make_scratch(const VectorType &layout) {
    auto scratch = std::make_shared<Scratch>();
    scratch->src.reinit(layout);
    scratch->dst.reinit(layout);
    return scratch;
  }

  static Array to_array(const VectorType &vector) {
    Array array(detail::owned_size(vector));
    detail::copy_out(vector, array.data());
    return array;
  }

  template <typename Call>
  static Result update(VectorType &vector, const Call &call) {
    Array array = to_array(vector);
    Result result = call(array);
    detail::copy_in(array.data(), vector);
    return result;
  }

  std::function<void(Scalar *, const Scalar *)>
  on_arrays(const std::function<void(VectorType &, const VectorType &)> &map) const {
    return [map, scratch = scratch_](Scalar *dst, const Scalar *src) {
      detail::copy_in(src, scratch->src);
      map(scratch->dst, scratch->src);
      detail::copy_out(scratch->dst, dst);
    };
  }

  std::shared_ptr<Scratch> scratch_;
  std::unique_ptr<Engine> engine_;
};

} // namespace resolvent
