#include "mesh/readers/abaqus_model.h"

#include "input/text.h"
#include "mesh/cell_geometry.h"
#include "mesh/readers/abaqus_deck.h"

namespace resolvent {
namespace {

using Kind = AbaqusModel::Kind;
constexpr int deepest_set = 100;

struct Member {
  int body;
  /// Among its points or cells.
  int index;
  int face;

  bool operator<(const Member &other) const {
    return std::tie(body, index, face) < std::tie(other.body, other.index, other.face);
  }
};

/// faces_of() has the order of Abaqus's S1, S2 and so on.
Element face_of(const Element &cell, int face) {
  constexpr std::array<Shape, 4> shapes{Shape::point, Shape::line, Shape::triangle,
                                        Shape::quadrilateral};
  const std::vector<int> &places = faces_of(cell.shape)[face];
  Element element{shapes[places.size() - 1], {}, 0};
  for (std::size_t k = 0; k < places.size(); ++k)
    element.corners[k] = cell.corners[places[k]];
  return element;
}

/// The number that deal.II's reader made of a name, and that parameter files may use.
std::optional<int> id_in(Kind kind, const std::string &word) {
  std::string digits;
  if (kind == Kind::faces)
    std::copy_if(word.begin(), word.end(), std::back_inserter(digits),
                 [](char c) { return c >= '0' && c <= '9'; });
  else if (kind == Kind::elements && word.rfind("eb", 0) == 0)
    digits = word.substr(2);
  else if (kind == Kind::material && word.find('-') != std::string::npos)
    digits = word.substr(word.find('-') + 1);
  digits.resize(std::min(digits.find_first_not_of("0123456789"), digits.size()));
  return digits.empty() || digits.size() > 9 ? std::nullopt : std::optional(std::stoi(digits));
}

class Builder {
public:
  Builder(const AbaqusModel &model, RawMesh &mesh) : bodies_(model.bodies), mesh_(mesh) {
    mesh.unusable_names = model.unusable_names;
    for (std::size_t body = 0; body < bodies_.size(); ++body) {
      body_of_[abaqus_word(bodies_[body].name)] = static_cast<int>(body);
      add_body(bodies_[body]);
    }
    ids_.resize(mesh.elements.size());
    for (int body = 0; body < static_cast<int>(bodies_.size()); ++body)
      name_sets(body);
    for (std::size_t k = 0; k < ids_.size(); ++k)
      mesh.elements[k].group = mesh.group_of(ids_[k]);
  }

private:
  void add_body(const AbaqusModel::Body &body) {
    const int first = first_vertices_.emplace_back(mesh_.vertices.size());
    first_cells_.push_back(static_cast<int>(mesh_.elements.size()));
    for (const Point &point : body.points)
      mesh_.vertices.push_back(body.motion(point));
    std::vector<int> nodes;
    for (const AbaqusModel::Cell &cell : body.cells) {
      nodes.clear();
      CornerLists middles;
      for (std::size_t k = 0; k < cell.nodes.size(); ++k) {
        const auto corners = static_cast<std::size_t>(corners_of(cell.shape));
        const auto point = body.point_of.find(cell.nodes[k]);
        // A middle node may be left out.
        if (k >= corners && cell.nodes[k] == 0)
          continue;
        if (point == body.point_of.end())
          throw InputError(mesh_.source + ": element " + std::to_string(cell.number) +
                           " uses node " + std::to_string(cell.nodes[k]) +
                           ", which no *NODE defines; the file is cut off, or lacks an *INCLUDE");
        nodes.push_back(first + point->second);
        if (k >= corners)
          middles.push_back(middles_of(cell.shape)[k - corners]);
      }
      mesh_.add(cell.shape, nodes, 0, middles);
    }
  }

  void add_range(int body, Kind kind, const AbaqusModel::Entry &entry,
                 std::set<Member> &members) const {
    const std::map<long, int> &known =
        kind == Kind::nodes ? bodies_[body].point_of : bodies_[body].cell_of;
    for (auto next = known.lower_bound(entry.first);
         next != known.end() && next->first <= entry.last; ++next)
      if ((next->first - entry.first) % entry.step == 0)
        members.insert({body, next->second, entry.face});
  }

  void add_entry(int body, Kind kind, AbaqusModel::Entry entry, int depth,
                 std::set<Member> &members) {
    if (const std::size_t dot = entry.name.find('.');
        body == 0 && dot != std::string::npos && body_of_.count(entry.name.substr(0, dot)) > 0) {
      entry.instance = entry.name.substr(0, dot);
      entry.name.erase(0, dot + 1);
      if (const std::optional<long> number = to_integer(entry.name))
        entry = {*number, *number, 1, "", entry.instance, entry.face};
    }
    if (!entry.instance.empty() && body_of_.count(entry.instance) == 0)
      return;
    body = entry.instance.empty() ? body : body_of_.at(entry.instance);
    const Kind listed = kind == Kind::nodes ? kind : Kind::elements;
    add_range(body, listed, entry, members);
    if (!entry.name.empty())
      for (const Member &member : members_of(body, listed, entry.name, depth + 1))
        members.insert({member.body, member.index, entry.face});
  }

