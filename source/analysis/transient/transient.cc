#include "analysis/transient/transient.h"

#include "analysis/state_report.h"
#include "analysis/transient/progress_report.h"
#include "analysis/transient/run_state.h"
#include "input/text.h"
#include "studies/signals.h"

namespace resolvent {
namespace {

RunState resumed_state(const Job &job) {
  if (job.checkpoint() == nullptr)
    return {};
  RunState state = run_state_from(job.saved());
  const Parameters &all = job.parameters();
  if (state.progress.time > all.time.end)
    all.setting("Time/End")
        .fail("the checkpoint is already at t = " + brief(state.progress.time, 6) +
              "; set a later end, or start again without --resume");
  return state;
}

/// One run from its start or its checkpoint to its end or its interruption.
template <typename Scalar>
class Run : public Observer<Scalar> {
public:
  explicit Run(const Job &job)
      : job_(job), all_(job.parameters()), earlier_(resumed_state(job)),
        exact_(job.problem().exact_solution(all_.model.constants)),
        space_(job.problem().discretize(job.problem().level())), watched_(job.problem(), *space_),
        evolution_(
            job.problem(), *space_, all_.model.constants, scheduled_strategy(job.problem()),
            job.checkpoint() != nullptr
                ? job.checkpoint()->fields(job.communicator(), space_->unknown_keys(),
                                           "resume with the same mesh, on a shared file system")
                : initial_data(job.problem(), *space_, all_.model.constants, &start_counts_),
            earlier_.progress),
        saved_time_(job.checkpoint() != nullptr ? earlier_.progress.time : -1) {}

  void execute() {
    // From the first snapshot on, there is something to save.
    const SignalWatch signals;
    begin();
    try {
      evolution_.advance(*this);
    } catch (const Failure &failure) {
      const bool interrupted = failure.status() == Status::cancelled;
      finish(interrupted ? "interrupted" : to_string(failure.status()));
      if (!interrupted)
        throw;
      throw Failure(Status::cancelled,
                    "stopped by a signal at t = " + brief(evolution_.progress().time, 6) +
                        " and saved; go on with --resume");
    }
    finish("success");
  }

  Request poll(double time) override {
    print_notes();
    report_.update(time, evolution_.progress().time, state().solves);
    const Signal signal = next_signal();
    if (signal == Signal::save_and_stop)
      return Request::stop;
    if (signal == Signal::none)
      return Request::proceed;
    save_after_step_ = true;
    since_save_ = {};
    if (evolution_.progress().time > std::max(saved_time_, 0.0))
      save();
    // The steps of a nonlinear run are short anyway, and cannot be cut.
    return evolution_.is_nonlinear() || !save_after_step_ ? Request::proceed : Request::finish_step;
  }

  void foresee(double work, const std::vector<Remedy> &remedies) override {
    report_.foresee(work, remedies);
  }

  void change_method(Method method, const std::string &reason) override {
    job_.console().say("method " + name_of(method) + ": " + reason);
    report_.start(evolution_.progress().time, method);
  }

  void start_over(const std::string &reason) override {
    job_.console().note(reason);
    recorder_.emplace(all_, job_.folder(), evolution_, watched_, earlier_.recorded);
    if (job_.checkpoint() == nullptr)
      recorder_->start();
    // Neither checkpoint may count on what has gone.
    if (saved_time_ > evolution_.progress().time) {
      save();
      save();
    }
    job_.folder().discard_unfinished(count(recorder_->recorded().snapshots));
    report_.start(evolution_.progress().time, evolution_.method().method);
  }

  void step_done(const Trajectory<Scalar> &step, const RunProgress & /*progress*/) override {
    recorder_->record(step);
    if (save_after_step_)
      save();
  }

private:
  std::string method_reason() const {
    return all_.output.probe_rates && all_.solver.method == Method::automatic
               ? "Output/Probe rates needs the solution at any time"
               : evolution_.method().reason;
  }

  void begin() {
    Console &console = job_.console();
    console.say(describe(all_, space_->size(), job_.communicator().size()));
    change_method(evolution_.method().method, method_reason());
    for (const std::string &note : evolution_.check_resolution())
      console.note(note);
    print_notes();
    setup_seconds_ = job_.seconds();
    // The index must stop listing later snapshots before they go.
    if (job_.checkpoint() != nullptr)
      recorder_.emplace(all_, job_.folder(), evolution_, watched_, earlier_.recorded);
    job_.begin_writing(count(earlier_.recorded.snapshots));
    if (job_.checkpoint() != nullptr) {
      console.say("resuming at t = " + brief(earlier_.progress.time, 6));
    } else {
      earlier_.initial_norm = evolution_.solution().norm(all_.solver.norm);
      recorder_.emplace(all_, job_.folder(), evolution_, watched_, earlier_.recorded).start();
    }
    report_.start(earlier_.progress.time, evolution_.method().method);
    since_save_ = {};
  }

