#include "app/check.h"

#include "analysis/analysis.h"
#include "mesh/cell_geometry.h"
#include "output/atomic_file.h"
#include "output/vtu.h"
#include "postprocess/probes.h"
#include "studies/study.h"
#include "system/make_system.h"

namespace resolvent {
namespace {

/// Shows the cells of the file, and behind them the boundaries as cells of lower dimension.
std::string mesh_picture(const CoarseMesh &mesh) {
  Grid grid;
  grid.points = mesh.vertices;
  std::vector<CellArray> regions{{"material", 1, {}}, {"boundary", 1, {}}};
  const auto add = [&](const Element &cell, const std::vector<int> &places, int material,
                       int boundary) {
    constexpr std::array<Shape, 4> of_facets{Shape::point, Shape::line, Shape::triangle,
                                             Shape::quadrilateral};
    std::vector<int> corners;
    corners.reserve(places.size());
    for (const int place : places)
      corners.push_back(cell.corners[place]);
    grid.add_cell(places.empty() ? cell.shape : of_facets[places.size() - 1], false,
                  places.empty() ? cell.corners.data() : corners.data());
    regions[0].values.push_back(material);
    regions[1].values.push_back(boundary);
  };
  for (const Element &cell : mesh.cells)
    add(cell, {}, cell.group, -1);
  for (const Element &cell : mesh.cells)
    for (const std::vector<int> &face : faces_of(cell.shape))
      if (const auto found = mesh.boundary_faces.find(key_of(cell, face));
          found != mesh.boundary_faces.end())
        add(cell, face, cell.group, found->second);
  for (const Feature &feature : mesh.features)
    if (feature.counts)
      add(mesh.cells[feature.cell], feature.corners, -1, feature.region);
  return VtuEncoder(std::move(grid), mesh.placement ? &*mesh.placement : nullptr)
      .piece({}, regions, 0);
}

} // namespace

void save_for_drawing(const Problem &problem, const std::filesystem::path &folder,
                      Console &console) {
  const Parameters &all = problem.parameters();
  const CoarseMesh &mesh = *problem.mesh();
  if (mesh.cells.empty())
    all.setting("Problem/Discretization")
        .fail("only finite elements have a mesh to draw; leave out --draw");
  Json legend{{"format_version", 1}, {"probes", Json::array()}};
  for (const auto &[name, regions] :
       {std::pair("materials", &mesh.materials), {"boundaries", &mesh.boundaries}}) {
    legend[name] = Json::array();
    for (int region = 0; region < regions->size(); ++region)
      legend[name].push_back(regions->title(region));
  }
  for (const Setting &probe : probe_points(all))
    legend["probes"].push_back(
        mesh.placement.value_or(Motion())(parse_point(probe, all.model.constants, mesh.dimension)));
  on_root(problem.communicator(), [&] {
    std::error_code error;
    if (std::filesystem::create_directories(folder, error); error)
      fail_to_write(folder, error.value());
    write_file(folder / "check.vtu", mesh_picture(mesh));
    write_file(folder / "check.json",
               legend.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
  });
  console.say("'resolvent-plot " + folder.string() + "' draws the mesh");
}

void check(const Problem &problem, Console &console) {
  constexpr double most_cells = 2e5;
  const Parameters &all = problem.parameters();
  const Level largest = !all.is_series_of_runs() ? problem.level() : study_levels(problem).back();
  problem.check(largest);
  Level tried = largest;
  tried.constants = study_constants(all).front();
  // An earlier run has its state on its own mesh only.
  while (tried.refinements > 0 && !problem.earlier_run() &&
         problem.estimate(tried).cells * std::pow(tried.degree, 3) > most_cells)
    --tried.refinements;
  const std::unique_ptr<System> system = make_system(problem, tried);
  const LoadCase loads(problem, *system, tried.constants);
  for (const std::string &note :
       analysis_for(all.analysis()).check(loads, tried.refinements == largest.refinements))
    console.note(note);

  Space::Size size = system->space().size();
  const long growth = 1L << (size.dimension * (largest.refinements - tried.refinements));
  size = {size.dimension, growth * size.dofs, growth * size.cells};
  const Estimate estimate = problem.estimate(largest);
  const double scale = static_cast<double>(size.dofs) / estimate.dofs;
  console.say(describe(all, size, problem.communicator().size()) +
              (growth > 1
                   ? " (scaled up from " + std::to_string(tried.refinements) + " refinements)"
                   : ""));
  console.say("memory on each rank: about " + brief(0.15 + scale * estimate.bytes / 1e9, 2) +
              " GB, and " + brief(scale * estimate.vector_bytes / 1e6, 2) +
              " MB for each basis vector up to the limit of " +
              brief(problem.memory_limit() / 1e9, 2) + " GB");
  console.say("the input is sound");
}

} // namespace resolvent
