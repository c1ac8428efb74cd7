#include "mesh/repair/tags.h"

#include "mesh/cell_geometry.h"

namespace resolvent {
namespace {

using Tag = Regions::Tag;
using Family = Regions::Family;

int corners_in(const FaceKey &key) {
  return static_cast<int>(4 - std::count(key.begin(), key.end(), -1));
}

/// The points, edges or faces of a shape.
const CornerLists &parts_of(Shape shape, int dimension) {
  static const std::array<CornerLists, 9> points = [] {
    std::array<CornerLists, 9> all;
    for (std::size_t corners = 0; corners < all.size(); ++corners)
      for (std::size_t k = 0; k < corners; ++k)
        all[corners].push_back({static_cast<int>(k)});
    return all;
  }();
  return dimension == 0   ? points[corners_of(shape)]
         : dimension == 1 ? edges_of(shape)
                          : faces_of(shape);
}

class Tagger {
public:
  Tagger(const RawMesh &raw, const std::vector<int> &renumbered, CoarseMesh &mesh)
      : raw_(raw), renumbered_(renumbered), mesh_(mesh) {
    for (const Element &element : raw.elements)
      if (dimension_of(element.shape) < mesh.dimension)
        add_element(element);
    for (const auto &[id, vertices] : raw.node_sets)
      add_node_set(id, vertices);
    for (auto &[key, region] : mesh.boundary_faces) {
      const auto found = tagged_.find(key);
      region = mesh.boundaries.number_of(found != tagged_.end() ? found->second : std::set<Tag>(),
                                         Regions::Place::outer);
    }
    for (const auto &[key, tags] : tagged_)
      if (mesh.boundary_faces.count(key) == 0)
        add_feature(key, tags);
    std::stable_sort(mesh.features.begin(), mesh.features.end(),
                     [](const Feature &a, const Feature &b) { return a.cell < b.cell; });
    if (strays_ > 0)
      mesh.notes.push_back(std::to_string(strays_) +
                           " elements of lower dimension, such as beams or shells, are no edge or "
                           "face of a cell, and were left out");
    name_regions();
  }

private:
  Family family_of(int dimension) const {
    return dimension == of_node_set ? Family::node_set
                                    : static_cast<Family>(mesh_.dimension - 1 - dimension);
  }

  const std::vector<int> &cells_at(int vertex) {
    if (cells_at_.empty()) {
      cells_at_.resize(mesh_.vertices.size());
      for (std::size_t k = 0; k < mesh_.cells.size(); ++k)
        for (int corner = 0; corner < corners_of(mesh_.cells[k].shape); ++corner)
          cells_at_[mesh_.cells[k].corners[corner]].push_back(static_cast<int>(k));
    }
    return cells_at_[vertex];
  }

  void add_element(Element element) {
    const int dimension = dimension_of(element.shape);
    std::vector<int> places;
    for (int k = 0; k < corners_of(element.shape); ++k) {
      element.corners[k] = renumbered_[element.corners[k]];
      places.push_back(k);
    }
    const FaceKey key = key_of(element, places);
    if (corners_in(key) < corners_of(element.shape)) {
      strays_ += dimension > 0 ? 1 : 0;
      return;
    }
    std::set<Tag> &tags = tagged_[key];
    for (const int id : raw_.id_sets[element.group])
      // Formats that number every element give 0 to those without a tag.
      if (id != 0 || mesh_.boundary_faces.count(key) > 0)
        tags.emplace(family_of(dimension), id);
  }

