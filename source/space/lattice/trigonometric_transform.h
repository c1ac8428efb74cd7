#pragma once

#include "base/types.h"

#include <memory>

struct fftw_plan_s;

namespace resolvent {

/// One of FFTW's real transforms that are their own inverses up to a factor, in place and unscaled.
class TrigonometricTransform {
public:
  enum class Kind { sine, hartley };

  /// The first extent runs fastest. Without extents the transform does nothing.
  TrigonometricTransform(Kind kind, std::vector<int> extents);
  void operator()(Vector<double> &values) const;

private:
  std::shared_ptr<fftw_plan_s> plan_;
};

} // namespace resolvent
