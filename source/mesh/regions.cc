#include "mesh/regions.h"

#include "input/text.h"

#include <algorithm>
#include <numeric>

namespace resolvent {

int Regions::number_of(const std::set<int> &ids) {
  std::set<Tag> tags;
  for (const int id : ids)
    tags.emplace(Family::main, id);
  return number_of(std::move(tags), Place::outer);
}

int Regions::number_of(std::set<Tag> tags, Place place) {
  const auto is_numbered = [](const Tag &tag) {
    return tag.first == Family::main && tag.second >= 0;
  };
  if (place == Place::outer && std::none_of(tags.begin(), tags.end(), is_numbered))
    tags.emplace(Family::main, 0);
  const auto [entry, added] = numbers_.try_emplace({place, std::move(tags)}, size());
  if (added)
    regions_.push_back(entry->first);
  return entry->second;
}

void Regions::explain(const std::string &name, const std::string &reason) {
  explanations_.emplace(normalized(name), reason);
}

std::string Regions::describe_tag(const Tag &tag) const {
  const auto name = names_.find(tag);
  std::string id = std::to_string(tag.second);
  if (name == names_.end())
    return id;
  return in_quotes(name->second) + (tag.second < 0 ? "" : " (" + id + ")");
}

std::string Regions::describe(int region) const {
  std::vector<std::string> parts;
  for (const Tag &tag : regions_[region].second)
    parts.push_back(describe_tag(tag));
  return kind_ + " " + join(parts, " and ");
}

std::string Regions::title(int region) const {
  std::vector<std::string> names;
  std::vector<std::string> ids;
  for (const Tag &tag : regions_[region].second)
    if (const auto name = names_.find(tag); name != names_.end())
      names.push_back(name->second);
    else
      ids.push_back(std::to_string(tag.second));
  return join(names.empty() ? ids : names, ", ");
}

std::vector<int> Regions::shown_ids() const {
  std::vector<int> ids;
  ids.reserve(regions_.size());
  for (const auto &[place, tags] : regions_)
    ids.push_back(tags.rbegin()->second);
  if (std::set<int>(ids.begin(), ids.end()).size() < ids.size())
    std::iota(ids.begin(), ids.end(), 1);
  return ids;
}

std::set<Regions::Tag> Regions::present_tags() const {
  std::set<Tag> present;
  for (const auto &[place, tags] : regions_)
    present.insert(tags.begin(), tags.end());
  return present;
}

std::vector<std::string> Regions::labels() const {
  std::vector<std::string> labels;
  std::set<Tag> needed;
  for (const auto &[place, tags] : regions_) {
    const auto is_named = [&](const Tag &tag) { return names_.count(tag) > 0; };
    const bool has_name = std::any_of(tags.begin(), tags.end(), is_named);
    for (const Tag &tag : tags)
      if (!has_name || is_named(tag))
        needed.insert(tag);
  }
  for (const Tag &tag : needed) {
    const std::string label = names_.count(tag) > 0 ? names_.at(tag) : std::to_string(tag.second);
    if (std::find(labels.begin(), labels.end(), label) == labels.end())
      labels.push_back(label);
  }
  return labels;
}

void Regions::refuse(const Setting &label, const std::string &wanted) const {
  constexpr std::size_t most_listed = 40;
  std::vector<std::string> known;
  for (const Tag &tag : present_tags())
    if (known.size() <= most_listed)
      known.push_back(known.size() < most_listed ? describe_tag(tag) : "and more");
  const auto reason = explanations_.find(normalized(wanted));
  const std::optional<std::string> guess =
      to_integer(wanted) ? std::nullopt : nearest(wanted, labels());
  label.fail((reason != explanations_.end()
                  ? in_quotes(wanted) + " " + reason->second
                  : "the mesh has no " + kind_ + " " + in_quotes(wanted) +
                        (guess ? " (did you mean " + in_quotes(*guess) + "?)" : "")) +
             "; the " + kind_ + " names and ids that it has are " +
             (known.empty() ? "none" : join(known, ", ")));
}

/// Returns no tags for `all`.
std::set<Regions::Tag> Regions::tags_for(const Setting &label) const {
  const std::string &text = label.text;
  const bool quoted = text.size() >= 2 && text.front() == '"' && text.back() == '"';
  const std::string wanted = quoted ? text.substr(1, text.size() - 2) : text;
  const std::optional<long> id = to_integer(wanted);
  const std::set<Tag> present = present_tags();
  for (const Family family : {Family::main, Family::second, Family::third, Family::node_set}) {
    std::set<Tag> exact;
    std::set<Tag> loose;
    for (const auto &[tag, name] : names_)
      if (tag.first == family && present.count(tag) > 0 && normalized(name) == normalized(wanted))
        (name == wanted ? exact : loose).insert(tag);
    if (!exact.empty() || !loose.empty())
      return exact.empty() ? loose : exact;
    if (normalized(wanted) == "all")
      return {};
    if (id && *id >= 0 && *id == static_cast<int>(*id) && present.count({family, *id}) > 0)
      return {{family, *id}};
  }
  refuse(label, wanted);
}

std::vector<bool> Regions::regions_named(const std::string &label) const {
  return select({"", kind_}, {'"' + label + '"'});
}

std::vector<bool> Regions::select(const Setting &list) const {
  return select(list, split(list.text, ','));
}

std::vector<bool> Regions::select(const Setting &list,
                                  const std::vector<std::string> &labels) const {
  std::vector<bool> selected(regions_.size(), false);
  for (const std::string &label : labels) {
    const std::set<Tag> tags = tags_for(list.with_text(label));
    for (int region = 0; region < size(); ++region) {
      const auto is_here = [&](const Tag &tag) { return regions_[region].second.count(tag) > 0; };
      if (tags.empty() ? place(region) == Place::outer
                       : std::any_of(tags.begin(), tags.end(), is_here))
        selected[region] = true;
    }
  }
  return selected;
}

void Regions::require_one_dimension(const Setting &list) const {
  for (const std::string &label : split(list.text, ',')) {
    const std::vector<bool> selected = select(list.with_text(label));
    std::set<Place> places;
    for (int region = 0; region < size(); ++region)
      if (selected[region])
        places.insert(std::max(place(region), Place::inner_faces));
    if (places.size() > 1)
      list.fail(in_quotes(label) + " has faces, lines or points together, on which this value "
                                   "would have different units; give each kind a name of its own");
  }
}

} // namespace resolvent
