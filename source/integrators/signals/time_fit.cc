#include "integrators/signals/time_fit.h"

#include <array>
#include <utility>

namespace resolvent {
namespace {

constexpr int fit_degree = 12;
/// Where a cell is sampled. The places are irrational, so that they are in step with no period.
constexpr std::array<double, 3> places_in_cell{0.1458980337503155, 0.4721359549995794,
                                               0.8541019662496845};
/// Below this part of the fit's length, an interval that no polynomial fits may be bridged.
constexpr double widest_gap = 1e-7;
/// The part of the whole fit's error that a gap may have, judged by the last terms of its series.
constexpr double gap_share = 1e-3;
/// Below this part of the length, the derivatives of a piece of full degree would overflow.
constexpr double narrowest_piece = 1e-17;
/// More gaps in a row than closing in on one irregular place leaves.
constexpr int most_gaps = 64;
/// The further pieces that each row of a table may have.
constexpr std::size_t pieces_of_row = 2;
/// A polynomial replaces no fewer rows than this, as it would cost more than their straight lines.
constexpr std::ptrdiff_t fewest_rows = 16;
/// How far the cubic of attach() moves a piece of unit width for a unit of slope.
constexpr double bulge_of_slope = 4.0 / 27;

/// How much more the Chebyshev term of degree k weighs in the slope than in the value. It is k² at
/// the ends of a piece, and the fit's errors are means, which count as a quarter of their peaks.
constexpr double slope_gain(Index k) {
  return std::max(static_cast<double>(k * k) / peak_over_mean, 1.0);
}

using Piece = PiecewisePolynomial::Piece;
using Array = Eigen::ArrayXd;
using Span = std::vector<SmoothSpan>::const_iterator;
using Series = Eigen::Array<double, Eigen::Dynamic, fit_degree + 1>;

/// Its rows take the values at the Chebyshev points, from right to left, to the series.
const Matrix<double> &chebyshev_transform() {
  static const Matrix<double> transform =
      Matrix<double>::NullaryExpr(fit_degree + 1, fit_degree + 1, [](Index j, Index k) {
        return (j % fit_degree == 0 ? 0.5 : 1) * (k % fit_degree == 0 ? 1.0 : 2.0) / fit_degree *
               std::cos(pi * static_cast<double>(j * k) / fit_degree);
      });
  return transform;
}

Array chebyshev_sum(const Series &series, double x) {
  Array sum = series.col(0);
  double before = 1;
  double term = x;
  for (int k = 1; k <= fit_degree; ++k) {
    sum += term * series.col(k);
    before = std::exchange(term, 2 * x * term - before);
  }
  return sum;
}

std::vector<double> derivatives_at_left(const Array &series, double width) {
  std::vector<double> derivatives(series.size(), 0.0);
  for (int k = 0; k < series.size(); ++k) {
    double of_chebyshev = k % 2 == 0 ? 1 : -1;
    for (int m = 0; m <= k; ++m) {
      derivatives[m] += series[k] * of_chebyshev;
      of_chebyshev *= -2 / width * (k * k - m * m) / (2 * m + 1);
    }
  }
  return derivatives;
}

/// The piece's value and slope at `time`, as a piece that begins there.
Piece tangent(const Piece &piece, double time, double unit) {
  Piece line = piece.moved_to(time, unit);
  line.derivatives.resize(2, 0.0);
  return line;
}

/// Adds the cubic that gives the piece the value and slope of `line`, and leaves its end alone.
void attach(Piece &piece, const Piece &line, double width) {
  std::vector<double> &derivatives = piece.derivatives;
  const Piece own = tangent(piece, piece.begin, 1);
  const double value = line.derivatives[0] - own.derivatives[0];
  const double slope = line.derivatives[1] - own.derivatives[1];
  if (value == 0 && slope == 0)
    return;
  derivatives.resize(std::max<std::size_t>(derivatives.size(), 4), 0.0);
  derivatives[0] += value;
  derivatives[1] += slope;
  derivatives[2] -= (6 * value / width + 4 * slope) / width;
  derivatives[3] += (12 * value / width + 6 * slope) / width / width;
}

class Fitter {
public:
  Fitter(const std::function<Vector<double>(double)> &function,
         const std::vector<SmoothSpan> &spans, const FitOptions &options)
      : function_(function), options_(options), length_(spans.back().end - spans.front().begin),
        unit_(std::ldexp(1.0, std::ilogb(length_))) {
    const Array first = function(spans.front().first);
    Array low = first;
    Array high = first;
    Array mean = Array::Zero(first.size());
    for (const SmoothSpan &span : spans) {
      enter(span);
      sample_cells(span.begin, span.end, [&](double, double weight, const Array &value) {
        mean += weight / length_ * value.abs();
        low = low.min(value);
        high = high.max(value);
        return true;
      });
    }
    scale_ = options.depth * shared(mean.min(high - low));
    pieces_.resize(first.size());
    fit_.sizes = fit_.errors = Vector<double>::Zero(first.size());
    std::ptrdiff_t rows = 0;
    auto end_of_rows = spans.begin();
    for (auto span = spans.begin(); span != spans.end() && !is_full();) {
      most_pieces_ += span->joins ? pieces_of_row : 0;
      if (span == end_of_rows)
        end_of_rows = std::find_if(span + 1, spans.end(), [](auto &next) { return !next.joins; });
      const std::ptrdiff_t before = span->joins ? rows : 0;
      rows = cover_rows(span, end_of_rows, before);
      const bool kinks = before > 0 && rows == 0 && options_.smooth_at_rows;
      if (span != spans.begin() && (!span->joins || kinks))
        fit_.breaks.push_back(span->begin);
      if (rows == 0)
        cover(*span);
      span += std::max<std::ptrdiff_t>(rows, 1);
    }
  }

