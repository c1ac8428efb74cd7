#include "integrators/time_fit.h"

#include "krylov/failure.h"

#include <optional>
#include <tuple>

namespace resolvent {
namespace {

constexpr int degree = 12;
/// A fit is also checked on so fine a grid, lest a short pulse slip between its nodes.
constexpr int scan_intervals = 4096;
constexpr Index most_pieces = 2000;

using Pieces = std::vector<PiecewisePolynomial::Piece>;

class Fitter {
public:
  Fitter(const std::function<Vector<double>(double)> &function, double begin, double end)
      : function_(function), begin_(begin), spacing_((end - begin) / scan_intervals),
        scan_(function(begin).size(), scan_intervals + 1) {
    for (int k = 0; k <= scan_intervals; ++k)
      scan_.col(k) = function(k == scan_intervals ? end : begin + k * spacing_);
    scale_ = scan_.size() > 0 ? scan_.cwiseAbs().maxCoeff() : 0;
  }

  Index components() const { return scan_.rows(); }

  /// One polynomial for each component, if that fits.
  std::optional<Pieces> fit(double left, double right) {
    Matrix<double> series = Matrix<double>::Zero(components(), degree + 1);
    for (int j = 0; j <= degree; ++j) {
      const double angle = pi * j / degree;
      const double position = (1 + std::cos(angle)) / 2;
      const Vector<double> value = function_(j == 0 ? right : left + (right - left) * position);
      scale_ = std::max(scale_, value.cwiseAbs().maxCoeff());
      for (int k = 0; k <= degree; ++k)
        series.col(k) += (j % degree == 0 ? 0.5 : 1) * (k % degree == 0 ? 1.0 : 2.0) / degree *
                         std::cos(k * angle) * value;
    }
    const double allowed = time_fit_accuracy * scale_;
    if (series.rightCols(2).cwiseAbs().maxCoeff() > allowed)
      return std::nullopt;
    Pieces pieces;
    for (Index i = 0; i < components(); ++i) {
      pieces.push_back({left, derivatives_at_left(series.row(i), right - left)});
      const PiecewisePolynomial polynomial({pieces.back()});
      for (auto k = static_cast<int>(std::ceil((left - begin_) / spacing_ + 1e-9));
           k <= scan_intervals && begin_ + k * spacing_ < right; ++k)
        if (std::abs(polynomial(begin_ + k * spacing_) - scan_(i, k)) > 20 * allowed)
          return std::nullopt;
    }
    return pieces;
  }

  double scale() const { return scale_; }

  /// Two neighbouring times, between which the function leaves the continuation of the pieces.
  std::pair<double, double> departure(const Pieces &pieces, double left, double right) const {
    for (int halving = 0; halving < 60; ++halving) {
      const double middle = (left + right) / 2;
      Vector<double> gap = function_(middle);
      for (Index i = 0; i < gap.size(); ++i)
        gap[i] -= PiecewisePolynomial({pieces[i]})(middle);
      (gap.cwiseAbs().maxCoeff() > time_fit_accuracy * scale_ ? right : left) = middle;
    }
    return {left, right};
  }

private:
  std::vector<double> derivatives_at_left(const Vector<double> &series, double width) const {
    // Terms at the level of rounding would only put noise into the derivatives.
    Index terms = series.size();
    while (terms > 0 && std::abs(series[terms - 1]) <= 1e-3 * time_fit_accuracy * scale_)
      --terms;
    std::vector<double> derivatives(terms, 0.0);
    for (int k = 0; k < terms; ++k) {
      double of_chebyshev = k % 2 == 0 ? 1 : -1;
      for (int m = 0; m <= k; ++m) {
        derivatives[m] += series[k] * of_chebyshev;
        of_chebyshev *= -2 / width * (k * k - m * m) / (2 * m + 1);
      }
    }
    return derivatives;
  }

  const std::function<Vector<double>(double)> &function_;
  double begin_;
  double spacing_;
  Matrix<double> scan_;
  double scale_;
};

struct Cover {
  std::vector<Pieces> pieces;
  /// Where the pieces end.
  double last;
  /// Just beyond the irregular place that stopped them.
  double end;
};

/// Pieces as wide as they can be, until one would have to be narrower than `narrowest`.
Cover cover(Fitter &fitter, double begin, double end, double narrowest) {
  Cover result{{}, begin, end};
  double width = end - begin;
  for (int skipped = 0; result.last < end && count(result.pieces) < most_pieces;) {
    const double right = result.last + 1.01 * width >= end ? end : result.last + width;
    width = right - result.last;
    if (std::optional<Pieces> pieces = fitter.fit(result.last, right)) {
      result.pieces.push_back(*pieces);
      result.last = right;
      width *= 2;
    } else if (width > narrowest) {
      width /= 2;
    } else if (!result.pieces.empty()) {
      std::tie(result.last, result.end) =
          fitter.departure(result.pieces.back(), result.last, right);
      return result;
    } else if (++skipped > 512) {
      throw Failure(Status::invalid_argument,
                    "it is not smooth on any interval after t = " + brief(begin, 6));
    } else {
      // What is irregular at the very beginning belongs to the time before.
      result.last = right;
    }
  }
  result.end = result.last;
  return result;
}

/// Where the slope of a fit first jumps: at a kink too slight to have stopped it.
double first_kink(const PiecewisePolynomial &fit, double least_slope) {
  const PiecewisePolynomial slope = fit.derivative();
  const Pieces &pieces = slope.pieces();
  for (const PiecewisePolynomial::Piece &piece : pieces)
    least_slope = std::max(least_slope, std::abs(slope(piece.begin)));
  for (Index k = 1; k < count(pieces); ++k) {
    const double time = pieces[k].begin;
    if (std::abs(PiecewisePolynomial({pieces[k - 1]})(time) - slope(time)) > 1e-6 * least_slope)
      return time;
  }
  return infinity;
}

} // namespace

TimeFit fit_in_time(const std::function<Vector<double>(double)> &function, double begin, double end,
                    double narrowest) {
  Fitter fitter(function, begin, end);
  if (fitter.components() == 0)
    return {{}, end};
  Cover found = cover(fitter, begin, end, narrowest);
  TimeFit fit{{}, end - found.end < 1e-3 * narrowest ? end : found.end};
  // The search closes in on an irregular place by ever shorter pieces. Fewer will do.
  if (found.pieces.size() > 1) {
    const double first = found.pieces.front().front().begin;
    const double last = found.last < found.end ? found.last - narrowest : found.last;
    if ((first > begin || found.last < found.end) && first < last)
      if (Cover again = cover(fitter, first, last, narrowest); again.last == last)
        found = std::move(again);
  }
  double kink = infinity;
  for (Index i = 0; i < fitter.components(); ++i) {
    Pieces pieces;
    for (const Pieces &all : found.pieces)
      pieces.push_back(all[i]);
    if (pieces.empty())
      pieces.push_back({begin, {function(end)[i]}});
    kink = std::min(
        kink, first_kink(fit.components.emplace_back(pieces), fitter.scale() / (end - begin)));
  }
  fit.end = std::min(fit.end, kink);
  for (PiecewisePolynomial &component : fit.components) {
    Pieces pieces = component.pieces();
    while (pieces.size() > 1 && pieces.back().begin >= fit.end)
      pieces.pop_back();
    component = PiecewisePolynomial(pieces);
  }
  return fit;
}

} // namespace resolvent
