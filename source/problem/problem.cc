#include "problem/problem.h"

#include "equations/foreign_pencil.h"
#include "expressions/tables.h"
#include "input/checksum.h"
#include "input/machine.h"
#include "input/text.h"
#include "mesh/cell_geometry.h"
#include "mesh/readers/mesh_file.h"
#include "problem/reference_state.h"
#include "problem/thread_limit.h"

#include <utility>

namespace resolvent {
namespace {

Box read_box(const Parameters &all) {
  const Parameters::Mesh &mesh = all.mesh;
  const Constants &constants = all.model.constants;
  Box box;
  box.dimension = static_cast<int>(parse_coordinates(mesh.upper_corner, constants).size());
  box.upper = parse_point(mesh.upper_corner, constants, box.dimension);
  if (!mesh.lower_corner.text.empty())
    box.lower = parse_point(mesh.lower_corner, constants, box.dimension);
  const Setting &cells = all.setting("Mesh/Cells");
  if (mesh.cells.size() != 1 && count(mesh.cells) != box.dimension)
    cells.fail("give one number, or one for each of the " + std::to_string(box.dimension) +
               " axes");
  for (int d = 0; d < box.dimension; ++d) {
    box.cells[d] = mesh.cells[mesh.cells.size() == 1 ? 0 : d];
    if (!(box.upper[d] > box.lower[d]))
      mesh.upper_corner.fail("must be above the lower corner on every axis; write a decimal point "
                             "for a decimal comma");
  }
  const bool square = box.dimension == 2 && box.cells[0] == box.cells[1] &&
                      std::abs(box.spacing(0) / box.spacing(1) - 1) < 1e-12;
  if (all.discretization == DiscretizationKind::finite_differences && !square)
    mesh.upper_corner.fail("finite differences need a square with as many cells along each axis");
  return box;
}

void check_axisymmetric(const CoarseMesh &mesh, const Setting &geometry) {
  if (mesh.placement)
    geometry.fail("an axisymmetric body needs the mesh of its section in x and y, and this one is "
                  "in another plane");
  if (mesh.dimension == 3)
    geometry.fail(
        "an axisymmetric body needs the mesh of its section in x and y, and this one is 3D");
  const auto [inner, outer] = std::minmax_element(mesh.vertices.begin(), mesh.vertices.end());
  if ((*inner)[0] < -width_of_axis * (*outer)[0])
    geometry.fail("x is the radius, and the mesh reaches x = " + brief((*inner)[0]) +
                  "; mesh only the half with x >= 0");
}

} // namespace

Problem::Problem(const Communicator &communicator, Parameters parameters)
    : communicator_(communicator), parameters_(std::move(parameters)),
      available_memory_(memory_per_rank(communicator)) {
  if (!parameters_.study.paper_values.text.empty())
    paper_values_ = decode_text(read("Study/Paper values", "table"));
  if (parameters_.discretization == DiscretizationKind::matrices)
    read_matrices();
  else if (!parameters_.mesh.file.text.empty())
    read_mesh_file();
  apply_parameters();
  // Threads start only now, since reading a mesh may fork.
  const int wanted = parameters_.solver.threads;
  threads_ = use_threads(wanted > 0 ? wanted : default_threads(communicator));
}

Problem Problem::with_parameters(Parameters parameters) const {
  Problem other = *this;
  other.parameters_ = std::move(parameters);
  other.notes_.clear();
  other.apply_parameters();
  return other;
}

void Problem::apply_parameters() {
  Model &model = parameters_.model;
  const double limit = parameters_.solver.memory_limit;
  model.solver.memory_limit = limit > 0 ? 1e9 * limit : available_memory_ / 3;
  if (!parameters_.mesh.file.text.empty())
    adopt_mesh_file();
  else if (parameters_.discretization != DiscretizationKind::matrices)
    make_box();
  if (model.geometry == Geometry::axisymmetric)
    check_axisymmetric(*mesh_, parameters_.setting("Problem/Geometry"));
  if (model.physics->check != nullptr)
    for (std::string &note : model.physics->check(parameters_.kind(), model, *mesh_))
      notes_.push_back(std::move(note));
  place_tables();
}

void Problem::make_box() {
  const Box before = std::exchange(box_, read_box(parameters_));
  const bool is_new = std::tie(box_.lower, box_.upper, box_.cells) !=
                      std::tie(before.lower, before.upper, before.cells);
  if (parameters_.discretization != DiscretizationKind::finite_elements || !is_new)
    return;
  // The box is judged by its numbers before its cells are made.
  mesh_ = std::make_shared<CoarseMesh>();
  check({0, 1, false, {}});
  mesh_ = std::make_shared<CoarseMesh>(check_mesh(box_mesh(box_, parameters_.mesh.simplices)));
}

std::string Problem::read(const std::string &name, const std::string &what) {
  std::string bytes = share_file(communicator_, parameters_.setting(name), what);
  checksums_[name] = checksum(bytes);
  return bytes;
}

void Problem::read_mesh_file() {
  const Setting &file = parameters_.mesh.file;
  std::uint32_t &sum = checksums_["Mesh/File"];
  mesh_ = std::make_shared<CoarseMesh>(read_mesh(communicator_, file, [&](const Setting &path) {
    std::string bytes =
        share_file(communicator_, path, &path == &file ? "mesh file" : "included file");
    sum = checksum(bytes, sum);
    return bytes;
  }));
}

/// The file may say how the mesh is meant.
void Problem::adopt_mesh_file() {
  const Setting &file = parameters_.mesh.file;
  std::vector<std::string> notes = mesh_->notes;
  Model &model = parameters_.model;
  if (mesh_->placement)
    model.constants.placement = std::make_shared<Motion>(*mesh_->placement);
  if (!mesh_->periodic_motions.empty() && model.periodic_boundaries.text.empty())
    notes.emplace_back("the mesh declares periodic parts, and the problem is not periodic; "
                       "Problem/Periodic boundaries = mesh would make it so");
  const bool geometry_is_open = mesh_->dimension == 2 && !parameters_.is_given("Problem/Geometry");
  if (mesh_->is_plane_stress && model.physics->has(Geometry::plane_stress) && geometry_is_open) {
    model.geometry = Geometry::plane_stress;
    parameters_.settings["Problem/Geometry"].text = "plane stress";
    notes.emplace_back("its elements are for plane stress, so Problem/Geometry is too");
  } else if (mesh_->is_axisymmetric && geometry_is_open) {
    model.geometry = Geometry::axisymmetric;
    parameters_.settings["Problem/Geometry"].text = "axisymmetric";
    notes.emplace_back("its elements are axisymmetric, so Problem/Geometry is too");
  } else if (mesh_->is_axisymmetric && model.geometry != Geometry::axisymmetric) {
    notes.emplace_back("it has axisymmetric elements, and Problem/Geometry is plane");
  }
  for (const std::string &note : notes)
    notes_.push_back(file.text + ": " + note);
}

void Problem::place_tables() {
  if (parameters_.data.tables.text.empty())
    return;
  checksums_["Problem/Tables"] = parameters_.data.tables_checksum;
  Extent extent;
  for (const Point &vertex :
       mesh_->cells.empty() ? std::vector{box_.lower, box_.upper} : mesh_->vertices)
    extent.add(mesh_->placement.value_or(Motion())(vertex));
  place_grids(parameters_.data.tables, parameters_.model.constants, extent.lower(), extent.upper(),
              notes_);
}

void Problem::start_from(EarlierRun run) {
  checksums_["Problem/Initial state"] = run.checksum;
  earlier_run_ = std::move(run);
}

void Problem::read_matrices() {
  const auto load = [&](const std::string &key) -> std::optional<NamedMatrix> {
    const Setting &path = parameters_.setting("Matrices/" + key);
    if (path.text.empty())
      return std::nullopt;
    return NamedMatrix{path,
                       parse_matrix_market(path.text, read("Matrices/" + key, "matrix file"))};
  };
  matrices_ =
      std::make_shared<MatrixSet>(MatrixSet{load("Mass"), *load("Stiffness"), load("Damping")});
  check(level());
  for (const char *key : {"Initial value", "Initial velocity", "Initial imaginary part", "Load"})
    if (const std::optional<NamedMatrix> vectors = load(key)) {
      const bool may_be_complex = parameters_.model.structure().is_complex() &&
                                  key != std::string("Initial imaginary part");
      if (!vectors->matrix.imaginary_entries.empty() && !may_be_complex)
        vectors->path.fail("this vector is complex, which only the initial value and the load of "
                           "the Schrödinger equation may be");
      vectors_[vectors->path.origin] = own_rows(
          communicator_, *vectors, matrices_->stiffness.matrix.rows, key == std::string("Load"));
    }
}

const Matrix<Complex> *Problem::matrix_vectors(const Setting &path) const {
  const auto found = vectors_.find(path.origin);
  return found == vectors_.end() ? nullptr : &found->second;
}

Level Problem::level() const {
  const Parameters::Mesh &mesh = parameters_.mesh;
  return {mesh.refinements, mesh.degree,
          !mesh.grading_points.text.empty() || !mesh.grading.text.empty(),
          parameters_.model.constants};
}

Box Problem::refined_box(int refinements) const {
  Box box = box_;
  for (int d = 0; d < box.dimension; ++d)
    box.cells[d] <<= refinements;
  if (box.cells[0] < 2)
    parameters_.setting("Mesh/Cells").fail("there must be at least 2 cells along each axis");
  return box;
}

Model Problem::reference_model(const Constants &constants) const {
  // The centres of some cells stand for the mesh, since a coefficient may vanish on its boundary.
  constexpr std::size_t most_points = 1000;
  std::vector<Point> points;
  for (std::size_t k = 0; k < mesh_->cells.size(); k += 1 + mesh_->cells.size() / most_points)
    points.push_back(centre_of(mesh_->cells[k], mesh_->vertices));
  if (points.empty())
    Eigen::Vector3d::Map(points.emplace_back().data()) =
        0.37 * as_vector(box_.lower) + 0.63 * as_vector(box_.upper);
  Model model = at_reference_state(parameters_, constants, points);
  model.end_time = parameters_.time.end;
  model.negligible_rate =
      negligible_rate(model.structure().order, parameters_.time.end, parameters_.solver.tolerance);
  return model;
}

} // namespace resolvent