  TimeFit result() && {
    for (std::vector<Piece> &pieces : pieces_)
      fit_.components.emplace_back(std::move(pieces), unit_);
    return std::move(fit_);
  }

private:
  struct Trial {
    Series series;
    Array error;
    Array allowed;
    /// What the accuracy is relative to.
    Array scale;

    double excess() const { return (error > allowed).select(error / allowed, 0).maxCoeff(); }
  };

  bool is_full() const { return pieces_.front().size() >= most_pieces_; }

  double gain(Index degree) const { return options_.differentiable ? slope_gain(degree) : 1; }

  Array shared(const Array &sizes) const {
    return options_.common_scale ? Array::Constant(sizes.size(), sizes.maxCoeff()) : sizes;
  }

  void enter(const SmoothSpan &span) { edges_ = span.edges(); }

  Array at(double time) const { return function_(std::clamp(time, edges_.front(), edges_.back())); }

  bool has_marks(double left, double right) const {
    const auto next = std::upper_bound(edges_.begin() + 1, edges_.end() - 1, left);
    return next != edges_.end() - 1 && *next < right;
  }

  /// Calls visit(time, weight, value) in each cell's part of the interval, while it returns true.
  template <typename Visit>
  void sample_cells(double left, double right, const Visit &visit) const {
    for (auto edge = std::upper_bound(edges_.begin() + 1, edges_.end() - 1, left); left < right;
         ++edge) {
      const double next = edge == edges_.end() - 1 ? right : std::min(*edge, right);
      for (const double place : places_in_cell) {
        const double time = left + place * (next - left);
        if (!visit(time, (next - left) / places_in_cell.size(), at(time)))
          return;
      }
      left = next;
    }
  }

  Trial interpolate(double left, double right, double accuracy = time_fit_accuracy) const {
    const double width = right - left;
    Series values(scale_.size(), fit_degree + 1);
    for (int j = 0; j <= fit_degree; ++j)
      values.col(j) = at(left + width * (1 + std::cos(pi * j / fit_degree)) / 2);
    // Without the value in the middle, a constant leaves no rounding in the other terms.
    const Array middle = values.col(fit_degree / 2);
    Trial trial;
    trial.series = (values.colwise() - middle).matrix().lazyProduct(chebyshev_transform()).array();
    trial.series.col(0) += middle;

    const Array variation = shared(values.rowwise().maxCoeff() - values.rowwise().minCoeff());
    const Array of_values = shared(values.abs().rowwise().maxCoeff());
    const Array of_times = variation * (std::abs(right) / width);
    trial.scale = variation.max(scale_);
    trial.allowed = accuracy / gain(fit_degree) * trial.scale +
                    4 * epsilon * (of_values + of_times) + std::numeric_limits<double>::min();
    trial.error = trial.series.rightCols(2).abs().rowwise().maxCoeff();
    if (trial.excess() == 0 || !has_marks(left, right))
      sample_cells(left, right, [&](double time, double, const Array &value) {
        // Interpolation errs by up to twice the terms that it lacks.
        const Array miss = value - chebyshev_sum(trial.series, 2 * (time - left) / width - 1);
        trial.error = trial.error.max(miss.abs() / 2);
        return trial.excess() == 0;
      });
    return trial;
  }

