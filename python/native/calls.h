// What the module computes, without Python in it.
#pragma once

#include "equations/propagation.h"
#include "solvers/sparse_matrix.h"

namespace resolvent::python {

/// A NumPy array with a row for each time or frequency, which here is a column. It is empty if it
/// is not wanted.
template <typename Scalar>
using Table = Eigen::Map<Matrix<Scalar>>;

/// Gets the part of the work that is done, and may throw.
using Poll = std::function<void(double)>;

/// Fills the tables with the states at a task's outputs, and with what some rows see of each
/// component.
template <typename Scalar>
class TableFiller : public Observer<Scalar> {
public:
  TableFiller(const Task<Scalar> &task, const Vector<Scalar> &start, const LocalMatrix &rows,
              Table<Scalar> states, Table<Scalar> observed, Poll poll);

  Request poll(double time) override;
  void step_done(const Trajectory<Scalar> &step, const RunProgress &progress) override;

private:
  Vector<Scalar> seen_of(In<Scalar> y) const;

  const Task<Scalar> &task_;
  const LocalMatrix &rows_;
  Table<Scalar> states_;
  Table<Scalar> observed_;
  Poll poll_;
  Index next_ = 0;
};

struct Sweep {
  /// By frequency: the norm, the relative error bound, and then the bound of each observed value.
  Table<double> sizes;
  Table<Complex> amplitudes;
  Table<Complex> observed;
  SolverCounts counts = {};
  bool is_bound = true;
};

/// For angular frequencies that ascend.
void fill_sweep(Pencil &pencil, const TimeStructure &structure, In<Complex> load,
                const std::vector<double> &frequencies, const LocalMatrix &rows,
                const Options &options, const Poll &poll, Sweep &sweep);

} // namespace resolvent::python