  void print_notes() {
    for (const std::string &note : evolution_.take_notes())
      job_.console().note(note);
  }

  /// The same on all ranks.
  Signal next_signal() const {
    Signal signal = SignalWatch::take();
    const double interval = all_.output.checkpoint_interval;
    if (signal == Signal::none && interval > 0 && since_save_.seconds() > interval)
      signal = Signal::save;
    return static_cast<Signal>(std::lround(job_.communicator().max(static_cast<int>(signal))));
  }

  /// Without what the recorder knows.
  RunState state() const {
    const SolverCounts &counts = evolution_.counts();
    return {evolution_.progress(),
            {},
            earlier_.solves + start_counts_.solves + counts.solves,
            earlier_.iterations + start_counts_.iterations + counts.iterations,
            earlier_.initial_norm,
            std::max(earlier_.error_kind, evolution_.error_kind()),
            std::max(earlier_.whole_norm, evolution_.largest_whole_norm())};
  }

  void save() {
    const Stopwatch watch;
    RunState now = state();
    now.recorded = recorder_->recorded();
    job_.save(to_json(now), evolution_.solution());
    saved_time_ = now.progress.time;
    save_after_step_ = false;
    since_save_ = {};
    file_seconds_ += watch.seconds();
  }

  void finish(const std::string &status) {
    print_notes();
    const RunProgress &progress = evolution_.progress();
    if (progress.time > saved_time_)
      save();
    const Stopwatch watch;
    const Solution solution = evolution_.solution();
    if (progress.time >= all_.time.end)
      write_final_state(job_, solution, progress.time);
    file_seconds_ += watch.seconds();
    const Json summary = summarize(solution);
    job_.write_summary(status, summary);
    if (status == "success")
      report(solution, summary);
  }

  /// By the columns of probes.csv. JSON has null for an infinite bound.
  Json probe_bounds(double error) const {
    if (watched_.probes.empty())
      return {};
    const Equation equation = all_.model.equation;
    const Probes &probes = watched_.probes;
    const Row columns = probes.columns("t", probes.names(false));
    const std::vector<double> gains = probe_gains(*space_, equation, probes, evolution_.measure());
    Json bounds = Json::object();
    for (Index k = 0; k < count(gains); ++k)
      bounds[columns[k + 1]] = error * gains[k];
    return bounds;
  }

  Json summarize(const Solution &solution) {
    const RunState now = state();
    const RunProgress &progress = now.progress;
    const SolverCounts &counts = evolution_.counts();
    const auto relative = [&](double error) {
      return now.error_kind == ErrorKind::none ? Json()
                                               : Json(error > 0 ? error / now.whole_norm : 0.0);
    };
    const double sample_error =
        std::max(recorder_->recorded().sample_error, progress.largest_error);
    const Stopwatch watch;
    const Json of_probes = now.error_kind == ErrorKind::none ? Json() : probe_bounds(sample_error);
    const double output_seconds = recorder_->seconds() + file_seconds_ + watch.seconds();
    const double rest = job_.seconds() - setup_seconds_ - counts.setup_seconds -
                        counts.solve_seconds - output_seconds;
    Json summary{
        {"dofs", space_->size().dofs},
        {"cells", space_->size().cells},
        {"time", progress.time},
        {"method", name_of(evolution_.method().method)},
        {"method_reason", method_reason()},
        {"linear_solver", space_->pencil().solver_name()},
        {"steps", progress.steps},
        {"largest_dimension", progress.largest_dimension},
        {"shift", progress.h > 0
                      ? Json((all_.solver.step > 0 ? all_.solver.step : all_.time.end) / progress.h)
                      : Json()},
        {"solves", now.solves},
        {"iterations", now.iterations},
        {"most_iterations", counts.most_iterations},
        {"setups", start_counts_.setups + counts.setups},
        {"tolerance", all_.solver.tolerance},
        {"norm", all_.setting("Solver/Norm").text},
        {"relative_to", all_.setting("Solver/Relative to").text},
        {"error_bound",
         relative(std::max(progress.largest_error, progress.largest_ratio * now.whole_norm))},
        {"error_kind", name_of(now.error_kind)},
        {"sample_error_bound", relative(sample_error)},
        {"norm_initial", now.initial_norm},
        {"norm_final", solution.norm(all_.solver.norm)},
        {"norm_largest", std::max(now.whole_norm, now.initial_norm)},
        {"timings",
         {{"start, mesh and assembly", setup_seconds_},
          {"solver set-up", counts.setup_seconds},
          {"solves", counts.solve_seconds},
          {"basis, bound and stepping", std::max(rest, 0.0)},
          {"output", output_seconds}}}};
    if (!of_probes.is_null())
      summary["probe_error_bounds"] = of_probes;
    if (const double mean = evolution_.offset().mean; mean != 0)
      summary.update({{"offset", mean}, {"norm_of_variation", progress.largest_norm}});
    const bool is_complete = progress.time >= all_.time.end;
    summarize_state(job_, solution, progress.time, watched_.quantities.names(),
                    is_complete ? recorder_->quantities() : std::vector<double>(), summary);
    return summary;
  }