  /// The pieces of a trial. Returns the most terms that one has.
  Index accept(const Trial &trial, double left, double right, bool follows_smoothly) {
    const double width = right - left;
    if (!fit_.unsettled && (trial.error > options_.noise * trial.scale).any() &&
        width < widest_gap * length_)
      fit_.unsettled = left;
    Index most_terms = 0;
    for (Index i = 0; i < count(pieces_); ++i) {
      const Array series = trial.series.row(i);
      const double negligible = std::max(trial.allowed[i] / 4, trial.error[i]);
      Index terms = series.size();
      double dropped = 0;
      const Index most = width < narrowest_piece * length_ / 2 ? 4 : terms;
      for (; terms > most || (terms > 0 && std::abs(series[terms - 1]) <= negligible); --terms)
        dropped += gain(terms - 1) * std::abs(series[terms - 1]);
      Piece piece{left, derivatives_at_left(series.head(terms), width / unit_)};
      if (follows_smoothly && options_.differentiable) {
        attach(piece, tangent(pieces_[i].back(), left, unit_), width / unit_);
      } else if (options_.differentiable && left == 0 && terms > 1) {
        // The first output shows this value, and a zero there must be one.
        Piece line = tangent(piece, left, unit_);
        line.derivatives[0] = at(left)[i];
        attach(piece, line, width / unit_);
        piece.derivatives[0] = line.derivatives[0];
      }
      pieces_[i].push_back(std::move(piece));
      fit_.errors[i] += width * (gain(fit_degree) * trial.error[i] + dropped);
      fit_.sizes[i] += width * std::max(std::abs(series[0]), series.abs().maxCoeff() / 2);
      most_terms = std::max(most_terms, terms);
    }
    return most_terms;
  }

  /// The integral of the distance from the value in the middle.
  Array unevenness(double left, double right) const {
    const Array middle = at(left + (right - left) / 2);
    Array sum = Array::Zero(middle.size());
    sample_cells(left, right, [&](double, double weight, const Array &value) {
      sum += weight * (value - middle).abs();
      return true;
    });
    return sum;
  }

  /// Passes over an interval that holds an irregularity, if that loses next to nothing.
  bool skip(const Trial &trial, double left, double right) {
    const double width = right - left;
    const bool must = width < narrowest_piece * length_;
    const Array affordable = gap_share * time_fit_accuracy * scale_ * length_ / width;
    if (!must && (width > widest_gap * length_ || has_marks(left, right) ||
                  (trial.error > trial.allowed.max(affordable)).any()))
      return false;
    if (must && !fit_.unsettled)
      fit_.unsettled = left;
    fit_.errors += unevenness(left, right).matrix();
    return true;
  }

  /// Fills a gap from `begin` with the tangents of the last pieces, whichever side they are on.
  void bridge(double begin) {
    for (std::vector<Piece> &pieces : pieces_) {
      const bool is_after = pieces.back().begin > begin;
      Piece line = tangent(pieces.back(), std::max(begin, pieces.back().begin), unit_);
      pieces.insert(is_after ? pieces.end() - 1 : pieces.end(), line.moved_to(begin, unit_));
    }
  }

  /// How far attach() would move a trial's pieces.
  Array cost_of_attaching(const Trial &trial, double left, double right) const {
    const double width = (right - left) / unit_;
    Array cost(trial.series.rows());
    for (Index i = 0; i < cost.size(); ++i) {
      const std::vector<double> own = derivatives_at_left(trial.series.row(i), width);
      const std::vector<double> line = tangent(pieces_[i].back(), left, unit_).derivatives;
      cost[i] = std::abs(own[0] - line[0]) + bulge_of_slope * width * std::abs(own[1] - line[1]);
    }
    return cost;
  }

