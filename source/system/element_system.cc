#include "system/element_system.h"

#include "solvers/definiteness.h"

namespace resolvent {
namespace {

/// The error bound rests on a norm that does not rise. It is right to this part of itself if the
/// norm can rise by no more during the run.
constexpr double harmless_growth = 1e-3;

/// A smaller change of the diffusion is below what the mesh itself errs by at such a Péclet number.
constexpr double noted_stabilization = 1.05;

void lump(LocalMatrix &mass) {
  const Vector<double> sums = mass * Vector<double>::Ones(mass.rows());
  mass.setIdentity();
  mass.coeffs() = sums;
}

} // namespace

ElementSystem::ElementSystem(Model given, const std::shared_ptr<const Mesh> &mesh, int degree,
                             const std::vector<PeriodicPair> &periodic)
    : System(std::move(given)), conditions_(model(), mesh->coarse().boundaries, periodic) {
  const CoarseMesh &coarse = mesh->coarse();
  const FormFactory make_form = [&] {
    return model().physics->make_form(
        {model(), coarse.dimension, coarse.materials, conditions_, coarse.boundaries});
  };
  form_ = make_form();
  space_ = ElementSpace::make(mesh,
                              {degree, model().directions(coarse.dimension), model().geometry,
                               form_->needs_isoparametric_cells(), periodic},
                              [&](const ElementSpace &space) { return form_->restraints(space); });
  if (space_->communicator().total(space_->unknown_count()) == 0)
    model().dirichlet_boundaries.fail("every node is prescribed; refine the mesh");

  NodalMatrices nodal;
  collectively(communicator(), [&] { assemble(*space_, make_form, nodal); });
  stabilization_ = communicator().max(nodal.stabilization);
  if (model().lumped_mass)
    lump(nodal.mass);
  couple_prescribed_values(nodal);
  sum_columns(nodal);
  face_springs_ = std::move(nodal.face_springs);
  face_damping_ = std::move(nodal.face_damping);
  make_pencil(nodal);
}

void ElementSystem::couple_prescribed_values(const NodalMatrices &nodal) {
  const NodeMap &map = space_->node_map();
  static_cast<PrescribedValues &>(dirichlet_) = map.prescribed_values(space_->layout());
  dirichlet_.mass = map.prescribed_columns(nodal.mass);
  dirichlet_.stiffness = map.prescribed_columns(nodal.stiffness);
  dirichlet_.stiffness_transposed =
      nodal.is_symmetric ? dirichlet_.stiffness : map.prescribed_columns(nodal.stiffness, true);
  dirichlet_.damping = map.prescribed_columns(nodal.damping);
  dirichlet_.stiffness_of_constant = map.to_load(nodal.row_sums);
}

void ElementSystem::sum_columns(const NodalMatrices &nodal) {
  const int directions = space_->directions();
  const Index size = directions * space_->node_count();
  // The diagonal entry of a constrained node means nothing.
  Vector<double> is_free = Vector<double>::Ones(size);
  for (const Eigen::Triplet<double> &constraint : space_->layout().constraints)
    is_free.segment(static_cast<Index>(directions) * constraint.row(), directions).setZero();
  for (LocalMatrix *sums : {&column_sums_.springs, &column_sums_.convection, &column_sums_.damping})
    sums->resize(directions, size);
  for (int d = 0; d < directions && size > 0; ++d) {
    Vector<double> shift = Vector<double>::Zero(size);
    in_direction(shift, d, directions) = in_direction(is_free, d, directions);
    column_sums_.springs.row(d) = nodal.row_sums.cwiseProduct(shift).transpose().sparseView();
    if (!nodal.is_symmetric)
      column_sums_.convection.row(d) =
          Vector<double>(nodal.stiffness.transpose() * shift - nodal.stiffness * shift)
              .transpose()
              .sparseView();
    if (nodal.damping.nonZeros() > 0)
      column_sums_.damping.row(d) = Vector<double>(nodal.damping * shift).transpose().sparseView();
  }
}

void ElementSystem::make_pencil(NodalMatrices &nodal) {
  const NodeMap &map = space_->node_map();
  // The field that is 1 at the unknowns alone is the constant less its prescribed part.
  const Vector<double> prescribed =
      dirichlet_.extension * Vector<double>::Ones(dirichlet_.extension.cols());
  FormFacts facts{map.to_load(nodal.row_sums - dirichlet_.stiffness * prescribed),
                  communicator().max(nodal.well_depth), !communicator().any(!nodal.is_symmetric)};
  if (const std::vector<NamedMotion> motions = form_->near_null_space(*space_); !motions.empty()) {
    facts.motions = {Matrix<double>(space_->unknown_count(), count(motions)), space_->directions(),
                     dirichlet_.stiffness_of_constant.array() != 0};
    for (Index j = 0; j < count(motions); ++j)
      facts.motions.vectors.col(j) = space_->to_unknowns(motions[j].nodal);
  }
  PencilBlocks blocks;
  blocks.rows = blocks.columns = map.used_numbers();
  map.keep_unknowns(nodal.mass, blocks.mass);
  map.keep_unknowns(nodal.stiffness, blocks.stiffness);
  map.keep_unknowns(nodal.damping, blocks.damping);
  SolverChoice choice = model().solver;
  choice.dimension = space_->size().dimension;
  pencil_ = std::make_unique<SparsePencil>(map.unknowns(), blocks, choice, facts);
  // From here on, K annihilates the free motions exactly.
  if (facts.motions.are_known())
    pencil_->null_space();
  if (!facts.is_symmetric && model().end_time > 0)
    refuse_growth(blocks, choice, facts.well_depth);
}

/// The norm of M can rise at the rate r only if the symmetric part of K + r M is indefinite.
void ElementSystem::refuse_growth(PencilBlocks &blocks, const SolverChoice &choice,
                                  double well_depth) const {
  blocks.stiffness = 0.5 * (blocks.stiffness + LocalMatrix(blocks.stiffness.transpose()));
  const Vector<double> row_sums =
      SparseMatrix(space_->node_map().unknowns(), {blocks.stiffness, blocks.rows, blocks.columns})
          .row_sums();
  SparsePencil symmetric(space_->node_map().unknowns(), blocks, choice,
                         FormFacts{row_sums, well_depth});
  if (!is_positive_definite(symmetric, {harmless_growth / model().end_time, 1}))
    model()
        .coefficient(Role::velocity)
        .fail("with this flow the solution's norm can grow, which the error bound does not cover; "
              "make each boundary where it enters a Dirichlet or periodic one, and keep div(ρ b) "
              "<= 0 and the reaction positive");
}

std::vector<std::string> ElementSystem::assembly_notes() const {
  if (stabilization_ < noted_stabilization)
    return {};
  return {"the cells are too coarse for Problem/Velocity, so the diffusion along the stream was "
          "raised by a factor of up to " +
          brief(stabilization_, 2) +
          ", which smears fronts; cells that are so many times smaller would need none"};
}

std::unique_ptr<Pencil> ElementSystem::changed_pencil(const LocalMatrix &mass,
                                                      const LocalMatrix &stiffness) const {
  const NodeMap &map = space_->node_map();
  return pencil_->plus({map.on_unknowns(mass),
                        map.on_unknowns(stiffness),
                        {},
                        map.used_numbers(),
                        map.used_numbers()});
}
void ElementSystem::add_norms(const CellValues &cell, In<double> nodal, const ExactField &exact,
                              std::array<double, 4> &sums) const {
  const int dimension = space_->size().dimension;
  // The step is short enough to stay inside the cell, where the exact solution is smooth.
  const double step = 1e-4 * std::pow(cell.weights.sum(), 1.0 / dimension);
  for (Index q = 0; q < cell.weights.size(); ++q) {
    const Point &x = cell.points[q];
    PointValue error = cell.at(q, nodal, space_->directions());
    for (int d = 0; exact && d < space_->directions(); ++d) {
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
    const double weight = cell.weights[q] * measure_factor(model().geometry, x);
    const Form::Squares squares = form_->squares(x, cell.material, error);
    sums[0] += weight * error.value.squaredNorm();
    sums[1] += weight * error.gradient.squaredNorm();
    sums[2] += weight * squares.mass;
    sums[3] += weight * squares.stiffness;
  }
}

SquaredNorms ElementSystem::norms(In<double> nodal, const ExactField &exact) const {
  std::array<double, 4> sums{};
  collectively(communicator(), [&] {
    space_->for_each_cell(PointSet::in_cells(exact ? 4 : 0, true),
                          [&](const CellValues &cell) { add_norms(cell, nodal, exact, sums); });
  });
  communicator().sum(sums.data(), sums.size());
  return {sums[0], sums[1], sums[2], sums[3]};
}

} // namespace resolvent
