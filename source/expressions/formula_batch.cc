#include "expressions/formula_batch.h"

#include <algorithm>

namespace resolvent {
namespace {

/// So many values of each node stay in the first cache.
constexpr std::size_t width = 128;
using Values = std::array<double, width>;

template <Operation operation>
void perform_all(const Values &a, const Values &b, Values &result) {
#pragma omp simd
  for (std::size_t i = 0; i < width; ++i)
    result[i] = perform(operation, a[i], b[i]);
}

void perform_node(const Formula::Node &node, std::vector<Values> &values, std::size_t length,
                  Values &result) {
  const Values &a = values[node.operands[0]];
  const Values &b = values[node.operands[1]];
  const Values &c = values[node.operands[2]];
  // The commonest operations get loops without a switch in them.
  switch (node.operation) {
  case Operation::add:
    return perform_all<Operation::add>(a, b, result);
  case Operation::subtract:
    return perform_all<Operation::subtract>(a, b, result);
  case Operation::multiply:
    return perform_all<Operation::multiply>(a, b, result);
  case Operation::divide:
    return perform_all<Operation::divide>(a, b, result);
  case Operation::negate:
    return perform_all<Operation::negate>(a, b, result);
  case Operation::square:
    return perform_all<Operation::square>(a, b, result);
  case Operation::cube:
    return perform_all<Operation::cube>(a, b, result);
  default:
    for (std::size_t i = 0; i < length; ++i)
      result[i] =
          node.table ? (*node.table)(a[i], b[i], c[i]) : perform(node.operation, a[i], b[i], c[i]);
  }
}

} // namespace

void evaluate(const Formula &formula, const FormulaBatch &batch, double *results) {
  const std::vector<Formula::Node> &nodes = formula.nodes();
  std::vector<Values> values(nodes.size());
  values[Formula::time].fill(batch.time);
  std::vector<std::size_t> varying;
  for (std::size_t k = Formula::variable_count; k < nodes.size(); ++k) {
    if ((nodes[k].variables & ~Formula::of_time) != 0) {
      varying.push_back(k);
      continue;
    }
    values[k][0] = nodes[k].value;
    if (nodes[k].operation != Operation::constant)
      perform_node(nodes[k], values, 1, values[k]);
    values[k].fill(values[k][0]);
  }
  const bool needs_points = (formula.variables() & Formula::of_space) != 0;
  for (std::size_t first = 0; first < batch.size; first += width) {
    const std::size_t length = std::min(width, batch.size - first);
    for (std::size_t i = 0; needs_points && i < length; ++i)
      for (std::size_t d = 0; d < 3; ++d)
        values[d][i] = batch.points[first + i][d];
    std::copy_n(batch.u + first, length, values[Formula::time + 1].begin());
    if (batch.second != nullptr)
      std::copy_n(batch.second + first, length, values[Formula::time + 2].begin());
    for (const std::size_t k : varying)
      perform_node(nodes[k], values, length, values[k]);
    std::copy_n(values[formula.root()].begin(), length, results + first);
  }
}

} // namespace resolvent