  void report(const Solution &solution, const Json &summary) const {
    Console &console = job_.console();
    const auto number = [&](const char *name, int digits = 3) {
      return brief(summary[name].get<double>(), digits);
    };
    console.say("reached t = " + number("time", 6) + " in " + number("steps", 12) + " steps and " +
                number("solves", 12) + " solves; norm " + number("norm_initial", 9) + " -> " +
                number("norm_final", 9));
    if (summary["error_kind"] == "none")
      console.say("no error control: the step is fixed, and this run has no bound");
    else
      console.say(
          (summary["error_kind"] == "bound" ? "error bound " : "error estimate (not a bound) ") +
          number("error_bound") + " for the tolerance " + number("tolerance"));
    if (summary.contains("offset") && summary["error_kind"] != "none" &&
        summary["norm_of_variation"] > 0)
      console.say("that is " + brief(evolution_.progress().relative_error()) +
                  " of what varies about " + number("offset", 6));
    if (summary.contains("probe_error_bounds")) {
      constexpr std::size_t most_listed = 6;
      std::vector<std::string> listed;
      for (const auto &[column, bound] : summary["probe_error_bounds"].items())
        if (listed.size() < most_listed && std::isfinite(bound.template get<double>()))
          listed.push_back(column + " " + brief(bound.template get<double>(), 2));
      console.say((evolution_.is_nonlinear() ? "error estimates at the probes: "
                                             : "error bounds at the probes: ") +
                  join(listed, ", ") + " (in time only)" +
                  (listed.size() == most_listed ? "; all are in summary.json" : ""));
    }
    if (summary["sample_error_bound"] > summary["tolerance"] &&
        summary["sample_error_bound"] > summary["error_bound"])
      console.note("between the output times, the error in probes and history may reach " +
                   number("sample_error_bound") + "; a shorter Time/Output interval controls it");
    report_state(job_, solution, watched_.probes, summary);
  }

  const Job &job_;
  const Parameters &all_;
  RunState earlier_;
  /// Made now, so that a mistake in it shows before the run.
  ExactSolution exact_;
  std::unique_ptr<Discretization> space_;
  Watched watched_;
  /// Of a steady state at the start.
  SolverCounts start_counts_;
  Evolution<Scalar> evolution_;
  std::optional<Recorder<Scalar>> recorder_;
  ProgressReport report_{job_.console(), all_};
  double saved_time_;
  bool save_after_step_ = false;
  Stopwatch since_save_;
  double setup_seconds_ = 0;
  double file_seconds_ = 0;
};

} // namespace

Strategy scheduled_strategy(const Problem &problem) {
  Strategy strategy(problem);
  const Schedule schedule(problem.parameters());
  strategy.outputs = schedule.outputs;
  strategy.samples =
      merged_times(schedule.history, schedule.probes, 0, problem.parameters().time.end);
  // A series may know its solution only at the times that it is asked for.
  if (problem.parameters().output.probe_rates && strategy.method == Method::automatic)
    strategy.method = Method::resolvent;
  return strategy;
}

void run(const Job &job) {
  if (job.parameters().model.structure().is_complex())
    Run<Complex>(job).execute();
  else
    Run<double>(job).execute();
}

} // namespace resolvent
