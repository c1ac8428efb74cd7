#pragma once

#include "mesh/mesh_part.h"
#include "mesh/uniform_triangulation.h"

#include <deal.II/distributed/fully_distributed_tria.h>

#include <algorithm>

namespace resolvent {

// NOLINTBEGIN(bugprone-parent-virtual-call): the parent would refuse to make or refine cells.
/// A fully distributed triangulation that refines its own part. deal.II's needs a description of
/// every fine cell, and its tools make that from a whole fine mesh.
template <int dim>
class PartialTriangulation final
    : public UniformTriangulation<dealii::parallel::fullydistributed::Triangulation<dim>> {
  using Serial = dealii::Triangulation<dim>;
  using Parallel = UniformTriangulation<dealii::parallel::fullydistributed::Triangulation<dim>>;
  using Cell = typename Serial::cell_iterator;

public:
  /// Each cell that create_triangulation() will get has its number in the whole mesh as its id.
  /// The numbers ascend.
  PartialTriangulation(MPI_Comm communicator, std::vector<long> numbers)
      : Parallel(communicator), numbers_(std::move(numbers)) {}

  using Parallel::create_triangulation;
  /// Collective.
  void create_triangulation(const std::vector<dealii::Point<dim>> &vertices,
                            const std::vector<dealii::CellData<dim>> &cells,
                            const dealii::SubCellData &faces) override {
    Serial::create_triangulation(vertices, cells, faces);
  }

  /// Refines around this rank's cells, and tells each cell its owner. Collective.
  void refine_and_distribute(const CellOwners &owners, int refinements) {
    for (int level = 0; level < refinements; ++level) {
      for_each_near_cell(owners, level, refinements,
                         [](const Cell &cell, long /*number*/) { cell->set_refine_flag(); });
      Serial::execute_coarsening_and_refinement();
    }
    for (const auto &cell : this->active_cell_iterators())
      cell->set_subdomain_id(dealii::numbers::artificial_subdomain_id);
    for_each_near_cell(owners, refinements, refinements, [&](const Cell &cell, long number) {
      cell->set_subdomain_id(owners.owner_of(number));
    });
    dealii::parallel::TriangulationBase<dim>::update_number_cache();
  }

private:
  using Id = dealii::types::coarse_cell_id;

  unsigned int coarse_cell_id_to_coarse_cell_index(Id id) const override {
    return std::lower_bound(numbers_.begin(), numbers_.end(), static_cast<long>(id)) -
           numbers_.begin();
  }
  Id coarse_cell_index_to_coarse_cell_id(unsigned int index) const override {
    return numbers_[index];
  }

  template <typename Visitor>
  static void descend(const Cell &cell, long number, int level, const Visitor &visit) {
    if (cell->level() == level)
      visit(cell, number);
    else
      for (unsigned int k = 0; k < cell->n_children(); ++k)
        descend(cell->child(k), (number << dim) + k, level, visit);
  }

  /// The cells of a level in which this rank has a share, and those that touch them.
  template <typename Visitor>
  void for_each_near_cell(const CellOwners &owners, int level, int refinements,
                          const Visitor &visit) {
    const auto for_each_cell = [&](const auto &visit_any) {
      for (const Cell &root : this->cell_iterators_on_level(0))
        descend(root, numbers_[root->index()], level, visit_any);
    };
    std::vector<bool> is_near(this->n_vertices(), false);
    for_each_cell([&](const Cell &cell, long number) {
      if (owners.has_share_in(number, refinements - level))
        for (const unsigned int k : cell->vertex_indices())
          is_near[cell->vertex_index(k)] = true;
    });
    for_each_cell([&](const Cell &cell, long number) {
      bool counts = owners.has_share_in(number, refinements - level);
      for (unsigned int k = 0; !counts && k < cell->n_vertices(); ++k)
        counts = is_near[cell->vertex_index(k)];
      if (counts)
        visit(cell, number);
    });
  }

  std::vector<long> numbers_;
};
// NOLINTEND(bugprone-parent-virtual-call)

} // namespace resolvent
