#pragma once

#include "input/input_error.h"

#include <map>
#include <set>

namespace resolvent {

/// The materials or the boundaries of a mesh. A cell or face may carry several tags; those with the
/// same tags form a region, and regions are numbered from 0. Tagged inner faces, lines and points
/// count as boundaries too.
class Regions {
public:
  /// Files number faces, lines, points and sets of nodes each on their own. A label means the first
  /// family that has it.
  enum class Family { main, second, third, node_set };
  using Tag = std::pair<Family, int>;
  /// What a region consists of.
  enum class Place { outer, inner_faces, lines, points };

  /// `kind` is "material" or "boundary", for messages.
  explicit Regions(std::string kind) : kind_(std::move(kind)) {}

  /// The number of the region with these ids, which is added if it is new. No id counts as id 0.
  int number_of(const std::set<int> &ids);
  int number_of(std::set<Tag> tags, Place place);
  void set_name(int id, const std::string &name, Family family = Family::main) {
    names_[{family, id}] = name;
  }
  /// Gives the rest of a sentence on a name that stands for no region here.
  void explain(const std::string &name, const std::string &reason);

  int size() const { return static_cast<int>(regions_.size()); }
  Place place(int region) const { return regions_[region].first; }
  std::string describe(int region) const;
  /// A number for each region in a picture: its id if each has one of its own, or else 1, 2, ...
  std::vector<int> shown_ids() const;
  /// Its names, or else its ids.
  std::string title(int region) const;
  /// Which regions a list of names and ids means; `all` means all outer ones, unless it is a name.
  std::vector<bool> select(const Setting &list) const;
  /// Refuses a label that mixes faces, lines and points, on which a flux has different units.
  void require_one_dimension(const Setting &list) const;
  /// The names of the regions, and the ids of those without one.
  std::vector<std::string> labels() const;
  /// Selects the regions of one of those labels.
  std::vector<bool> regions_named(const std::string &label) const;

private:
  std::vector<bool> select(const Setting &list, const std::vector<std::string> &labels) const;
  std::set<Tag> present_tags() const;
  std::set<Tag> tags_for(const Setting &label) const;
  std::string describe_tag(const Tag &tag) const;
  [[noreturn]] void refuse(const Setting &label, const std::string &wanted) const;

  using Region = std::pair<Place, std::set<Tag>>;
  std::string kind_;
  std::vector<Region> regions_;
  std::map<Region, int> numbers_;
  std::map<Tag, std::string> names_;
  std::map<std::string, std::string> explanations_;
};

} // namespace resolvent
