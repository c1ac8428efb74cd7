#include "mesh/foreign_formats.h"

#include "input/input_error.h"
#include "input/text.h"
#include "mesh/child_process.h"

#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/tria.h>

#include <sstream>

namespace resolvent {
namespace {

/// Gmsh goes round a face, where deal.II goes row by row.
constexpr std::array<unsigned int, 8> gmsh_order{0, 1, 3, 2, 4, 5, 7, 6};
constexpr std::array<int, 4> gmsh_types{15, 1, 3, 5};

template <int dim>
std::string convert(const std::string &text, bool abaqus) {
  dealii::Triangulation<dim> triangulation;
  dealii::GridIn<dim> reader(triangulation);
  std::istringstream in(text);
  if (abaqus)
    reader.read_abaqus(in);
  else
    reader.read_ucd(in);

  std::ostringstream elements;
  long count = 0;
  const auto add = [&](const auto &object, int dimension, unsigned int id) {
    elements << ++count << ' ' << gmsh_types[dimension] << " 1 " << id;
    for (int k = 0; k < 1 << dimension; ++k)
      elements << ' ' << object->vertex_index(gmsh_order[k]) + 1;
    elements << '\n';
  };
  for (const auto &cell : triangulation.active_cell_iterators()) {
    add(cell, dim, cell->material_id());
    for (const auto &face : cell->face_iterators())
      if (face->at_boundary())
        add(face, dim - 1, face->boundary_id());
  }
  std::ostringstream out;
  out << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" << triangulation.n_vertices() << '\n';
  long number = 0;
  for (const dealii::Point<dim> &vertex : triangulation.get_vertices()) {
    out << ++number;
    for (int d = 0; d < 3; ++d)
      out << ' ' << to_text(d < dim ? vertex[d] : 0.0);
    out << '\n';
  }
  out << "$EndNodes\n$Elements\n" << count << '\n' << elements.str() << "$EndElements\n";
  return out.str();
}

} // namespace

std::string convert_to_gmsh(const std::string &name, const std::string &text) {
  const std::string words = normalized(text);
  const auto has = [&](const char *word) { return words.find(word) != std::string::npos; };
  const bool abaqus = has("*node");
  // In its release build deal.II trusts what it reads, and may crash or hang on a damaged file.
  const std::optional<std::string> converted = run_in_child_process(
      [&] {
        if (abaqus ? has("c3d") : has(" hex "))
          return convert<3>(text + "\n", abaqus);
        return abaqus || has(" quad ") ? convert<2>(text + "\n", abaqus)
                                       : convert<1>(text + "\n", false);
      },
      2 + text.size() / 200000, (1UL << 30U) + 100 * text.size());
  if (!converted)
    throw InputError(name + ": deal.II cannot read this as " + (abaqus ? "an Abaqus" : "a UCD") +
                     " mesh of lines, quadrilaterals or hexahedra; it is damaged or has other "
                     "cells, so export it again or convert it to a Gmsh .msh file");
  return *converted;
}

} // namespace resolvent
