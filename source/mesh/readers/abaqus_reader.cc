#include "mesh/readers/abaqus_reader.h"

#include "input/text.h"
#include "mesh/cell_geometry.h"
#include "mesh/readers/abaqus_deck.h"
#include "mesh/readers/abaqus_model.h"

#include <Eigen/Geometry>

namespace resolvent {
namespace {

using Kind = AbaqusModel::Kind;
using Card = Deck::Card;

struct AbaqusType {
  Shape shape;
  std::size_t nodes;
  bool is_axisymmetric;
};

/// A name is a family, the number of nodes, and letters for the formulation.
std::optional<AbaqusType> abaqus_type(const std::string &word) {
  // clang-format off
  static const std::vector<std::pair<int, std::vector<std::string>>> families{
      {3, {"c3d", "dc3d", "dcc3d", "ac3d", "f3d", "fc3d", "ec3d", "q3d", "qec3d", "emc3d", "sc", "css"}},
      {2, {"cps", "cpe", "cpeg", "cax", "cgax", "dc2d", "dcax", "dcc2d", "dccax", "ac2d", "acax", "emc2d",
           "s", "ds", "stri", "m3d", "sfm3d"}},
      {1, {"t2d", "t3d", "dc1d", "dcc1d", "ac1d", "b2", "b3"}}};
  static const std::map<std::pair<int, int>, Shape> shapes{
      {{1, 2}, Shape::line}, {{1, 3}, Shape::line}, {{2, 3}, Shape::triangle}, {{2, 6}, Shape::triangle},
      {{2, 4}, Shape::quadrilateral}, {{2, 8}, Shape::quadrilateral}, {{2, 9}, Shape::quadrilateral},
      {{3, 4}, Shape::tetrahedron}, {{3, 10}, Shape::tetrahedron}, {{3, 5}, Shape::pyramid},
      {{3, 6}, Shape::prism}, {{3, 15}, Shape::prism}, {{3, 8}, Shape::hexahedron},
      {{3, 20}, Shape::hexahedron}, {{3, 27}, Shape::hexahedron}};
  // clang-format on
  for (const auto &[dimension, prefixes] : families)
    for (const std::string &prefix : prefixes) {
      if (word.rfind(prefix, 0) != 0)
        continue;
      const std::string rest = word.substr(prefix.size(), 2);
      long nodes = to_integer(rest.substr(0, rest.find_first_not_of("0123456789"))).value_or(0);
      // A beam has its order in place of its nodes, and STRI65 its five unknowns behind them.
      if (prefix[0] == 'b' && nodes > 0)
        nodes = nodes == 2 ? 3 : 2;
      nodes = word == "stri65" ? 6 : nodes;
      if (const auto shape = shapes.find({dimension, nodes}); shape != shapes.end())
        return AbaqusType{shape->second, static_cast<std::size_t>(nodes),
                          prefix.find("ax") != std::string::npos};
    }
  return std::nullopt;
}

std::string in_capitals(std::string word) {
  for (char &c : word)
    c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c >= ' ' && c < 127 ? c : '?';
  return word.substr(0, 40);
}

class AbaqusReader {
public:
  AbaqusReader(const std::string &name, std::string_view bytes, const FileReader &read)
      : deck_(name, bytes, read) {
    mesh_.source = name;
    ends_in_newline_ = bytes.find_last_of("\r\n") == bytes.find_last_not_of('\0');
  }

