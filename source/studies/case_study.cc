#include "studies/case_study.h"

#include "input/text.h"
#include "problem/consistency.h"
#include "studies/case_table.h"
#include "studies/single_run.h"
#include "studies/study.h"
#include "system/make_system.h"

namespace resolvent {
namespace {

class CaseStudy {
public:
  CaseStudy(const Job &job, const std::vector<Case> &cases, const FileReader &read,
            const FailureReport &failures)
      : job_(job), cases_(cases), read_(read), failures_(failures),
        table_(cases, job.checkpoint() != nullptr ? job.saved().at("cases") : Json::object()) {}

  void execute() {
    refuse_start_from_a_case();
    const std::vector<Planned> plan = make_plan();
    if (const auto done =
            std::count_if(cases_.begin(), cases_.end(),
                          [&](const Case &one) { return table_.status(one) == "success"; });
        done > 0)
      job_.console().say("resuming after " + std::to_string(done) + " of " +
                         std::to_string(cases_.size()) + " cases");
    for (const Planned &planned : plan) {
      attempt(*planned.one, [&] { run(planned); });
      if (has_begun_)
        save();
      if (table_.status(*planned.one) == "interrupted")
        return finish(planned.one);
    }
    finish(nullptr);
  }

private:
  struct Planned {
    const Case *one;
    /// See fingerprints().
    std::pair<std::string, std::string> prints;
  };

  /// Its state would be replaced while other cases have yet to read it.
  void refuse_start_from_a_case() const {
    const Setting &start = job_.parameters().data.initial_state;
    for (const Case &one : cases_)
      if (std::error_code absent;
          job_.problem().earlier_run() && job_.communicator().any(std::filesystem::equivalent(
                                              start.text, job_.folder() / one.folder(), absent)))
        start.fail("the case " + in_quotes(one.name) +
                   " would write into the folder that all start from; name another with --output");
  }

  /// Lists the cases that are left, so that those which can share a mesh or a system follow each
  /// other.
  std::vector<Planned> make_plan() {
    std::vector<Planned> plan;
    for (const Case &one : cases_)
      if (table_.status(one) != "success")
        attempt(one, [&] {
          const Problem problem = problem_of_case(job_.problem(), one, read_);
          for (const Case &other : cases_)
            for (const std::string &name : other.constants)
              if (const Constants &values = problem.parameters().model.constants;
                  values.count(name) > 0)
                table_.record(one)["constants"][name] = values.at(name);
          plan.push_back({&one, fingerprints(problem)});
        });
    std::map<std::string, Index> places;
    const auto place_of = [&](const Planned &planned) {
      const auto &[mesh, matrices] = planned.prints;
      const Index of_mesh = places.emplace(mesh, count(places)).first->second;
      return std::pair(of_mesh, places.emplace(mesh + matrices, count(places)).first->second);
    };
    std::for_each(plan.begin(), plan.end(), place_of);
    std::stable_sort(plan.begin(), plan.end(),
                     [&](const Planned &a, const Planned &b) { return place_of(a) < place_of(b); });
    return plan;
  }

  /// A failure of the work is that of this case alone. One of the disk or the memory ends the
  /// study.
  void attempt(const Case &one, const std::function<void()> &work) {
    std::optional<Failure> failure;
    try {
      return work();
    } catch (const InputError &error) {
      failure.emplace(Status::invalid_argument, error.what());
    } catch (const Failure &thrown) {
      failure = thrown;
    }
    failures_.await_other_ranks(failure->what(), 1);
    std::string message = failure->what();
    job_.communicator().broadcast(message);
    Json &record = table_.record(one);
    if (const std::string before = table_.status(one);
        before != "started" && before != "interrupted")
      without_results_.push_back(&one);
    record["status"] = status_of(failure);
    record["message"] = message;
    if (failure->status() == Status::cancelled)
      return;
    const auto [first, is_new] = first_with_message_.emplace(message, one.name);
    if (is_new)
      job_.console().note("the case " + in_quotes(one.name) + " has failed: " + message);
    else
      job_.console().say("case " + one.name + ": failed like " + first->second);
    if (!first_failure_)
      first_failure_.emplace(failure->status(), message);
  }

  System &system_for(const Problem &problem, const Planned &planned) {
    if (system_ && planned.prints == prints_)
      return *system_;
    system_.reset();
    shift_ = 0;
    if (planned.prints.first != prints_.first)
      mesh_.reset();
    prints_ = planned.prints;
    const Level level = problem.level();
    if (!mesh_)
      mesh_ = make_mesh(problem, level);
    system_ = make_system(problem, level, mesh_);
    // A run in time may set up solvers for its steps, a steady start, its lifts and its probes'
    // bounds. Each is taken to need ten times the memory of the system.
    const double room = problem.available_memory() / (10 * problem.estimate(level).bytes);
    system_->pencil().keep_systems(
        std::lround(std::clamp(job_.communicator().min(room), 1.0, 4.0)));
    return *system_;
  }

