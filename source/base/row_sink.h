#pragma once

#include "base/types.h"

#include <functional>

namespace resolvent {

/// Takes the rows of a product from `first` on, while they are in the cache. It may be called from
/// several threads at once.
template <typename Scalar>
using RowSink = std::function<void(Index first, In<Scalar> rows)>;

template <typename Scalar>
RowSink<Scalar> store_into(Out<Scalar> y) {
  return [target = y.data()](Index first, In<Scalar> rows) {
    Vector<Scalar>::Map(target + first, rows.size()) = rows;
  };
}

} // namespace resolvent
