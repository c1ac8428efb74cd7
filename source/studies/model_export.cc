#include "studies/model_export.h"

#include "analysis/initial_data.h"
#include "analysis/sink.h"
#include "loads/fitted_field.h"
#include "output/folder.h"
#include "output/npy_file.h"
#include "postprocess/probes.h"
#include "problem/reference_state.h"
#include "system/element_system.h"
#include "system/make_system.h"

namespace resolvent {
namespace {

constexpr int model_version = 1;

/// A column of the loads.
struct LoadShape {
  std::string key;
  Vector<Complex> load;
  /// There is none for a load that is constant.
  std::optional<Expression> signal;
};

/// Fits a signal by polynomials. A piece is its beginning, its unit of time and its derivatives
/// there.
Json pieces_of(const Expression &signal, double end) {
  Json pieces = Json::array();
  Timeline timeline(signal.formula(), Timeline::Scope::whole, end);
  check_event_count(timeline, signal.setting(), 0, end);
  for (double begin = 0; begin < end;) {
    const TimeFit fit =
        fit_in_time([&](double time) { return Vector<double>::Constant(1, signal({}, time)); },
                    timeline.spans(begin, end, most_fitted_pieces, 4 * most_fitted_pieces));
    const PiecewisePolynomial &polynomial = fit.components.front();
    for (const PiecewisePolynomial::Piece &piece : polynomial.pieces())
      pieces.push_back({piece.begin, polynomial.unit(), piece.derivatives});
    if (polynomial.pieces().empty())
      pieces.push_back({begin, 1, Json::array()});
    begin = fit.end;
  }
  return pieces;
}

class ModelExport {
public:
  ModelExport(const Problem &problem, const std::filesystem::path &folder)
      : system_(make_system(problem, problem.level())), loads_(problem, *system_),
        probes_(all_, *system_), folder_(problem.communicator(), folder) {}

