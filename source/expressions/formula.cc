#include "expressions/formula.h"

#include <cstring>

namespace resolvent {

Formula::Formula(const std::vector<Node> &nodes, int root)
    : nodes_(nodes.begin(), nodes.begin() + variable_count), root_(root) {
  std::vector<bool> needed(nodes.size(), false);
  needed[root] = true;
  for (int k = root; k >= variable_count; --k)
    for (const int operand : nodes[k].operands)
      needed[operand] = needed[operand] || needed[k];

  std::vector<int> renumbered(nodes.size());
  for (int k = 0; k < variable_count; ++k)
    renumbered[k] = k;
  for (const bool constants : {true, false}) {
    first_operation_ = static_cast<int>(nodes_.size());
    for (int k = variable_count; k <= root; ++k) {
      if (!needed[k] || (nodes[k].operation == Operation::constant) != constants)
        continue;
      renumbered[k] = static_cast<int>(nodes_.size());
      for (int &operand : nodes_.emplace_back(nodes[k]).operands)
        operand = renumbered[operand];
    }
  }
  root_ = renumbered[root];
  for (const Node &node : nodes_)
    values_.push_back(node.value);
}

double Formula::operator()(const std::array<double, 3> &point, double t, double u,
                           double second) const {
  double *const values = values_.data();
  values[0] = point[0];
  values[1] = point[1];
  values[2] = point[2];
  values[3] = t;
  values[4] = u;
  values[5] = second;
  const Node *const nodes = nodes_.data();
  for (int k = first_operation_, last = root_; k <= last; ++k) {
    const auto &[a, b, c] = nodes[k].operands;
    values[k] = nodes[k].table ? (*nodes[k].table)(values[a], values[b], values[c])
                               : perform(nodes[k].operation, values[a], values[b], values[c]);
  }
  return values[root_];
}

FormulaBuilder::FormulaBuilder() {
  for (int k = 0; k < Formula::variable_count; ++k)
    nodes_.push_back({Operation::variable, {}, 0, 1U << k});
}

int FormulaBuilder::intern(const Formula::Node &node) {
  // As bits, NaN has a place in the order, and -0 differs from 0.
  std::uint64_t bits = 0;
  std::memcpy(&bits, &node.value, sizeof bits);
  const auto [entry, is_new] = numbers_.try_emplace(
      {node.operation, node.operands, bits, node.table.get()}, static_cast<int>(nodes_.size()));
  if (is_new)
    nodes_.push_back(node);
  return entry->second;
}

int FormulaBuilder::constant(double value) {
  return intern({Operation::constant, {}, value, 0});
}

bool FormulaBuilder::is_constant(int node, double value) const {
  return nodes_[node].operation == Operation::constant && nodes_[node].value == value;
}

int FormulaBuilder::apply(Operation operation, int a, int b, int c) {
  if (operation == Operation::select && nodes_[a].variables == 0)
    return nodes_[a].value != 0 ? b : c;
  if (operation == Operation::multiply && (is_constant(a, 1) || is_constant(b, 1)))
    return is_constant(a, 1) ? b : a;
  if (operation == Operation::divide && is_constant(b, 1))
    return a;
  if (operation == Operation::multiply && a == b)
    return apply(Operation::square, a);
  if (operation == Operation::power)
    for (const auto &[exponent, cheaper] :
         {std::pair{2, Operation::square}, {3, Operation::cube}, {4, Operation::fourth_power}})
      if (is_constant(b, exponent))
        return apply(cheaper, a);

  const std::array<int, 3> given{a, b, c};
  Formula::Node node{operation, {}, 0, 0};
  for (int k = 0; k < operand_count(operation); ++k) {
    node.operands[k] = given[k];
    node.variables |= nodes_[given[k]].variables;
  }
  if (node.variables == 0)
    return constant(perform(operation, nodes_[a].value, nodes_[b].value, nodes_[c].value));
  return intern(node);
}

int FormulaBuilder::look_up(const std::shared_ptr<const Table> &table, std::vector<int> arguments) {
  arguments.resize(3, constant(0));
  Formula::Node node{Operation::table, {arguments[0], arguments[1], arguments[2]}, 0, 0, table};
  for (const int argument : arguments)
    node.variables |= nodes_[argument].variables;
  if (node.variables == 0)
    return constant((*table)(nodes_[arguments[0]].value, nodes_[arguments[1]].value,
                             nodes_[arguments[2]].value));
  return intern(node);
}

int FormulaBuilder::insert(const Formula &formula,
                           const std::optional<std::array<double, 3>> &point) {
  std::vector<int> copies;
  for (const Formula::Node &node : formula.nodes()) {
    const auto k = static_cast<int>(copies.size());
    const auto &[a, b, c] = node.operands;
    if (node.operation == Operation::variable)
      copies.push_back(point && k < Formula::time ? constant((*point)[k]) : k);
    else if (node.operation == Operation::constant)
      copies.push_back(constant(node.value));
    else if (node.table)
      copies.push_back(look_up(node.table, {copies[a], copies[b], copies[c]}));
    else
      copies.push_back(apply(node.operation, copies[a], copies[b], copies[c]));
  }
  return copies[formula.root()];
}

Formula
with_tables(const Formula &formula,
            const std::function<std::shared_ptr<const Table>(const std::shared_ptr<const Table> &)>
                &replace) {
  std::vector<Formula::Node> nodes = formula.nodes();
  for (Formula::Node &node : nodes)
    if (node.table)
      node.table = replace(node.table);
  return {nodes, formula.root()};
}

Formula sum_of(const std::vector<Formula> &parts) {
  FormulaBuilder builder;
  int sum = builder.constant(0);
  for (const Formula &part : parts)
    sum = builder.apply(Operation::add, sum, builder.insert(part));
  return builder.formula(sum);
}

Formula at_point(const Formula &formula, const std::array<double, 3> &point) {
  FormulaBuilder builder;
  return builder.formula(builder.insert(formula, point));
}

} // namespace resolvent
