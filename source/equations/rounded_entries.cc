#include "equations/rounded_entries.h"

#include <algorithm>
#include <array>
#include <charconv>

namespace resolvent {
namespace {

/// Counts those of the shortest decimal number that is read as `value`.
int significant_digits(double value) {
  std::array<char, 32> text{};
  char *end =
      std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::scientific)
          .ptr;
  return static_cast<int>(std::count_if(text.data(), std::find(text.data(), end, 'e'),
                                        [](char c) { return c >= '0' && c <= '9'; }));
}

/// For each entry a_ij the entry a_ji, if the pattern has it.
std::vector<std::optional<double>> mirrored_values(const SparseMatrix &matrix) {
  const SparseMatrix transposed = matrix.transposed();
  const SparsePattern &mine = matrix.pattern();
  const SparsePattern &theirs = transposed.pattern();
  const Index owned = matrix.distribution().size();
  // This ascends along a row of either matrix.
  const auto place = [owned](const SparsePattern &pattern, int k) -> Index {
    const int column = pattern.indices()[k];
    return column < owned ? column : owned + pattern.ghosts()[column - owned];
  };
  std::vector<std::optional<double>> values(matrix.values().size());
  for (Index i = 0; i < owned; ++i) {
    int other = theirs.offsets()[i];
    const int end = theirs.offsets()[i + 1];
    for (int k = mine.offsets()[i]; k < mine.offsets()[i + 1]; ++k) {
      while (other < end && place(theirs, other) < place(mine, k))
        ++other;
      if (other < end && place(theirs, other) == place(mine, k))
        values[k] = transposed.values()[other];
    }
  }
  return values;
}

Vector<double> largest_in_rows(const SparseMatrix &matrix) {
  const Vector<int> &offsets = matrix.pattern().offsets();
  return Vector<double>::NullaryExpr(matrix.distribution().size(), [&](Index i) {
    const Index length = offsets[i + 1] - offsets[i];
    return length > 0 ? matrix.values().segment(offsets[i], length).cwiseAbs().maxCoeff() : 0;
  });
}

} // namespace

double rounding_of(const Communicator &communicator, In<double> values) {
  constexpr Index samples = 4096;
  /// What printf's %g keeps. No program saves fewer.
  constexpr int fewest_digits = 6;
  int digits = 0;
  bool single = true;
  for (Index n = 0; n < std::min(samples, values.size()); ++n) {
    // A prime stride does not fall into step with the rows of a regular mesh.
    const double value = values[values.size() <= samples ? n : n * 1000003 % values.size()];
    digits = std::max(digits, significant_digits(value));
    single = single && std::abs(value) <= std::numeric_limits<float>::max() &&
             static_cast<float>(value) == value;
  }
  digits = static_cast<int>(communicator.max(digits));
  if (digits < fewest_digits)
    return cancellation_noise;
  const double of_single = communicator.any(!single) ? 0 : std::numeric_limits<float>::epsilon();
  return std::max({5 * std::pow(10.0, -digits), of_single, cancellation_noise});
}

std::optional<Symmetrized> symmetrize(const SparseMatrix &matrix, double rounding,
                                      In<double> weights) {
  const Communicator &communicator = matrix.distribution().communicator();
  const SparsePattern &pattern = matrix.pattern();
  const std::vector<std::optional<double>> mirrored = mirrored_values(matrix);
  const Vector<double> sizes = pattern.with_ghosts(largest_in_rows(matrix));
  const Vector<double> scales = pattern.with_ghosts(weights.cwiseSqrt());
  Vector<double> means(matrix.values().size());
  Vector<double> changes = Vector<double>::Zero(weights.size());
  bool symmetric = true;
  bool all_noise = true;
  for (Index i = 0; i < weights.size(); ++i)
    for (int k = pattern.offsets()[i]; k < pattern.offsets()[i + 1]; ++k) {
      const int j = pattern.indices()[k];
      const double value = matrix.values()[k];
      const double mirror = mirrored[k].value_or(0);
      const double excess =
          std::abs(value - mirror) - cancellation_noise * std::min(sizes[i], sizes[j]);
      symmetric = symmetric && excess <= rounding * (std::abs(value) + std::abs(mirror));
      all_noise = all_noise && excess <= 0;
      means[k] = !mirrored[k] ? 0 : value == mirror ? value : value / 2 + mirror / 2;
      changes[i] += std::abs(means[k] - value) / scales[i] / scales[j];
    }
  if (communicator.any(!symmetric))
    return std::nullopt;
  const double change = communicator.max(changes.size() > 0 ? changes.maxCoeff() : 0);
  return Symmetrized{change > 0 ? matrix.with_values(std::move(means)) : matrix, change,
                     !communicator.any(!all_noise)};
}

} // namespace resolvent