  std::vector<std::string> write() {
    if (space_.copies() != 1)
      all_.matrices.stiffness.fail(
          "complex matrices cannot be exported; read their files with scipy.io.mmread");
    const SparsePencil &pencil = dynamic_cast<SparsePencil &>(system_->pencil());
    write_sparse("M", pencil.mass().local_rows());
    write_sparse("K", pencil.stiffness().local_rows());
    if (const std::optional<SparseMatrix> &damping = pencil.damping())
      write_sparse("D", damping->local_rows());
    write_sparse("expansion", expansion());
    write_sparse("probes", probe_rows());
    write_grid();
    write_loads();
    const Components initial = initial_data(loads_);
    write_dense<double>("initial",
                        to_state<double>(initial).reshaped(space_.unknown_count(), count(initial)));
    folder_.write("model.json",
                  manifest_.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
    return system_->notes();
  }

private:
  template <typename Entry>
  void write_dense(const std::string &name, const Matrix<Entry> &entries) const {
    folder_.write("model-" + name + ".npy", to_npy(entries));
  }

  void write_sparse(const std::string &name, const MatrixView &matrix) {
    manifest_["sparse"][name] = {matrix.rows(), matrix.cols()};
    write_dense<double>(name + "-data", Vector<double>::Map(matrix.valuePtr(), matrix.nonZeros()));
    write_dense<int>(name + "-indices",
                     Vector<int>::Map(matrix.innerIndexPtr(), matrix.nonZeros()));
    write_dense<int>(name + "-indptr", Vector<int>::Map(matrix.outerIndexPtr(), matrix.rows() + 1));
  }

  static LocalMatrix matrix_of(Index rows, Index columns,
                               const std::vector<Eigen::Triplet<double>> &entries) {
    LocalMatrix matrix(rows, columns);
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
  }

  /// Without a mesh, the unknowns are the nodes that are not prescribed.
  LocalMatrix expansion() const {
    if (const ElementSystem *elements = system_->elements())
      return elements->space().node_map().expansion();
    std::vector<Eigen::Triplet<double>> entries;
    for (const int node : space_.own_nodes())
      entries.emplace_back(node, count(entries), 1);
    return matrix_of(space_.node_count(), space_.unknown_count(), entries);
  }

  /// These rows take a nodal vector, and leave out the derived fields.
  LocalMatrix probe_rows() const {
    const int directions = space_.directions();
    std::vector<Eigen::Triplet<double>> entries;
    for (Index row = 0; row < directions * probes_.size(); ++row)
      for (LocalMatrix::InnerIterator entry(
               probes_.weights(), row / directions * probes_.rows_of_one() + row % directions);
           entry; ++entry)
        entries.emplace_back(row, entry.col(), entry.value());
    return matrix_of(directions * probes_.size(), directions * space_.node_count(), entries);
  }

  void write_grid() const {
    const Points nodes = space_.nodes();
    Matrix<double> points(nodes.size(), 3);
    for (Index k = 0; k < nodes.size(); ++k)
      points.row(k) =
          as_vector(space_.placement() != nullptr ? (*space_.placement())(nodes.locations[k])
                                                  : nodes.locations[k]);
    write_dense("points", points);
    const Grid grid = space_.grid();
    write_dense<int>("connectivity",
                     Vector<int>::Map(grid.connectivity.data(), count(grid.connectivity)));
    write_dense<int>("offsets", Vector<int>::Map(grid.offsets.data(), count(grid.offsets)));
    write_dense<int>("types",
                     Vector<std::uint8_t>::Map(grid.types.data(), count(grid.types)).cast<int>());
  }

  /// The directions of a vector, and the two parts of a complex value, make one column.
  void add_load(const DataTerm &term, const Vector<Complex> &load,
                const std::optional<Expression> &signal) {
    const std::string &origin = term.field.setting().origin;
    const std::string key = origin.substr(origin.rfind(": ") + 2);
    for (LoadShape &shape : shapes_)
      if (shape.key == key &&
          (shape.signal && signal ? shape.signal->formula() == signal->formula()
                                  : !shape.signal && !signal) &&
          all_.matrices.load.text.empty()) {
        shape.load += load;
        return;
      }
    shapes_.push_back({key, load, signal});
  }

  void add_term(const DataTerm &term) {
    const bool is_prescribed = term.kind == DataTerm::Kind::prescribed;
    const std::optional<std::vector<Product>> products =
        as_products({space_.communicator(), term.field, term.points, {}});
    if (!products || (is_prescribed && term.field.depends_on_time())) {
      // A field that is not finite is reported here.
      term.field.at(*term.points);
      manifest_[is_prescribed ? "why_no_prescribed" : "why_no_loads"] =
          term.field.setting().origin +
          (is_prescribed ? " depends on time, which no fixed loads can stand for; use "
                           "resolvent.run, or a Robin boundary with a large coefficient"
                         : " is no sum of shapes times signals; write it as f(x)*g(t) + ..., or "
                           "use resolvent.run");
      return;
    }
    for (const auto &[shape, signal] : *products) {
      const bool is_constant = !signal.depends_on_time();
      const Vector<double> nodal = term.to_nodal(shape) * (is_constant ? signal({}, 0) : 1);
      if (nodal.isZero(0))
        continue;
      if (is_prescribed)
        prescribed_ += term.factor * nodal;
      const Vector<double> load = space_.to_load(
          is_prescribed ? Vector<double>(system_->dirichlet_nodes()->stiffness * nodal) : nodal);
      add_load(term, (is_prescribed ? -system_->structure().factor : 1) * term.factor * load,
               is_constant ? std::nullopt : std::optional(signal));
    }
  }

  void write_loads() {
    prescribed_ = space_.nodal_zeros();
    for (const DataTerm &term : loads_.terms())
      add_term(term);
    Matrix<Complex> columns(space_.unknown_count(), count(shapes_));
    const double end = all_.time.end > 0 ? all_.time.end : 1;
    manifest_["end"] = end;
    manifest_["loads"] = Json::array();
    for (Index k = 0; k < count(shapes_); ++k) {
      const auto &[key, load, signal] = shapes_[k];
      columns.col(k) = load;
      manifest_["loads"].push_back(
          {{"key", key}, {"pieces", signal ? pieces_of(*signal, end) : Json()}});
    }
    write_dense<double>("loads", columns.real());
    write_dense<double>("prescribed", prescribed_.real());
    if (!system_->structure().is_complex())
      return;
    write_dense<double>("loads-imag", columns.imag());
    write_dense<double>("prescribed-imag", prescribed_.imag());
  }

  std::unique_ptr<System> system_;
  LoadCase loads_;
  const Parameters &all_ = loads_.parameters();
  const Space &space_ = system_->space();
  Probes probes_;
  Folder folder_;
  Json manifest_{{"format_version", model_version},
                 {"order", system_->structure().order},
                 {"is_complex", system_->structure().is_complex()},
                 {"directions", space_.directions()}};
  std::vector<LoadShape> shapes_;
  Vector<Complex> prescribed_;
};

} // namespace

std::vector<std::string> export_model(const Problem &problem, const std::filesystem::path &folder) {
  const Parameters &all = problem.parameters();
  if (problem.communicator().size() > 1)
    throw InputError("--assemble writes whole matrices, so it takes one rank; leave out mpirun");
  if (const Setting *term = first_changing_term(all))
    term->fail("only a linear problem that does not change has fixed matrices; remove it, or put "
               "numbers for its t and u");
  if (all.discretization == DiscretizationKind::fourier)
    all.setting("Problem/Discretization")
        .fail("the Fourier discretisation has no sparse matrices; use finite elements with "
              "Problem/Periodic boundaries");
  if (!all.study.cases.text.empty())
    all.study.cases.fail(
        "one model has one set of constants; empty this, and set Problem/Constants");
  // Finite differences store their matrices only for such a solver.
  Parameters stored = all;
  if (all.discretization == DiscretizationKind::finite_differences)
    stored.model.solver.solver = LinearSolver::direct;
  const Problem with_matrices = problem.with_parameters(std::move(stored));
  return ModelExport(with_matrices, folder).write();
}

} // namespace resolvent
