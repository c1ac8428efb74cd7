#include "studies/study.h"

#include <algorithm>

#include "studies/single_run.h"
#include "system/make_system.h"

namespace resolvent {
namespace {

std::vector<int> ascending(std::vector<int> values, int fallback) {
  if (values.empty())
    return {fallback};
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

} // namespace

std::vector<Level> study_levels(const Problem &problem) {
  const Parameters::Study &study = problem.parameters().study;
  Level level = problem.level();
  std::vector<int> refinements = ascending(study.refinements, level.refinements);
  const std::vector<int> degrees = ascending(study.degrees, level.degree);
  if (study.type == StudyType::refinement && study.refinements.empty())
    for (int k = 1; k <= 3; ++k)
      // Several degrees are a study by themselves, so they take only the refinements that fit.
      if (degrees.size() == 1 ||
          problem.fits({level.refinements + k, degrees.back(), level.graded, {}}))
        refinements.push_back(level.refinements + k);
  std::vector<Level> levels;
  for (const int degree : degrees)
    for (const int times : refinements)
      levels.push_back({times, degree, level.graded, level.constants});
  problem.check(levels.back(), study.type == StudyType::refinement ? 0 : study.dimension);
  return levels;
}

std::vector<Constants> study_constants(const Parameters &parameters) {
  std::vector<Constants> variants;
  if (parameters.study.type == StudyType::krylov || parameters.study.type == StudyType::work)
    for (const double q : parameters.study.q_values) {
      Constants overrides = parameters.model.constants;
      overrides.clear();
      overrides["q"] = q;
      variants.push_back(parse_constants(parameters.data.constants, overrides));
    }
  if (variants.empty())
    variants.push_back(parameters.model.constants);
  return variants;
}

StudyLog::StudyLog(const Job &job, std::vector<Table> tables)
    : job_(job), tables_(std::move(tables)), added_(tables_.size()), summary_({{"solves", 0}}) {
  if (job.checkpoint() == nullptr)
    return;
  parts_done_ = job.saved().at("parts");
  summary_ = job.saved().at("summary");
  for (Table &table : tables_)
    table.columns = job.saved().value("columns", Json::object()).value(table.name, table.columns);
  open_files();
}

/// This happens as late as possible, so that a mistake in the input leaves earlier results where
/// they are.
void StudyLog::open_files() {
  if (!files_.empty())
    return;
  job_.begin_writing(0);
  if (!job_.problem().paper_values().empty())
    job_.folder().write("paper.csv", job_.problem().paper_values());
  for (const Table &table : tables_)
    files_.push_back(std::make_unique<CsvFile>(
        job_.folder(), table.name, table.columns,
        job_.checkpoint() != nullptr ? job_.saved().at("rows").value(table.name, 0L) : 0L));
}

void StudyLog::part(const std::function<void()> &work) {
  if (parts_seen_++ < parts_done_)
    return;
  work();
  open_files();
  Json rows;
  Json columns;
  for (std::size_t k = 0; k < tables_.size(); ++k) {
    rows[tables_[k].name] = files_[k]->rows();
    columns[tables_[k].name] = tables_[k].columns;
  }
  job_.save({{"parts", ++parts_done_}, {"rows", rows}, {"columns", columns}, {"summary", summary_}},
            {}, {});
}

void StudyLog::add(std::size_t table, const Row &row) {
  open_files();
  files_[table]->append({row});
  added_[table].push_back(row);
}

void StudyLog::add_columns(std::size_t table, const Row &names) {
  open_files();
  Row &columns = tables_[table].columns;
  const std::set<std::string> known(columns.begin(), columns.end());
  const std::size_t before = columns.size();
  std::copy_if(names.begin(), names.end(), std::back_inserter(columns),
               [&](const std::string &name) { return known.count(name) == 0; });
  if (columns.size() == before)
    return;
  files_[table] =
      std::make_unique<CsvFile>(job_.folder(), tables_[table].name, columns, files_[table]->rows());
  added_[table].clear();
}

std::vector<Row> StudyLog::rows(std::size_t table) const {
  std::vector<Row> all = files_[table]->kept();
  all.insert(all.end(), added_[table].begin(), added_[table].end());
  return all;
}

void StudyLog::describe_last(const Space::Size &size, const std::string &method,
                             const Json &error_bound, double initial_norm, double final_norm) {
  summary_.update({{"dofs", size.dofs},
                   {"cells", size.cells},
                   {"method", method},
                   {"error_bound", error_bound},
                   {"norm_initial", initial_norm},
                   {"norm_final", final_norm}});
}

void StudyLog::count_solves(long solves) {
  summary_["solves"] = summary_["solves"].get<long>() + solves;
}

void StudyLog::describe_readings(const std::vector<Reading> &readings, long setups) {
  summary_["setups"] = summary_.value("setups", 0L) + setups;
  summary_["readings"] = to_json(readings);
}

Json StudyLog::finish() {
  job_.write_summary("success", summary_);
  job_.report_end(summary_);
  return summary_;
}

Json run_job(const Job &job) {
  const Parameters &all = job.parameters();
  if (all.is_series_of_runs())
    return all.study.type == StudyType::refinement ? run_refinement_study(job)
                                                   : run_method_study(job);
  const std::unique_ptr<System> system = make_system(job.problem(), job.problem().level());
  AnalysisResult result = run_analysis(job, *system);
  if (result.failure)
    throw Failure(*result.failure);
  return std::move(result.summary);
}

} // namespace resolvent