  void add_node_set(int id, const std::vector<int> &file_vertices) {
    // For each vertex of the set, whether something that is tagged holds it.
    std::map<int, bool> is_covered;
    for (const int vertex : file_vertices)
      if (renumbered_[vertex] >= 0)
        is_covered[renumbered_[vertex]] = false;
    const auto is_member = [&](int vertex) { return vertex < 0 || is_covered.count(vertex) > 0; };
    std::set<FaceKey> found;
    bool fills_cells = false;
    const auto cover = [&](int dimension, bool outer) {
      for (const auto &[vertex, covered] : is_covered)
        for (std::size_t n = 0; !covered && n < cells_at(vertex).size(); ++n) {
          const Element &cell = mesh_.cells[cells_at(vertex)[n]];
          fills_cells =
              fills_cells ||
              (!outer && std::all_of(cell.corners.begin(),
                                     cell.corners.begin() + corners_of(cell.shape), is_member));
          for (const std::vector<int> &part : parts_of(cell.shape, dimension))
            if (const FaceKey key = key_of(cell, part);
                std::count(key.begin(), key.end(), vertex) > 0 &&
                std::all_of(key.begin(), key.end(), is_member) &&
                (!outer || mesh_.boundary_faces.count(key) > 0))
              found.insert(key);
        }
      for (const FaceKey &key : found)
        for (int k = 4 - corners_in(key); k < 4; ++k)
          is_covered[key[k]] = true;
    };
    cover(mesh_.dimension - 1, true);
    for (int dimension = mesh_.dimension - 1; dimension >= 0 && !fills_cells; --dimension)
      cover(dimension, false);

    if (const auto name = raw_.names.find({of_node_set, id});
        name != raw_.names.end() && (fills_cells || found.empty()))
      mesh_.boundaries.explain(
          name->second, fills_cells ? "is a set of nodes that fills whole cells, and no boundary"
                                    : "is a set of nodes of which none is the corner of a cell");
    for (const FaceKey &key : fills_cells ? std::set<FaceKey>() : found)
      tagged_[key].emplace(Family::node_set, id);
  }

  void add_feature(const FaceKey &key, const std::set<Tag> &tags) {
    using Place = Regions::Place;
    const int dimension = std::min(corners_in(key) - 1, 2);
    const Place place = dimension + 1 == mesh_.dimension ? Place::inner_faces
                        : dimension == 1                 ? Place::lines
                                                         : Place::points;
    bool is_first = true;
    for (const int k : cells_at(key.back()))
      for (const std::vector<int> &part : parts_of(mesh_.cells[k].shape, dimension))
        if (key_of(mesh_.cells[k], part) == key) {
          if (!tags.empty())
            mesh_.features.push_back({k, part, mesh_.boundaries.number_of(tags, place), is_first});
          is_first = false;
        }
    strays_ += is_first ? 1 : 0;
  }

  void name_regions() {
    for (const auto &[key, name] : raw_.names) {
      const auto [dimension, id] = key;
      if (dimension == mesh_.dimension)
        mesh_.materials.set_name(id, name);
      else if (dimension >= of_node_set && dimension < mesh_.dimension)
        mesh_.boundaries.set_name(id, name, family_of(dimension));
    }
    for (const auto &[name, reason] : raw_.unusable_names)
      mesh_.boundaries.explain(name, reason);
    for (const std::string &label : mesh_.materials.labels())
      if (label.find_first_not_of("0123456789") != std::string::npos)
        mesh_.boundaries.explain(label, "is a material, and this key takes boundaries");
    for (const std::string &label : mesh_.boundaries.labels())
      if (label.find_first_not_of("0123456789") != std::string::npos)
        mesh_.materials.explain(label, "is a boundary, and this key takes materials; a source "
                                       "there goes into Problem/Neumann value");
  }

  const RawMesh &raw_;
  const std::vector<int> &renumbered_;
  CoarseMesh &mesh_;
  std::map<FaceKey, std::set<Tag>> tagged_;
  /// Made when it is first needed.
  std::vector<std::vector<int>> cells_at_;
  long strays_ = 0;
};

} // namespace

void tag_boundaries(const RawMesh &raw, const std::vector<int> &renumbered, CoarseMesh &mesh) {
  const Tagger tagger(raw, renumbered, mesh);
}

} // namespace resolvent
