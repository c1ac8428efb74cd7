#include "system/assembly.h"

#include "base/huge_pages.h"
#include "physics/weak_form.h"
#include "space/facet_values.h"
#include "space/local_cells.h"

#include <deal.II/base/work_stream.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include <mutex>

namespace resolvent {
namespace {

using Dofs = std::vector<dealii::types::global_dof_index>;
using FullMatrix = dealii::FullMatrix<double>;

/// A thread takes up to so many cells, and entries of their matrices, at a time. They then stay in
/// the cache until they are distributed.
constexpr Index cells_of_batch = 256;
constexpr Index entries_of_batch = 1 << 17;
/// So many earlier cells are tried for one that is congruent. The descendants of a coarse cell
/// follow each other, and have fewer shapes than this.
constexpr Index remembered_cells = 8;

/// The terms of a cell as they enter the whole matrices.
struct FinishedTerms {
  LocalTerms terms;
  dealii::Vector<double> row_sums;
  bool is_symmetric = true;

  void reset(unsigned int size) {
    for (FullMatrix *matrix : {&terms.mass, &terms.damping, &terms.stiffness, &terms.springs})
      matrix->reinit(size, size);
    terms.well_depth = terms.stabilization = 0;
  }

  void finish() {
    row_sums.reinit(terms.springs.m());
    for (unsigned int i = 0; i < row_sums.size(); ++i)
      for (unsigned int j = 0; j < row_sums.size(); ++j)
        row_sums[i] += terms.springs(i, j);
    terms.stiffness.add(1, terms.springs);
    is_symmetric = remove_rounding_asymmetry(terms.stiffness);
    if (!remove_rounding_asymmetry(terms.mass) || !remove_rounding_asymmetry(terms.damping))
      throw std::logic_error("a form's mass and damping must be symmetric");
  }

  /// Returns false, and changes nothing, if the matrix is further from symmetric than that.
  static bool remove_rounding_asymmetry(FullMatrix &matrix) {
    Eigen::Map<Matrix<double>> entries(&matrix(0, 0), matrix.m(), matrix.m());
    // The largest rules have 216 points, each of which rounds the sum once.
    if ((entries - entries.transpose()).cwiseAbs().maxCoeff() >
        256 * epsilon * entries.cwiseAbs().maxCoeff())
      return false;
    entries.triangularView<Eigen::StrictlyUpper>() = entries.transpose();
    return true;
  }
};

/// Some consecutive cells. Congruent ones share their terms.
struct Batch {
  Index first = 0;
  std::vector<FinishedTerms> distinct;
  std::vector<Index> terms_of_cell;
  /// WorkStream would end the program on an exception.
  std::exception_ptr failure;
};

/// Whether one cell is the other moved, up to the rounding of the coordinates.
template <int dim>
bool is_moved_copy(const dealii::CellAccessor<dim> &cell, const dealii::CellAccessor<dim> &other) {
  if (cell.material_id() != other.material_id() || cell.n_vertices() != other.n_vertices())
    return false;
  const double rounding = 8 * epsilon * (cell.vertex(0).norm() + other.vertex(0).norm());
  for (unsigned int k = 1; k < cell.n_vertices(); ++k) {
    const dealii::Tensor<1, dim> edge = cell.vertex(k) - cell.vertex(0);
    const double length = edge.norm();
    // The second limit is for cells that are hardly larger than that rounding.
    if ((other.vertex(k) - other.vertex(0) - edge).norm() >
        std::min(rounding + 8 * epsilon * length, 1e-10 * length))
      return false;
  }
  return true;
}

/// A form with its elements and FEValues, for one thread.
template <int dim>
class Worker {
public:
  Worker(const LocalCells<dim> &mesh, const FormFactory &make_form)
      : mesh_(mesh), make_form_(make_form), owner_(make_form()),
        form_(dynamic_cast<const WeakForm<dim> &>(*owner_)) {
    for (const ReferenceElement<dim> &shape : mesh.elements) {
      elements_.push_back(form_.element(shape.fe()));
      on_cells_.push_back(std::make_unique<dealii::FEValues<dim>>(
          shape.mapping(), *elements_.back(), shape.cell_rule(form_.weight_degree()),
          form_.update_flags()));
    }
  }
  Worker(const Worker &other) : Worker(other.mesh_, other.make_form_) {}

  const WeakForm<dim> &form() const { return form_; }
  const dealii::FiniteElement<dim> &element(Index shape) const { return *elements_[shape]; }
  Index kind_of(Index cell) const { return mesh_.layout.cell_kinds[cell]; }

