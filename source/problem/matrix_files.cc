#include "problem/matrix_files.h"

#include "space/row_space.h"

namespace resolvent {
namespace {

std::string shape_of(const NamedMatrix &named) {
  return named.path.text + " is " + std::to_string(named.matrix.rows) + " x " +
         std::to_string(named.matrix.columns);
}

} // namespace

void check_shapes(const MatrixSet &matrices) {
  const NamedMatrix &stiffness = matrices.stiffness;
  const long rows = stiffness.matrix.rows;
  if (stiffness.matrix.columns != rows)
    stiffness.path.fail(shape_of(stiffness) + ", but must be square");
  for (const std::optional<NamedMatrix> *other : {&matrices.mass, &matrices.damping})
    if (*other && ((*other)->matrix.rows != rows || (*other)->matrix.columns != rows))
      (*other)->path.fail(shape_of(**other) + ", but the stiffness matrix " + shape_of(stiffness) +
                          "; they must have the same size");
}

Matrix<Complex> own_rows(const Communicator &communicator, const NamedMatrix &vectors, long rows,
                         bool is_load) {
  constexpr long most_columns = 128;
  const MarketMatrix &matrix = vectors.matrix;
  const bool is_row = matrix.rows == 1 && matrix.columns == rows;
  if (!is_row && (matrix.rows != rows || matrix.columns > (is_load ? most_columns : 1)))
    vectors.path.fail(
        shape_of(vectors) + ", but the matrices need a vector of " + std::to_string(rows) +
        " entries" +
        (is_load ? ", or up to " + std::to_string(most_columns) + " such columns" : ""));
  const RowRange range(communicator, rows);
  Matrix<Complex> values = Matrix<Complex>::Zero(range.length, is_row ? 1 : matrix.columns);
  for (const auto &[entries, unit] :
       {std::pair(&matrix.entries, Complex(1)), {&matrix.imaginary_entries, {0, 1}}})
    for (const MarketMatrix::Entry &entry : *entries)
      if (const long row = is_row ? entry.column : entry.row; range.contains(row))
        values(row - range.first, is_row ? 0 : entry.column) += unit * entry.value;
  return values;
}

} // namespace resolvent
