#pragma once

#include "base/stopwatch.h"
#include "krylov/operator.h"

#include <resolvent/equations/engine.h>

namespace resolvent {

/// An operator that a user of the library supplies.
template <typename Scalar>
class CallbackOperator : public Operator<Scalar> {
public:
  CallbackOperator(const Communicator &communicator, Index size,
                   detail::ArrayCallbacks<Scalar> callbacks)
      : Operator<Scalar>(communicator, size, callbacks.structure),
        callbacks_(std::move(callbacks)) {
    if (!callbacks_.apply_operator || !callbacks_.solve_shifted)
      throw Failure(Status::invalid_argument, "set both apply_operator and solve_shifted");
  }

  void weigh(In<Scalar> x, Out<Scalar> result) override {
    if (callbacks_.apply_inner_product)
      callbacks_.apply_inner_product(result.data(), x.data());
    else
      result = x;
  }

  void apply_weighted(In<Scalar> x, In<Scalar> /*weighted*/, Out<Scalar> result) override {
    callbacks_.apply_operator(result.data(), x.data());
  }

  double solve(double h, In<Scalar> x, In<Scalar> weighted, double accuracy,
               Out<Scalar> result) override {
    const Stopwatch watch;
    const double claimed = callbacks_.solve_shifted(result.data(), x.data(), h, accuracy);
    this->count_solve(0, watch.seconds());
    // Even a direct solver rounds. What exceeds this shows in the defect of the basis.
    const double norm = std::sqrt(std::abs(this->communicator().sum(x.dot(weighted))));
    return this->communicator().max(std::isfinite(claimed) ? std::abs(claimed) : infinity) +
           8 * epsilon * norm;
  }

private:
  detail::ArrayCallbacks<Scalar> callbacks_;
};

} // namespace resolvent
