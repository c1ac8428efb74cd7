#pragma once

#include "base/types.h"

namespace resolvent {

/// A real function of time. The first and the last piece extend beyond their interval.
class PiecewisePolynomial {
public:
  struct Piece {
    double begin;
    /// The value and the derivatives at `begin`, with respect to time in the polynomial's unit.
    std::vector<double> derivatives;

    /// Expands the same polynomial about `time`.
    Piece moved_to(double time, double unit = 1) const;
  };

  /// Makes the function that is zero.
  PiecewisePolynomial() = default;
  /// A `unit` of time near the length of the pieces keeps high derivatives from overflowing.
  explicit PiecewisePolynomial(std::vector<Piece> pieces, double unit = 1)
      : pieces_(std::move(pieces)), unit_(unit) {}
  /// t^degree / degree!
  static PiecewisePolynomial monomial(int degree);

  const std::vector<Piece> &pieces() const { return pieces_; }
  double unit() const { return unit_; }
  bool is_zero() const;
  /// One more than the highest degree.
  Index order() const;
  Index piece_at(double time) const;

  double operator()(double time) const;
  /// Piece by piece: a jump leaves no trace.
  PiecewisePolynomial derivative() const;
  /// The integral from the beginning of the first piece, plus `start`.
  PiecewisePolynomial integral(double start = 0) const;
  /// a·p + b·q, for a q with the same breakpoints and unit.
  PiecewisePolynomial combined(double a, double b, const PiecewisePolynomial &q) const;
  /// s -> p(begin + unit·s) for 0 <= unit·s <= length. Its own unit is 1.
  PiecewisePolynomial window(double begin, double length, double unit) const;
  /// Keeps only the pieces that reach into [begin, end).
  PiecewisePolynomial restricted(double begin, double end) const;

private:
  std::vector<Piece> pieces_;
  double unit_ = 1;
};

} // namespace resolvent
