#include "input/text.h"
#include "mesh/cell_geometry.h"
#include "mesh/coarse_mesh.h"
#include "mesh/readers/gmsh_reader.h"

#include <gtest/gtest.h>

namespace resolvent {
namespace {

long faces_in(const CoarseMesh &mesh, const std::string &list) {
  const std::vector<bool> selected = mesh.boundaries.select({list, "key"});
  return std::count_if(mesh.boundary_faces.begin(), mesh.boundary_faces.end(),
                       [&](const auto &face) { return selected[face.second]; });
}

TEST(GmshReader, ReadsTheSameMeshFromAllFormats) {
  for (const char *format : {"22", "22_binary", "41", "41_binary"}) {
    SCOPED_TRACE(format);
    const std::string bytes =
        read_file(std::string(DATA "two_materials_") + format + ".msh", "sample", 1 << 20);
    const CoarseMesh mesh = check_mesh(parse_gmsh("file", bytes));
    EXPECT_EQ(mesh.dimension, 2);
    EXPECT_EQ(mesh.vertices.size(), 15);
    EXPECT_EQ(mesh.cells.size(), 12);
    const std::vector<bool> hard = mesh.materials.select({"hard", "key"});
    for (const Element &cell : mesh.cells) {
      EXPECT_EQ(orientation_of(cell, mesh.vertices), 1);
      EXPECT_EQ(hard[cell.group], centre_of(cell, mesh.vertices)[0] > 1);
    }
    EXPECT_EQ(faces_in(mesh, "Right side"), 2);
    EXPECT_EQ(faces_in(mesh, "ends"), 4);
    EXPECT_EQ(faces_in(mesh, "0, 1"), 10);
    EXPECT_EQ(faces_in(mesh, "all"), 12);
    EXPECT_EQ(faces_in(mesh, "joint"), 0);
    EXPECT_EQ(mesh.features.size(), 4);
  }
}

} // namespace
} // namespace resolvent
