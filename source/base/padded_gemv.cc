// OpenBLAS 0.3.21's zgemv reads one entry beyond x, which ends the program if a page ends there.
// The build sends Eigen's calls of it here.

#undef zgemv_

#include <complex>
#include <vector>

extern "C" {

int zgemv_(const char *, const int *, const int *, const double *, const double *, const int *,
           const double *, const int *, const double *, double *, const int *);

int resolvent_padded_zgemv(const char *transpose, const int *rows, const int *columns,
                           const double *alpha, const double *matrix, const int *stride,
                           const double *x, const int *x_step, const double *beta, double *y,
                           const int *y_step) {
  // Eigen gives an empty matrix the stride 0, of which BLAS complains on the terminal.
  if (*rows == 0 || *columns == 0)
    return 0;
  if (*transpose != 'N')
    return zgemv_(transpose, rows, columns, alpha, matrix, stride, x, x_step, beta, y, y_step);
  std::vector<std::complex<double>> padded(*columns + 2);
  for (long k = 0; k < *columns; ++k)
    padded[k] = {x[2 * k * *x_step], x[2 * k * *x_step + 1]};
  const int one = 1;
  return zgemv_(transpose, rows, columns, alpha, matrix, stride,
                reinterpret_cast<const double *>(padded.data()), &one, beta, y, y_step);
}
}
