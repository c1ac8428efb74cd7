#include "mesh/readers/ucd_reader.h"

#include "input/scanner.h"
#include "input/text.h"

#include <algorithm>
#include <climits>
#include <unordered_map>

namespace resolvent {

RawMesh parse_ucd(const std::string &name, std::string_view bytes) {
  static const std::map<std::string, Shape> shapes{
      {"pt", Shape::point},           {"line", Shape::line},       {"tri", Shape::triangle},
      {"quad", Shape::quadrilateral}, {"tet", Shape::tetrahedron}, {"hex", Shape::hexahedron},
      {"prism", Shape::prism},        {"pyr", Shape::pyramid}};
  const std::string text = decode_text(bytes);
  Scanner in(name, text);
  while (in.peek() == '#')
    in.line();
  const long nodes = in.checked_count(in.integer("the number of nodes of a UCD mesh"), "nodes", 8);
  const long cells = in.checked_count(in.integer("the number of cells"), "cells", 8);
  for (int k = 0; k < 3; ++k)
    in.integer("the length of the data");

  RawMesh mesh;
  mesh.source = name;
  std::unordered_map<long, int> vertex_of;
  for (int k = 0; k < nodes; ++k) {
    const long number = in.integer("a node number");
    const Point point{in.number("a coordinate"), in.number("a coordinate"),
                      in.number("a coordinate")};
    if (!is_plausible(point) || !vertex_of.emplace(number, k).second)
      in.fail("node " + std::to_string(number) + " is defined twice, or is beyond 1e30");
    mesh.vertices.push_back(point);
  }
  for (long k = 0; k < cells; ++k) {
    in.integer("a cell number");
    const long id = in.integer("a material id");
    const std::string type = normalized(in.word("a type of cell"));
    if (shapes.count(type) == 0)
      in.fail(in_quotes(type) +
              " is none of UCD's cells pt, line, tri, quad, tet, pyr, prism and hex");
    const Shape shape = shapes.at(type);
    std::vector<int> corners;
    for (int n = 0; n < corners_of(shape); ++n) {
      const auto vertex = vertex_of.find(in.integer("a node number"));
      if (vertex == vertex_of.end())
        in.fail("a cell uses a node that the file does not have");
      corners.push_back(vertex->second);
    }
    // UCD lists the apex first.
    if (shape == Shape::pyramid)
      std::rotate(corners.begin(), corners.begin() + 1, corners.end());
    // deal.II writes -1, with or without its sign, for a face without an id.
    mesh.add(shape, corners, mesh.group_of({id < 0 || id > INT_MAX ? 0 : static_cast<int>(id)}),
             {});
  }
  return mesh;
}

} // namespace resolvent
