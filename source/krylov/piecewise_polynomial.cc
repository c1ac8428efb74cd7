#include "krylov/piecewise_polynomial.h"

#include <algorithm>

namespace resolvent {
namespace {

double taylor_sum(const std::vector<double> &derivatives, Index first, double offset) {
  double sum = 0;
  for (Index k = count(derivatives) - 1; k >= first; --k)
    sum = derivatives[k] + sum * offset / static_cast<double>(k - first + 1);
  return sum;
}

} // namespace

PiecewisePolynomial::Piece PiecewisePolynomial::Piece::moved_to(double time, double unit) const {
  Piece moved{time, derivatives};
  for (Index k = 0; k < count(derivatives); ++k)
    moved.derivatives[k] = taylor_sum(derivatives, k, (time - begin) / unit);
  return moved;
}

PiecewisePolynomial PiecewisePolynomial::monomial(int degree) {
  Piece piece{0, std::vector<double>(degree + 1, 0.0)};
  piece.derivatives.back() = 1;
  return PiecewisePolynomial({piece});
}

bool PiecewisePolynomial::is_zero() const {
  for (const Piece &piece : pieces_)
    for (const double derivative : piece.derivatives)
      if (derivative != 0)
        return false;
  return true;
}

Index PiecewisePolynomial::order() const {
  Index highest = 0;
  for (const Piece &piece : pieces_)
    highest = std::max(highest, count(piece.derivatives));
  return highest;
}

Index PiecewisePolynomial::piece_at(double time) const {
  const auto next = std::upper_bound(pieces_.begin(), pieces_.end(), time,
                                     [](double t, const Piece &piece) { return t < piece.begin; });
  return std::max<Index>(next - pieces_.begin() - 1, 0);
}

double PiecewisePolynomial::operator()(double time) const {
  if (pieces_.empty())
    return 0;
  const Piece &piece = pieces_[piece_at(time)];
  return taylor_sum(piece.derivatives, 0, (time - piece.begin) / unit_);
}

PiecewisePolynomial PiecewisePolynomial::derivative() const {
  PiecewisePolynomial result = *this;
  for (Piece &piece : result.pieces_) {
    if (!piece.derivatives.empty())
      piece.derivatives.erase(piece.derivatives.begin());
    for (double &derivative : piece.derivatives)
      derivative /= unit_;
  }
  return result;
}

PiecewisePolynomial PiecewisePolynomial::integral(double start) const {
  std::vector<Piece> pieces = pieces_.empty() ? std::vector<Piece>{{0, {}}} : pieces_;
  for (Index i = 0; i < count(pieces); ++i) {
    if (i > 0)
      start =
          taylor_sum(pieces[i - 1].derivatives, 0, (pieces[i].begin - pieces[i - 1].begin) / unit_);
    for (double &derivative : pieces[i].derivatives)
      derivative *= unit_;
    pieces[i].derivatives.insert(pieces[i].derivatives.begin(), start);
  }
  return PiecewisePolynomial(pieces, unit_);
}

PiecewisePolynomial PiecewisePolynomial::combined(double a, double b,
                                                  const PiecewisePolynomial &q) const {
  PiecewisePolynomial result = *this;
  for (Index i = 0; i < count(pieces_); ++i) {
    std::vector<double> &sum = result.pieces_[i].derivatives;
    const std::vector<double> &other = q.pieces_[i].derivatives;
    sum.resize(std::max(sum.size(), other.size()), 0.0);
    for (Index k = 0; k < count(sum); ++k)
      sum[k] = a * sum[k] + (k < count(other) ? b * other[k] : 0);
  }
  return result;
}

PiecewisePolynomial PiecewisePolynomial::window(double begin, double length, double unit) const {
  std::vector<Piece> pieces;
  const Index first = piece_at(begin);
  for (Index i = first; i < count(pieces_); ++i) {
    if (i > first && pieces_[i].begin >= begin + length)
      break;
    Piece piece = i == first ? pieces_[i].moved_to(begin, unit_) : pieces_[i];
    piece.begin = (piece.begin - begin) / unit;
    double scale = 1;
    for (double &derivative : piece.derivatives) {
      derivative *= scale;
      scale *= unit / unit_;
    }
    pieces.push_back(piece);
  }
  return PiecewisePolynomial(pieces);
}

PiecewisePolynomial PiecewisePolynomial::restricted(double begin, double end) const {
  std::vector<Piece> pieces;
  for (Index i = piece_at(begin); i < count(pieces_) && (pieces.empty() || pieces_[i].begin < end);
       ++i)
    pieces.push_back(pieces_[i]);
  return PiecewisePolynomial(std::move(pieces), unit_);
}

} // namespace resolvent
