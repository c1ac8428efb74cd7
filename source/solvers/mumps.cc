#include "solvers/mumps.h"

#include <dmumps_c.h>
#include <zmumps_c.h>

namespace resolvent {
namespace {

template <typename Scalar>
class Mumps {
public:
  Mumps(const Communicator &ranks, MatrixKind kind) : ranks_(ranks) {
    data_.par = 1;
    data_.sym = static_cast<int>(kind);
    data_.comm_fortran = MPI_Comm_c2f(ranks.handle());
    run(Job::begin);
    for (const int stream : {1, 2, 3})
      control(stream) = 0;
    // Negative pivots are counted only if the last front does not go to ScaLAPACK.
    control(13) = kind == MatrixKind::positive_definite ? 1 : 0;
    // Each rank gives its own entries.
    control(18) = 3;
  }
  Mumps(const Mumps &) = delete;
  Mumps &operator=(const Mumps &) = delete;
  ~Mumps() {
    if (mpi_is_running())
      run(Job::end);
  }

  bool factorize(const SparseMatrix &pattern, In<Scalar> values) {
    const ConsecutiveRows rows = pattern.consecutive_rows();
    std::vector<int> row_numbers;
    std::vector<int> column_numbers;
    std::vector<Scalar> entries;
    for (int i = 0, k = 0; i < count(rows.lengths); ++i)
      for (const int end = k + rows.lengths[i]; k < end; ++k)
        if (data_.sym == 0 || rows.columns[k] <= rows.first + i) {
          row_numbers.push_back(rows.first + i + 1);
          column_numbers.push_back(rows.columns[k] + 1);
          entries.push_back(values[k]);
        }
    sizes_ = ranks_.all_gather(std::vector<int>{static_cast<int>(rows.lengths.size())});
    firsts_ = ranks_.all_gather(std::vector<int>{rows.first});
    data_.n = firsts_.back() + sizes_.back();
    data_.nnz_loc = count(entries);
    data_.irn_loc = row_numbers.data();
    data_.jcn_loc = column_numbers.data();
    data_.a_loc = reinterpret_cast<decltype(data_.a_loc)>(entries.data());
    if (!run(Job::analyse))
      return false;
    // Pivoting may need more than the percentage by which MUMPS pads its estimate of the memory.
    constexpr int largest_padding = 1000;
    while (!run(Job::factorize))
      if ((information(1) != -8 && information(1) != -9) || (control(14) *= 3) > largest_padding)
        return false;
    return data_.sym != static_cast<int>(MatrixKind::positive_definite) || information(12) == 0;
  }

  void solve(In<Scalar> b, Out<Scalar> x) {
    MPI_Datatype type = is_complex<Scalar> ? MPI_C_DOUBLE_COMPLEX : MPI_DOUBLE;
    Vector<Scalar> whole(ranks_.is_root() ? data_.n : 0);
    const auto size = static_cast<int>(b.size());
    MPI_Gatherv(b.data(), size, type, whole.data(), sizes_.data(), firsts_.data(), type, 0,
                ranks_.handle());
    data_.rhs = reinterpret_cast<decltype(data_.rhs)>(whole.data());
    if (!run(Job::solve))
      throw Failure(Status::solver_failed, "MUMPS failed to solve, with its error " +
                                               std::to_string(information(1)) +
                                               "; use the linear solver amg");
    MPI_Scatterv(whole.data(), sizes_.data(), firsts_.data(), type, x.data(), size, type, 0,
                 ranks_.handle());
  }

private:
  enum class Job { end = -2, begin = -1, analyse = 1, factorize = 2, solve = 3 };

  /// ICNTL and INFOG, numbered as in MUMPS's manual.
  int &control(int number) { return data_.icntl[number - 1]; }
  int information(int number) const { return data_.infog[number - 1]; }

  bool run(Job job) {
    data_.job = static_cast<int>(job);
    if constexpr (is_complex<Scalar>)
      zmumps_c(&data_);
    else
      dmumps_c(&data_);
    // These are the errors with which MUMPS says that it could not allocate memory.
    if (job != Job::end && (information(1) == -5 || information(1) == -7 || information(1) == -13))
      throw std::bad_alloc();
    return information(1) >= 0;
  }

  Communicator ranks_;
  std::conditional_t<is_complex<Scalar>, ZMUMPS_STRUC_C, DMUMPS_STRUC_C> data_{};
  std::vector<int> sizes_;
  std::vector<int> firsts_;
};

} // namespace

template <typename Scalar>
LinearMap<Scalar> factorize_with_mumps(const SparseMatrix &pattern, In<Scalar> values,
                                       MatrixKind kind) {
  const auto mumps = std::make_shared<Mumps<Scalar>>(pattern.distribution().communicator(), kind);
  if (!mumps->factorize(pattern, values))
    return {};
  return [mumps](In<Scalar> b, Out<Scalar> x) { mumps->solve(b, x); };
}

template LinearMap<double> factorize_with_mumps<double>(const SparseMatrix &, In<double>,
                                                        MatrixKind);
template LinearMap<Complex> factorize_with_mumps<Complex>(const SparseMatrix &, In<Complex>,
                                                          MatrixKind);

} // namespace resolvent
