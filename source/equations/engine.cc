#include <resolvent/equations/engine.h>

#include "equations/callback_operator.h"
#include "equations/foreign_pencil.h"
#include "equations/propagation.h"
#include "integrators/resolvent/smoothing.h"

#include <algorithm>

namespace resolvent::detail {
namespace {

template <typename Body>
void catch_into(Result &result, const Body &body) {
  try {
    body();
  } catch (const Failure &failure) {
    result.status = failure.status();
    result.message = failure.what();
  } catch (const std::bad_alloc &) {
    result.status = Status::work_limit;
    result.message = "out of memory; lower the memory limit";
  } catch (const std::exception &error) {
    result.status = Status::solver_failed;
    result.message = error.what();
  } catch (...) {
    result.status = Status::solver_failed;
    result.message = "a callback threw an exception";
  }
}

PencilBlocks to_blocks(const std::vector<int> &rows, const MatrixRows &mass,
                       const MatrixRows &stiffness, const std::optional<MatrixRows> &damping) {
  PencilBlocks blocks;
  blocks.rows = rows;
  blocks.columns = mass.columns;
  blocks.columns.insert(blocks.columns.end(), stiffness.columns.begin(), stiffness.columns.end());
  if (damping)
    blocks.columns.insert(blocks.columns.end(), damping->columns.begin(), damping->columns.end());
  std::vector<int> &columns = blocks.columns;
  std::sort(columns.begin(), columns.end());
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  const auto convert = [&](const MatrixRows &matrix) {
    std::vector<Eigen::Triplet<double>> entries;
    for (int i = 0; i < count(rows); ++i)
      for (int k = matrix.offsets[i]; k < matrix.offsets[i + 1]; ++k)
        if (matrix.values[k] != 0) {
          const auto column = std::lower_bound(columns.begin(), columns.end(), matrix.columns[k]);
          entries.emplace_back(i, static_cast<int>(column - columns.begin()), matrix.values[k]);
        }
    LocalMatrix block(count(rows), count(columns));
    block.setFromTriplets(entries.begin(), entries.end());
    return block;
  };
  blocks.mass = convert(mass);
  blocks.stiffness = convert(stiffness);
  if (damping)
    blocks.damping = convert(*damping);
  return blocks;
}

RigidMotions to_motions(const Communicator &ranks, Index rows,
                        const std::vector<std::vector<double>> &vectors) {
  require(ranks.max(static_cast<double>(vectors.size())) ==
              ranks.min(static_cast<double>(vectors.size())),
          "all ranks must give the same number of null vectors");
  RigidMotions motions{Matrix<double>(rows, count(vectors))};
  for (Index j = 0; j < count(vectors); ++j) {
    require(!ranks.any(count(vectors[j]) != rows),
            "a null vector must have the layout of the displacement, without ghost entries");
    motions.vectors.col(j) = Vector<double>::Map(vectors[j].data(), rows);
  }
  if (ranks.any(!motions.vectors.allFinite()))
    throw Failure(Status::not_finite, "a null vector holds NaN or infinity");
  return motions;
}

/// Passes outputs and progress on to the user's callbacks.
template <typename Scalar>
class Relay : public Observer<Scalar> {
public:
  Relay(const Task<Scalar> &task, std::function<Work()> work,
        const typename Engine<Scalar>::Output &output)
      : task_(task), work_(std::move(work)), output_(output) {}

  Request poll(double time) override {
    if (!task_.options.progress)
      return Request::proceed;
    fraction_ = std::max(fraction_, std::min(time / task_.end, 1.0));
    const bool go_on = task_.options.progress({fraction_, work_()});
    return task_.op.communicator().any(!go_on) ? Request::stop : Request::proceed;
  }

  void step_done(const Trajectory<Scalar> &step, const RunProgress & /*progress*/) override {
    emit(step.end(), [&](double time, Out<Scalar> y) { step.state(time, y); });
  }

  void emit(double until, const std::function<void(double, Out<Scalar>)> &state) {
    Vector<Scalar> y(task_.op.size());
    for (; output_ && next_ < task_.outputs.size() && task_.outputs[next_] <= until; ++next_) {
      state(task_.outputs[next_], y);
      output_(task_.direction * task_.outputs[next_], y.data());
    }
  }

private:
  const Task<Scalar> &task_;
  std::function<Work()> work_;
  const typename Engine<Scalar>::Output &output_;
  std::size_t next_ = 0;
  double fraction_ = 0;
};

} // namespace

template <typename Scalar>
class Engine<Scalar>::Implementation {
public:
  /// A constructor cannot return a status, so every call returns this one if it is a failure.
  Result construction;
  std::optional<Propagation<Scalar>> propagation;

  /// Runs `body(y, progress)` on a copy of the array, which is written back if the result holds.
  template <typename Body>
  Result call(Array &array, const Options &options, bool keep_partial, const Body &body) {
    if (!construction)
      return construction;
    Result result;
    RunProgress progress;
    const Work before = propagation->total_work();
    Vector<Scalar> y;
    catch_into(result, [&] {
      check_options(options);
      y = to_vector(array);
      try {
        body(y, progress);
        check_tolerance(progress, options);
      } catch (const Failure &failure) {
        throw propagation->explained(failure);
      }
    });
    result.error_bound = progress.relative_error();
    result.reference_norm = progress.largest_norm;
    result.time = progress.time;
    result.work = propagation->work_since(before, progress);
    const bool partial =
        result.status == Status::tolerance_not_reached || result.status == Status::cancelled;
    if (result || (keep_partial && partial))
      std::copy(y.begin(), y.end(), array.begin());
    return result;
  }

