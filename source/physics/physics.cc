#include "physics/physics.h"

namespace resolvent {

Physics scalar_physics();
Physics elastic_physics();

const std::vector<Physics> &all_physics() {
  static const std::vector<Physics> all{scalar_physics(), elastic_physics()};
  return all;
}

const FormKey *Physics::key(const std::string &name) const {
  const auto found =
      std::find_if(keys.begin(), keys.end(), [&](const FormKey &key) { return key.name == name; });
  return found == keys.end() ? nullptr : &*found;
}

} // namespace resolvent
