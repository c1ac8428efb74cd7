#include "studies/sinks.h"

#include "base/assertion.h"
#include "input/text.h"
#include "output/nodal_files.h"
#include "postprocess/derived_fields.h"

namespace resolvent {

FolderSink::FolderSink(const Job &job) : ConsoleSink(job.console()), job_(job) {
  if (job.checkpoint() == nullptr || job.parameters().analysis() != AnalysisKind::transient)
    return;
  saved_ = {job.saved(), [&job](const std::vector<std::uint64_t> &keys) {
              return job.checkpoint()->fields(job.communicator(), keys,
                                              "resume with the same mesh, on a shared file system");
            }};
  for (const Json &snapshot : job.saved().at("snapshots"))
    saved_snapshots_.push_back({snapshot.at("time"), snapshot.at("file")});
}

Series &FolderSink::series() {
  if (!series_)
    throw std::logic_error("a sink must be opened before it takes results");
  return *series_;
}

void FolderSink::open(const Space &space, const std::vector<ResultTable> &tables) {
  const bool is_first = !series_;
  if (is_first && !saved_)
    job_.begin_writing(0);
  const Parameters::Output &output = job_.parameters().output;
  series_.emplace(job_.folder(), space, Series::OfCells{output.materials, output.gradients},
                  saved_snapshots_);
  tables_.clear();
  for (const ResultTable &table : tables)
    tables_.try_emplace(table.name, job_.folder(), table.name, table.columns, table.kept_rows);
  // The index must stop listing later snapshots before they go.
  finish_index();
  if (is_first && saved_)
    job_.begin_writing(count(saved_snapshots_));
}

void FolderSink::add_rows(const std::string &table, const std::vector<std::vector<double>> &rows) {
  RESOLVENT_ASSERT(tables_.count(table) > 0);
  std::vector<Row> texts;
  for (const std::vector<double> &values : rows)
    std::transform(values.begin(), values.end(), std::back_inserter(texts.emplace_back()),
                   [](double value) { return to_text(value); });
  tables_.at(table).append(texts);
}

void FolderSink::add_final_state(double time, const Solution &solution) {
  const Space &space = solution.system.space();
  if (job_.parameters().output.final_state)
    write_nodal_csv(job_.folder(), "final_state.csv", space, result_fields(solution));
  if (space.size().dimension == 0)
    write_nodal_matrix(job_.folder(), "final_state.mtx", solution.fields(), time);
}

void FolderSink::finish_index() {
  if (!series().snapshots().empty())
    series().write_index();
}

void FolderSink::save(const Json &progress, const Solution &solution) {
  finish_index();
  Json all = progress;
  Json &snapshots = all["snapshots"] = Json::array();
  for (const Snapshot &snapshot : series().snapshots())
    snapshots.push_back({{"time", snapshot.time}, {"file", snapshot.file}});
  job_.save(all, solution);
}

} // namespace resolvent
