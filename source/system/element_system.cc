#include "system/element_system.h"

#include "physics/elasticity/solid_motions.h"
#include "postprocess/derived_fields.h"
#include "postprocess/flux_rows.h"
#include "solvers/definiteness.h"
#include "space/node_map.h"
#include "space/point_map.h"

namespace resolvent {
namespace {

/// The error bound rests on a norm that does not rise. It is right to this part of itself if the
/// norm can rise by no more during the run.
constexpr double harmless_growth = 1e-3;

/// A smaller change of the diffusion is below what the mesh itself errs by at such a Péclet number.
constexpr double noted_stabilization = 1.05;

Refinement with_periodic_pairs(Refinement refinement, const CoarseMesh &mesh, const Model &model) {
  refinement.periodic = find_periodic_pairs(mesh, model.periodic_boundaries);
  for (const PeriodicPair &pair : refinement.periodic)
    if (model.physics->is_solid && !pair.motion.rotation.isIdentity(1e-6))
      model.periodic_boundaries.fail(
          "the faces of a solid can be periodic only by a shift, and these are "
          "turned; mesh the whole ring, or use Problem/Symmetry boundaries");
  return refinement;
}

void lump(LocalMatrix &mass) {
  const Vector<double> sums = mass * Vector<double>::Ones(mass.rows());
  mass.setIdentity();
  mass.coeffs() = sums;
}

class FiniteElements : public Discretization {
public:
  FiniteElements(const Communicator &communicator, const Model &model, const CoarseMesh &mesh,
                 const Refinement &refinement, int degree)
      : Discretization(model), communicator_(communicator), model_(model),
        materials_(mesh.materials), boundaries_(mesh.boundaries),
        conditions_(model, boundaries_, refinement.periodic), setting_{model_, mesh.dimension,
                                                                       materials_, conditions_,
                                                                       boundaries_},
        directions_(model.directions(mesh.dimension)),
        make_form_([this] { return model_.physics->make_form(setting_); }), form_(make_form_()),
        space_(make_element_space(communicator, mesh, refinement, degree, directions_ > 1)),
        restraints_(find_restraints(communicator, *space_, *form_, setting_)),
        map_(communicator, space_->layout(), directions_, restraints_),
        dirichlet_(map_.dirichlet_nodes(space_->layout())) {
    if (communicator.total(map_.unknowns().size()) == 0)
      model.dirichlet_boundaries.fail("every node is prescribed; refine the mesh");
    NodalMatrices nodal;
    collectively(communicator, [&] { space_->assemble(make_form_, nodal); });
    stabilization_ = communicator.max(nodal.stabilization);
    if (model.lumped_mass)
      lump(nodal.mass);
    dirichlet_.mass = map_.prescribed_columns(nodal.mass);
    dirichlet_.stiffness = map_.prescribed_columns(nodal.stiffness);
    dirichlet_.stiffness_transposed =
        nodal.is_symmetric ? dirichlet_.stiffness : map_.prescribed_columns(nodal.stiffness, true);
    dirichlet_.damping = map_.prescribed_columns(nodal.damping);
    dirichlet_.stiffness_of_constant = map_.to_load(nodal.row_sums);
    face_springs_ = std::move(nodal.face_springs);
    face_damping_ = std::move(nodal.face_damping);
    make_pencil(nodal);
    if (directions_ > 1)
      stresses_.emplace(communicator, *space_, *form_, model.geometry);
  }

  int directions() const override { return directions_; }
  Size size() const override {
    const Size of_nodes = space_->size();
    return {of_nodes.dimension, directions_ * of_nodes.dofs, of_nodes.cells};
  }
  Pencil &pencil() override { return *pencil_; }
  const Regions &materials() const override { return materials_; }
  const Regions &boundaries() const override { return boundaries_; }
  std::vector<bool> boundary_regions(BoundaryKind kind) const override {
    return conditions_.regions_of({kind});
  }
  std::vector<std::string> notes() const override {
    if (stabilization_ < noted_stabilization)
      return {};
    return {"the cells are too coarse for Problem/Velocity, so the diffusion along the stream was "
            "raised by a factor of up to " +
            brief(stabilization_, 2) +
            ", which smears fronts; cells that are so many times smaller would need none"};
  }

  Points nodes() const override { return space_->layout().points; }
  std::vector<int> own_nodes() const override {
    std::vector<int> nodes;
    for (int node = 0; node < node_count(); ++node)
      if (space_->layout().owned[node])
        nodes.push_back(node);
    return nodes;
  }
  std::vector<std::uint64_t> unknown_keys() override { return keys_of(map_.unknown_entries()); }
  std::optional<std::vector<std::uint64_t>> node_keys() const override {
    std::vector<int> entries;
    for (const int node : own_nodes())
      for (int d = 0; d < directions_; ++d)
        entries.push_back(directions_ * node + d);
    return keys_of(entries);
  }
  Grid grid() const override { return space_->grid(); }
  std::vector<Point> gradients(In<double> nodal) const override { return space_->gradients(nodal); }

