#include "expressions/table.h"

#include <algorithm>

namespace resolvent {
namespace {

Interval hull_of(const std::vector<double> &values) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  return {*low, *high};
}

} // namespace

RowTable::RowTable(std::string name, const std::vector<double> &arguments,
                   const std::vector<double> &values)
    : Table(std::move(name)), first_value_(values.front()), range_(hull_of(values)) {
  for (std::size_t k = 0; k < values.size(); ++k) {
    const bool is_last = k + 1 == values.size();
    if (!is_last && arguments[k + 1] == arguments[k]) {
      if (values[k + 1] != values[k])
        jumps_.push_back(arguments[k]);
      continue;
    }
    const double slope =
        is_last ? 0 : (values[k + 1] - values[k]) / (arguments[k + 1] - arguments[k]);
    // A stretch of equal values is one piece.
    const bool goes_on = k > 0 && !is_last && slope == 0 && values[k - 1] == values[k] &&
                         !pieces_.empty() && pieces_.back().slope == 0 &&
                         pieces_.back().value == values[k];
    if (!goes_on)
      pieces_.push_back({arguments[k], values[k], slope, 0});
  }
}

std::size_t RowTable::begun(double a) const {
  return std::partition_point(pieces_.begin(), pieces_.end(),
                              [a](const Piece &piece) { return piece.begin <= a; }) -
         pieces_.begin();
}

double RowTable::operator()(double a, double /*b*/, double /*c*/) const {
  const std::size_t next = begun(a);
  if (next == 0)
    return std::isnan(a) ? a : first_value_;
  const Piece &piece = pieces_[next - 1];
  const double since = next == pieces_.size() ? 0 : a - piece.begin;
  return piece.value + since * (piece.slope + since * piece.half_curvature);
}

Interval RowTable::range(Interval a) const {
  constexpr std::size_t most_scanned = 16;
  const std::size_t first = begun(a.low);
  const std::size_t end = begun(a.high);
  if (end - first > most_scanned || !branches(a, false).is_point())
    return range_;
  const double at_low = (*this)(a.low, 0, 0);
  const double at_high = (*this)(a.high, 0, 0);
  Interval result{std::min(at_low, at_high), std::max(at_low, at_high)};
  for (std::size_t k = first; k < end; ++k)
    result = {std::min(result.low, pieces_[k].value), std::max(result.high, pieces_[k].value)};
  const double margin = a.is_point() ? 0 : deviation_ * range_.width();
  return {result.low - margin, result.high + margin};
}

Interval RowTable::branches(Interval a, bool rows) const {
  const auto number = [&](double x) {
    return static_cast<double>(
        rows ? begun(x) : std::upper_bound(jumps_.begin(), jumps_.end(), x) - jumps_.begin());
  };
  return {number(a.low), number(a.high)};
}

bool RowTable::is_gentle(Interval a) const {
  constexpr std::size_t most_cells = 256;
  return begun(a.high) - begun(a.low) <= 1 + pieces_.size() / most_cells;
}

std::shared_ptr<const RowTable> RowTable::rounded(double accuracy) const {
  const auto smooth = std::make_shared<RowTable>(*this);
  smooth->pieces_.clear();
  smooth->jumps_.clear();
  for (std::size_t k = 0; k < pieces_.size(); ++k) {
    const Piece &piece = pieces_[k];
    const bool is_inner = k > 0 && k + 1 < pieces_.size() &&
                          !std::binary_search(jumps_.begin(), jumps_.end(), piece.begin);
    const double reach =
        is_inner
            ? std::min(piece.begin - pieces_[k - 1].begin, pieces_[k + 1].begin - piece.begin) / 2
            : 0;
    const double kink = is_inner ? piece.slope - pieces_[k - 1].slope : 0;
    const double deviation = std::abs(kink) * reach / 4;
    if (!is_inner || deviation > accuracy * range_.width()) {
      smooth->jumps_.push_back(piece.begin);
      smooth->pieces_.push_back(piece);
      continue;
    }
    // Between rows of equal spacing, only rounding is left of the straight line.
    if (piece.begin - reach - smooth->pieces_.back().begin < 1e-6 * reach)
      smooth->pieces_.pop_back();
    const double before = pieces_[k - 1].slope;
    smooth->pieces_.push_back(
        {piece.begin - reach, piece.value - reach * before, before, kink / (4 * reach)});
    smooth->pieces_.push_back(
        {piece.begin + reach, piece.value + reach * piece.slope, piece.slope, 0});
    smooth->deviation_ =
        std::max(smooth->deviation_, deviation > 0 ? deviation / range_.width() : 0);
  }
  return smooth;
}

GriddedTable::GriddedTable(std::string name, std::vector<long> shape, std::vector<double> values)
    : Table(std::move(name)), shape_(std::move(shape)), values_(std::move(values)),
      range_(hull_of(values_)) {}

double GriddedTable::operator()(double a, double b, double c) const {
  if (!is_placed() || std::isnan(a) || std::isnan(b) || std::isnan(c))
    return NAN;
  const std::array<double, 3> point{a, b, c};
  std::array<long, 3> lower{};
  std::array<double, 3> part{};
  for (std::size_t d = 0; d < shape_.size(); ++d) {
    const double position =
        std::clamp((point[d] - extents_[d].low) / (extents_[d].high - extents_[d].low), 0.0, 1.0) *
        static_cast<double>(shape_[d] - 1);
    lower[d] = static_cast<long>(position);
    part[d] = position - static_cast<double>(lower[d]);
  }
  double sum = 0;
  for (unsigned int corner = 0; corner < 1U << shape_.size(); ++corner) {
    double weight = 1;
    long index = 0;
    for (std::size_t d = 0; d < shape_.size(); ++d) {
      const bool is_upper = (corner >> d & 1U) != 0;
      weight *= is_upper ? part[d] : 1 - part[d];
      index = index * shape_[d] + lower[d] + (is_upper ? 1 : 0);
    }
    sum += weight > 0 ? weight * values_[index] : 0;
  }
  return sum;
}

} // namespace resolvent
