#include "krylov/common_profile.h"

#include "base/vector_kernels.h"

namespace resolvent {

std::optional<CommonProfile> find_common_profile(const Communicator &communicator,
                                                 In<double> state) {
  const Index half = state.size() / 2;
  const auto largest_entry = [&](In<double> x) {
    return communicator.max(half > 0 ? x.cwiseAbs().maxCoeff() : 0);
  };
  const double of_u = largest_entry(state.head(half));
  const double of_v = largest_entry(state.tail(half));
  const double height = std::max(of_u, of_v);
  if (communicator.any(!(height > 1e-250 && height < 1e250)))
    return std::nullopt;
  const bool u_leads = of_u >= of_v;
  Vector<double> profile = state.segment(u_leads ? 0 : half, half) * (1 / height);
  double factor = std::min(of_u, of_v);
  if (factor > 0) {
    const auto other = state.segment(u_leads ? half : 0, half);
    const double underflow = epsilon * epsilon * factor;
    factor = std::copysign(factor, communicator.sum(dot(profile, other)));
    const auto mismatch = (other - factor * profile).array().abs();
    if (communicator.any(!(mismatch <= 4 * epsilon * other.array().abs() + underflow).all()))
      return std::nullopt;
  }
  return CommonProfile{std::move(profile), u_leads ? height : factor, u_leads ? factor : height};
}

} // namespace resolvent