  void integrate(Index first, Index end, Batch &batch) {
    batch.first = first;
    batch.terms_of_cell.clear();
    std::vector<Index> originals;
    for (Index k = first; k < end; ++k) {
      Index found = find_congruent(k, originals);
      if (found < 0) {
        found = count(originals);
        originals.push_back(k);
        batch.distinct.resize(std::max(batch.distinct.size(), originals.size()));
        dealii::FEValues<dim> &fe_values = *on_cells_[kind_of(k)];
        fe_values.reinit(mesh_.cells[k]);
        batch.distinct[found].reset(fe_values.dofs_per_cell);
        form_.add_cell(fe_values, batch.distinct[found].terms);
        batch.distinct[found].finish();
      }
      batch.terms_of_cell.push_back(found);
    }
  }

private:
  Index find_congruent(Index k, const std::vector<Index> &originals) const {
    if (!form_.is_uniform_in(mesh_.layout.cell_materials[k]) ||
        mesh_.elements[kind_of(k)].is_curved())
      return -1;
    for (Index n = count(originals) - 1; n >= 0 && n >= count(originals) - remembered_cells; --n)
      if (kind_of(originals[n]) == kind_of(k) &&
          is_moved_copy<dim>(*mesh_.cells[k], *mesh_.cells[originals[n]]))
        return n;
    return -1;
  }

  const LocalCells<dim> &mesh_;
  const FormFactory &make_form_;
  std::unique_ptr<Form> owner_;
  const WeakForm<dim> &form_;
  std::vector<std::unique_ptr<dealii::FiniteElement<dim>>> elements_;
  std::vector<std::unique_ptr<dealii::FEValues<dim>>> on_cells_;
};

/// deal.II keeps the diagonal entry first in its row, and Eigen all in order. Its iterators would
/// take longer than the assembly.
void copy_to_eigen(dealii::SparseMatrix<double> &source, LocalMatrix &target) {
  const dealii::SparsityPattern &pattern = source.get_sparsity_pattern();
  const auto entries = static_cast<Index>(source.n_nonzero_elements());
  target.resize(source.m(), source.n());
  target.resizeNonZeros(entries);
  Eigen::Map<Vector<int>> columns(target.innerIndexPtr(), entries);
  Eigen::Map<Vector<double>> values(target.valuePtr(), entries);
  prefer_huge_pages(columns);
  prefer_huge_pages(values);
  for (int row = 0, k = 0; row < target.rows(); target.outerIndexPtr()[++row] = k) {
    const double *of_row = &source.diag_element(row);
    for (unsigned int j = 0; j < pattern.row_length(row); ++j, ++k) {
      columns[k] = static_cast<int>(pattern.column_number(row, j));
      values[k] = of_row[j];
      if (j > 0 && columns[k] < row) {
        std::swap(columns[k], columns[k - 1]);
        std::swap(values[k], values[k - 1]);
      }
    }
  }
}

template <int dim>
class Assembly {
public:
  Assembly(const LocalCells<dim> &mesh, const FormFactory &make_form, NodalMatrices &result)
      : mesh_(mesh), sample_(mesh, make_form), components_(sample_.element(0).n_components()),
        result_(result) {
    make_constraints();
    make_matrices();
    add_cells();
    add_faces();
    result.row_sums = Vector<double>::Map(row_sums_.begin(), count(row_sums_));
    for (const auto &[source, target] :
         {std::pair(&mass_, &result.mass), {&stiffness_, &result.stiffness}}) {
      copy_to_eigen(*source, *target);
      source->clear();
    }
    result.damping.resize(result.mass.rows(), result.mass.cols());
    if (has_damping_)
      copy_to_eigen(damping_, result.damping);
    result.damping.prune(0.0, 0.0);
    // Mass does not couple the directions.
    if (components_ > 1)
      result.mass.prune(0.0, 0.0);
  }

private:
  void make_constraints() {
    std::map<std::pair<int, int>, double> merged;
    for (const Eigen::Triplet<double> &entry : mesh_.layout.constraints)
      merged[{entry.row(), entry.col()}] += entry.value();
    for (const auto &[nodes, weight] : merged)
      for (unsigned int c = 0; c < components_; ++c) {
        constraints_.add_line(components_ * nodes.first + c);
        constraints_.add_entry(components_ * nodes.first + c, components_ * nodes.second + c,
                               weight);
      }
    constraints_.close();
  }

  const Dofs &dofs_of(Index cell) {
    const dealii::FiniteElement<dim> &element = sample_.element(sample_.kind_of(cell));
    const int *nodes = &mesh_.layout.cell_nodes[mesh_.layout.cell_offsets[cell]];
    dofs_.resize(element.n_dofs_per_cell());
    for (unsigned int i = 0; i < dofs_.size(); ++i) {
      const auto [component, node] = element.system_to_component_index(i);
      dofs_[i] = components_ * nodes[node] + component;
    }
    return dofs_;
  }

  void make_matrices() {
    const auto size = components_ * mesh_.layout.points.size();
    dealii::DynamicSparsityPattern couplings(size);
    for (Index k = 0; k < count(mesh_.cells); ++k)
      constraints_.add_entries_local_to_global(dofs_of(k), couplings, false);
    pattern_.copy_from(couplings);
    mass_.reinit(pattern_);
    stiffness_.reinit(pattern_);
    if (has_damping_)
      damping_.reinit(pattern_);
    row_sums_.reinit(size);
  }

