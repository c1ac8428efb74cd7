#include "space/lattice/lattice.h"

#include "physics/tensor_field.h"

namespace resolvent {
namespace {

using Indices = std::array<long, 3>;

Indices extents(const Box &nodes) {
  Indices counts{1, 1, 1};
  for (int d = 0; d < nodes.dimension; ++d)
    counts[d] = nodes.cells[d] + 1;
  return counts;
}

Indices split_index(long index, const Indices &counts) {
  return {index % counts[0], index / counts[0] % counts[1], index / (counts[0] * counts[1])};
}

long flat_index(const Indices &index, const Indices &counts) {
  return index[0] + counts[0] * (index[1] + counts[1] * index[2]);
}

double cell_volume(const Box &box) {
  double volume = 1;
  for (int d = 0; d < box.dimension; ++d)
    volume *= box.spacing(d);
  return volume;
}

Field field_of(const Model &model, const std::string &key) {
  return {model.keys.at(key), model.constants, Expression::Arguments::space, Regions("material")};
}

double uniform_value(const Field &field, const std::string &discretization) {
  if (!field.is_uniform())
    field.setting().fail("must be constant for " + discretization + "; use finite elements");
  return field.positive({}, -1);
}

double uniform_diffusion(const Model &model, int dimension, const std::string &discretization) {
  const Setting &setting = model.keys.at("Diffusion");
  const TensorField tensor(setting, model.constants, Regions("material"), dimension);
  if (tensor.entries().size() > 1)
    setting.fail("must be one number for " + discretization + "; use finite elements");
  return uniform_value(tensor.entries().front(), discretization);
}

} // namespace

Lattice::Lattice(const Communicator &communicator, const Model &model, const Box &box,
                 bool periodic, const std::string &name)
    : Discretization(model), communicator_(communicator), box_(box), periodic_(periodic),
      density_(uniform_value(field_of(model, "Density"), name)),
      diffusion_(uniform_diffusion(model, box.dimension, name)),
      reaction_(field_of(model, "Reaction")) {
  for (const Setting *list : {&model.robin_boundaries, &model.absorbing_boundaries})
    if (!list->text.empty())
      list->fail("is not available for " + name + "; use finite elements");
}

Box Lattice::node_box(const Box &box) const {
  Box nodes = box;
  for (int d = 0; periodic_ && d < box.dimension; ++d) {
    nodes.upper[d] -= box.spacing(d);
    --nodes.cells[d];
  }
  return nodes;
}

Index Lattice::node_count() const {
  const Indices counts = extents(node_box(box_));
  return holds_nodes() ? counts[0] * counts[1] * counts[2] : 0;
}

Points Lattice::nodes() const {
  return holds_nodes() ? Points{box_vertices(node_box(box_)), {}} : Points{};
}

Grid Lattice::grid() const {
  Grid grid;
  grid.points = nodes().locations;
  if (holds_nodes())
    for (const Element &cell : box_cells(node_box(box_)))
      grid.add_cell(cell.shape, false, cell.corners.data());
  return grid;
}

Quadrature Lattice::volume() const {
  return {
      nodes(),
      [weight = cell_volume(box_)](In<double> values) -> Vector<double> { return weight * values; },
      [](In<double> nodal) -> Vector<double> { return nodal; }};
}

std::optional<Eigen::SparseVector<double>> Lattice::point_weights(const Point &point) const {
  const Indices counts = extents(node_box(box_));
  std::array<std::vector<double>, 3> factors{{{1}, {1}, {1}}};
  for (int d = 0; d < box_.dimension; ++d) {
    const double position = (point[d] - box_.lower[d]) / box_.spacing(d);
    if (position < -1e-7 || position > static_cast<double>(box_.cells[d]) + 1e-7)
      return std::nullopt;
    factors[d].clear();
    for (long i = 0; i < counts[d]; ++i)
      factors[d].push_back(interpolation_weight(d, position - static_cast<double>(i)));
  }
  Eigen::SparseVector<double> weights(node_count());
  for (Index node = 0; node < weights.size(); ++node) {
    const Indices index = split_index(node, counts);
    if (const double weight = factors[0][index[0]] * factors[1][index[1]] * factors[2][index[2]];
        weight != 0)
      weights.insertBack(node) = weight;
  }
  return weights;
}

/// Sums over the nodes, with difference quotients for the gradient.
SquaredErrors Lattice::norms(const Box &box, In<double> values) const {
  const Indices counts = extents(node_box(box));
  const std::vector<Point> points =
      values.size() > 0 ? box_vertices(node_box(box)) : std::vector<Point>();
  std::array<double, 3> sums{};
  for (Index node = 0; node < values.size(); ++node) {
    sums[0] += values[node] * values[node];
    sums[2] += std::abs(reaction_(points[node], -1)) * values[node] * values[node];
    for (int d = 0; d < box.dimension; ++d) {
      Indices next = split_index(node, counts);
      if (++next[d] == counts[d] && !periodic_)
        continue;
      next[d] %= counts[d];
      sums[1] += std::pow((values[flat_index(next, counts)] - values[node]) / box.spacing(d), 2);
    }
  }
  communicator_.sum(sums.data(), sums.size());
  const double volume = cell_volume(box);
  return {volume * sums[0], volume * sums[1], volume * density_ * sums[0],
          volume * (diffusion_ * sums[1] + sums[2])};
}

SquaredErrors Lattice::errors(In<double> nodal, const ExactField &exact) const {
  Vector<double> error = nodal;
  collectively(communicator_, [&] {
    const Points points = nodes();
    for (Index node = 0; node < error.size(); ++node)
      error[node] -= exact(points.locations[node], 0);
  });
  return norms(box_, error);
}

ExportedField Lattice::export_field(In<double> nodal) const {
  return {0, box_, {}, {}, {nodal.begin(), nodal.end()}};
}

SquaredErrors Lattice::difference(In<double> nodal, const ExportedField &coarser) const {
  const Indices coarse_counts = extents(node_box(coarser.box));
  const Indices counts = extents(node_box(box_));
  Vector<double> error(count(coarser.values));
  for (Index node = 0; node < error.size(); ++node) {
    Indices index = split_index(node, coarse_counts);
    for (int d = 0; d < 3; ++d)
      index[d] *= box_.cells[d] / coarser.box.cells[d];
    error[node] = coarser.values[node] - nodal[flat_index(index, counts)];
  }
  return norms(coarser.box, error);
}

} // namespace resolvent
