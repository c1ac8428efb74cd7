#include "analysis/transient/transient.h"

#include "analysis/initial_data.h"
#include "analysis/transient/progress_report.h"
#include "analysis/transient/run_state.h"
#include "input/text.h"
#include "postprocess/probe_bounds.h"

namespace resolvent {
namespace {

/// Takes what the section Solver says, with the times of all outputs if there are any.
Strategy scheduled_strategy(const Problem &problem, double tolerance, bool has_outputs) {
  const Parameters &all = problem.parameters();
  Strategy strategy(problem);
  strategy.options.tolerance = tolerance;
  if (!has_outputs)
    return strategy;
  const Schedule schedule(all);
  strategy.outputs = schedule.outputs;
  strategy.samples = merged_times(schedule.history, schedule.probes, 0, all.time.end);
  // A series may know its solution only at the times that it is asked for.
  if (all.output.probe_rates && strategy.method == Method::automatic)
    strategy.method = Method::resolvent;
  return strategy;
}

RunState first_state(const Parameters &all, const SavedRun *saved, double shift) {
  RunState state = saved != nullptr ? run_state_from(saved->progress) : RunState();
  state.progress.h = shift;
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
  Run(const LoadCase &loads, Sink &sink, const AnalysisOptions &options)
      : loads_(loads), sink_(sink), options_(options),
        earlier_(first_state(all_, saved_, options.shift)), output_(loads),
        evolution_(loads,
                   scheduled_strategy(loads.problem(), options.tolerance, sink.stores_results()),
                   saved_ != nullptr ? saved_->values(space_.unknown_keys())
                                     : initial_data(loads, &start_),
                   earlier_.progress),
        saved_time_(saved_ != nullptr ? earlier_.progress.time : -1) {}

  AnalysisResult execute() {
    // From the first snapshot on, there is something to save.
    sink_.watch_for_signals();
    begin();
    AnalysisResult result;
    try {
      evolution_.advance(*this);
    } catch (const Failure &failure) {
      result.failure = failure.status() != Status::cancelled
                           ? failure
                           : Failure(Status::cancelled, "stopped by a signal at t = " +
                                                            brief(evolution_.progress().time, 6) +
                                                            " and saved; go on with --resume");
    }
    finish(result);
    return result;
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
    return evolution_.has_changing_terms() || !save_after_step_ ? Request::proceed
                                                                : Request::finish_step;
  }

  void foresee(double work, const std::vector<Remedy> &remedies) override {
    report_.foresee(work, remedies);
  }

  void change_method(Method method, const std::string &reason) override {
    sink_.say("method " + name_of(method) + ": " + reason);
    report_.start(evolution_.progress().time, method);
  }

  void start_over(const std::string &reason) override {
    sink_.note(reason);
    start_recording();
    // Neither checkpoint may count on what has gone.
    if (saved_time_ > evolution_.progress().time) {
      save();
      save();
    }
    sink_.discard_later_snapshots();
    report_.start(evolution_.progress().time, evolution_.method().method);
  }

  void step_done(const Trajectory<Scalar> &step, const RunProgress & /*progress*/) override {
    if (recorder_)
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

  void start_recording() {
    if (!sink_.stores_results())
      return;
    Recorder<Scalar> &recorder =
        recorder_.emplace(loads_, sink_, evolution_, output_, earlier_.recorded);
    if (saved_ == nullptr)
      recorder.start();
  }

  void begin() {
    sink_.say(describe(all_, space_.size(), space_.communicator().size()));
    change_method(evolution_.method().method, method_reason());
    for (const std::string &note : start_.notes)
      sink_.note(note);
    if (sink_.stores_results())
      for (const std::string &note : evolution_.check_resolution())
        sink_.note(note);
    print_notes();
    setup_seconds_ = sink_.seconds();

    if (saved_ == nullptr)
      earlier_.initial_norm = evolution_.solution().norm(all_.solver.norm);
    start_recording();
    if (saved_ != nullptr)
      sink_.say("resuming at t = " + brief(earlier_.progress.time, 6));
    report_.start(earlier_.progress.time, evolution_.method().method);
    since_save_ = {};
  }

  void print_notes() {
    for (const std::string &note : evolution_.take_notes())
      sink_.note(note);
  }

  /// All ranks get the same answer.
  Signal next_signal() const {
    Signal signal = sink_.take_signal();
    const double interval = all_.output.checkpoint_interval;
    if (signal == Signal::none && recorder_ && interval > 0 && since_save_.seconds() > interval)
      signal = Signal::save;
    return static_cast<Signal>(std::lround(space_.communicator().max(static_cast<int>(signal))));
  }

  RunState state() const {
    const SolverCounts &counts = evolution_.counts();
    return {evolution_.progress(),
            recorder_ ? recorder_->recorded() : Recorded(),
            earlier_.solves + start_.counts.solves + counts.solves,
            earlier_.iterations + start_.counts.iterations + counts.iterations,
            earlier_.initial_norm,
            std::max(earlier_.error_kind, evolution_.error_kind()),
            std::max(earlier_.whole_norm, evolution_.largest_whole_norm())};
  }

  void save() {
    const Stopwatch watch;
    const RunState now = state();
    sink_.save(to_json(now), evolution_.solution());
    saved_time_ = now.progress.time;
    save_after_step_ = false;
    since_save_ = {};
    file_seconds_ += watch.seconds();
  }

  void finish(AnalysisResult &result) {
    print_notes();
    const RunProgress &progress = evolution_.progress();
    const bool is_complete = progress.time >= all_.time.end;
    if (recorder_ && progress.time > saved_time_)
      save();
    const Stopwatch watch;
    const Solution &solution = result.states.emplace_back(evolution_.solution());
    if (is_complete)
      sink_.add_final_state(progress.time, solution);
    file_seconds_ += watch.seconds();

    if (evolution_.error_kind() != ErrorKind::none)
      result.error = progress.relative_error();
    result.reference_norm = progress.largest_norm;
    result.last_shift = progress.h;
    result.summary = summarize(solution);
    if (recorder_) {
      if (!result.failure)
        result.report = report(result.summary);
      output_.describe(solution, progress.time, is_complete, result);
    }
    if (!options_.wants_readings || result.failure)
      return;
    // The last row of the quantities may have been stored before the run was resumed, or not at
    // all.
    Sink nowhere;
    const Vector<double> rate = all_.output.fluxes
                                    ? evolution_.variable().prescribed_rate(progress.time)
                                    : Vector<double>();
    output_.add_row(nowhere, progress.time, solution, &rate);
    result.readings = output_.readings(solution);
  }

  /// Lists the bounds by the columns of probes.csv. JSON has null for an infinite bound.
  Json probe_bounds(double error) const {
    const Probes &probes = output_.probes();
    if (probes.empty() || !recorder_)
      return {};
    const std::vector<std::string> columns = probes.columns("t", probes.names(false));
    const std::vector<double> gains = probe_gains(system_, probes, evolution_.measure());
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
    const double sample_error = std::max(now.recorded.sample_error, progress.largest_error);
    const Stopwatch watch;
    const Json of_probes = now.error_kind == ErrorKind::none ? Json() : probe_bounds(sample_error);
    const double output_seconds =
        (recorder_ ? recorder_->seconds() : 0) + file_seconds_ + watch.seconds();
    const double rest = sink_.seconds() - setup_seconds_ - counts.setup_seconds -
                        counts.solve_seconds - output_seconds;
    Json summary{
        {"dofs", space_.size().dofs},
        {"cells", space_.size().cells},
        {"time", progress.time},
        {"method", name_of(evolution_.method().method)},
        {"method_reason", method_reason()},
        {"linear_solver", system_.pencil().solver_name()},
        {"steps", progress.steps},
        {"largest_dimension", progress.largest_dimension},
        {"shift",
         progress.h > 0 && (options_.shift == 0 || evolution_.method().method == Method::resolvent)
             ? Json((all_.solver.step > 0 ? all_.solver.step : all_.time.end) / progress.h)
             : Json()},
        {"solves", now.solves},
        {"iterations", now.iterations},
        {"most_iterations", counts.most_iterations},
        {"setups", start_.counts.setups + counts.setups},
        {"tolerance", options_.tolerance},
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
    if (const double mean = evolution_.variable().offset().mean; mean != 0)
      summary.update({{"offset", mean}, {"norm_of_variation", progress.largest_norm}});
    return summary;
  }

  std::vector<std::string> report(const Json &summary) const {
    std::vector<std::string> lines;
    const auto number = [&](const char *name, int digits = 3) {
      return brief(summary[name].get<double>(), digits);
    };
    lines.push_back("reached t = " + number("time", 6) + " in " + number("steps", 12) +
                    " steps and " + number("solves", 12) + " solves; norm " +
                    number("norm_initial", 9) + " -> " + number("norm_final", 9));
    if (summary["error_kind"] == "none")
      lines.emplace_back("no error control: the step is fixed, and this run has no bound");
    else
      lines.push_back(
          (summary["error_kind"] == "bound" ? "error bound " : "error estimate (not a bound) ") +
          number("error_bound") + " for the tolerance " + number("tolerance"));
    if (summary.contains("offset") && summary["error_kind"] != "none" &&
        summary["norm_of_variation"] > 0)
      lines.push_back("that is " + brief(evolution_.progress().relative_error()) +
                      " of what varies about " + number("offset", 6));
    if (summary.contains("probe_error_bounds")) {
      constexpr std::size_t most_listed = 6;
      std::vector<std::string> listed;
      for (const auto &[column, bound] : summary["probe_error_bounds"].items())
        if (listed.size() < most_listed && std::isfinite(bound.template get<double>()))
          listed.push_back(column + " " + brief(bound.template get<double>(), 2));
      lines.push_back((evolution_.has_changing_terms() ? "error estimates at the probes: "
                                                       : "error bounds at the probes: ") +
                      join(listed, ", ") + " (in time only)" +
                      (listed.size() == most_listed ? "; all are in summary.json" : ""));
    }
    if (summary["sample_error_bound"] > summary["tolerance"] &&
        summary["sample_error_bound"] > summary["error_bound"])
      sink_.note("between the output times, the error in probes and history may reach " +
                 number("sample_error_bound") + "; a shorter Time/Output interval controls it");
    return lines;
  }

  const LoadCase &loads_;
  Sink &sink_;
  AnalysisOptions options_;
  const Parameters &all_ = loads_.parameters();
  System &system_ = loads_.system();
  const Space &space_ = system_.space();
  const SavedRun *saved_ = sink_.saved_run();
  RunState earlier_;
  StateOutput output_;
  StartReport start_;
  Evolution<Scalar> evolution_;
  /// There is none if the sink stores nothing.
  std::optional<Recorder<Scalar>> recorder_;
  ProgressReport report_{sink_, all_};
  double saved_time_;
  bool save_after_step_ = false;
  Stopwatch since_save_;
  double setup_seconds_ = 0;
  double file_seconds_ = 0;
};

template <typename Scalar>
std::vector<std::string> set_up_only(const LoadCase &loads, bool is_final) {
  const Parameters &all = loads.parameters();
  const StateOutput output(loads);
  Strategy strategy = scheduled_strategy(loads.problem(), all.solver.tolerance, true);
  std::vector<std::string> notes;
  for (const Method method :
       all.study.type == StudyType::work ? all.study.methods : std::vector{strategy.method}) {
    strategy.method = method;
    Evolution<Scalar> evolution(loads, strategy, initial_data(loads));
    notes = is_final ? evolution.check_resolution() : std::vector<std::string>();
    for (std::string &note : evolution.take_notes())
      notes.push_back(std::move(note));
  }
  return notes;
}

} // namespace

std::vector<std::string> TransientAnalysis::check(const LoadCase &loads, bool is_final) const {
  return loads.system().structure().is_complex() ? set_up_only<Complex>(loads, is_final)
                                                 : set_up_only<double>(loads, is_final);
}

AnalysisResult TransientAnalysis::run(const LoadCase &loads, Sink &sink,
                                      const AnalysisOptions &options) const {
  return loads.system().structure().is_complex() ? Run<Complex>(loads, sink, options).execute()
                                                 : Run<double>(loads, sink, options).execute();
}

} // namespace resolvent
