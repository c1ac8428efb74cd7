#include "output/series.h"

#include "input/text.h"
#include "output/atomic_file.h"
#include "output/nodal_files.h"

namespace resolvent {

Series::Series(const Folder &folder, const Discretization &space, std::vector<Snapshot> earlier)
    : folder_(folder), space_(space), snapshots_(std::move(earlier)) {}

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

std::string Series::write_vtk(const std::string &stem, double time, const NodalFields &fields) {
  const Communicator &communicator = folder_.communicator();
  if (!encoder_)
    encoder_.emplace(space_.grid());
  if (communicator.size() == 1) {
    folder_.write(stem + ".vtu", encoder_->piece(fields, time));
    return stem + ".vtu";
  }
  const auto piece_name = [&](int rank) { return stem + "." + std::to_string(rank) + ".vtu"; };
  const bool has_nodes = fields.values.front().size() > 0;
  collectively(communicator, [&] {
    if (!has_nodes)
      return;
    write_file(folder_ / piece_name(communicator.rank()), encoder_->piece(fields, time));
    folder_.changed(piece_name(communicator.rank()));
  });
  std::vector<std::string> pieces;
  for (const int rank :
       communicator.all_gather(std::vector<int>(has_nodes ? 1 : 0, communicator.rank())))
    pieces.push_back(piece_name(rank));
  folder_.write(stem + ".pvtu", VtuEncoder::index(fields, time, pieces));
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