  /// One piece for the next rows of a table, if it is close enough to them. Returns how many they
  /// are, or 0. `before` is that number for the piece before.
  std::ptrdiff_t cover_rows(Span first, Span end, std::ptrdiff_t before) {
    const bool attaches = first->joins && options_.smooth_at_rows;
    const std::ptrdiff_t fewest = attaches && before > 0 ? 1 : fewest_rows;
    const std::ptrdiff_t most = first->joins ? std::max(4 * before, fewest_rows) : end - first;
    for (auto rows = std::min(most, end - first); rows >= fewest; rows /= 2) {
      edges_.clear();
      for (auto span = first; span != first + rows; ++span) {
        edges_.push_back(span->first);
        edges_.insert(edges_.end(), span->marks.begin(), span->marks.end());
      }
      edges_.push_back(first[rows - 1].last);
      const double right = first[rows - 1].end;
      Trial trial = interpolate(first->begin, right, std::max(options_.of_rows, time_fit_accuracy));
      if (attaches && trial.excess() == 0)
        trial.error += cost_of_attaching(trial, first->begin, right) / gain(fit_degree);
      if (trial.excess() > 0)
        continue;
      // With all its terms the piece ends on its last row, where the next one begins.
      fit_.errors += (right - first->begin) * gain(fit_degree) * trial.error.matrix();
      trial.error.setZero();
      trial.allowed = time_fit_accuracy / gain(fit_degree) * trial.scale;
      accept(trial, first->begin, right, attaches);
      fit_.end = right;
      return rows;
    }
    return 0;
  }

  /// Pieces as wide as they can be. A gap between two of them is a break.
  void cover(const SmoothSpan &span) {
    enter(span);
    double covered = span.begin;
    double width = span.end - span.begin;
    double noise = options_.noise;
    double wider_excess = infinity;
    int gaps = 0;
    for (double left = span.begin; left < span.end && !(is_full() && left == covered);) {
      const double right = left + 1.01 * width >= span.end ? span.end : left + width;
      width = right - left;
      const Trial trial = interpolate(left, right);
      const double excess = trial.excess();
      const bool is_noise = excess > wider_excess / 1.5 && !has_marks(left, right) &&
                            (trial.error <= trial.allowed + noise * trial.scale).all();
      wider_excess = infinity;
      if (excess == 0 || is_noise || width <= time_resolution(right, 0)) {
        const bool is_first = covered == span.begin;
        if (covered < left && !is_first) {
          bridge(covered);
          fit_.breaks.push_back(left);
        }
        width *= accept(trial, left, right, !is_first && covered == left) <= 2 ? 8 : 2;
        if (covered < left && is_first)
          bridge(covered);
        covered = left = right;
        gaps = 0;
      } else if (!skip(trial, left, right)) {
        width /= 2;
        wider_excess = excess;
      } else if (left = right; ++gaps % most_gaps == 0) {
        fit_.unsettled = fit_.unsettled.value_or(covered);
        noise *= 100;
        width = span.end - left;
      }
    }
    fit_.end = gaps > 0 ? span.end : covered;
    if (covered == span.begin) {
      const Array value = at(span.begin + (span.end - span.begin) / 2);
      for (Index i = 0; i < value.size(); ++i)
        pieces_[i].push_back({span.begin, {value[i]}});
    } else if (gaps > 0) {
      bridge(covered);
    }
  }

  const std::function<Vector<double>(double)> &function_;
  FitOptions options_;
  double length_;
  /// A power of two, so that it adds no rounding.
  double unit_;
  std::size_t most_pieces_ = most_fitted_pieces;
  /// An entry's scale is its mean size, or its range if that is less.
  Array scale_;
  /// These are the edges of the cells of the current span.
  std::vector<double> edges_;
  std::vector<std::vector<Piece>> pieces_;
  TimeFit fit_;
};

} // namespace

TimeFit fit_in_time(const std::function<Vector<double>(double)> &function,
                    const std::vector<SmoothSpan> &spans, const FitOptions &options) {
  if (function(spans.front().first).size() == 0)
    return {{}, spans.back().end, {}, {}, {}, {}};
  return Fitter(function, spans, options).result();
}

} // namespace resolvent
