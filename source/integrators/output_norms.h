#pragma once

#include "base/types.h"

#include <algorithm>

namespace resolvent {

/// Lower limits of the solution's norm at the outputs, to which RelativeTo::current holds errors.
class OutputNorms {
public:
  OutputNorms() = default;
  OutputNorms(Times times, std::vector<double> norms, double largest)
      : times_(std::move(times)), least_(std::move(norms)), largest_(largest) {
    for (Index k = count(least_) - 2; k >= 0; --k)
      least_[k] = std::min(least_[k], least_[k + 1]);
  }

  bool is_empty() const { return times_.empty(); }
  /// Gives the largest norm of the whole run, with a margin.
  double largest() const { return largest_; }
  /// An error stays, so it must suit every output from its time on.
  double least_from(double time) const {
    return least_[std::lower_bound(times_.begin(), times_.end() - 1, time) - times_.begin()];
  }

private:
  Times times_;
  std::vector<double> least_;
  double largest_ = 0;
};

} // namespace resolvent
