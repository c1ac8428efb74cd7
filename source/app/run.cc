#include "app/run.h"

#include "app/progress_report.h"
#include "app/run_state.h"
#include "app/signals.h"
#include "input/text.h"
#include "output/nodal_files.h"
#include "studies/study.h"

namespace resolvent {
namespace {

Strategy scheduled_strategy(const Inputs &inputs) {
  Strategy strategy(inputs);
  const Schedule schedule(inputs.parameters());
  strategy.outputs = schedule.outputs;
  strategy.samples =
      merged_times(schedule.history, schedule.probes, 0, inputs.parameters().time.end);
  return strategy;
}

RunState resumed_state(const Job &job) {
  if (job.checkpoint() == nullptr)
    return {};
  RunState state = run_state_from(job.saved());
  const Parameters &all = job.parameters();
  if (state.ledger.time > all.time.end)
    all.setting("Time/End")
        .fail("the checkpoint is already at t = " + brief(state.ledger.time, 6) +
              "; set a later end, or start again without --resume");
  return state;
}

/// One run from its start or its checkpoint to its end or its interruption.
template <typename Scalar>
class Run : public Observer<Scalar> {
public:
  explicit Run(const Job &job)
      : job_(job), all_(job.parameters()), earlier_(resumed_state(job)),
        exact_(all_.data.exact, all_.model.constants, all_.time.end),
        space_(job.inputs().discretize(job.inputs().level())), keys_(space_->unknown_keys()),
        evolution_(job.inputs(), *space_, all_.model.constants, scheduled_strategy(job.inputs()),
                   job.checkpoint() != nullptr
                       ? job.checkpoint()->fields(job.communicator(), keys_)
                       : initial_data(job.inputs(), *space_, all_.model.constants),
                   earlier_.ledger),
        saved_time_(job.checkpoint() != nullptr ? earlier_.ledger.time : -1) {}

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
                    "stopped by a signal at t = " + brief(evolution_.ledger().time, 6) +
                        " and saved; go on with --resume");
    }
    finish("success");
  }

  Request poll(double time) override {
    print_notes();
    progress_.update(time, evolution_.ledger().time, state().solves);
    const Signal signal = next_signal();
    if (signal == Signal::save_and_stop)
      return Request::stop;
    if (signal == Signal::none)
      return Request::proceed;
    save_after_step_ = true;
    since_save_ = {};
    if (evolution_.ledger().time > std::max(saved_time_, 0.0))
      save();
    // The steps of a Runge-Kutta method are short anyway, and cannot be cut.
    return evolution_.is_nonlinear() || !save_after_step_ ? Request::proceed : Request::finish_step;
  }

  void foresee(double work, const std::vector<Remedy> &remedies) override {
    progress_.foresee(work, remedies);
  }

  void change_method(Method method, const std::string &reason) override {
    job_.console().say("method " + name_of(method) + ": " + reason);
    progress_.start(evolution_.ledger().time, method);
  }

  void step_done(const Trajectory<Scalar> &step, const Ledger & /*ledger*/) override {
    recorder_->record(step);
    if (save_after_step_)
      save();
  }

