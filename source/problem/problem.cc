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
#include "system/element_system.h"
#include "system/lattice/finite_differences.h"
#include "system/lattice/fourier.h"

namespace resolvent {
namespace {

/// Trilinos and the output count with 32 bits.
constexpr double most_dofs = 2e9;

// The estimate of memory, in bytes. The numbers are rough, and only guard against a run far too
// large.
/// A row or an entry of a matrix file, of which every rank holds all.
constexpr double bytes_in_file = 40;
/// An entry and a row of the matrices made from such files, with their solver.
constexpr double bytes_of_read_entry = 100;
constexpr double bytes_of_read_row = 600;
/// An entry of K, with those of M, of a shifted matrix and of its preconditioner.
constexpr double bytes_of_assembled_entry = 75;
/// A node's location and numbers, and how many states are held besides the basis.
constexpr double bytes_of_lattice_node = 120;
constexpr double states_on_lattice = 14;
constexpr double bytes_of_mesh_node = 200;
constexpr double states_on_mesh = 20;
/// deal.II's cell with its share of faces and parents, and what a simplex takes of that.
constexpr double bytes_of_quadrilateral = 500;
constexpr double bytes_of_hexahedron = 1100;
constexpr double share_of_simplex = 0.7;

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

std::string gigabytes(double bytes) {
  return brief(bytes / 1e9) + " GB";
}

} // namespace

Problem::Problem(const Communicator &communicator, Parameters parameters)
    : communicator_(communicator), parameters_(std::move(parameters)),
      available_memory_(memory_per_rank(communicator)) {
  const double limit = parameters_.solver.memory_limit;
  parameters_.model.solver.memory_limit = limit > 0 ? 1e9 * limit : available_memory_ / 3;
  if (!parameters_.study.paper_values.text.empty())
    paper_values_ = decode_text(read("Study/Paper values", "table"));
  if (parameters_.discretization == DiscretizationKind::matrices) {
    read_matrices();
  } else if (!parameters_.mesh.file.text.empty()) {
    read_mesh_file();
  } else {
    box_ = read_box(parameters_);
    if (parameters_.discretization == DiscretizationKind::finite_elements) {
      check({0, 1, false, {}});
      mesh_ = check_mesh(box_mesh(box_, parameters_.mesh.simplices));
    }
  }
  if (parameters_.model.geometry == Geometry::axisymmetric)
    check_axisymmetric(mesh_, parameters_.setting("Problem/Geometry"));
  if (parameters_.model.physics->is_solid)
    check_solid();
  place_tables();
  // Only now, for reading a mesh may fork.
  const int wanted = parameters_.solver.threads;
  threads_ = use_threads(wanted > 0 ? wanted : default_threads(communicator));
}

std::string Problem::read(const std::string &name, const std::string &what) {
  std::string bytes = share_file(communicator_, parameters_.setting(name), what);
  checksums_[name] = checksum(bytes);
  return bytes;
}

void Problem::read_mesh_file() {
  const Setting &file = parameters_.mesh.file;
  std::uint32_t &sum = checksums_["Mesh/File"];
  mesh_ = read_mesh(communicator_, file, [&](const Setting &path) {
    std::string bytes =
        share_file(communicator_, path, &path == &file ? "mesh file" : "included file");
    sum = checksum(bytes, sum);
    return bytes;
  });
  Model &model = parameters_.model;
  if (mesh_.placement)
    model.constants.placement = std::make_shared<Motion>(*mesh_.placement);
  if (!mesh_.periodic_motions.empty() && model.periodic_boundaries.text.empty())
    mesh_.notes.emplace_back("the mesh declares periodic parts, and the problem is not periodic; "
                             "Problem/Periodic boundaries = mesh would make it so");
  const bool geometry_is_open =
      mesh_.dimension == 2 && parameters_.given.count("Problem/Geometry") == 0;
  if (mesh_.is_plane_stress && model.physics->is_solid && geometry_is_open) {
    model.geometry = Geometry::plane_stress;
    parameters_.settings["Problem/Geometry"].text = "plane stress";
    mesh_.notes.emplace_back("its elements are for plane stress, so Problem/Geometry is too");
  } else if (mesh_.is_axisymmetric && geometry_is_open) {
    model.geometry = Geometry::axisymmetric;
    parameters_.settings["Problem/Geometry"].text = "axisymmetric";
    mesh_.notes.emplace_back("its elements are axisymmetric, so Problem/Geometry is too");
  } else if (mesh_.is_axisymmetric && model.geometry != Geometry::axisymmetric) {
    mesh_.notes.emplace_back("it has axisymmetric elements, and Problem/Geometry is plane");
  }
  for (const std::string &note : mesh_.notes)
    notes_.push_back(file.text + ": " + note);
}

void Problem::check_solid() {
  const Parameters &all = parameters_;
  if (mesh_.dimension == 1)
    all.setting("Problem/Equation")
        .fail("a solid needs a mesh in 2D or 3D; a rod is the wave equation with Youngs modulus "
              "for Problem/Diffusion");
  if (mesh_.placement)
    all.mesh.file.fail(
        "a solid in 2D needs a mesh in x and y, and this one is in another plane; turn it");
  if (mesh_.dimension == 3 && all.model.geometry == Geometry::plane_stress)
    all.setting("Problem/Geometry")
        .fail("plane stress needs a mesh in 2D, and this one is 3D; remove it");
  if (all.given.count("Mesh/Degree") == 0 && all.study.degrees.empty())
    notes_.emplace_back("Mesh/Degree is not set, and elements of degree 1 are far too stiff in "
                        "bending; 2 suits solids");
  for (const FormKey &key : all.model.physics->keys)
    if (key.is_expected && all.given.count("Problem/" + key.name) == 0 &&
        (key.name != "Density" || all.study.type != StudyType::steady ||
         all.given.count("Problem/Ground acceleration") > 0))
      notes_.push_back("Problem/" + key.name + " is not set, and counts as " + key.default_text);
}

void Problem::place_tables() {
  if (parameters_.data.tables.text.empty())
    return;
  checksums_["Problem/Tables"] = parameters_.data.tables_checksum;
  Extent extent;
  for (const Point &vertex :
       mesh_.cells.empty() ? std::vector{box_.lower, box_.upper} : mesh_.vertices)
    extent.add(mesh_.placement.value_or(Motion())(vertex));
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
  matrices_ = {load("Mass"), *load("Stiffness"), parameters_.matrices.stiffness_factor,
               load("Damping"), parameters_.matrices.allow_growth};
  check(level());
  for (const char *key : {"Initial value", "Initial velocity", "Initial imaginary part", "Load"})
    if (const std::optional<NamedMatrix> vectors = load(key)) {
      const bool may_be_complex = parameters_.model.structure().is_complex() &&
                                  key != std::string("Initial imaginary part");
      if (!vectors->matrix.imaginary_entries.empty() && !may_be_complex)
        vectors->path.fail("this vector is complex, which only the initial value and the load of "
                           "the Schrödinger equation may be");
      vectors_[vectors->path.origin] = own_rows(
          communicator_, *vectors, matrices_.stiffness.matrix.rows, key == std::string("Load"));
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

int Problem::dimension() const {
  return std::max(mesh_.dimension, box_.dimension);
}

const Setting &Problem::refinements_setting() const {
  const bool listed = parameters_.is_series_of_runs() && !parameters_.study.refinements.empty();
  return parameters_.setting(listed ? "Study/Refinements" : "Mesh/Refinements");
}

Estimate Problem::estimate(const Level &level) const {
  const DiscretizationKind kind = parameters_.discretization;
  const double ranks = communicator_.size();
  const double entry_bytes = 8 * static_cast<double>(parameters_.model.structure().components());
  if (kind == DiscretizationKind::matrices) {
    const auto rows = static_cast<double>(matrices_.stiffness.matrix.rows);
    const auto entries = static_cast<double>(matrices_.stiffness.matrix.entries.size());
    return {0, rows,
            bytes_in_file * (entries + rows) +
                (bytes_of_read_entry * entries + bytes_of_read_row * rows) / ranks,
            entry_bytes * rows / ranks};
  }
  const int d = dimension();
  const bool simplices =
      mesh_.cells.empty() ? parameters_.mesh.simplices && d > 1 : mesh_.has_simplices();
  const double per_cube = simplices ? std::tgamma(d + 1) : 1;
  double cells = static_cast<double>(mesh_.cells.size());
  if (mesh_.cells.empty())
    cells = per_cube * static_cast<double>(box_.cells[0]) * static_cast<double>(box_.cells[1]) *
            static_cast<double>(box_.cells[2]);
  const double coarse_cells = cells;
  cells *= std::pow(2, d * level.refinements);
  const double dofs = directions() * cells / per_cube * std::pow(level.degree, d);
  if (kind != DiscretizationKind::finite_elements)
    return {cells, dofs, (bytes_of_lattice_node + states_on_lattice * entry_bytes) * dofs,
            entry_bytes * dofs};
  const double entries =
      directions() * dofs * std::pow(level.degree + 2, d) * (simplices ? 0.6 : 1);
  const double cell_bytes =
      (d == 3 ? bytes_of_hexahedron : bytes_of_quadrilateral) * (simplices ? share_of_simplex : 1);
  const double held_cells = 2 * std::max(simplices && d == 3 ? cells / ranks : 0, coarse_cells) +
                            (d == 1 ? cells : cells / ranks);
  return {cells, dofs,
          cell_bytes * held_cells + (bytes_of_assembled_entry * entries +
                                     (bytes_of_mesh_node + states_on_mesh * entry_bytes) * dofs) /
                                        ranks,
          entry_bytes * dofs / ranks};
}

void Problem::check(const Level &level, int vectors) const {
  const Estimate size = estimate(level);
  const Setting &culprit =
      parameters_.discretization == DiscretizationKind::matrices ? parameters_.matrices.stiffness
      : level.refinements == 0 && box_.dimension > 0             ? parameters_.setting("Mesh/Cells")
                                                                 : refinements_setting();
  const double bytes = size.bytes + vectors * size.vector_bytes;
  if (size.dofs > most_dofs || level.refinements > deepest_level(dimension()))
    culprit.fail("this makes about " + brief(size.dofs) + " unknowns, and the limit is " +
                 brief(most_dofs) + "; make the problem smaller");
  if (bytes > available_memory_)
    culprit.fail("about " + brief(size.dofs) + " unknowns need about " + gigabytes(bytes) +
                 " on each rank, and there are " + gigabytes(available_memory_) +
                 "; make the problem smaller, or use more machines");
  if (level.degree > 1 && parameters_.model.lumped_mass &&
      parameters_.model.geometry == Geometry::axisymmetric)
    parameters_.setting("Mesh/Mass matrix")
        .fail("lumping would leave no mass on the axis; use degree 1, or the consistent matrix");
  if (!mesh_.has_simplices())
    return;
  if (level.degree > 2)
    parameters_.setting(parameters_.study.degrees.empty() ? "Mesh/Degree" : "Study/Degrees")
        .fail("triangles and tetrahedra take degree 1 or 2; use quadrilaterals or hexahedra for "
              "more");
  if (level.degree == 2 && parameters_.model.lumped_mass)
    parameters_.setting("Mesh/Mass matrix")
        .fail("simplices of degree 2 cannot be lumped; use degree 1");
  if (level.graded)
    (parameters_.mesh.grading.text.empty() ? parameters_.mesh.grading_points
                                           : parameters_.mesh.grading)
        .fail("triangles and tetrahedra cannot be graded here; grade the mesh in Gmsh, or use "
              "quadrilaterals or hexahedra");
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
  for (std::size_t k = 0; k < mesh_.cells.size(); k += 1 + mesh_.cells.size() / most_points)
    points.push_back(centre_of(mesh_.cells[k], mesh_.vertices));
  if (points.empty())
    Eigen::Vector3d::Map(points.emplace_back().data()) =
        0.37 * as_vector(box_.lower) + 0.63 * as_vector(box_.upper);
  return at_reference_state(parameters_, constants, points);
}

std::unique_ptr<Discretization> Problem::discretize(const Level &level) const {
  check(level);
  Model model = reference_model(level.constants);
  model.duration = parameters_.time.end;
  model.negligible_rate =
      negligible_rate(model.structure().order, parameters_.time.end, parameters_.solver.tolerance);
  if (parameters_.discretization == DiscretizationKind::matrices)
    return make_matrix_problem(communicator_, model, matrices_);
  if (parameters_.discretization == DiscretizationKind::fourier)
    return make_fourier(communicator_, model, refined_box(level.refinements));
  if (parameters_.discretization == DiscretizationKind::finite_differences)
    return make_finite_differences(communicator_, model, refined_box(level.refinements));

  const Parameters::Mesh &mesh = parameters_.mesh;
  Refinement refinement;
  refinement.uniform = level.refinements;
  if (level.graded) {
    for (const std::string &point : split(mesh.grading_points.text, ';'))
      refinement.points.push_back(
          parse_point(mesh.grading_points.with_text(point), model.constants, dimension()));
    refinement.radius = mesh.grading_radius;
    refinement.exponent = mesh.grading_exponent;
    if (!mesh.grading.text.empty())
      refinement.levels.emplace(mesh.grading, model.constants, Expression::Arguments::space);
    refinement.origin = refinement.levels ? mesh.grading : mesh.grading_points;
    const Estimate fine = estimate({level.refinements + 3, level.degree, false, {}});
    refinement.most_cells =
        fine.cells * std::min(available_memory_ / fine.bytes, most_dofs / fine.dofs);
  }
  return make_finite_elements(communicator_, model, mesh_, refinement, level.degree);
}

} // namespace resolvent