  RawMesh read() {
    std::string last_keyword;
    while (const std::optional<Card> card = deck_.next_card()) {
      read_card(*card);
      last_keyword = card->keyword;
    }
    // The format has no mark for its end.
    if (last_keyword == "element" && !ends_in_newline_)
      mesh_.notes.emplace_back("it ends within a line of elements, so it may have been cut off");
    if (scope_ != nullptr)
      deck_.fail("a part or an instance has no *END; the file has been cut off");
    if (model_.bodies.size() == 1 && !parts_.empty()) {
      if (has_assembly_)
        deck_.fail("the assembly has no *INSTANCE; the file has been cut off");
      mesh_.notes.emplace_back(
          "there is no assembly, so each part was taken once, where it stands");
      for (auto &[word, part] : parts_)
        model_.bodies.push_back(std::move(part));
    }
    if (is_in_assembly_)
      deck_.fail("the assembly has no *END ASSEMBLY; the file has been cut off");
    add_model(model_, mesh_);
    if (!passed_cards_.empty())
      mesh_.notes.push_back("only the mesh is read, and these cards were passed over: " +
                            join({passed_cards_.begin(), passed_cards_.end()}, ", "));
    if (!passed_types_.empty())
      mesh_.notes.push_back("elements of the types " +
                            join({passed_types_.begin(), passed_types_.end()}, ", ") +
                            " are no continuum, and were left out");
    if (mesh_.elements.empty() && !passed_types_.empty())
      throw InputError(mesh_.source + ": " + mesh_.notes.back() + ", and there are no others");
    return std::move(mesh_);
  }

private:
  AbaqusModel::Body &body() { return scope_ != nullptr ? *scope_ : model_.bodies.front(); }

  std::vector<AbaqusModel::Entry> &entries_of(Kind kind, const std::string &name) {
    return body()
        .sets.try_emplace({kind, abaqus_word(name)}, AbaqusModel::Set{name, {}})
        .first->second.entries;
  }

  void read_card(const Card &card) {
    static const std::set<std::string> generators{"ngen",   "nfill",  "ncopy",
                                                  "nmap",   "elgen",  "elcopy",
                                                  "import", "system", "symmetricmodelgeneration"};
    const std::string &keyword = card.keyword;
    if (keyword == "node")
      read_nodes(card);
    else if (keyword == "element")
      read_elements(card);
    else if (keyword == "nset" || keyword == "elset")
      read_set(card);
    else if (keyword == "surface")
      read_surface(card);
    else if (keyword == "part" || keyword == "instance")
      open_body(card);
    else if (keyword == "endpart" || keyword == "endinstance")
      scope_ = nullptr;
    else if (keyword == "assembly" || keyword == "endassembly")
      has_assembly_ = (is_in_assembly_ = keyword == "assembly") || has_assembly_;
    else if (generators.count(keyword) > 0 && (keyword != "system" || deck_.next_line()))
      card.fail("*" + in_capitals(keyword) +
                " makes or moves nodes or elements, which is not supported; export the mesh with "
                "all of them written out");
    else if (keyword != "heading" && keyword != "preprint")
      pass_over(card);
  }

  void pass_over(const Card &card) {
    if (card.keyword.find("section") != std::string::npos && card.has("elset") &&
        card.has("material"))
      entries_of(Kind::material, card.value("material"))
          .push_back({0, -1, 1, abaqus_word(card.value("elset")), "", 0});
    constexpr std::size_t most_listed = 30;
    passed_cards_.insert(passed_cards_.size() < most_listed ? "*" + in_capitals(card.keyword)
                                                            : "and more");
  }

  void open_body(const Card &card) {
    if (scope_ != nullptr)
      card.fail("the part or instance before this one has no *END");
    if (card.keyword == "part") {
      scope_ = &parts_[abaqus_word(card.value("name"))];
      scope_->name = card.value("name");
      return;
    }
    const auto part = parts_.find(abaqus_word(card.value("part")));
    if (part == parts_.end())
      card.fail("there is no *PART named " + in_quotes(card.value("part")) +
                " before this instance");
    // Copies would let a small file fill the memory.
    constexpr std::size_t most_copied = 50000000;
    if ((copied_ += part->second.cells.size() + part->second.points.size()) > most_copied)
      card.fail("the instances have more than " + std::to_string(most_copied) +
                " nodes and elements");
    scope_ = &model_.bodies.emplace_back(part->second);
    scope_->name = card.value("name");
    read_placement(scope_->motion);
  }