  Vector<double> to_nodes(In<double> unknowns) const override { return map_.to_nodes(unknowns); }
  Vector<double> to_unknowns(In<double> nodal) const override {
    return nodal(map_.unknown_entries());
  }
  Vector<double> to_load(In<double> nodal) const override { return map_.to_load(nodal); }

  Quadrature volume() const override {
    return record_quadrature(node_count(), model_.geometry,
                             [&](auto &visit) { space_->for_each_cell(1, false, visit); });
  }
  Quadrature rule_of_assembly(bool with_gradients) const override {
    return record_quadrature(node_count(), model_.geometry, [&](auto &visit) {
      space_->for_each_cell(form_->weight_degree(), with_gradients, visit);
    });
  }
  std::unique_ptr<Pencil> changed_pencil(const LocalMatrix &mass,
                                         const LocalMatrix &stiffness) const override {
    return pencil_->plus({map_.on_unknowns(mass),
                          map_.on_unknowns(stiffness),
                          {},
                          map_.used_numbers(),
                          map_.used_numbers()});
  }
  Quadrature surface(const std::vector<bool> &regions, bool with_normals) const override {
    return record_quadrature(node_count(), model_.geometry, [&](auto &visit) {
      space_->for_each_face(regions, with_normals, visit);
    });
  }
  std::vector<bool> prescribed_regions(int direction) const override {
    return restraints_[direction].regions;
  }
  std::vector<FormLoad> form_loads() const override { return form_->loads(); }
  const DirichletNodes *dirichlet_nodes() const override { return &dirichlet_; }
  FluxRows flux_rows() const override {
    return make_flux_rows({*space_, *form_, boundaries_, model_.geometry, directions_, restraints_,
                           dirichlet_, face_springs_, face_damping_});
  }

  std::optional<Eigen::SparseVector<double>> point_weights(const Point &point) const override {
    Eigen::SparseVector<double> weights = space_->point_weights(point);
    const int holder = communicator_.first(weights.nonZeros() > 0);
    if (holder < 0)
      return std::nullopt;
    if (holder != communicator_.rank())
      weights.setZero();
    return weights;
  }

  std::vector<NamedMotion> rigid_motions() const override {
    if (directions_ == 1)
      return Discretization::rigid_motions();
    std::vector<NamedMotion> motions = solid_motions(space_->layout().points, directions_, {});
    return model_.geometry == Geometry::axisymmetric ? std::vector{motions[1]} : motions;
  }

  int stress_width() const override { return stresses_ ? stresses_->width() : 0; }
  Vector<double> stresses(In<double> nodal) const override {
    return stresses_ ? stresses_->at_nodes(nodal) : Vector<double>();
  }
  LocalMatrix stress_weights(const Point &point) const override {
    return stresses_ ? stresses_->weights_at(point) : LocalMatrix();
  }

  SquaredErrors errors(In<double> nodal, const ExactField &exact) const override {
    std::array<double, 4> sums{};
    collectively(communicator_, [&] {
      space_->for_each_cell(exact ? 4 : 0, true,
                            [&](const CellValues &cell) { add_errors(cell, nodal, exact, sums); });
    });
    communicator_.sum(sums.data(), sums.size());
    return {sums[0], sums[1], sums[2], sums[3]};
  }

  ExportedField export_field(In<double> nodal) const override {
    ExportedField field = space_->export_field(nodal, directions_);
    field.keys = communicator_.all_gather(field.keys);
    field.locations = communicator_.all_gather(field.locations);
    field.values = communicator_.all_gather(field.values);
    return field;
  }

  SquaredErrors difference(In<double> nodal, const ExportedField &coarser) const override {
    return errors(nodal - space_->import_field(coarser, directions_), {});
  }

private:
  Index node_count() const { return space_->layout().points.size(); }

  std::vector<std::uint64_t> keys_of(const std::vector<int> &entries) const {
    const std::vector<std::uint64_t> all = space_->node_keys(directions_);
    std::vector<std::uint64_t> keys;
    keys.reserve(entries.size());
    for (const int entry : entries)
      keys.push_back(all[entry]);
    return keys;
  }

  /// A solid of revolution resists two of them, but little, so AMG needs those too.
  RigidMotions motions_of_unknowns() const {
    const Points &points = space_->layout().points;
    const std::vector<NamedMotion> motions =
        solid_motions(points, directions_, centre_of(communicator_, points));
    RigidMotions result{Matrix<double>(map_.unknowns().size(), count(motions)), directions_,
                        dirichlet_.stiffness_of_constant.array() != 0};
    for (Index j = 0; j < count(motions); ++j)
      result.vectors.col(j) = to_unknowns(motions[j].nodal);
    return result;
  }

