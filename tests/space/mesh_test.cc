// Refining a mesh and finding points in it, on any number of ranks.

#include "mesh/box.h"
#include "mesh/grading.h"

#include <random>

#include <gtest/gtest.h>

namespace resolvent {
namespace {

std::shared_ptr<const Mesh> unit_box(int dimension, long cells, int refinements,
                                     bool simplices = false) {
  Box box{dimension, {}, {1, 1, 1}};
  std::fill_n(box.cells.begin(), dimension, cells);
  return make_mesh(Communicator(MPI_COMM_WORLD),
                   std::make_shared<CoarseMesh>(check_mesh(box_mesh(box, simplices))), refinements);
}

std::vector<bool> cells_at_origin(const Mesh &mesh) {
  std::vector<bool> flags(mesh.local_cells(), false);
  for (const Mesh::Place &place : mesh.locate({}, true))
    flags[place.cell] = true;
  return flags;
}

TEST(Mesh, RefinesTheFlaggedCellsAndStaysAsItWas) {
  for (const int dimension : {1, 2, 3})
    for (const int refinements : {0, 1}) {
      const long children = 1L << dimension;
      const long cells = refinements == 0 ? 1 : children;
      std::vector meshes{unit_box(dimension, 1, refinements)};
      for (int pass = 0; pass < 3; ++pass)
        meshes.push_back(meshes.back()->refined(cells_at_origin(*meshes.back())));
      for (int pass = 0; pass < count(meshes); ++pass) {
        EXPECT_EQ(meshes[pass]->total_cells(), cells + pass * (children - 1));
        for (const Mesh::Place &place : meshes[pass]->locate({}, true))
          EXPECT_EQ(meshes[pass]->cell(place.cell).level, refinements + pass);
      }
    }
}

TEST(Mesh, RefusesSimplicesAndFlagsOfAnotherMesh) {
  const auto triangles = unit_box(2, 2, 0, true);
  EXPECT_THROW(triangles->refined(cells_at_origin(*triangles)), InputError);
  EXPECT_THROW(unit_box(2, 2, 0)->refined(std::vector<bool>(5)), std::logic_error);
}

TEST(Mesh, FindsEachPointInTheCellThatHoldsIt) {
  std::mt19937 generator(3);
  std::uniform_real_distribution<double> coordinate(-0.1, 1.1);
  Grading grading;
  grading.points = {{0.3, 0.6, 0}};
  const auto mesh = graded(unit_box(2, 5, 1), 1, grading);
  ASSERT_GT(mesh->total_cells(), 100);
  for (int trial = 0; trial < 300; ++trial) {
    const Point point{coordinate(generator), coordinate(generator), 0};
    const std::vector<Mesh::Place> places = mesh->locate(point, true);
    const bool is_inside = std::min(point[0], point[1]) > 0 && std::max(point[0], point[1]) < 1;
    EXPECT_EQ(mesh->communicator().total(count(places)), is_inside ? 1 : 0);
    for (const auto &[k, unit] : places) {
      const CellVertices corners = mesh->cell(k).vertices;
      const Eigen::Vector3d origin = as_vector(corners[0]);
      const Eigen::Vector3d image = origin + unit[0] * (as_vector(corners[1]) - origin) +
                                    unit[1] * (as_vector(corners[2]) - origin);
      EXPECT_LT((image - as_vector(point)).norm(), 1e-13);
    }
  }
}

} // namespace
} // namespace resolvent
