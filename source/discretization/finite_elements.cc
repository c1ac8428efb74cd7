#include "discretization/finite_elements.h"

#include "discretization/assembly.h"
#include "discretization/node_map.h"

namespace resolvent {
namespace {

class FiniteElements : public Discretization {
public:
  FiniteElements(const Communicator &communicator, const Model &model, const CoarseMesh &mesh,
                 const Refinement &refinement, int degree)
      : communicator_(communicator), materials_(mesh.materials), boundaries_(mesh.boundaries),
        coefficients_(model, materials_), conditions_(model, boundaries_),
        space_(make_element_space(communicator, mesh, refinement, degree)),
        map_(communicator, space_->layout(),
             space_->boundary_marks(conditions_.regions_of(BoundaryKind::dirichlet))),
        dirichlet_(map_.dirichlet_nodes(space_->layout())) {
    if (communicator.total(map_.unknowns().size()) == 0)
      model.dirichlet_boundaries.fail("every node is prescribed; refine the mesh");
    NodalMatrices nodal;
    collectively(communicator, [&] { assemble(*space_, coefficients_, conditions_, nodal); });
    keep_boundary_columns(nodal, model.lumped_mass);

    PencilBlocks blocks;
    blocks.rows = blocks.columns = map_.used_numbers();
    if (model.lumped_mass)
      blocks.mass = map_.condense_lumped(nodal.mass * Vector<double>::Ones(nodal.mass.rows()));
    else
      map_.condense(nodal.mass, blocks.mass);
    map_.condense(nodal.stiffness, blocks.stiffness);
    map_.condense(nodal.damping, blocks.damping);
    // The field that is 1 at the unknowns alone is the constant less its prescribed part.
    const Vector<double> prescribed =
        dirichlet_.extension * Vector<double>::Ones(dirichlet_.extension.cols());
    dirichlet_.stiffness_of_constant = map_.to_load(nodal.row_sums);
    FormFacts facts{map_.to_load(nodal.row_sums - dirichlet_.stiffness * prescribed),
                    communicator.max(nodal.well_depth)};
    SolverChoice choice = model.solver;
    choice.dimension = mesh.dimension;
    pencil_ = std::make_unique<SparsePencil>(map_.unknowns(), blocks, choice, std::move(facts));
  }

  Size size() const override { return space_->size(); }
  Pencil &pencil() override { return *pencil_; }
  const Regions &materials() const override { return materials_; }
  const Regions &boundaries() const override { return boundaries_; }
  std::vector<bool> boundary_regions(BoundaryKind kind) const override {
    return conditions_.regions_of(kind);
  }

  Points nodes() const override { return space_->layout().points; }
  std::vector<int> own_nodes() const override {
    std::vector<int> nodes;
    for (int node = 0; node < node_count(); ++node)
      if (space_->layout().owned[node])
        nodes.push_back(node);
    return nodes;
  }
  std::vector<std::uint64_t> unknown_keys() override {
    const std::vector<std::uint64_t> of_nodes = space_->node_keys();
    std::vector<std::uint64_t> keys;
    for (const int node : map_.unknown_nodes())
      keys.push_back(of_nodes[node]);
    return keys;
  }
  Grid grid() const override { return space_->grid(); }

  Vector<double> to_nodes(In<double> unknowns) const override { return map_.to_nodes(unknowns); }
  Vector<double> to_unknowns(In<double> nodal) const override {
    return nodal(map_.unknown_nodes());
  }
  Vector<double> to_load(In<double> nodal) const override { return map_.to_load(nodal); }

  Quadrature volume() const override {
    return record_quadrature(node_count(),
                             [&](auto &visit) { space_->for_each_cell(1, false, visit, {}); });
  }
  Quadrature surface(const std::vector<bool> &regions) const override {
    return record_quadrature(node_count(),
                             [&](auto &visit) { space_->for_each_face(regions, visit); });
  }
  const DirichletNodes *dirichlet_nodes() const override { return &dirichlet_; }

  std::optional<Eigen::SparseVector<double>> point_weights(const Point &point) const override {
    Eigen::SparseVector<double> weights = space_->point_weights(point);
    const int holder = communicator_.first(weights.nonZeros() > 0);
    if (holder < 0)
      return std::nullopt;
    if (holder != communicator_.rank())
      weights.setZero();
    return weights;
  }

