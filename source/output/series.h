#pragma once

#include "base/stopwatch.h"
#include "output/folder.h"
#include "output/vtu.h"

namespace resolvent {

struct Snapshot {
  double time;
  std::string file;
};

/// The snapshots of a run and their index, solution.pvd, which only ever lists whole files. Without
/// a geometry they are Matrix Market files, listed in snapshots.csv. All is collective.
class Series {
public:
  struct OfCells {
    bool materials;
    bool gradients;
  };

  /// Goes on from the `earlier` snapshots.
  Series(const Folder &folder, const Space &space, OfCells of_cells, std::vector<Snapshot> earlier);

  const std::vector<Snapshot> &snapshots() const { return snapshots_; }
  /// The index follows within a second; write_index() brings it up to date.
  void add(double time, const NodalFields &fields);
  void write_index();

private:
  std::vector<CellArray> cell_arrays(const NodalFields &fields) const;
  std::string write_vtk(const std::string &stem, double time, const NodalFields &fields);

  const Folder &folder_;
  const Space &space_;
  OfCells of_cells_;
  std::vector<double> materials_;
  std::vector<Snapshot> snapshots_;
  std::optional<VtuEncoder> encoder_;
  long indexed_ = -1;
  Stopwatch since_index_;
};

} // namespace resolvent
