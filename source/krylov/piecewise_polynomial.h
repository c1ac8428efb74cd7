#pragma once

#include "krylov/types.h"

namespace resolvent {

/// A real function of time. The first and the last piece extend beyond their interval.
class PiecewisePolynomial {
public:
  struct Piece {
    double begin;
    /// The value and the derivatives at `begin`.
    std::vector<double> derivatives;

    /// The same polynomial, expanded about `time`.
    Piece moved_to(double time) const;
  };

  /// Zero.
  PiecewisePolynomial() = default;
  explicit PiecewisePolynomial(std::vector<Piece> pieces) : pieces_(std::move(pieces)) {}
  /// t^degree / degree!
  static PiecewisePolynomial monomial(int degree);

  const std::vector<Piece> &pieces() const { return pieces_; }
  bool is_zero() const;
  /// One more than the highest degree.
  Index order() const;
  Index piece_at(double time) const;

  double operator()(double time) const;
  /// Piece by piece: a jump leaves no trace.
  PiecewisePolynomial derivative() const;
  /// The integral from the beginning of the first piece, plus `start`.
  PiecewisePolynomial integral(double start = 0) const;
  /// a·p + b·q, for a q with the same breakpoints.
  PiecewisePolynomial combined(double a, double b, const PiecewisePolynomial &q) const;
  /// s -> p(begin + unit·s) for 0 <= unit·s <= length.
  PiecewisePolynomial window(double begin, double length, double unit) const;

private:
  std::vector<Piece> pieces_;
};

} // namespace resolvent
