#include "mesh/regions.h"

#include "input/text.h"

namespace resolvent {

int Regions::number_of(std::set<int> ids) {
  if (ids.empty())
    ids.insert(0);
  const auto [entry, added] = numbers_.emplace(ids, size());
  if (added)
    ids_.push_back(ids);
  return entry->second;
}

std::string Regions::describe_id(int id) const {
  const auto name = names_.find(id);
  return name == names_.end() ? std::to_string(id)
                              : in_quotes(name->second) + " (" + std::to_string(id) + ")";
}

std::string Regions::describe(int region) const {
  std::vector<std::string> parts;
  for (const int id : ids_[region])
    parts.push_back(describe_id(id));
  return kind_ + " " + join(parts, " and ");
}

std::set<int> Regions::ids_for(const Setting &label) const {
  std::set<int> present;
  for (const std::set<int> &ids : ids_)
    present.insert(ids.begin(), ids.end());
  const std::string &text = label.text;
  const bool quoted = text.size() >= 2 && text.front() == '"' && text.back() == '"';
  const std::string wanted = quoted ? text.substr(1, text.size() - 2) : text;

  std::set<int> exact;
  std::set<int> loose;
  for (const auto &[id, name] : names_) {
    if (name == wanted)
      exact.insert(id);
    if (normalized(name) == normalized(wanted))
      loose.insert(id);
  }
  std::set<int> found = exact.empty() ? loose : exact;
  if (found.empty() && normalized(wanted) == "all")
    return present;
  if (const std::optional<long> id = to_integer(wanted);
      found.empty() && id && *id == static_cast<int>(*id))
    found.insert(static_cast<int>(*id));

  bool inner = false;
  for (const int id : found) {
    if (present.count(id) > 0)
      return found;
    inner = inner || inner_.count(id) > 0;
  }
  std::vector<std::string> known;
  known.reserve(present.size());
  for (const int id : present)
    known.push_back(describe_id(id));
  label.fail((inner ? in_quotes(wanted) + " lies inside the domain, not on its boundary"
                    : "the mesh has no " + kind_ + " " + in_quotes(wanted)) +
             "; the " + kind_ + " names and ids that it has are " +
             (known.empty() ? "none" : join(known, ", ")));
}

std::vector<bool> Regions::select(const Setting &list) const {
  std::vector<bool> selected(ids_.size(), false);
  for (const std::string &label : split(list.text, ','))
    for (const int id : ids_for(list.with_text(label)))
      for (int region = 0; region < size(); ++region)
        if (ids_[region].count(id) > 0)
          selected[region] = true;
  return selected;
}

} // namespace resolvent