  Eigen::Vector3d vector_at(std::size_t field) const {
    const Point point{deck_.number(field), deck_.number(field + 1), deck_.number(field + 2)};
    if (!is_plausible(point))
      deck_.fail("a coordinate is not below 1e30");
    return as_vector(point);
  }

  /// A translation, and then a turn about the line through two points.
  void read_placement(Motion &motion) {
    while (deck_.next_line()) {
      if (deck_.fields().size() <= 3) {
        motion.shift += vector_at(0);
        continue;
      }
      const Eigen::Vector3d pivot = vector_at(0);
      const Eigen::Vector3d axis = vector_at(3) - pivot;
      const double degrees = deck_.number(6);
      if (deck_.fields().size() != 7 || (degrees != 0 && !(axis.norm() > 0)))
        deck_.fail("a rotation needs two different points and an angle in degrees");
      const Eigen::Matrix3d turn(Eigen::AngleAxisd(degrees * M_PI / 180, axis.normalized()));
      motion = {turn * motion.rotation, pivot + turn * (motion.shift - pivot)};
    }
  }

  void read_nodes(const Card &card) {
    const std::string system = card.has("system") ? abaqus_word(card.value("system")) : "r";
    if (system != "r" && system != "c")
      card.fail("only rectangular and cylindrical coordinates are supported");
    if (card.has("input"))
      deck_.include(card);
    auto *set = card.has("nset") ? &entries_of(Kind::nodes, card.value("nset")) : nullptr;
    while (deck_.next_line()) {
      if (deck_.fields().empty())
        continue;
      const long number = deck_.integer(0);
      const Eigen::Vector3d given = vector_at(1);
      const double angle = given[1] * M_PI / 180;
      const Point point =
          system == "c" ? Point{given[0] * std::cos(angle), given[0] * std::sin(angle), given[2]}
                        : Point{given[0], given[1], given[2]};
      const auto [entry, is_new] = body().point_of.try_emplace(number, body().points.size());
      // A later definition replaces an earlier one, as in Abaqus.
      (is_new ? body().points.emplace_back() : body().points[entry->second]) = point;
      add_number(number, set);
    }
  }

  static void add_number(long number, std::vector<AbaqusModel::Entry> *set) {
    if (set == nullptr)
      return;
    if (!set->empty() && set->back().name.empty() && set->back().instance.empty() &&
        set->back().step == 1 && set->back().last == number - 1)
      set->back().last = number;
    else
      set->push_back({number, number, 1, "", "", 0});
  }

  /// The element's number and its nodes, which may go on over several lines.
  std::vector<long> read_record(std::size_t nodes) {
    constexpr std::size_t full_line = 16;
    std::vector<long> numbers;
    while (true) {
      for (std::size_t k = 0; k < deck_.fields().size(); ++k)
        numbers.push_back(deck_.integer(k));
      // CalculiX lets a cell of first order keep the nodes of one of second order.
      const bool goes_on =
          numbers.size() > nodes + 1 && deck_.ends_in_comma() && deck_.fields().size() == full_line;
      if (numbers.size() > nodes && !goes_on)
        return numbers;
      if (!deck_.next_line())
        deck_.fail("this element has fewer than its " + std::to_string(nodes) +
                   " nodes; the file has been cut off, or the TYPE is wrong");
    }
  }

