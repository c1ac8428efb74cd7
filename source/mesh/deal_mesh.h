#pragma once

#include "mesh/file_cells.h"

namespace resolvent {

template <int dim>
class PointLocator;

/// A Mesh as the files that use deal.II see it.
template <int dim>
class DealMesh final : public Mesh {
public:
  using Cells = std::vector<typename dealii::Triangulation<dim>::cell_iterator>;

  /// The triangulation has had so many `uniform` refinements, and more in places if it
  /// `is_adapted`.
  DealMesh(const Communicator &communicator, const std::shared_ptr<const CoarseMesh> &coarse,
           int uniform, std::unique_ptr<dealii::Triangulation<dim>> triangulation, bool is_adapted);

  const dealii::Triangulation<dim> &triangulation() const { return *triangulation_; }
  /// The cells that this rank owns.
  const Cells &cells() const { return cells_; }
  const FileCells<dim> &file_cells() const { return file_cells_; }
  /// Only an adapted mesh can have hanging nodes.
  bool is_adapted() const { return is_adapted_; }

  long total_cells() const override {
    return static_cast<long>(triangulation_->n_global_active_cells());
  }
  Index local_cells() const override { return count(cells_); }
  Cell cell(Index k) const override;
  const std::vector<Facet> &facets() const override;
  std::vector<Place> locate(const Point &point, bool all) const override;

private:
  std::shared_ptr<const Mesh> refined(const std::vector<bool> &flags,
                                      bool is_last_use) const override;

  int uniform_;
  bool is_adapted_;
  /// The last use of a mesh may hand this on to the refined one.
  mutable std::unique_ptr<dealii::Triangulation<dim>> triangulation_;
  FileCells<dim> file_cells_;
  Cells cells_;
  // These two are made on first use, since most meshes of a grading are only refined again.
  mutable std::optional<std::vector<Facet>> facets_;
  mutable std::shared_ptr<const PointLocator<dim>> locator_;
};

} // namespace resolvent