  /// A set that names itself gets nothing from that.
  const std::set<Member> &members_of(int body, Kind kind, const std::string &word, int depth) {
    if (depth > deepest_set)
      throw InputError(mesh_.source + ": sets may name each other only " +
                       std::to_string(deepest_set) + " deep");
    const auto [known, is_new] = members_.try_emplace({body, kind, word});
    const auto set = bodies_[body].sets.find({kind, word});
    if (is_new && set != bodies_[body].sets.end()) {
      std::set<Member> members;
      for (const AbaqusModel::Entry &entry : set->second.entries)
        add_entry(body, kind, entry, depth, members);
      known->second = std::move(members);
    }
    return known->second;
  }

  int id_for(const std::string &name, bool of_nodes) {
    const int id =
        ids_by_name_
            .try_emplace({abaqus_word(name), of_nodes}, -1 - static_cast<int>(ids_by_name_.size()))
            .first->second;
    for (int dimension = of_node_set; dimension <= 3; ++dimension)
      if (of_nodes == (dimension == of_node_set))
        mesh_.names.emplace(std::pair(dimension, id), name);
    return id;
  }

  /// A set of an instance answers to `instance.set`, and to `set` unless the assembly has one.
  void name_sets(int body) {
    const AbaqusModel::Body &own = bodies_[body];
    for (std::size_t k = 0; body > 0 && k < own.cells.size(); ++k)
      ids_[first_cells_[body] + k].insert(id_for(own.name, false));
    for (const auto &[key, set] : own.sets) {
      const auto &[kind, word] = key;
      std::set<int> ids;
      if (word != "all" && (body == 0 || bodies_[0].sets.count(key) == 0))
        ids.insert(id_for(set.name, kind == Kind::nodes));
      if (body > 0 && kind != Kind::material)
        ids.insert(id_for(own.name + "." + set.name, kind == Kind::nodes));
      if (const std::optional<int> id = id_in(kind, word))
        ids.insert(*id);
      const std::set<Member> &members = members_of(body, kind, word, 0);
      if (kind == Kind::faces)
        add_surface(set.name, members, ids);
      for (const Member &member : members)
        if (kind == Kind::nodes)
          for (const int id : ids)
            mesh_.node_sets[id].push_back(first_vertices_[member.body] + member.index);
        else if (kind != Kind::faces)
          ids_[first_cells_[member.body] + member.index].insert(ids.begin(), ids.end());
    }
  }

  bool is_free(const Element &cell, const std::vector<int> &face) {
    for (std::size_t k = 0; k < ids_.size() && !has_counted_; ++k)
      for (const std::vector<int> &places : faces_of(mesh_.elements[k].shape))
        ++sides_[key_of(mesh_.elements[k], places)];
    has_counted_ = true;
    return sides_[key_of(cell, face)] == 1;
  }

  void add_surface(const std::string &name, const std::set<Member> &members,
                   const std::set<int> &ids) {
    const int group = mesh_.group_of(ids);
    std::vector<Element> faces;
    for (const Member &member : members) {
      const Element &cell = mesh_.elements[first_cells_[member.body] + member.index];
      const CornerLists &all = faces_of(cell.shape);
      if (member.face > static_cast<int>(all.size())) {
        mesh_.unusable_names[name] =
            "names a side of a shell, or a face that its element does not have";
        return;
      }
      for (int k = 0; k < static_cast<int>(all.size()); ++k)
        if (member.face == 0 ? is_free(cell, all[k]) : k + 1 == member.face)
          (faces.emplace_back(face_of(cell, k))).group = group;
    }
    mesh_.elements.insert(mesh_.elements.end(), faces.begin(), faces.end());
  }

  const std::vector<AbaqusModel::Body> &bodies_;
  RawMesh &mesh_;
  std::map<std::string, int> body_of_;
  std::vector<int> first_vertices_;
  std::vector<int> first_cells_;
  /// Each cell has a set of ids here.
  std::vector<std::set<int>> ids_;
  std::map<std::pair<std::string, bool>, int> ids_by_name_;
  std::map<std::tuple<int, Kind, std::string>, std::set<Member>> members_;
  /// How many cells have each face.
  std::map<FaceKey, int> sides_;
  bool has_counted_ = false;
};

} // namespace

void add_model(const AbaqusModel &model, RawMesh &mesh) {
  const Builder builder(model, mesh);
}

} // namespace resolvent