  void run(const Planned &planned) {
    const Case &one = *planned.one;
    const Stopwatch watch;
    const Problem problem = problem_of_case(job_.problem(), one, read_);
    const bool resumes = table_.status(one) == "started" || table_.status(one) == "interrupted";
    table_.record(one).erase("message");
    AnalysisResult result;
    {
      const Console::Brief brief(job_.console());
      System *system =
          problem.parameters().is_series_of_runs() ? nullptr : &system_for(problem, planned);
      Job job(problem, job_.console(), job_.folder() / one.folder(), resumes, watch);
      job.after_beginning([&] {
        table_.record(one)["status"] = "started";
        save();
      });
      if (system != nullptr)
        result = run_analysis(job, *system, {0, true, shift_});
      else
        result.summary = run_job(job);
    }

    Json &record = table_.record(one);
    for (const char *name :
         {"dofs", "cells", "error_bound", "error_kind", "solves", "iterations", "setups"})
      if (result.summary.contains(name))
        record[name] = result.summary[name];
    record["seconds"] = watch.seconds();
    if (result.failure)
      throw Failure(*result.failure);
    shift_ = result.last_shift;
    record["readings"] = result.summary.value("readings", to_json(result.readings));
    record["status"] = "success";
    job_.console().say("case " + one.name + ": " + record["dofs"].dump() + " dofs, " +
                       record["solves"].dump() + " solves, " + duration_text(watch.seconds()));
  }

  /// The first call makes way for the results, so it waits until some input has proved sound.
  void save() {
    if (!std::exchange(has_begun_, true))
      job_.begin_writing(0);
    std::vector<Row> lines = table_.lines();
    CsvFile(job_.folder(), "cases.csv", lines.front(), 0).append({lines.begin() + 1, lines.end()});
    job_.save({{"cases", table_.records()}}, {}, {});
  }

  void finish(const Case *interrupted) {
    const Json totals = table_.totals();
    const std::size_t failed = totals["failed_cases"].size();
    if (!has_begun_ && failed == cases_.size() && first_failure_ &&
        first_failure_->status() == Status::invalid_argument)
      throw InputError(first_failure_->what());
    save();
    // Results of an earlier study must not pass for those of a case that has left none.
    for (const Case *one : without_results_)
      Folder(job_.communicator(), job_.folder() / one->folder()).set_earlier_results_aside();
    job_.write_summary(interrupted != nullptr ? "interrupted" : status_of(first_failure_), totals);
    if (interrupted != nullptr)
      throw Failure(Status::cancelled,
                    "in the case " + in_quotes(interrupted->name) + ": " +
                        table_.record(*interrupted)["message"].get<std::string>());
    job_.console().say(table_.screen());
    if (first_failure_)
      throw Failure(Status::solver_failed,
                    std::to_string(failed) + " of " + std::to_string(cases_.size()) +
                        " cases failed, as the notes above say. The others are in " +
                        (job_.folder() / "cases.csv").string() +
                        "; mend Study/Cases, and go on with --resume");
    job_.console().say(std::to_string(cases_.size()) +
                       " cases are side by side in cases.csv; solves: " + totals["solves"].dump() +
                       (job_.parameters().is_series_of_runs()
                            ? ""
                            : ", factorisations or preconditioners: " + totals["setups"].dump()));
    job_.report_end(totals);
  }

  const Job &job_;
  const std::vector<Case> &cases_;
  const FileReader &read_;
  const FailureReport &failures_;
  CaseTable table_;
  bool has_begun_ = false;

  std::optional<Failure> first_failure_;
  std::map<std::string, std::string> first_with_message_;
  std::vector<const Case *> without_results_;

  /// These four are those of the last case.
  std::pair<std::string, std::string> prints_;
  std::shared_ptr<const Mesh> mesh_;
  std::unique_ptr<System> system_;
  double shift_ = 0;
};

} // namespace

Parameters parameters_of_study(const Settings &settings, const std::vector<Case> &cases,
                               std::vector<std::string> &notes, const FileReader &read) {
  if (cases.empty())
    return make_parameters(settings, notes, read);
  std::exception_ptr first_error;
  for (const Case &one : cases) {
    try {
      std::vector<std::string> own;
      Parameters parameters = make_parameters(one.settings, own, read);
      check_consistency(parameters);
      for (const char *name : {"Problem/Constants", "Study/Cases"})
        parameters.settings[name] = settings.setting(name);
      parameters.study.cases = settings.setting("Study/Cases");
      notes.insert(notes.end(), own.begin(), own.end());
      return parameters;
    } catch (const InputError &) {
      first_error = first_error ? first_error : std::current_exception();
    }
  }
  std::rethrow_exception(first_error);
}

Problem problem_of_case(const Problem &study, const Case &one, const FileReader &read) {
  // The study has given these notes already.
  std::vector<std::string> notes;
  Parameters parameters = make_parameters(one.settings, notes, read);
  check_consistency(parameters);
  return study.with_parameters(std::move(parameters));
}

void run_cases(const Job &job, const std::vector<Case> &cases, const FileReader &read,
               const FailureReport &failures) {
  CaseStudy(job, cases, read, failures).execute();
}

} // namespace resolvent
