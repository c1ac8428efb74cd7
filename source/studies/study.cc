#include "studies/study.h"

#include <algorithm>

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
  if (study.type == StudyType::refinement && study.refinements.empty() && study.degrees.size() < 2)
    for (int k = 0; k < 3; ++k)
      refinements.push_back(refinements.back() + 1);
  std::vector<Level> levels;
  for (const int degree : ascending(study.degrees, level.degree))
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
  open_files();
}

/// As late as possible, so that a mistake in the input leaves earlier results where they are.
void StudyLog::open_files() {
  if (!files_.empty())
    return;
  job_.begin_writing(0);
  if (!job_.problem().paper_values().empty())
    job_.folder().write("paper.csv", job_.problem().paper_values());
  for (const Table &table : tables_)
    files_.emplace_back(job_.folder(), table.name, table.columns,
                        job_.checkpoint() != nullptr ? job_.saved().at("rows").value(table.name, 0L)
                                                     : 0L);
}

void StudyLog::part(const std::function<void()> &work) {
  if (parts_seen_++ < parts_done_)
    return;
  work();
  open_files();
  Json rows;
  for (std::size_t k = 0; k < tables_.size(); ++k)
    rows[tables_[k].name] = files_[k].rows();
  job_.save({{"parts", ++parts_done_}, {"rows", rows}, {"summary", summary_}}, {}, {});
}

void StudyLog::add(std::size_t table, const Row &row) {
  open_files();
  files_[table].append({row});
  added_[table].push_back(row);
}

std::vector<Row> StudyLog::rows(std::size_t table) const {
  std::vector<Row> all = files_[table].kept();
  all.insert(all.end(), added_[table].begin(), added_[table].end());
  return all;
}

void StudyLog::describe_last(const Discretization::Size &size, const std::string &method,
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

void StudyLog::finish() {
  job_.write_summary("success", summary_);
  job_.report_end(summary_);
}

} // namespace resolvent
