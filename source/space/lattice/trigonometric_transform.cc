#include "space/lattice/trigonometric_transform.h"

#include <fftw3.h>

#include <algorithm>

namespace resolvent {

TrigonometricTransform::TrigonometricTransform(Kind kind, std::vector<int> extents) {
  if (extents.empty())
    return;
  std::reverse(extents.begin(), extents.end());
  const std::vector<fftw_r2r_kind> kinds(extents.size(),
                                         kind == Kind::sine ? FFTW_RODFT00 : FFTW_DHT);
  // An estimated plan never touches its array, and gives the same digits on every run.
  double placeholder = 0;
  plan_.reset(fftw_plan_r2r(static_cast<int>(extents.size()), extents.data(), &placeholder,
                            &placeholder, kinds.data(), FFTW_ESTIMATE | FFTW_UNALIGNED),
              fftw_destroy_plan);
}

void TrigonometricTransform::operator()(Vector<double> &values) const {
  if (plan_)
    fftw_execute_r2r(plan_.get(), values.data(), values.data());
}

} // namespace resolvent