  void make_pencil(NodalMatrices &nodal) {
    // The field that is 1 at the unknowns alone is the constant less its prescribed part.
    const Vector<double> prescribed =
        dirichlet_.extension * Vector<double>::Ones(dirichlet_.extension.cols());
    FormFacts facts{map_.to_load(nodal.row_sums - dirichlet_.stiffness * prescribed),
                    communicator_.max(nodal.well_depth), !communicator_.any(!nodal.is_symmetric)};
    if (directions_ > 1)
      facts.motions = motions_of_unknowns();
    PencilBlocks blocks;
    blocks.rows = blocks.columns = map_.used_numbers();
    map_.keep_unknowns(nodal.mass, blocks.mass);
    map_.keep_unknowns(nodal.stiffness, blocks.stiffness);
    map_.keep_unknowns(nodal.damping, blocks.damping);
    SolverChoice choice = model_.solver;
    choice.dimension = size().dimension;
    pencil_ = std::make_unique<SparsePencil>(map_.unknowns(), blocks, choice, facts);
    // From here on, K annihilates the free motions exactly.
    if (directions_ > 1)
      pencil_->null_space();
    if (!facts.is_symmetric && model_.duration > 0)
      refuse_growth(blocks, choice, facts.well_depth);
  }

  /// The norm of M can rise at the rate r only if the symmetric part of K + r M is indefinite.
  void refuse_growth(PencilBlocks &blocks, const SolverChoice &choice, double well_depth) const {
    blocks.stiffness = 0.5 * (blocks.stiffness + LocalMatrix(blocks.stiffness.transpose()));
    const Vector<double> row_sums =
        SparseMatrix(map_.unknowns(), {blocks.stiffness, blocks.rows, blocks.columns}).row_sums();
    SparsePencil symmetric(map_.unknowns(), blocks, choice, FormFacts{row_sums, well_depth});
    if (!is_positive_definite(symmetric, {harmless_growth / model_.duration, 1}))
      model_.keys.at("Velocity")
          .fail("with this flow the solution's norm can grow, which the error bound does not "
                "cover; make "
                "each boundary where it enters a Dirichlet or periodic one, and keep div(ρ b) <= 0 "
                "and "
                "the reaction positive");
  }

  void add_errors(const CellValues &cell, In<double> nodal, const ExactField &exact,
                  std::array<double, 4> &sums) const {
    const int dimension = size().dimension;
    // Short enough to stay inside the cell, where the exact solution is smooth.
    const double step = 1e-4 * std::pow(cell.weights.sum(), 1.0 / dimension);
    for (Index q = 0; q < cell.weights.size(); ++q) {
      const Point &x = cell.points[q];
      PointValue error = cell.at(q, nodal, directions_);
      for (int d = 0; exact && d < directions_; ++d) {
        error.value[d] -= exact(x, d);
        for (int axis = 0; axis < dimension; ++axis) {
          Point ahead = x;
          Point behind = x;
          ahead[axis] += step;
          behind[axis] -= step;
          error.gradient(d, axis) -=
              (exact(ahead, d) - exact(behind, d)) / (ahead[axis] - behind[axis]);
        }
      }
      const double weight = cell.weights[q] * measure_factor(model_.geometry, x);
      const Form::Squares squares = form_->squares(x, cell.material, error);
      sums[0] += weight * error.value.squaredNorm();
      sums[1] += weight * error.gradient.squaredNorm();
      sums[2] += weight * squares.mass;
      sums[3] += weight * squares.stiffness;
    }
  }

  Communicator communicator_;
  Model model_;
  Regions materials_;
  Regions boundaries_;
  BoundaryConditions conditions_;
  FormSetting setting_;
  int directions_;
  FormFactory make_form_;
  std::unique_ptr<Form> form_;
  std::unique_ptr<ElementSpace> space_;
  std::vector<Restraint> restraints_;
  NodeMap map_;
  DirichletNodes dirichlet_;
  std::vector<Eigen::Triplet<double>> face_springs_;
  std::vector<Eigen::Triplet<double>> face_damping_;
  std::unique_ptr<SparsePencil> pencil_;
  std::optional<Stresses> stresses_;
  double stabilization_ = 0;
};

} // namespace

std::unique_ptr<Discretization> make_finite_elements(const Communicator &communicator,
                                                     const Model &model, const CoarseMesh &mesh,
                                                     const Refinement &refinement, int degree) {
  return std::make_unique<FiniteElements>(communicator, model, mesh,
                                          with_periodic_pairs(refinement, mesh, model), degree);
}

} // namespace resolvent