private:
  void begin() {
    Probes probes = locate_probes(all_, *space_);
    Console &console = job_.console();
    console.say(describe(all_, space_->size(), job_.communicator().size()));
    change_method(evolution_.method().method, evolution_.method().reason);
    for (const std::string &note : evolution_.check_resolution())
      console.note(note);
    print_notes();
    setup_seconds_ = job_.seconds();
    // The index must stop listing later snapshots before they go.
    if (job_.checkpoint() != nullptr)
      recorder_.emplace(all_, job_.folder(), evolution_, probes, earlier_.recorded);
    job_.begin_writing(count(earlier_.recorded.snapshots));
    if (job_.checkpoint() != nullptr) {
      console.say("resuming at t = " + brief(earlier_.ledger.time, 6));
    } else {
      earlier_.initial_norm = evolution_.solution().norm(all_.solver.norm);
      recorder_.emplace(all_, job_.folder(), evolution_, probes, earlier_.recorded).start();
    }
    progress_.start(earlier_.ledger.time, evolution_.method().method);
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
    const SolverCounts &counts = evolution_.op().counts();
    return {evolution_.ledger(),
            {},
            earlier_.solves + counts.solves,
            earlier_.iterations + counts.iterations,
            earlier_.initial_norm,
            std::max(earlier_.error_kind, evolution_.error_kind()),
            std::max(earlier_.whole_norm, evolution_.largest_whole_norm())};
  }

  void save() {
    const Stopwatch watch;
    RunState now = state();
    now.recorded = recorder_->recorded();
    job_.save(to_json(now), keys_, evolution_.solution().unknowns);
    saved_time_ = now.ledger.time;
    save_after_step_ = false;
    since_save_ = {};
    file_seconds_ += watch.seconds();
  }

  void finish(const std::string &status) {
    print_notes();
    const Ledger &ledger = evolution_.ledger();
    if (ledger.time > saved_time_)
      save();
    const Stopwatch watch;
    const Solution solution = evolution_.solution();
    const bool complete = ledger.time >= all_.time.end;
    if (complete && all_.output.final_state)
      write_nodal_csv(job_.folder(), "final_state.csv", *space_, solution.fields());
    if (complete && space_->size().dimension == 0)
      write_nodal_matrix(job_.folder(), "final_state.mtx", solution.fields(), ledger.time);
    file_seconds_ += watch.seconds();
    const Json summary = summarize(solution);
    job_.write_summary(status, summary);
    if (status == "success")
      report(summary);
  }

  /// By the columns of probes.csv. JSON has null for an infinite bound.
  Json probe_bounds(double error) const {
    if (recorder_->probes().empty())
      return {};
    const Equation equation = all_.model.equation;
    const std::vector<std::string> names = space_->result_names();
    const auto gains = probe_gains(*space_, equation, recorder_->probes(), evolution_.aim());
    Json bounds = Json::object();
    for (Index probe = 0; probe < count(gains); ++probe)
      for (Index k = 0; k < count(names); ++k)
        bounds[names[k] + "_" + std::to_string(probe + 1)] = error * gains[probe][k];
    return bounds;
  }

  Json summarize(const Solution &solution) {
    const RunState now = state();
    const Ledger &ledger = now.ledger;
    const SolverCounts &counts = evolution_.op().counts();
    const auto relative = [&](double error) {
      return now.error_kind == ErrorKind::none ? Json()
                                               : Json(error > 0 ? error / now.whole_norm : 0.0);
    };
    const double sample_error = std::max(recorder_->recorded().sample_error, ledger.largest_error);
    const Stopwatch watch;
    const Json of_probes = now.error_kind == ErrorKind::none ? Json() : probe_bounds(sample_error);
    const double output_seconds = recorder_->seconds() + file_seconds_ + watch.seconds();
    const double rest = job_.seconds() - setup_seconds_ - counts.setup_seconds -
                        counts.solve_seconds - output_seconds;
    Json summary{
        {"dofs", space_->size().dofs},
        {"cells", space_->size().cells},
        {"time", ledger.time},
        {"method", name_of(evolution_.method().method)},
        {"method_reason", evolution_.method().reason},
        {"linear_solver", space_->pencil().solver_name()},
        {"steps", ledger.steps},
        {"largest_dimension", ledger.largest_dimension},
        {"shift", ledger.h > 0
                      ? Json((all_.solver.step > 0 ? all_.solver.step : all_.time.end) / ledger.h)
                      : Json()},
        {"solves", now.solves},
        {"iterations", now.iterations},
        {"most_iterations", counts.most_iterations},
        {"setups", counts.setups},
        {"tolerance", all_.solver.tolerance},
        {"norm", all_.setting("Solver/Norm").text},
        {"relative_to", all_.setting("Solver/Relative to").text},
        {"error_bound",
         relative(std::max(ledger.largest_error, ledger.largest_ratio * now.whole_norm))},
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
      summary.update({{"offset", mean}, {"norm_of_variation", ledger.largest_norm}});
    if (exact_.is_known()) {
      const ErrorNorms errors = exact_.errors(solution, ledger.time);
      summary.update(
          {{"l2_error", errors.l2}, {"h1_error", errors.h1}, {"energy_error", errors.energy}});
    }
    return summary;
  }

  void report(const Json &summary) const {
    Console &console = job_.console();
    const auto number = [&](const char *name, int digits = 3) {
      return brief(summary[name].get<double>(), digits);
    };
    console.say("reached t = " + number("time", 6) + " in " + number("steps", 12) + " steps and " +
                number("solves", 12) + " solves; norm " + number("norm_initial", 9) + " -> " +
                number("norm_final", 9));
    if (summary["error_kind"] == "none")
      console.say("no error control: the step is fixed, and this method has no bound");
    else
      console.say(
          (summary["error_kind"] == "bound" ? "error bound " : "error estimate (not a bound) ") +
          number("error_bound") + " for the tolerance " + number("tolerance"));
    if (summary.contains("offset") && summary["error_kind"] != "none" &&
        summary["norm_of_variation"] > 0)
      console.say("that is " + brief(evolution_.ledger().relative_error()) +
                  " of what varies about " + number("offset", 6));
    if (summary.contains("probe_error_bounds")) {
      constexpr std::size_t most_listed = 6;
      std::vector<std::string> listed;
      for (const auto &[column, bound] : summary["probe_error_bounds"].items())
        if (listed.size() < most_listed && std::isfinite(bound.template get<double>()))
          listed.push_back(column + " " + brief(bound.template get<double>(), 2));
      console.say("at the probes: " + join(listed, ", ") +
                  (listed.size() == most_listed ? "; all are in summary.json" : ""));
    }
    if (summary["sample_error_bound"] > summary["tolerance"] &&
        summary["sample_error_bound"] > summary["error_bound"])
      console.note("between the output times, the error in probes and history may reach " +
                   number("sample_error_bound") + "; a shorter Time/Output interval controls it");
    if (exact_.is_known())
      console.say("against the exact solution: L2 " + number("l2_error") + ", H1 " +
                  number("h1_error") + ", energy " + number("energy_error"));
    for (const auto &[part, seconds] : summary["timings"].items())
      console.say("  " + part + std::string(28 - part.size(), ' ') + duration_text(seconds));
    console.say("results in " + job_.folder().path().string() + " after " +
                duration_text(job_.seconds()));
  }

  const Job &job_;
  const Parameters &all_;
  RunState earlier_;
  ExactSolution exact_;
  std::unique_ptr<Discretization> space_;
  std::vector<std::uint64_t> keys_;
  Evolution<Scalar> evolution_;
  std::optional<Recorder<Scalar>> recorder_;
  ProgressReport progress_{job_.console(), all_};
  double saved_time_;
  bool save_after_step_ = false;
  Stopwatch since_save_;
  double setup_seconds_ = 0;
  double file_seconds_ = 0;
};

