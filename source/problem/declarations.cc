#include "problem/declarations.h"

#include "expressions/tables.h"

namespace resolvent {
namespace {

const std::vector<std::string> method_names{"auto",           "resolvent",      "polynomial krylov",
                                            "chebyshev",      "implicit euler", "explicit euler",
                                            "crank-nicolson", "leapfrog"};

/// A key is for the equations of the forms that list it.
std::vector<Condition> conditions_of(const Physics &own, const FormKey &key) {
  std::vector<std::string> equations;
  bool is_in_all = true;
  for (const Physics &physics : all_physics())
    for (const auto &[name, structure] : physics.equations)
      if (physics.key(key.name) != nullptr)
        equations.push_back(name);
      else
        is_in_all = false;
  const auto has = [&](const Condition &wanted) {
    return std::any_of(key.conditions.begin(), key.conditions.end(),
                       [&](const Condition &found) { return found.scope == wanted.scope; });
  };
  std::vector<Condition> conditions;
  if (!is_in_all)
    conditions.push_back({has(only::waves) || has(only::heat) ? "" : join(equations, ", "),
                          [equations](const RunKind &run) {
                            const std::string &name = run.texts.setting("Problem/Equation").text;
                            return std::count(equations.begin(), equations.end(), name) > 0;
                          },
                          "has no effect on this Problem/Equation; remove it"});
  conditions.insert(conditions.end(), key.conditions.begin(), key.conditions.end());
  if (own.why_only_elements.empty() && !has(only::elements))
    conditions.push_back(only::geometries);
  if (key.is_load)
    conditions.push_back(only::with_loads);
  return conditions;
}

void declare_form_keys(ParameterTable &table, Model &model) {
  for (const Physics &physics : all_physics())
    for (const FormKey &key : physics.keys)
      if (const auto [place, is_new] = model.keys.try_emplace(key.name); is_new)
        table.text(key.name, place->second, key.default_text, key.description)
            .only_for(conditions_of(physics, key));
}

void declare_equation(ParameterTable &table, Parameters &all) {
  Model &model = all.model;
  Parameters::Data &data = all.data;
  std::vector<std::string> equations;
  std::vector<std::string> descriptions;
  for (const Physics &physics : all_physics()) {
    descriptions.push_back(physics.description);
    for (const auto &[name, structure] : physics.equations)
      equations.push_back(name);
  }
  table.add("Equation", all.equation_number, equations.front(),
            ParameterTable::choice<int>(equations), join(descriptions, " "));
  table.add(
      "Discretization", all.discretization, "finite elements",
      ParameterTable::choice<DiscretizationKind>(
          {"finite elements", "finite differences", "fourier", "matrices"}),
      "Finite differences need a square with zero Dirichlet values, and fourier a box, which is "
      "then periodic. For matrices see that section.");
  table
      .add("Geometry", model.geometry, "plane",
           ParameterTable::choice<Geometry>({"plane", "axisymmetric", "plane stress"}),
           "For elasticity in 2D, plane is plane strain. If axisymmetric, x is the radius and y "
           "the axis. Integrals and norms are then over the "
           "whole body, and a point source has the strength of its whole ring.")
      .only_for({only::elements});
  table.text("Constants", data.constants, "",
             "Names for use in every expression and number, as in 'q=3, w=2*pi*q'.");
  table.path("Tables", data.tables,
             "Files as functions for every expression: 'load: log.csv [force]; speed: model.npy' "
             "gives load(t) and speed(x, y).",
             with_table_paths);
  declare_form_keys(table, model);
  table
      .text("Source", data.source[0], "0",
            "f, in the same form, and it may depend on t. For a Matrices/Load of several columns, "
            "a signal for each, as in '[1, sin(t)]'.")
      .only_for({only::with_loads});
  table.text("Source imaginary part", data.source[1], "0", "The imaginary part of that.")
      .only_for({only::schroedinger, only::with_loads});
  table
      .text("Point sources", data.point_sources, "",
            "Dirac sources with strengths in t, as in '0, 1: ricker(t - 0.5, 3); 2, 1: 1'.")
      .only_for({only::with_loads});
  table
      .text("Nonlinearity", data.nonlinearity[0], "0",
            "g: like Source, and it may depend on u, and on v (waves) or u_imag (Schrödinger).")
      .only_for({only::scalars});
  table
      .text("Nonlinearity imaginary part", data.nonlinearity[1], "0", "The imaginary part of that.")
      .only_for({only::schroedinger});
  table.text("Initial value", data.initial[0], "0", "u at t = 0, interpolated at the nodes.")
      .only_for({only::with_start});
  table.text("Initial velocity", data.initial_velocity, "0", "u' at t = 0.")
      .only_for({only::waves, only::transient});
  table.text("Initial imaginary part", data.initial[1], "0", "The imaginary part of that.")
      .only_for({only::schroedinger, only::transient});
  table
      .path("Initial state", data.initial_state,
            "'steady' for the steady state under the data just before t = 0, or the folder of an "
            "earlier run on the same mesh. The initial values above are added to it.",
            [](const std::string &text, const ParameterTable::Absolute &absolute) {
              return normalized(text) == "steady" ? "steady" : absolute(text);
            })
      .only_for({only::strictly_transient});
  table
      .add("Normalize", data.normalize, "false", ParameterTable::boolean(),
           "Scale the initial state to norm 1.")
      .only_for({only::transient});
  table
      .text("Exact solution", data.exact[0], "",
            "u in x, y, z, t. If it is given, errors against it are reported.")
      .only_for({only::with_one_state});
  table.text("Exact imaginary part", data.exact[1], "0", "The imaginary part of that.")
      .only_for({only::schroedinger, only::with_one_state});
}

void declare_boundaries(ParameterTable &table, Parameters &all) {
  Model &model = all.model;
  Parameters::Data &data = all.data;
  table
      .text(
          "Dirichlet boundaries", model.dirichlet_boundaries, "",
          "Physical names and ids, or 'all' for those in no other list. A boundary in no list is a "
          "Neumann boundary.")
      .only_for({only::geometries});
  table
      .text("Dirichlet value", data.dirichlet[0], "0",
            "u there: an expression in x, y, z, t, or one for each boundary, as in 'left: 1; "
            "right: sin(t)'. For elasticity an entry may be free, as in 'roller: [free, 0]'.")
      .only_for({only::elements, only::with_loads_or_directions});
  table.text("Dirichlet imaginary part", data.dirichlet[1], "0", "The imaginary part of that.")
      .only_for({only::schroedinger, only::elements, only::with_loads});
  table
      .text("Neumann value", data.neumann[0], "0",
            "The inflow a ∂u/∂n on Neumann boundaries, in the same form and in u. For elasticity, "
            "the traction.")
      .only_for({only::elements, only::with_loads});
  table.text("Neumann imaginary part", data.neumann[1], "0", "The imaginary part of that.")
      .only_for({only::schroedinger, only::elements, only::with_loads});
  table
      .text("Symmetry boundaries", model.symmetry_boundaries, "",
            "For elasticity: flat faces, at any angle, that slide in their plane.")
      .only_for({only::vectors});
  table
      .text("Robin boundaries", model.robin_boundaries, "",
            "Where a ∂u/∂n + α u is prescribed: for elasticity, a bed of springs.")
      .only_for({only::elements});
  table
      .text("Robin coefficient", model.robin_coefficient, "0",
            "α >= 0, for all Robin boundaries or for each. In a scalar equation it may depend on "
            "t and u, and so may the next.")
      .only_for({only::elements});
  table.text("Robin value", data.robin[0], "0", "a ∂u/∂n + α u there: α times the ambient value.")
      .only_for({only::elements, only::with_loads});
  table.text("Robin imaginary part", data.robin[1], "0", "The imaginary part of that.")
      .only_for({only::schroedinger, only::elements, only::with_loads});
  table
      .text("Absorbing boundaries", model.absorbing_boundaries, "",
            "Where waves leave: a ∂u/∂n + sqrt(ρ a) u' is prescribed.")
      .only_for({only::waves, only::elements});
  table.text("Absorbing value", data.absorbing, "0", "That sum; if it is not 0, a wave comes in.")
      .only_for({only::waves, only::elements, only::with_loads});
  table
      .text("Periodic boundaries", model.periodic_boundaries, "",
            "Pairs that are meshed alike, as in 'left = right; bottom = top', or 'mesh' for all "
            "that a Gmsh file declares periodic.")
      .only_for({only::elements});
}

void declare_mesh(ParameterTable &table, Parameters &all) {
  Parameters::Mesh &mesh = all.mesh;
  table.section("Mesh");
  table
      .path("File", mesh.file,
            "A mesh of Gmsh, Abaqus, CalculiX, UCD, VTK, Exodus, MED, XDMF, UNV, Medit, Nastran "
            "or Fluent. If empty, the box below.")
      .only_for({only::elements});
  table
      .add("Refinements", mesh.refinements, "0", table.integer(0, 24),
           "How often every cell is halved.")
      .only_for({only::geometries, only::unless_listed("Study/Refinements")});
  table
      .add("Degree", mesh.degree, "1", table.integer(1, 4),
           "Of the elements; at most 2 on triangles and tetrahedra.")
      .only_for({only::elements, only::unless_listed("Study/Degrees")});
  table
      .add("Mass matrix", all.model.lumped_mass, "consistent",
           ParameterTable::choice<bool>({"consistent", "lumped"}),
           "Lumping by row sums makes explicit methods cheap. Not for simplices of degree 2.")
      .only_for({only::stored_mass});
  table.text("Lower corner", mesh.lower_corner, "", "Of the box. If empty, the origin.")
      .only_for({only::geometries, only::boxes});
  table
      .text("Upper corner", mesh.upper_corner, "1, 1",
            "Of the box; one to three coordinates. Its boundaries are left, right, bottom, top, "
            "back, "
            "front, with the ids 0 to 5.")
      .only_for({only::geometries, only::boxes});
  table
      .add("Cells", mesh.cells, "16", ParameterTable::list_of(table.integer(1, 100000000)),
           "Along every axis of the box, or along each.")
      .only_for({only::geometries, only::boxes});
  table
      .add("Simplices", mesh.simplices, "false", ParameterTable::boolean(),
           "Cut the box into triangles or tetrahedra.")
      .only_for({only::elements, only::boxes});
  table
      .text("Grading points", mesh.grading_points, "",
            "Refine further towards these points, as in '2, 3; -2, 3'. Not for simplices.")
      .only_for({only::elements});
  table
      .add("Grading radius", mesh.grading_radius, "1", table.number(1e-30, 1e30),
           "The distance at which that begins.")
      .only_for({only::elements, only::with_key("Mesh/Grading points")});
  table
      .add("Grading exponent", mesh.grading_exponent, "0.5", table.number(0, 0.95),
           "Inside it, the cell size is proportional to this power of the distance.")
      .only_for({only::elements, only::with_key("Mesh/Grading points")});
  table
      .text("Grading", mesh.grading, "",
            "The number of further refinements, as an expression in x, y, z. Not for simplices.")
      .only_for({only::elements});
}

void declare_matrices(ParameterTable &table, Parameters::Matrices &matrices) {
  table.section("Matrices");
  table.only_for({only::matrices});
  table.path("Mass", matrices.mass, "M as a Matrix Market file. If empty, the identity.");
  table.path("Stiffness", matrices.stiffness,
             "K of M u'' + D u' + K u = f, M u' + K u = f or M u' + i K u = f.");
  table.add("Stiffness factor", matrices.stiffness_factor, "1", table.number(-1e100, 1e100),
            "K is the file times this: -1 if the file holds the A of M u' = A u.");
  table
      .add("Allow growth", matrices.allow_growth, "false", ParameterTable::boolean(),
           "For heat: K + K* need not be positive semidefinite. K is shifted by its logarithmic "
           "norm, and the bound counts on errors growing at that rate.")
      .only_for({only::growing_heat, only::transient});
  table.path("Damping", matrices.damping, "D.").only_for({only::waves, only::dynamic});
  table
      .path("Initial value", matrices.initial[0],
            "A vector, added to Problem/Initial value, in which x is the row number.")
      .only_for({only::transient});
  table.path("Initial velocity", matrices.initial_velocity, "Likewise.")
      .only_for({only::waves, only::transient});
  table.path("Initial imaginary part", matrices.initial[1], "Likewise.")
      .only_for({only::schroedinger, only::transient});
  table
      .path("Load", matrices.load,
            "One or more columns. f is their sum, each times Problem/Source if that is set.")
      .only_for({only::with_loads});
}

void declare_time_and_solver(ParameterTable &table, Parameters &all) {
  table.section("Time");
  table.add("End", all.time.end, "1", table.number(0, 1e30), "A run goes from 0 to this time.")
      .only_for({only::transient});
  table
      .add("Output interval", all.time.output_interval, "0", table.number(0, 1e30),
           "Between snapshots; 0 gives the start and the end only.")
      .only_for({only::runs_in_time});
  table
      .add("Output start", all.time.output_start, "0", table.number(0, 1e30),
           "The time of the first snapshot.")
      .only_for({only::runs_in_time});
  table
      .add("Output times", all.time.output_times, "", table.sequence(0, 1e30, 10000),
           "Further times for snapshots, history and probes, as in '0.1, 0.25' or "
           "'log(1e-5, 1e-2, 31)'.")
      .only_for({only::runs_in_time});

  Parameters::Solver &solver = all.solver;
  table.section("Solver");
  table
      .add("Method", solver.method, "auto", ParameterTable::choice<Method>(method_names),
           "auto takes the cheaper of resolvent and chebyshev. The last four have no error bound.")
      .only_for({only::transient, only::one_method});
  table.add(
      "Tolerance", solver.tolerance, "1e-4", table.number(1e-30, 0.9),
      "The error of time integration at every output, in Norm. For a solution on a large constant "
      "offset, it refers to what varies.");
  table
      .add("Norm", solver.norm, "auto", ParameterTable::choice<Norm>({"auto", "energy", "l2"}),
           "auto is energy for waves, and l2 for the others. l2 is sqrt(∫ ρ u²); for waves it "
           "leaves the velocity uncontrolled, and is far cheaper on rough data.")
      .only_for({only::chosen_norm, only::with_loads});
  table
      .add("Relative to", solver.relative_to, "largest",
           ParameterTable::choice<RelativeTo>({"largest", "current"}),
           "The tolerance refers to the solution's largest norm, or to each output's own.")
      .only_for({only::chosen_norm, only::transient});
  table
      .add("Shift", solver.shift, "auto", table.number(1e-6, 1e9, true),
           "γ in (γ - τA)^-1, where τ is Step if that is set, and End otherwise.")
      .only_for({only::transient, only::with_shift});
  table
      .add("Step", solver.step, "auto", table.number(1e-30, 1e30, true),
           "The longest step of a Krylov method. For the last four methods, and with terms that "
           "are nonlinear or change, the step, in place of error control.")
      .only_for({only::transient, only::one_method});
  table
      .add("Dimension", solver.dimension, "auto", table.integer(1, 2000, true),
           "A fixed dimension of each Krylov basis. The bound is still computed and held against "
           "Tolerance.")
      .only_for({only::transient, only::one_method,
                 only::krylov_methods("only the Krylov methods have one; remove it")});
  table
      .add("Linear solver", all.model.solver.solver, "auto",
           ParameterTable::choice<LinearSolver>(
               {"auto", "amg", "multigrid", "direct", "ml", "boomeramg"}),
           "multigrid is geometric for finite differences, and amg otherwise. ml (Trilinos) and "
           "boomeramg (hypre) name a library; amg takes the second.")
      .only_for({only::with_solver});
  table
      .add(
          "Linear tolerance", solver.linear_tolerance, "auto", table.number(1e-15, 0.1, true),
          "The relative error of each shifted solve. auto is what Tolerance needs, and 1e-13 for a "
          "study's curves against dimension.")
      .only_for({only::transient});
  table.add(
      "Memory limit", solver.memory_limit, "auto", table.number(1e-6, 1e6, true),
      "GB on each rank for the Krylov basis, and as much for a factorisation. auto is a third of "
      "the rank's share of the memory.");
  table.add("Threads", solver.threads, "auto", table.integer(1, 1024, true),
            "On each rank; they do not change the result. auto is the cores that a single rank may "
            "use, up to 8, and 1 if there are several ranks.");
  table
      .add("Maximum solves", solver.most_solves, "1e7", table.number(1, 1e15),
           "A run that needs more solves, or steps, ends with an error.")
      .only_for({only::dynamic});
}

void declare_study(ParameterTable &table, Parameters::Study &study) {
  table.section("Study");
  table.add("Type", study.type, "none",
            ParameterTable::choice<StudyType>(
                {"none", "krylov", "refinement", "work", "steady", "modes", "frequency"}),
            "krylov: error against dimension for one step of length End. refinement: error against "
            "mesh. work: error against time and solves. steady: the solution without its "
            "derivatives in time. modes: the lowest eigenvalues and their shapes. frequency: the "
            "response to harmonic data.");
  table
      .add("Analysis", study.analysis, "transient",
           ParameterTable::choice<AnalysisKind>({"transient", "steady", "modes", "frequency"}),
           "What each level solves.")
      .only_for({only::study_of(StudyType::refinement, "refinement")});
  table.text("Cases", study.cases, "",
             "Named values of Problem/Constants, as in 'wind: p=1e3, g=0; snow: p=0, g=9.81', or a "
             "sweep, as in 'k=linear(1, 5, 9)'. Each case runs into its own folder, and cases.csv "
             "compares them.");
  table.add("Modes", study.modes, "10", table.integer(1, 2000), "How many.")
      .only_for({only::analysis_of(AnalysisKind::modes, "modes")});
  table
      .add("Frequencies", study.frequencies, "", table.sequence(0, 1e30, 100000),
           "In cycles per unit of time, as in '50, 60' or 'linear(10, 1000, 500)'.")
      .only_for({only::analysis_of(AnalysisKind::frequency, "frequency")});
  table
      .add("Refinements", study.refinements, "", ParameterTable::list_of(table.integer(0, 24)),
           "If empty, Mesh/Refinements; a refinement study then adds the next three.")
      .only_for({only::geometries, only::series});
  table
      .add("Degrees", study.degrees, "", ParameterTable::list_of(table.integer(1, 4)),
           "If empty, Mesh/Degree.")
      .only_for({only::elements, only::series});
  table
      .add("Q values", study.q_values, "", ParameterTable::list_of(table.number(0, 100)),
           "Values for the constant q, the smoothness of the data.")
      .only_for({only::comparisons});
  table
      .add("Shifts", study.shifts, "", ParameterTable::list_of(table.number(1e-6, 1e9, true)),
           "If empty, Solver/Shift. In a work study a number gives a curve against dimension, and "
           "auto one against Tolerances, if there are any.")
      .only_for({only::comparisons});
  table
      .add("Methods", study.methods, "resolvent",
           ParameterTable::list_of(ParameterTable::choice<Method>(method_names)),
           "The methods to compare.")
      .only_for({only::comparisons});
  table
      .add("Phi indices", study.phi_indices, "0", ParameterTable::list_of(table.integer(0, 8)),
           "The j of φ_j(τA)v. Stepping methods have only j = 0.")
      .only_for({only::study_of(StudyType::krylov, "krylov")});
  table
      .add("Dimension", study.dimension, "20", table.integer(1, 2000),
           "The largest dimension, or number of terms or steps, of a curve.")
      .only_for({only::comparisons});
  table
      .add("Lead time", study.lead_time, "0", table.number(0, 1e30),
           "The data is first evolved for so long by the reference method, without sources.")
      .only_for({only::comparisons});
  table
      .add("Tolerances", study.tolerances, "1e-1, 1e-2, 1e-3, 1e-4",
           ParameterTable::list_of(table.number(1e-14, 0.9)),
           "For the methods with an error bound.")
      .only_for({only::study_of(StudyType::work, "work")});
  table
      .add("Steps", study.steps, "10, 30, 100, 300",
           ParameterTable::list_of(table.integer(1, 100000000)),
           "Numbers of steps for the other methods.")
      .only_for({only::study_of(StudyType::work, "work")});
  table
      .add("Compare uniform", study.compare_uniform, "false", ParameterTable::boolean(),
           "Run a graded mesh without its grading too.")
      .only_for({only::study_of(StudyType::refinement, "refinement")});
  table
      .path("Paper values", study.paper_values,
            "A CSV file of published errors, which resolvent-plot overlays.")
      .only_for({only::comparisons});
}

void declare_output(ParameterTable &table, Parameters::Output &output) {
  table.section("Output");
  table
      .add("Final state", output.final_state, "false", ParameterTable::boolean(),
           "Write final_state.csv.")
      .only_for({only::with_final_state});
  table
      .add("Snapshots", output.snapshots, "true", ParameterTable::boolean(),
           "Write the solution at the output times.")
      .only_for({only::with_snapshots});
  table
      .text("Probes", output.probes, "",
            "Points whose values go to probes.csv, as in '0, 1; 2, 1', and lines of them, as in "
            "'line([0, 0], [1, 0], 51)'.")
      .only_for({only::one_method});
  table
      .add("Probe rates", output.probe_rates, "false", ParameterTable::boolean(),
           "Write the derivatives in time at the probes to probe_rates.csv.")
      .only_for({only::strictly_transient, only::single_runs, only::with_probes,
                 only::krylov_methods(
                     "only the Krylov methods give rates; leave Solver/Method automatic")});
  table
      .add("Fluxes", output.fluxes, "false", ParameterTable::boolean(),
           "Write the inflow through each boundary to quantities.csv. A steady run always does.")
      .only_for({only::elements, only::real_equations, only::with_quantities});
  table
      .add("Material means", output.material_means, "false", ParameterTable::boolean(),
           "Write the mean of u in each material there.")
      .only_for({only::elements, only::with_quantities});
  table
      .text("Integrals", output.integrals, "",
            "Write integrals of expressions in x, y, z, t and the solution there, as in 'square: "
            "u^2; hot in steel: u > 500; wall on top: u'.")
      .only_for({only::scalars, only::with_quantities});
  table
      .add("Materials", output.materials, "false", ParameterTable::boolean(),
           "Add the material of each cell to the snapshots.")
      .only_for({only::elements, only::single_runs});
  table
      .add("Gradients", output.gradients, "false", ParameterTable::boolean(),
           "Add the gradient of u at the centre of each cell to the snapshots.")
      .only_for({only::scalars, only::elements, only::single_runs});
  table
      .add("Probe interval", output.probe_interval, "auto", table.number(1e-30, 1e30, true),
           "Between rows of probes.csv. auto is End / 500.")
      .only_for({only::runs_in_time, only::with_key("Output/Probes")});
  table
      .add("History interval", output.history_interval, "auto", table.number(1e-30, 1e30, true),
           "Between rows of history.csv. auto gives the start and the output times.")
      .only_for({only::runs_in_time});
  table
      .add("Checkpoint interval", output.checkpoint_interval, "600", table.number(0, 1e30),
           "Seconds of wall time between checkpoints; 0 leaves those on signals and at the end.")
      .only_for({only::runs_in_time});
}

} // namespace

ParameterTable declare_parameters(Parameters &parameters) {
  ParameterTable table(parameters.model.constants);
  table.section("Problem");
  declare_equation(table, parameters);
  declare_boundaries(table, parameters);
  declare_mesh(table, parameters);
  declare_matrices(table, parameters.matrices);
  declare_time_and_solver(table, parameters);
  declare_study(table, parameters.study);
  declare_output(table, parameters.output);
  return table;
}

std::string name_of(Method method) {
  return method_names[static_cast<int>(method)];
}

} // namespace resolvent
