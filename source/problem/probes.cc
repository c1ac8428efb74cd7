#include "problem/probes.h"

#include "input/text.h"
#include "problem/data_terms.h"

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
    const bool is_bracketed = text.size() > 1 && text.front() == '[' && text.back() == ']';
    return parse_coordinates(line.with_text(is_bracketed ? text.substr(1, text.size() - 2) : text),
                             constants);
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

Probes locate_probes(const Parameters &parameters, const Discretization &space) {
  Probes probes;
  for (const Setting &point : probe_points(parameters))
    probes.push_back(locate(space, point, parameters.model.constants));
  return probes;
}

std::vector<std::string> probe_columns(const std::vector<std::string> &names, Index probes) {
  std::vector<std::string> columns{"t"};
  for (Index probe = 1; probe <= probes; ++probe)
    for (const std::string &name : names)
      columns.push_back(name + "_" + std::to_string(probe));
  return columns;
}

std::vector<double> probe_values(const Solution &solution, const Probes &probes) {
  const NodalFields fields = probes.empty() ? NodalFields() : solution.fields();
  std::vector<double> values;
  for (const Eigen::SparseVector<double> &probe : probes)
    for (const Vector<double> &nodal : fields.values)
      values.push_back(probe.dot(nodal));
  solution.space.communicator().sum(values.data(), count(values));
  return values;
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