/// Returns the notes on the data; those on its resolution only if the mesh `is_final`.
template <typename Scalar>
std::vector<std::string> set_up_only(const Inputs &inputs, Discretization &space, bool is_final) {
  const Parameters &all = inputs.parameters();
  const Constants constants = study_constants(all).front();
  const ExactSolution exact(all.data.exact, constants, all.time.end);
  Strategy strategy = scheduled_strategy(inputs);
  const bool compares = all.study.type == StudyType::work;
  std::vector<std::string> notes;
  for (const Method method : compares ? all.study.methods : std::vector<Method>{strategy.method}) {
    strategy.method = method;
    Evolution<Scalar> evolution(inputs, space, constants, strategy,
                                initial_data(inputs, space, constants));
    notes = is_final ? evolution.check_resolution() : std::vector<std::string>();
    for (std::string &note : evolution.take_notes())
      notes.push_back(std::move(note));
  }
  locate_probes(all, space);
  return notes;
}

} // namespace

void run(const Job &job) {
  if (job.parameters().model.structure().is_complex())
    Run<Complex>(job).execute();
  else
    Run<double>(job).execute();
}

void check(const Inputs &inputs, Console &console) {
  constexpr double most_cells = 2e5;
  const Parameters &all = inputs.parameters();
  const Level largest =
      all.study.type == StudyType::none ? inputs.level() : study_levels(inputs).back();
  inputs.check(largest);
  Level tried = largest;
  tried.constants = study_constants(all).front();
  while (tried.refinements > 0 &&
         inputs.estimate(tried).cells * std::pow(tried.degree, 3) > most_cells)
    --tried.refinements;
  const std::unique_ptr<Discretization> space = inputs.discretize(tried);
  const auto set_up =
      all.model.structure().is_complex() ? set_up_only<Complex> : set_up_only<double>;
  for (const std::string &note : set_up(inputs, *space, tried.refinements == largest.refinements))
    console.note(note);

  Discretization::Size size = space->size();
  const long growth = 1L << (size.dimension * (largest.refinements - tried.refinements));
  size = {size.dimension, growth * size.dofs, growth * size.cells};
  const Estimate estimate = inputs.estimate(largest);
  const double scale = static_cast<double>(size.dofs) / estimate.dofs;
  console.say(describe(all, size, inputs.communicator().size()) +
              (growth > 1
                   ? " (scaled up from " + std::to_string(tried.refinements) + " refinements)"
                   : ""));
  console.say("memory on each rank: about " + brief(0.15 + scale * estimate.bytes / 1e9, 2) +
              " GB, and " + brief(scale * estimate.vector_bytes / 1e6, 2) +
              " MB for each basis vector up to the limit of " +
              brief(inputs.memory_limit() / 1e9, 2) + " GB");
  console.say("the input is sound");
}

} // namespace resolvent
