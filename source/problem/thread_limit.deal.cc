#include "problem/thread_limit.h"

#include <deal.II/base/multithread_info.h>

namespace resolvent {

int use_threads(int wanted) {
  dealii::MultithreadInfo::set_thread_limit(wanted);
  return static_cast<int>(dealii::MultithreadInfo::n_threads());
}

} // namespace resolvent
