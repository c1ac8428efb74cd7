#include "mesh/readers/gmsh_reader.h"

#include "input/scanner.h"
#include "input/text.h"
#include "mesh/readers/gmsh_elements.h"

#include <cmath>
#include <cstdint>
#include <unordered_map>
#include <utility>

namespace resolvent {
namespace {

/// The vertex of each node number. Numbers are nearly always dense, and a table is then far faster.
class VertexNumbers {
public:
  explicit VertexNumbers(std::size_t longest_table) : longest_table_(longest_table) {}

  /// Returns false if the number is taken.
  bool add(std::size_t number, int vertex) {
    if (number >= longest_table_)
      return others_.emplace(number, vertex).second;
    if (number >= table_.size())
      table_.resize(number + 1, -1);
    return std::exchange(table_[number], vertex) < 0;
  }
  /// -1 if there is none.
  int find(std::size_t number) const {
    if (number < table_.size())
      return table_[number];
    const auto other = others_.find(number);
    return other == others_.end() ? -1 : other->second;
  }

private:
  std::size_t longest_table_;
  std::vector<int> table_;
  std::unordered_map<std::size_t, int> others_;
};

class GmshReader {
public:
  GmshReader(const std::string &name, std::string_view content)
      : in_(name, content), vertex_of_(content.size() / 8) {
    mesh_.source = name;
  }

  RawMesh read() {
    if (in_.at_end())
      in_.fail("the mesh file is empty");
    while (!in_.at_end()) {
      const std::string section(in_.word("a section"));
      if (section.front() != '$' || (version_ == 0 && section != "$MeshFormat" &&
                                     section != "$Comments" && section != "$NOD"))
        in_.fail("expected a section of a Gmsh mesh such as $MeshFormat, found " +
                 in_quotes(section) +
                 "; a .geo script is never run, so mesh it first with 'gmsh -2 file.geo' or '-3'");
      in_.line();
      if (section == "$Periodic")
        look_for_motions();
      version_ = version_ == 0 && section == "$NOD" ? 1 : version_;
      const std::string closing = (version_ == 1 ? "$END" : "$End") + section.substr(1);
      if (!read_section(section)) {
        if (!in_.skip_past(closing))
          in_.fail("the section " + in_quotes(section) + " has no end; the file has been cut off");
      } else if (const std::string_view found = in_.word(closing.c_str()); found != closing) {
        in_.fail("expected " + closing + ", found " + in_quotes(found) +
                 "; a count in the section is wrong, or the file has been cut off");
      }
    }
    if (filled_partitions_.size() < partitions_ && !filled_partitions_.empty())
      mesh_.notes.push_back("the file holds only " + std::to_string(filled_partitions_.size()) +
                            " of the mesh's " + std::to_string(partitions_) +
                            " partitions; for all, save it with Mesh.PartitionSplitMeshFiles = 0");
    return std::move(mesh_);
  }

private:
  bool read_section(const std::string &section) {
    if (section == "$MeshFormat")
      read_format();
    else if (section == "$PhysicalNames")
      read_names();
    else if (section == "$Entities" && version_ == 4)
      read_entities(false);
    else if (section == "$PartitionedEntities" && version_ == 4)
      read_partitions();
    else if (section == "$Nodes" || section == "$NOD")
      version_ == 4 ? read_node_blocks() : read_node_list(false);
    else if (section == "$ParametricNodes")
      read_node_list(true);
    else if (section == "$Elements" || section == "$ELM")
      version_ == 4 ? read_element_blocks() : read_element_list();
    else
      return false;
    return true;
  }

  long small(const char *what) { return binary_ ? in_.raw<std::int32_t>(what) : in_.integer(what); }
  long large(const char *what) {
    return binary_ && size_bytes_ == 8 ? in_.raw<std::int64_t>(what) : small(what);
  }
  long label(const char *what) { return is_41_ ? large(what) : small(what); }
  long node_number() { return label("a node number"); }
  int id(const char *what) {
    const long value = small(what);
    if (value <= -INT32_MAX || value >= INT32_MAX)
      in_.fail(std::string(what) + " is too large");
    // A negative id only reverses the orientation.
    return static_cast<int>(std::abs(value));
  }
  double real() { return binary_ ? in_.raw<double>("a coordinate") : in_.number("a coordinate"); }
  long count_of(const char *items, std::size_t least_bytes_each) {
    return in_.checked_count(large("a count"), items, least_bytes_each);
  }
  /// Format 2 has its counts as text even in a binary file.
  long text_count_of(const char *items, std::size_t least_bytes_each) {
    const long claimed = in_.checked_count(in_.integer("a count"), items, least_bytes_each);
    if (binary_)
      in_.line();
    return claimed;
  }

