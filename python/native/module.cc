// resolvent._engine, whose signatures are in _engine.pyi. The package checks all shapes first.

#include "equations/foreign_pencil.h"
#include "equations/functional_gains.h"
#include "interpreter.h"
#include "signals.h"

#include <numeric>

// Present if the BLAS is OpenBLAS.
extern "C" __attribute__((weak)) int openblas_get_parallel();

namespace resolvent::python {
namespace {

/// `make` takes a matrix's three arrays, and returns a function that solves and whether it is
/// exact.
auto foreign_solver(const py::object &make) {
  return [make = shared(make)](const SparseMatrix &matrix) {
    const py::gil_scoped_acquire lock;
    const auto [solve, is_exact] =
        (*make)(bytes_of(matrix.values()), bytes_of(matrix.pattern().indices()),
                bytes_of(matrix.pattern().offsets()))
            .cast<std::pair<py::object, bool>>();
    return std::make_unique<ComposedSystem<double>>(
        [matrix](In<double> x, Out<double> y) { matrix.multiply(x, y); },
        [solve = shared(solve)](In<double> b, Out<double> x) {
          const py::gil_scoped_acquire solving;
          const py::buffer solution = (*solve)(bytes_of(b));
          x = table_of<double>(solution);
        },
        is_exact);
  };
}

template <typename Scalar>
class Engine {
public:
  Engine(Equation equation, const py::object &mass, const py::object &stiffness,
         const py::object &damping, LinearSolver solver, const py::object &make_solver,
         double memory_limit)
      : structure_(structure_of(equation)) {
    PencilBlocks blocks{matrix_of(mass), matrix_of(stiffness), matrix_of(damping), {}, {}};
    blocks.rows.resize(blocks.mass.rows());
    std::iota(blocks.rows.begin(), blocks.rows.end(), 0);
    blocks.columns = blocks.rows;
    SolverChoice choice{solver, memory_limit};
    if (!make_solver.is_none())
      choice.foreign = foreign_solver(make_solver);
    const py::gil_scoped_release released;
    propagation_.emplace(equation,
                         std::make_unique<ForeignPencil>(Distribution({}, blocks.rows), blocks,
                                                         choice, MatrixUse{needs_of(equation)}));
  }

  py::dict evolve(const py::buffer &state, const py::buffer &times, const py::list &given_loads,
                  const py::object &given_rows, const py::buffer &states,
                  const py::buffer &observed, const Options &options, Method method,
                  const py::object &progress) {
    const Times outputs = list_of(times);
    const std::vector<SignalledLoad<Scalar>> loads = loads_of(given_loads);
    const LocalMatrix rows = matrix_of(given_rows);
    const Table<Scalar> of_states = table_of<Scalar>(states);
    const Table<Scalar> of_rows = table_of<Scalar>(observed);
    const Driver<Scalar> driver = [&](double begin) {
      const py::gil_scoped_acquire lock;
      return drive_from(loads, begin, outputs.back(), options.tolerance);
    };
    return call(state, [&](Vector<Scalar> &y, RunProgress &reached) {
      const Task<Scalar> task = propagation_->task_through(outputs, options);
      TableFiller<Scalar> filler(task, y, rows, of_states, of_rows, poll_with(progress));
      propagation_->run(task, method, y, reached, filler, loads.empty() ? nullptr : driver);
    });
  }

  py::dict phi(const py::buffer &state, int j, double tau, const Options &options, Method method,
               const py::object &progress) {
    return call(state, [&](Vector<Scalar> &y, RunProgress &reached) {
      const Task<Scalar> task = propagation_->task_of_phi(j, tau, y, options);
      const LocalMatrix no_rows;
      TableFiller<Scalar> filler(task, y, no_rows, {nullptr, 0, 0}, {nullptr, 0, 0},
                                 poll_with(progress));
      propagation_->run(task, method, y, reached, filler);
    });
  }

  void fill_gains(const py::object &given_rows, double duration, Norm norm, const py::buffer &gains,
                  const py::object &progress) {
    const LocalMatrix rows = matrix_of(given_rows);
    Table<double> table = table_of<double>(gains);
    const Poll poll = poll_with(progress);
    const py::gil_scoped_release released;
    table = functional_gains(*propagation_->pencil(), structure_,
                             error_measure_for(propagation_->op(), norm, duration), rows.rows(),
                             [&](Index k) -> Vector<double> {
                               poll(1);
                               return rows.row(k).transpose().toDense();
                             })
                .leftCols(table.cols());
  }

