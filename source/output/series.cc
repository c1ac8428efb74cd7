#include "output/series.h"

#include "input/text.h"
#include "output/atomic_file.h"
#include "output/nodal_files.h"

namespace resolvent {

Series::Series(const Folder &folder, const Space &space, OfCells of_cells,
               std::vector<Snapshot> earlier)
    : folder_(folder), space_(space), of_cells_(of_cells), snapshots_(std::move(earlier)) {}

void Series::add(double time, const NodalFields &fields) {
  std::string number = std::to_string(snapshots_.size());
  number.insert(0, 4 - std::min<std::size_t>(number.size(), 4), '0');
  std::string file = "solution-" + number;
  if (space_.size().dimension > 0)
    file = write_vtk(file, time, fields);
  else
    write_nodal_matrix(folder_, file += ".mtx", fields, time);
  snapshots_.push_back({time, file});
  // Rewriting a long index for each of many quick snapshots would take longer than they do.
  if (snapshots_.size() < 200 || folder_.communicator().any(since_index_.seconds() > 1))
    write_index();
}

std::vector<CellArray> Series::cell_arrays(const NodalFields &fields) const {
  std::vector<CellArray> arrays;
  if (of_cells_.materials)
    arrays.push_back({"material", 1, materials_});
  const Motion turn{space_.placement() != nullptr ? space_.placement()->rotation
                                                  : Motion().rotation};
  for (std::size_t k = 0; of_cells_.gradients && k < fields.names.size(); ++k) {
    std::vector<double> &values =
        arrays.emplace_back(CellArray{"grad_" + fields.names[k], 3, {}}).values;
    for (const Point &gradient : gradients_at_centres(space_, fields.values[k]))
      for (const double component : turn(gradient))
        values.push_back(component);
  }
  return arrays;
}

std::string Series::write_vtk(const std::string &stem, double time, const NodalFields &fields) {
  const Communicator &communicator = folder_.communicator();
  if (!encoder_) {
    Grid grid = space_.grid();
    grid.separate(fields.copies);
    const std::vector<int> ids = space_.materials().shown_ids();
    for (std::size_t k = 0; of_cells_.materials && k < grid.materials.size(); ++k)
      materials_.push_back(ids[grid.materials[k]]);
    encoder_.emplace(std::move(grid), space_.placement());
  }
  const std::vector<CellArray> of_cells = cell_arrays(fields);
  if (communicator.size() == 1) {
    folder_.write(stem + ".vtu", encoder_->piece(fields, of_cells, time));
    return stem + ".vtu";
  }
  const auto piece_name = [&](int rank) { return stem + "." + std::to_string(rank) + ".vtu"; };
  const bool has_nodes = fields.values.front().size() > 0;
  collectively(communicator, [&] {
    if (!has_nodes)
      return;
    write_file(folder_ / piece_name(communicator.rank()), encoder_->piece(fields, of_cells, time));
    folder_.changed(piece_name(communicator.rank()));
  });
  std::vector<std::string> pieces;
  for (const int rank :
       communicator.all_gather(std::vector<int>(has_nodes ? 1 : 0, communicator.rank())))
    pieces.push_back(piece_name(rank));
  folder_.write(stem + ".pvtu", VtuEncoder::index(fields, of_cells, time, pieces));
  return stem + ".pvtu";
}

void Series::write_index() {
  if (indexed_ == count(snapshots_))
    return;
  const bool vtk = space_.size().dimension > 0;
  std::string text =
      vtk ? "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n"
          : "t,file\n";
  for (const auto &[time, file] : snapshots_)
    text += vtk ? "<DataSet timestep=\"" + to_text(time) + R"(" part="0" file=")" + file + "\"/>\n"
                : to_text(time) + "," + file + "\n";
  folder_.write(vtk ? "solution.pvd" : "snapshots.csv",
                vtk ? text + "</Collection>\n</VTKFile>\n" : text);
  indexed_ = count(snapshots_);
  since_index_ = {};
}

} // namespace resolvent