  void read_format() {
    const double version = in_.number("the format version");
    is_41_ = version == 4.1;
    if (!is_41_ && version != 4 && (version < 2 || version >= 3))
      in_.fail("format " + to_text(version) +
               " is not supported; save the mesh in format 4.1 or 2.2");
    version_ = static_cast<int>(version);
    binary_ = in_.integer("the file type") == 1;
    size_bytes_ = in_.integer("the data size");
    if (!binary_)
      return;
    in_.line();
    if (small("the byte order mark") != 1)
      in_.fail("this binary mesh has another byte order or was copied as text; save it as ASCII");
  }

  void read_names() {
    for (long k = in_.checked_count(in_.integer("a count"), "names", 5); k > 0; --k) {
      const auto first = static_cast<int>(in_.integer("a dimension"));
      // Format 2.0 gives no dimension, and the name is then that of the id in each.
      const bool has_dimension = in_.peek() != '"';
      const int number = has_dimension ? static_cast<int>(in_.integer("a physical id")) : first;
      std::string name = trim(decode_text(in_.line()));
      if (name.size() >= 2 && name.front() == '"' && name.back() == '"')
        name = name.substr(1, name.size() - 2);
      for (int dimension = 0; dimension < 4; ++dimension)
        if (!has_dimension || dimension == first)
          mesh_.names[{dimension, number}] = name;
    }
  }

  void read_partitions() {
    partitions_ = count_of("partitions", 1);
    for (long k = count_of("ghost entities", 4); k > 0; --k) {
      ghost_entities_.insert(id("an entity number"));
      small("a partition");
    }
    read_entities(true);
  }

  /// Returns the dimension of the entity of which this one is a part.
  int read_parent(int dimension, int entity) {
    const int first = id("the parent of an entity");
    const int second = id("the parent of an entity");
    for (long n = count_of("partitions", 2); n > 0; --n)
      partition_of_[{dimension, entity}] = id("a partition");
    return is_41_ || first <= 3 ? first : second;
  }

  void read_entities(bool partitioned) {
    std::array<long, 4> counts{};
    for (long &entities : counts)
      entities = count_of("entities", 8);
    for (int dimension = 0; dimension < 4; ++dimension)
      for (long k = 0; k < counts[dimension]; ++k) {
        const int entity = id("an entity number");
        // A border between partitions has the tags of what it cuts through.
        const bool is_border = partitioned && read_parent(dimension, entity) != dimension;
        // Gmsh writes the bounding box of an empty entity with numbers that overflow.
        for (int c = dimension == 0 && is_41_ ? 3 : 6; c > 0; --c)
          binary_ ? void(real()) : void(in_.word("a coordinate"));
        std::set<int> &ids = entity_ids_[{dimension, entity}];
        for (long n = count_of("physical ids", 2); n > 0; --n)
          if (const int physical = id("a physical id"); !is_border)
            ids.insert(physical);
        for (long n = dimension == 0 ? 0 : count_of("bounding entities", 2); n > 0; --n)
          small("a bounding entity");
      }
  }

  void add_node(long number) {
    const Point point{real(), real(), real()};
    if (!is_plausible(point))
      in_.fail("node " + std::to_string(number) + " has a coordinate that is not below 1e30");
    if (!vertex_of_.add(number, static_cast<int>(mesh_.vertices.size())))
      in_.fail("node " + std::to_string(number) + " is defined twice");
    mesh_.vertices.push_back(point);
  }

  void read_node_list(bool parametric) {
    for (long k = text_count_of("nodes", 8); k > 0; --k) {
      add_node(node_number());
      if (!parametric)
        continue;
      const int dimension = id("a dimension");
      id("an entity number");
      for (int n = 0; n < dimension && dimension < 3; ++n)
        real();
    }
  }

  /// Returns the number of blocks.
  long read_block_header(const char *items, std::size_t least_bytes_each) {
    const long blocks = count_of("blocks", 8);
    count_of(items, least_bytes_each);
    if (is_41_) {
      large("the lowest number");
      large("the highest number");
    }
    return blocks;
  }

  /// Its dimension and its number.
  std::pair<int, int> entity() {
    const int first = id("an entity");
    const int second = id("an entity");
    return is_41_ ? std::pair(first, second) : std::pair(second, first);
  }

  void read_node_blocks() {
    for (long blocks = read_block_header("nodes", 8); blocks > 0; --blocks) {
      const int dimension = entity().first;
      const long parameters = small("0 or 1") != 0 ? dimension : 0;
      std::vector<long> numbers(count_of("nodes", 8));
      for (long &number : numbers)
        number = is_41_ ? node_number() : 0;
      for (const long number : numbers) {
        add_node(is_41_ ? number : node_number());
        for (long k = 0; k < parameters; ++k)
          real();
      }
    }
  }

  GmshType element_type() {
    const long number = small("an element type");
    const GmshType *type = gmsh_type(number);
    if (type == nullptr)
      in_.fail("elements of Gmsh's type " + std::to_string(number) +
               " are not supported; save the mesh at order 1 or 2, without polygons or polyhedra");
    return *type;
  }

