#include "mesh/readers/library_formats.h"

#include "input/scanner.h"
#include "input/text.h"
#include "mesh/cell_geometry.h"
#include "mesh/readers/child_process.h"
#include "mesh/readers/gmsh_reader.h"

#include <cstdlib>

namespace resolvent {
namespace {

// The build puts read_mesh.py into the program, which so needs to find no file of its own.
constexpr const char *script =
#include "read_mesh.inc"
    ;

int read_vertex(Scanner &in, const RawMesh &mesh) {
  const auto vertex = in.raw<std::int64_t>("a node");
  if (vertex < 0 || vertex >= static_cast<long>(mesh.vertices.size()))
    throw InputError(mesh.source +
                     ": a cell or a set uses a node that the file does not have; it is damaged");
  return static_cast<int>(vertex);
}

void read_cells(Scanner &in, RawMesh &mesh) {
  const auto shape = static_cast<Shape>(in.integer("a shape"));
  std::vector<int> nodes(in.integer("a count"));
  const long cells = in.integer("a count");
  std::set<int> ids;
  while (!in.at_line_end())
    ids.insert(static_cast<int>(in.integer("an id")));
  in.line();
  const int group = mesh.group_of(ids);
  for (long k = 0; k < cells; ++k) {
    for (int &node : nodes)
      node = read_vertex(in, mesh);
    mesh.add(shape, nodes, group, middles_of(shape));
  }
}

/// XDMF keeps its data in other files.
std::size_t size_of_data_beside(const std::filesystem::path &path) {
  std::size_t size = 0;
  std::error_code unreadable;
  for (const auto &entry : std::filesystem::directory_iterator(
           std::filesystem::absolute(path).parent_path(), unreadable))
    if (const std::string ending = normalized(entry.path().extension().string());
        (ending == ".h5" || ending == ".hdf5" || ending == ".bin") &&
        entry.is_regular_file(unreadable))
      size += entry.file_size(unreadable);
  return size;
}

} // namespace

std::string convert_mesh(const std::string &path, const std::string &format, std::size_t size) {
  const char *named = std::getenv("RESOLVENT_PYTHON");
  const std::size_t reckoned = size + (format == "XDMF" ? size_of_data_beside(path) : 0);
  const std::size_t seconds = 10 + reckoned / 100000;
  const std::size_t bytes = (2UL << 30U) + 200 * reckoned;
  std::string problem;
  // Debian's packages are seen by Debian's interpreter, which may not be the first on the path.
  for (const char *python : {named != nullptr ? named : "/usr/bin/python3", "python3"}) {
    const std::optional<std::string> output =
        output_of({python, "-B", "-c", script, format, path}, seconds, bytes);
    if (output && output->rfind("missing ", 0) != 0)
      return *output;
    if (output && problem.empty())
      problem = trim(output->substr(output->find(' ')));
    if (!output && output_of({python, "-c", ""}, seconds, bytes))
      throw InputError(
          join({path + ": the library for", format,
                "files crashed or hung on this one; it is damaged, so export it again"},
               " "));
  }
  throw InputError(path + ": " + format + " files are read through Python, and " +
                   (problem.empty() ? "there is none; install python3" : problem) +
                   ", or name an interpreter in RESOLVENT_PYTHON");
}

RawMesh parse_converted(const std::string &name, std::string_view bytes) {
  if (bytes.substr(0, 1) == "$")
    return parse_gmsh(name, bytes);
  RawMesh mesh;
  mesh.source = name;
  for (Scanner in(name, bytes); !in.at_end();) {
    const std::string_view record = in.word("a record");
    if (record == "points") {
      mesh.vertices.resize(in.integer("a count"));
      in.line();
      for (Point &point : mesh.vertices)
        if (point = in.raw<Point>("a point"); !is_plausible(point))
          throw InputError(name +
                           ": a node has a coordinate that is not below 1e30; the file is damaged");
    } else if (record == "cells") {
      read_cells(in, mesh);
    } else if (record == "nodes") {
      std::vector<int> &set = mesh.node_sets[static_cast<int>(in.integer("an id"))];
      set.resize(in.integer("a count"));
      in.line();
      for (int &vertex : set)
        vertex = read_vertex(in, mesh);
    } else if (record == "name") {
      const std::pair<int, int> key{in.integer("a dimension"), in.integer("an id")};
      mesh.names[key] = trim(in.line());
    } else if (record == "note") {
      mesh.notes.push_back(trim(in.line()));
    } else {
      throw InputError(name + ": " + trim(in.line()));
    }
  }
  return mesh;
}

} // namespace resolvent