  void distribute(Index cell, const FinishedTerms &local) {
    const Dofs &dofs = dofs_of(cell);
    constraints_.distribute_local_to_global(local.terms.mass, dofs, mass_);
    constraints_.distribute_local_to_global(local.terms.stiffness, dofs, stiffness_);
    if (has_damping_)
      constraints_.distribute_local_to_global(local.terms.damping, dofs, damping_);
    constraints_.distribute_local_to_global(local.row_sums, dofs, row_sums_);
    result_.is_symmetric = result_.is_symmetric && local.is_symmetric;
    result_.well_depth = std::max(result_.well_depth, local.terms.well_depth);
    result_.stabilization = std::max(result_.stabilization, local.terms.stabilization);
  }

  void add_cells() {
    const Index size = sample_.element(0).n_dofs_per_cell();
    const Index length =
        std::clamp(entries_of_batch / (size * size), 2 * remembered_cells, cells_of_batch);
    std::vector<Index> firsts;
    for (Index first = 0; first < count(mesh_.cells); first += length)
      firsts.push_back(first);
    std::exception_ptr failure;
    const auto integrate = [&](std::vector<Index>::iterator first, Worker<dim> &worker,
                               Batch &batch) {
      try {
        worker.integrate(*first, std::min(*first + length, count(mesh_.cells)), batch);
      } catch (...) {
        batch.failure = std::current_exception();
      }
    };
    const auto add = [&](const Batch &batch) {
      failure = failure ? failure : batch.failure;
      for (Index k = 0; k < count(batch.terms_of_cell) && !failure; ++k)
        distribute(batch.first + k, batch.distinct[batch.terms_of_cell[k]]);
    };
    dealii::WorkStream::run(firsts.begin(), firsts.end(), integrate, add, sample_, Batch(),
                            2 * dealii::MultithreadInfo::n_threads(), 1);
    if (failure)
      std::rethrow_exception(failure);
  }

  void add_faces() {
    const std::vector<bool> regions = sample_.form().boundaries_with_terms();
    if (std::find(regions.begin(), regions.end(), true) == regions.end())
      return;
    std::vector<std::unique_ptr<FacetValues<dim>>> on_facets;
    for (Index kind = 0; kind < count(mesh_.elements); ++kind)
      on_facets.push_back(std::make_unique<FacetValues<dim>>(
          mesh_.elements[kind], sample_.element(kind), dealii::update_normal_vectors));
    FinishedTerms local;
    for (const Facet &facet : mesh_.facets) {
      if (!facet.counts || !regions[facet.region])
        continue;
      const dealii::FEValuesBase<dim> &fe_values =
          on_facets[sample_.kind_of(facet.cell)]->on(mesh_.cells[facet.cell], facet);
      local.reset(fe_values.dofs_per_cell);
      sample_.form().add_face(fe_values, facet.region, local.terms);
      local.finish();
      distribute(facet.cell, local);
      add_column_sums(facet.region, local.terms.stiffness, result_.face_springs);
      add_column_sums(facet.region, local.terms.damping, result_.face_damping);
    }
  }

  /// The matrix must be of the cell that was distributed last.
  void add_column_sums(int region, const FullMatrix &matrix,
                       std::vector<Eigen::Triplet<double>> &sums) const {
    for (unsigned int j = 0; j < matrix.n(); ++j) {
      std::array<double, 3> of_direction{};
      for (unsigned int i = 0; i < matrix.m(); ++i)
        of_direction[dofs_[i] % components_] += matrix(i, j);
      for (unsigned int c = 0; c < components_; ++c)
        if (of_direction[c] != 0)
          sums.emplace_back(components_ * region + c, dofs_[j], of_direction[c]);
    }
  }

  const LocalCells<dim> &mesh_;
  Worker<dim> sample_;
  unsigned int components_;
  bool has_damping_ = sample_.form().has_damping();
  NodalMatrices &result_;
  dealii::AffineConstraints<double> constraints_;
  dealii::SparsityPattern pattern_;
  dealii::SparseMatrix<double> mass_;
  dealii::SparseMatrix<double> stiffness_;
  dealii::SparseMatrix<double> damping_;
  dealii::Vector<double> row_sums_;
  Dofs dofs_;
};

} // namespace

void assemble(const ElementSpace &space, const FormFactory &make_form, NodalMatrices &matrices) {
  if (space.mesh()->local_cells() == 0)
    return;
  // Parsing an expression is no safer on threads than evaluating one.
  std::mutex parsing;
  const FormFactory one_at_a_time = [&] {
    const std::lock_guard lock(parsing);
    return make_form();
  };
  const auto run = [&](const auto &cells) {
    const Assembly assembly(cells, one_at_a_time, matrices);
  };
  if (space.size().dimension == 1)
    run(local_cells<1>(space));
  else if (space.size().dimension == 2)
    run(local_cells<2>(space));
  else
    run(local_cells<3>(space));
}

} // namespace resolvent