  Vector<Scalar> to_vector(const Array &array) const {
    const Operator<Scalar> &op = propagation->op();
    require(!op.communicator().any(count(array) != op.size()),
            "a vector has another size than the layout that the propagator was made with");
    return Vector<Scalar>::Map(array.data(), count(array));
  }

  void run(const Task<Scalar> &task, Vector<Scalar> &y, RunProgress &progress,
           const Output &output = {}) {
    note_initial_norm(task, y, progress);
    const Work before = propagation->total_work();
    Relay<Scalar> relay(
        task, [&] { return propagation->work_since(before, progress); }, output);
    relay.emit(0, [&](double, Out<Scalar> state) { state = y; });
    propagation->run(task, Method::resolvent, y, progress, relay);
    if (task.options.progress)
      relay.poll(std::max(task.end, 1.0));
  }
};

template <typename Scalar>
Engine<Scalar>::Engine(MPI_Comm communicator, std::size_t size, ArrayCallbacks<Scalar> callbacks)
    : implementation_(std::make_unique<Implementation>()) {
  catch_into(implementation_->construction, [&] {
    implementation_->propagation.emplace(std::make_unique<CallbackOperator<Scalar>>(
        Communicator(communicator), size, std::move(callbacks)));
  });
}

template <typename Scalar>
Engine<Scalar>::Engine(MPI_Comm communicator, std::size_t size, Equation equation,
                       const std::vector<int> &rows, const MatrixRows &mass,
                       const MatrixRows &stiffness, LinearSolver solver, const MatrixExtras &extras)
    : implementation_(std::make_unique<Implementation>()) {
  catch_into(implementation_->construction, [&] {
    const Communicator ranks(communicator);
    const auto total = static_cast<std::size_t>(ranks.total(count(rows)));
    require(!ranks.any(size != rows.size() * structure_of(equation).order),
            "the vector must be without ghost entries, and for a wave have two equal blocks");
    require(structure_of(equation).has_velocity() || (!extras.damping && extras.null_space.empty()),
            "only Equation::wave takes damping and a null space");
    for (const MatrixRows *matrix : {&mass, &stiffness, extras.damping ? &*extras.damping : &mass})
      require(total > 0 && matrix->total_rows == total && matrix->total_columns == total,
              "the matrices must be square, not empty, and of the size of the vector");
    implementation_->propagation.emplace(
        equation, std::make_unique<ForeignPencil>(
                      Distribution(ranks, rows), to_blocks(rows, mass, stiffness, extras.damping),
                      SolverChoice{solver}, MatrixUse{needs_of(equation)},
                      to_motions(ranks, count(rows), extras.null_space)));
  });
}

template <typename Scalar>
Engine<Scalar>::Engine(MPI_Comm communicator, std::size_t size, Equation equation,
                       const std::vector<int> &rows, const MatrixRows &mass,
                       const MatrixRows &stiffness, LinearSolver solver)
    : Engine(communicator, size, equation, rows, mass, stiffness, solver, {}) {}

template <typename Scalar>
Engine<Scalar>::~Engine() = default;

template <typename Scalar>
Result Engine<Scalar>::evolve(Array &y, const std::vector<double> &times, const Output &output,
                              const Options &options) {
  Result result = implementation_->call(y, options, true, [&](auto &state, RunProgress &progress) {
    implementation_->run(implementation_->propagation->task_through(times, options), state,
                         progress, output);
  });
  result.time *= !times.empty() && times.back() < 0 ? -1 : 1;
  return result;
}

template <typename Scalar>
Result Engine<Scalar>::phi(int j, double tau, Array &y, const Options &options) {
  Result result = implementation_->call(y, options, false, [&](auto &state, RunProgress &progress) {
    const Task<Scalar> task = implementation_->propagation->task_of_phi(j, tau, state, options);
    implementation_->run(task, state, progress);
  });
  result.time *= tau < 0 ? -1 : 1;
  return result;
}

template <typename Scalar>
Result Engine<Scalar>::combination(double tau, const std::vector<Array> &b, Array &y,
                                   const Options &options) {
  Result result = implementation_->call(y, options, false, [&](auto &state, RunProgress &progress) {
    require(!b.empty() && b.size() <= 9, "a combination takes 1 to 9 vectors");
    Task<Scalar> task = implementation_->propagation->task_for(tau, options);
    state = implementation_->to_vector(b[0]);
    for (int j = 1; j < count(b); ++j)
      task.forcing.push_back(implementation_->propagation->term(implementation_->to_vector(b[j]), j,
                                                                std::pow(task.direction, j), true));
    implementation_->run(task, state, progress);
  });
  result.time *= tau < 0 ? -1 : 1;
  return result;
}

template <typename Scalar>
Result Engine<Scalar>::smooth(int n, int q, double tau, Array &y, const Options &options) {
  return implementation_->call(y, options, false, [&](auto &state, RunProgress &progress) {
    require(!options.allow_growth, "smooth() needs a dissipative operator, and allows no growth");
    require(n >= 1 && q >= 1 && q <= 10, "n must be positive, and q between 1 and 10");
    const Task<Scalar> task = implementation_->propagation->task_for(tau, options);
    require(is_own_norm(task.op, options.norm) && options.relative_to == RelativeTo::largest,
            "smooth() has only the automatic norm, relative to that of its vector");
    note_initial_norm(task, state, progress);
    if (tau != 0)
      progress.largest_error = apply_smoothing(task.op, n, q, tau, options.tolerance, state);
  });
}

template class Engine<double>;
template class Engine<std::complex<double>>;

} // namespace resolvent::detail
