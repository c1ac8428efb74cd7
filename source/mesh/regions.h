#pragma once

#include "input/input_error.h"

#include <set>

#include <map>

namespace resolvent {

/// The materials or the boundaries of a mesh. A cell or face may carry several ids; those with the
/// same set of ids form a region, and regions are numbered from 0.
class Regions {
public:
  /// `kind` is "material" or "boundary", for messages.
  explicit Regions(std::string kind) : kind_(std::move(kind)) {}

  /// The number of the region with these ids, which is added if it is new. No id counts as id 0.
  int number_of(std::set<int> ids);
  void set_name(int id, const std::string &name) { names_[id] = name; }
  /// Notes an id that is found inside the domain, so that naming it gives a helpful error.
  void note_inner(int id) { inner_.insert(id); }

  int size() const { return static_cast<int>(ids_.size()); }
  std::string describe(int region) const;
  /// Which regions a list of names and ids means; `all` means all, unless it is a name.
  std::vector<bool> select(const Setting &list) const;

private:
  std::set<int> ids_for(const Setting &label) const;
  std::string describe_id(int id) const;

  std::string kind_;
  std::vector<std::set<int>> ids_;
  std::map<std::set<int>, int> numbers_;
  std::map<int, std::string> names_;
  std::set<int> inner_;
};

} // namespace resolvent