  py::dict sweep(const py::buffer &given_load, const py::buffer &given_frequencies,
                 const py::object &given_rows, const py::buffer &sizes,
                 const py::buffer &amplitudes, const py::buffer &observed, const Options &options,
                 const py::object &progress) {
    const Vector<Complex> load = table_of<Complex>(given_load);
    const std::vector<double> frequencies = list_of(given_frequencies);
    const LocalMatrix rows = matrix_of(given_rows);
    Sweep result{table_of<double>(sizes), table_of<Complex>(amplitudes),
                 table_of<Complex>(observed)};
    {
      const py::gil_scoped_release released;
      fill_sweep(*propagation_->pencil(), structure_, load, frequencies, rows, options,
                 poll_with(progress), result);
    }
    return py::dict(py::arg("solves") = result.counts.solves,
                    py::arg("is_bound") = result.is_bound);
  }

  double logarithmic_norm(double duration) {
    const py::gil_scoped_release released;
    return propagation_->pencil()->logarithmic_norm(duration);
  }

private:
  static std::vector<SignalledLoad<Scalar>> loads_of(const py::list &given) {
    std::vector<SignalledLoad<Scalar>> loads;
    for (const py::handle entry : given) {
      SignalledLoad<Scalar> &load = loads.emplace_back();
      load.load = table_of<Scalar>(entry.attr("load"));
      load.times = list_of(entry.attr("times"));
      load.values = list_of(entry.attr("values"));
      if (const py::object function = entry.attr("function"); !function.is_none())
        load.function = [function](double time) { return function(time).cast<double>(); };
    }
    return loads;
  }

  /// The state becomes the last one. The bound may be above the tolerance.
  template <typename Body>
  py::dict call(const py::buffer &state, const Body &body) {
    Table<Scalar> table = table_of<Scalar>(state);
    RunProgress progress;
    const Work before = propagation_->total_work();
    try {
      const py::gil_scoped_release released;
      Vector<Scalar> y = table;
      body(y, progress);
      table = y;
    } catch (const Failure &failure) {
      throw propagation_->explained(failure);
    }
    const Work work = propagation_->work_since(before, progress);
    return py::dict(py::arg("bound") = progress.relative_error(),
                    py::arg("error") = progress.largest_error,
                    py::arg("norm") = progress.largest_norm, py::arg("solves") = work.solves,
                    py::arg("setups") = work.setups,
                    py::arg("by_series") = propagation_->method() == Method::chebyshev);
  }

  const TimeStructure &structure_;
  std::optional<Propagation<Scalar>> propagation_;
};

template <typename Scalar>
void bind_engine(py::module_ &module, const char *name) {
  py::class_<Engine<Scalar>>(module, name)
      .def(py::init<Equation, const py::object &, const py::object &, const py::object &,
                    LinearSolver, const py::object &, double>())
      .def("evolve", &Engine<Scalar>::evolve)
      .def("phi", &Engine<Scalar>::phi)
      .def("fill_gains", &Engine<Scalar>::fill_gains)
      .def("sweep", &Engine<Scalar>::sweep)
      .def("logarithmic_norm", &Engine<Scalar>::logarithmic_norm);
}

void bind_choices(py::module_ &module) {
  py::enum_<Equation>(module, "Equation")
      .value("heat", Equation::heat)
      .value("wave", Equation::wave)
      .value("schroedinger", Equation::schroedinger);
  py::enum_<LinearSolver>(module, "LinearSolver")
      .value("auto", LinearSolver::automatic)
      .value("direct", LinearSolver::direct)
      .value("amg", LinearSolver::amg);
  py::enum_<Method>(module, "Method")
      .value("auto", Method::automatic)
      .value("resolvent", Method::resolvent)
      .value("chebyshev", Method::chebyshev);
  py::enum_<Norm>(module, "Norm")
      .value("auto", Norm::automatic)
      .value("energy", Norm::energy)
      .value("l2", Norm::l2);
  py::enum_<RelativeTo>(module, "RelativeTo")
      .value("largest", RelativeTo::largest)
      .value("current", RelativeTo::current);
  py::class_<Options>(module, "Options")
      .def(py::init())
      .def_readwrite("tolerance", &Options::tolerance)
      .def_readwrite("memory_limit", &Options::memory_limit)
      .def_readwrite("max_solves", &Options::max_solves)
      .def_readwrite("norm", &Options::norm)
      .def_readwrite("relative_to", &Options::relative_to)
      .def_readwrite("allow_growth", &Options::allow_growth);
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature.
void raise_in_python(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const Failure &failure) {
    const py::object kind =
        py::module_::import("resolvent.errors").attr("BY_STATUS")[to_string(failure.status())];
    PyErr_SetString(kind.ptr(), failure.what());
  }
}

} // namespace
} // namespace resolvent::python

PYBIND11_MODULE(_engine, module) {
  using namespace resolvent;
  python::bind_choices(module);
  python::bind_engine<double>(module, "RealEngine");
  python::bind_engine<Complex>(module, "ComplexEngine");
  module.def("mpi_is_running", &mpi_is_running);
  module.def("has_serial_openblas",
             [] { return openblas_get_parallel != nullptr && openblas_get_parallel() == 0; });
  pybind11::register_local_exception_translator(python::raise_in_python);
}