  void read_elements(const Card &card) {
    const std::string word = abaqus_word(card.value("type"));
    const std::optional<AbaqusType> type = abaqus_type(word);
    if (!type) {
      passed_types_.insert(in_capitals(word));
      return;
    }
    mesh_.is_axisymmetric = mesh_.is_axisymmetric || type->is_axisymmetric;
    mesh_.is_plane_stress = mesh_.is_plane_stress || word.rfind("cps", 0) == 0;
    if (card.has("input"))
      deck_.include(card);
    auto *set = card.has("elset") ? &entries_of(Kind::elements, card.value("elset")) : nullptr;
    // The centres of C3D27's faces are in an order of their own, and are not used.
    const std::size_t used = std::min<std::size_t>(type->nodes, 20);
    while (deck_.next_line()) {
      if (deck_.fields().empty())
        continue;
      const std::vector<long> record = read_record(type->nodes);
      AbaqusModel::Cell cell{type->shape,
                             {record.begin() + 1, record.begin() + 1 + static_cast<long>(used)},
                             record[0]};
      if (cell.shape == Shape::line && used == 3)
        std::swap(cell.nodes[1], cell.nodes[2]);
      if (!body().cell_of.try_emplace(cell.number, body().cells.size()).second)
        deck_.fail("element " + std::to_string(cell.number) + " is defined twice");
      add_number(cell.number, set);
      body().cells.push_back(std::move(cell));
    }
  }

  AbaqusModel::Entry entry_at(std::size_t field, const Card &card) const {
    const std::string word = abaqus_word(deck_.fields()[field]);
    const std::optional<long> number = to_integer(word);
    return {number.value_or(0),
            number.value_or(-1),
            1,
            number ? "" : word,
            card.has("instance") ? abaqus_word(card.value("instance")) : "",
            0};
  }

  void read_set(const Card &card) {
    const Kind kind = card.keyword == "nset" ? Kind::nodes : Kind::elements;
    if (kind == Kind::nodes && card.has("elset")) {
      model_.unusable_names[card.value("nset")] =
          "is a set of nodes that fills whole cells, and no boundary";
      return;
    }
    std::vector<AbaqusModel::Entry> &entries = entries_of(kind, card.value(card.keyword));
    while (deck_.next_line())
      for (std::size_t k = 0; k < deck_.fields().size(); ++k) {
        AbaqusModel::Entry &entry = entries.emplace_back(entry_at(k, card));
        if (!card.has("generate"))
          continue;
        entry.first = deck_.integer(0);
        entry.last = deck_.fields().size() > 1 ? deck_.integer(1) : entry.first;
        entry.step = deck_.fields().size() > 2 ? std::max(deck_.integer(2), 1L) : 1;
        break;
      }
  }

  void read_surface(const Card &card) {
    const std::string &name = card.value("name");
    const std::string type = card.has("type") ? abaqus_word(card.value("type")) : "element";
    if ((type != "element" && type != "node") || card.has("combine") || card.has("crop")) {
      model_.unusable_names[name] =
          "is a surface of a kind that is not read; give it by elements and their faces";
      return;
    }
    std::vector<AbaqusModel::Entry> &entries =
        entries_of(type == "node" ? Kind::nodes : Kind::faces, name);
    while (deck_.next_line()) {
      if (deck_.fields().empty())
        continue;
      AbaqusModel::Entry &entry = entries.emplace_back(entry_at(0, card));
      const std::string label =
          type == "element" && deck_.fields().size() > 1 ? abaqus_word(deck_.fields()[1]) : "";
      // SPOS and SNEG get a number that no cell has.
      constexpr int no_face = 9;
      if (!label.empty() && label != "edge")
        entry.face =
            label.size() == 2 && label[1] >= '1' && label[1] <= '6' ? label[1] - '0' : no_face;
    }
  }

  Deck deck_;
  RawMesh mesh_;
  AbaqusModel model_;
  std::map<std::string, AbaqusModel::Body> parts_;
  /// The part or instance that is open.
  AbaqusModel::Body *scope_ = nullptr;
  bool has_assembly_ = false;
  bool is_in_assembly_ = false;
  bool ends_in_newline_ = false;
  std::size_t copied_ = 0;
  std::set<std::string> passed_cards_;
  std::set<std::string> passed_types_;
};

} // namespace

RawMesh parse_abaqus(const std::string &name, std::string_view bytes, const FileReader &read) {
  return AbaqusReader(name, bytes, read).read();
}

} // namespace resolvent