  SquaredErrors errors(In<double> nodal,
                       const std::function<double(const Point &)> &exact) const override {
    std::array<double, 4> sums{};
    collectively(communicator_, [&] {
      space_->for_each_cell(exact ? 4 : 0, true,
                            [&](const CellValues &cell) { add_errors(cell, nodal, exact, sums); },
                            {});
    });
    communicator_.sum(sums.data(), sums.size());
    return {sums[0], sums[1], sums[2], sums[3]};
  }

  ExportedField export_field(In<double> nodal) const override {
    ExportedField field = space_->export_field(nodal);
    field.keys = communicator_.all_gather(field.keys);
    field.locations = communicator_.all_gather(field.locations);
    field.values = communicator_.all_gather(field.values);
    return field;
  }

  SquaredErrors difference(In<double> nodal, const ExportedField &coarser) const override {
    return errors(nodal - space_->import_field(coarser), {});
  }

private:
  Index node_count() const { return space_->layout().points.size(); }

  void keep_boundary_columns(const NodalMatrices &nodal, bool lumped) {
    const LocalMatrix &extension = dirichlet_.extension;
    const auto keep = [&](const LocalMatrix &matrix, LocalMatrix &kept) {
      kept = extension.cols() > 0 ? matrix : LocalMatrix(matrix.rows(), matrix.cols());
      kept.prune([&](Index, Index column, double) {
        return extension.innerVector(column).nonZeros() > 0;
      });
      kept.data().squeeze();
    };
    if (lumped) {
      LocalMatrix diagonal(node_count(), node_count());
      diagonal.setIdentity();
      diagonal.coeffs() = nodal.mass * Vector<double>::Ones(node_count());
      keep(diagonal, dirichlet_.mass);
    } else {
      keep(nodal.mass, dirichlet_.mass);
    }
    keep(nodal.stiffness, dirichlet_.stiffness);
    keep(nodal.damping, dirichlet_.damping);
  }

  void add_errors(const CellValues &cell, In<double> nodal,
                  const std::function<double(const Point &)> &exact,
                  std::array<double, 4> &sums) const {
    const int dimension = size().dimension;
    const Vector<double> local =
        nodal(Eigen::Map<const Eigen::VectorXi>(cell.nodes, cell.values.rows()));
    const Vector<double> values = cell.values.transpose() * local;
    const Vector<double> gradients = cell.gradients.transpose() * local;
    // Short enough to stay inside the cell, where the exact solution is smooth.
    const double step = 1e-4 * std::pow(cell.weights.sum(), 1.0 / dimension);
    for (Index q = 0; q < values.size(); ++q) {
      const Point &x = cell.points[q];
      const double square = std::pow(values[q] - (exact ? exact(x) : 0), 2);
      double slope_square = 0;
      for (int d = 0; d < dimension; ++d) {
        Point ahead = x;
        Point behind = x;
        ahead[d] += step;
        behind[d] -= step;
        const double slope = exact ? (exact(ahead) - exact(behind)) / (ahead[d] - behind[d]) : 0;
        slope_square += std::pow(gradients[dimension * q + d] - slope, 2);
      }
      const double weight = cell.weights[q];
      sums[0] += weight * square;
      sums[1] += weight * slope_square;
      sums[2] += weight * coefficients_.density(x, cell.material) * square;
      sums[3] += weight * (coefficients_.diffusion(x, cell.material) * slope_square +
                           std::abs(coefficients_.reaction(x, cell.material)) * square);
    }
  }

  Communicator communicator_;
  Regions materials_;
  Regions boundaries_;
  Coefficients coefficients_;
  BoundaryConditions conditions_;
  std::unique_ptr<ElementSpace> space_;
  NodeMap map_;
  DirichletNodes dirichlet_;
  std::unique_ptr<SparsePencil> pencil_;
};

} // namespace

std::unique_ptr<Discretization> make_finite_elements(const Communicator &communicator,
                                                     const Model &model, const CoarseMesh &mesh,
                                                     const Refinement &refinement, int degree) {
  return std::make_unique<FiniteElements>(communicator, model, mesh, refinement, degree);
}

} // namespace resolvent
