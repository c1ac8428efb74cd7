#pragma once

// The compiled side of <resolvent/propagator.h>, on plain arrays of the entries that a rank owns.
// Nothing in namespace detail is for direct use, and any release may change it.

#include <resolvent/equations/equation.h>
#include <resolvent/integrators/options.h>
#include <resolvent/solvers/linear_solver.h>

#include <mpi.h>

#include <complex>
#include <memory>
#include <optional>
#include <vector>

namespace resolvent::detail {

/// This rank's rows of a matrix, with global column numbers.
struct MatrixRows {
  std::size_t total_rows = 0;
  std::size_t total_columns = 0;
  std::vector<int> offsets{0};
  std::vector<int> columns;
  std::vector<double> values;
};

/// What matrices may come with besides M and K.
struct MatrixExtras {
  std::optional<MatrixRows> damping;
  /// Each is a displacement.
  std::vector<std::vector<double>> null_space;
};

template <typename Scalar>
struct ArrayCallbacks {
  Structure structure = Structure::dissipative;
  std::function<void(Scalar *, const Scalar *)> apply_inner_product;
  std::function<void(Scalar *, const Scalar *)> apply_operator;
  std::function<double(Scalar *, const Scalar *, double, double)> solve_shifted;
};

template <typename Scalar>
class Engine {
public:
  using Array = std::vector<Scalar>;
  using Output = std::function<void(double, const Scalar *)>;

  Engine(MPI_Comm communicator, std::size_t size, ArrayCallbacks<Scalar> callbacks);
  Engine(MPI_Comm communicator, std::size_t size, Equation equation, const std::vector<int> &rows,
         const MatrixRows &mass, const MatrixRows &stiffness, LinearSolver solver);
  Engine(MPI_Comm communicator, std::size_t size, Equation equation, const std::vector<int> &rows,
         const MatrixRows &mass, const MatrixRows &stiffness, LinearSolver solver,
         const MatrixExtras &extras);
  ~Engine();

  Result evolve(Array &y, const std::vector<double> &times, const Output &output,
                const Options &options);
  Result phi(int j, double tau, Array &y, const Options &options);
  Result combination(double tau, const std::vector<Array> &b, Array &y, const Options &options);
  Result smooth(int n, int q, double tau, Array &y, const Options &options);

private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

extern template class Engine<double>;
extern template class Engine<std::complex<double>>;

} // namespace resolvent::detail
