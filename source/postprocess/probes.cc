#include "postprocess/probes.h"

#include "input/text.h"
#include "loads/data_terms.h"
#include "postprocess/derived_fields.h"

#include <algorithm>

namespace resolvent {
namespace {

constexpr std::size_t most_probes = 100000;

void add_line(const Setting &line, const Constants &constants, std::vector<Setting> &points) {
  const std::size_t open = line.text.find('(');
  const std::vector<std::string> parts =
      line.text.back() == ')' ? split(line.text.substr(open + 1, line.text.size() - open - 2), ',')
                              : std::vector<std::string>();
  if (parts.size() != 3)
    line.fail("write a line as 'line([0, 0], [1, 0], 51)', not " + in_quotes(line.text));
  const auto coordinates = [&](const std::string &text) {
    return parse_coordinates(
        line.with_text(join(bracketed_items(text).value_or(std::vector{text}), ",")), constants);
  };
  const std::vector<double> first = coordinates(parts[0]);
  const std::vector<double> last = coordinates(parts[1]);
  const double number = coordinates(parts[2]).front();
  if (first.size() != last.size() || number < 2 || number != std::round(number) ||
      number + static_cast<double>(points.size()) > most_probes)
    line.fail(in_quotes(line.text) +
              " needs two ends with as many coordinates, and a whole number of points from 2 to " +
              std::to_string(most_probes));
  for (int k = 0; k < number; ++k) {
    std::vector<std::string> texts;
    for (std::size_t d = 0; d < first.size(); ++d)
      texts.push_back(brief(first[d] + (last[d] - first[d]) * k / (number - 1), 15));
    points.push_back(line.with_text(join(texts, ", ")));
  }
}

} // namespace

std::vector<Setting> probe_points(const Parameters &parameters) {
  std::vector<Setting> points;
  const Setting &list = parameters.output.probes;
  for (const std::string &entry : split(list.text, ';'))
    if (const std::size_t open = entry.find('(');
        open != std::string::npos && normalized(entry.substr(0, open)) == "line")
      add_line(list.with_text(entry), parameters.model.constants, points);
    else
      points.push_back(list.with_text(entry));
  return points;
}

Probes::Probes(const Parameters &parameters, const System &system)
    : result_names_(system.model().result_names()), directions_(system.space().directions()),
      derived_(system.derived_fields()), rows_of_one_(directions_) {
  const Space &space = system.space();
  const Constants &constants = parameters.model.constants;
  for (const DerivedField &field : derived_)
    rows_of_one_ += field.width;
  std::vector<Eigen::Triplet<double>> entries;
  for (const Setting &point : probe_points(parameters)) {
    Index row = rows_of_one_ * size_++;
    const Eigen::SparseVector<double> of_nodes = locate(space, point, constants);
    for (int d = 0; d < directions_; ++d, ++row)
      for (Eigen::SparseVector<double>::InnerIterator node(of_nodes); node; ++node)
        entries.emplace_back(row, directions_ * node.index() + d, node.value());
    for (const DerivedField &field : derived_) {
      const LocalMatrix weights =
          derived_weights(system, field, parse_point(point, constants, space.size().dimension));
      for (int k = 0; k < field.width; ++k, ++row)
        for (LocalMatrix::InnerIterator entry(weights, k); entry; ++entry)
          entries.emplace_back(row, entry.col(), entry.value());
    }
  }
  weights_.resize(rows_of_one_ * size_, empty() ? 0 : directions_ * space.node_count());
  weights_.setFromTriplets(entries.begin(), entries.end());
}

NodalFields Probes::layout(const std::vector<std::string> &of_components, bool with_derived) const {
  NodalFields fields;
  for (const std::string &name : of_components)
    fields.add(name, directions_, {});
  if (!with_derived)
    return fields;
  for (const DerivedField &field : derived_)
    fields.add(field.name, field.width, {});
  for (const DerivedField &field : derived_)
    if (field.magnitude != nullptr)
      fields.add(field.magnitude_name, 1, {});
  return fields;
}

std::vector<std::string> Probes::columns(const std::string &first,
                                         const std::vector<std::string> &names) const {
  std::vector<std::string> columns{first};
  for (Index probe = 1; probe <= size_; ++probe)
    for (const std::string &name : names)
      columns.push_back(name + "_" + std::to_string(probe));
  return columns;
}

std::vector<double> Probes::values(const Components &seen, bool with_derived) const {
  std::vector<double> values;
  for (Index first = 0; first < weights_.rows(); first += rows_of_one()) {
    for (const Vector<double> &component : seen)
      values.insert(values.end(), &component[first], &component[first] + directions_);
    if (!with_derived)
      continue;
    const auto entries = seen.front().segment(first + directions_, rows_of_one_ - directions_);
    values.insert(values.end(), entries.begin(), entries.end());
    Index offset = 0;
    for (const DerivedField &field : derived_) {
      if (field.magnitude != nullptr)
        values.push_back(field.magnitude(entries.segment(offset, field.width)));
      offset += field.width;
    }
  }
  return values;
}

std::vector<double> Probes::values(const Solution &solution) const {
  Components seen = empty() ? Components() : solution.fields().values;
  for (Vector<double> &component : seen) {
    component = (weights_ * component).eval();
    solution.system.communicator().sum(component.data(), component.size());
  }
  return values(seen);
}

template <typename Scalar>
Matrix<Scalar> rates_at(const std::function<Matrix<Scalar>(const Times &)> &values_at,
                        const Times &times, double begin, double end, double scale) {
  constexpr std::array<double, 5> weights{-25.0 / 12, 4, -3, 4.0 / 3, -0.25};
  // The truncation is then about 1e-12 for what changes within the scale, and so is the rounding.
  constexpr double part = 2e-3;
  Times spacings;
  Times nodes;
  for (const double time : times) {
    const double room = end - time > time - begin ? end - time : begin - time;
    spacings.push_back(
        std::copysign(part * std::min({std::abs(room), scale, time > 0 ? time : scale}), room));
    for (int k = 0; k < count(weights); ++k)
      nodes.push_back(time + k * spacings.back());
  }
  Times sorted = nodes;
  std::sort(sorted.begin(), sorted.end());
  const Matrix<Scalar> values = values_at(sorted);
  Matrix<Scalar> rates = Matrix<Scalar>::Zero(values.rows(), count(times));
  const auto column = [&](Index node) {
    return values.col(std::lower_bound(sorted.begin(), sorted.end(), nodes[node]) - sorted.begin());
  };
  for (Index j = 0; j < count(times); ++j)
    for (Index k = 1; k < count(weights); ++k)
      rates.col(j) +=
          weights[k] / spacings[j] * (column(j * count(weights) + k) - column(j * count(weights)));
  return rates;
}

template Matrix<double> rates_at(const std::function<Matrix<double>(const Times &)> &,
                                 const Times &, double, double, double);
template Matrix<Complex> rates_at(const std::function<Matrix<Complex>(const Times &)> &,
                                  const Times &, double, double, double);

} // namespace resolvent
