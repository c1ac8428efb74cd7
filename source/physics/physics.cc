#include "physics/physics.h"

namespace resolvent {

Physics scalar_physics();
Physics elastic_physics();

const std::vector<Physics> &all_physics() {
  static const std::vector<Physics> all{scalar_physics(), elastic_physics()};
  return all;
}

} // namespace resolvent