  void read_nodes_of(const GmshType &type) {
    nodes_.clear();
    for (int k = 0; k < type.nodes; ++k) {
      const long number = node_number();
      if (nodes_.emplace_back(vertex_of_.find(number)) < 0)
        in_.fail("an element uses node " + std::to_string(number) + ", which $Nodes does not have");
    }
  }

  void read_element_list() {
    for (long left = text_count_of("elements", 8); left > 0;) {
      if (!binary_)
        small("an element number");
      const GmshType type = element_type();
      const long batch = binary_ ? in_.checked_count(small("a count"), "elements", 8) : 1;
      // Format 1 has the physical id, the entity and the number of nodes.
      const long tags =
          version_ == 1 ? 3 : in_.checked_count(small("the number of tags"), "tags", 2);
      for (long k = 0; k < batch; ++k) {
        if (binary_)
          small("an element number");
        std::set<int> ids;
        for (long tag = 0; tag < tags; ++tag)
          if (const int value = id("a tag"); tag == 0 && value != 0)
            ids.insert(value);
        read_nodes_of(type);
        add_gmsh_element(type, nodes_, mesh_.group_of(ids), mesh_);
      }
      left -= batch;
    }
  }

  void read_element_blocks() {
    for (long blocks = read_block_header("elements", 4); blocks > 0; --blocks) {
      const std::pair<int, int> owner = entity();
      const int group = mesh_.group_of(entity_ids_[owner]);
      const GmshType type = element_type();
      const bool is_ghost = dimension_of(type.shape) >= highest_dimension() &&
                            ghost_entities_.count(owner.second) > 0;
      if (const auto partition = partition_of_.find(owner);
          partition != partition_of_.end() && owner.first == highest_dimension())
        filled_partitions_.insert(partition->second);
      for (long k = count_of("elements", 4); k > 0; --k) {
        label("an element number");
        read_nodes_of(type);
        if (!is_ghost)
          add_gmsh_element(type, nodes_, group, mesh_);
      }
    }
  }

  /// Among the partitioned entities.
  int highest_dimension() const {
    return partition_of_.empty() ? 0 : partition_of_.rbegin()->first.first;
  }

  /// Stays at the beginning of the section. Few problems need it, so an odd one refuses no mesh.
  void look_for_motions() {
    const Scanner beginning = in_;
    // Format 2 has all of this section as text.
    const bool was_binary = std::exchange(binary_, binary_ && version_ == 4);
    try {
      read_periodic_links();
    } catch (const InputError &) {
      mesh_.periodic_motions.clear();
    }
    binary_ = was_binary;
    in_ = beginning;
  }

  /// A link without a rigid motion is passed over.
  void read_periodic_links() {
    for (long links = count_of("periodic links", 8); links > 0; --links) {
      for (const char *what : {"a dimension", "an entity number", "an entity number"})
        small(what);
      long entries = is_41_ ? count_of("entries of a transformation", 2) : 0;
      if (!is_41_ && in_.peek() == 'A' && in_.word("Affine") == "Affine")
        entries = 16;
      std::vector<double> affine(entries);
      for (double &entry : affine)
        entry = real();
      if (entries == 16)
        add_motion(Eigen::Matrix4d::Map(affine.data()).transpose());
      for (long k = 2 * count_of("pairs of nodes", 4); k > 0; --k)
        node_number();
    }
  }

  void add_motion(const Eigen::Matrix4d &affine) {
    const Motion motion{affine.topLeftCorner<3, 3>(), affine.topRightCorner<3, 1>()};
    std::vector<Motion> &known = mesh_.periodic_motions;
    if (motion.rotation.isUnitary(1e-6) &&
        std::find(known.begin(), known.end(), motion) == known.end())
      known.push_back(motion);
  }

  Scanner in_;
  RawMesh mesh_;
  int version_ = 0;
  bool is_41_ = false;
  bool binary_ = false;
  long size_bytes_ = 8;
  VertexNumbers vertex_of_;
  std::map<std::pair<int, int>, std::set<int>> entity_ids_;
  std::size_t partitions_ = 0;
  std::map<std::pair<int, int>, int> partition_of_;
  std::set<int> filled_partitions_;
  std::set<int> ghost_entities_;
  /// These are the nodes of the element that is being read.
  std::vector<int> nodes_;
};

bool is_binary(const std::string &name, std::string_view bytes) {
  Scanner in(name, bytes.substr(0, 1024));
  if (!in.skip_past("$MeshFormat") || in.at_end())
    return false;
  in.word("the format version");
  return in.peek() == '1';
}

} // namespace

RawMesh parse_gmsh(const std::string &name, std::string_view bytes) {
  if (is_binary(name, bytes))
    return GmshReader(name, bytes).read();
  const std::string text = decode_text(bytes);
  return GmshReader(name, text).read();
}

} // namespace resolvent
