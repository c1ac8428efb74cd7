#include "expressions/enclosure.h"

#include <algorithm>

namespace resolvent {

Enclosure::Enclosure(Formula formula)
    : formula_(std::move(formula)), matters_(formula_.nodes().size()) {
  for (const Formula::Node &node : formula_.nodes())
    values_.push_back(node.operation == Operation::constant ? Interval{node.value, node.value}
                                                            : Interval{-HUGE_VAL, HUGE_VAL});
}

Interval Enclosure::cover(const Box &box, Interval time) {
  std::copy(box.begin(), box.end(), values_.begin());
  values_[Formula::time] = time;
  const int root = formula_.root();
  for (int node = Formula::variable_count; node <= root; ++node)
    if (table(node) != nullptr)
      values_[node] = table(node)->range(operand(node, 0));
    else if (operation(node) != Operation::constant)
      values_[node] =
          enclose(operation(node), operand(node, 0), operand(node, 1), operand(node, 2));

  std::fill(matters_.begin(), matters_.end(), 0);
  matters_[root] = 1;
  for (int node = root; node >= Formula::variable_count; --node)
    for (int k = 0; matters(node) && k < operand_count(operation(node)); ++k)
      if (!hides(node, k))
        matters_[formula_.nodes()[node].operands[k]] = 1;
  return values_[root];
}

/// Whether the node's value is independent of its operand k.
bool Enclosure::hides(int node, int k) const {
  const auto is_zero = [](Interval a) { return a.is_point() && a.low == 0; };
  switch (operation(node)) {
  case Operation::select:
    return k == 1 ? is_zero(operand(node, 0)) : k == 2 && !operand(node, 0).holds(0);
  case Operation::multiply:
  case Operation::both:
    return is_zero(operand(node, 1 - k));
  case Operation::either:
    return !operand(node, 1 - k).holds(0);
  case Operation::min:
    return operand(node, k).low > operand(node, 1 - k).high;
  case Operation::max:
    return operand(node, k).high < operand(node, 1 - k).low;
  default:
    return false;
  }
}

Interval Enclosure::branches(int node, bool rows) const {
  if (table(node) != nullptr)
    return table(node)->branches(operand(node, 0), rows);
  return resolvent::branches(operation(node), operand(node, 0), operand(node, 1));
}

bool Enclosure::is_exponential(int node) const {
  const auto &[a, b, c] = formula_.nodes()[node].operands;
  const auto is_positive_number = [&](int k) {
    return operation(k) == Operation::constant && values_[k].low > 0;
  };
  if (operation(node) == Operation::add)
    return (is_positive_number(a) && is_exponential(b)) ||
           (is_positive_number(b) && is_exponential(a));
  return operation(node) == Operation::exp || operation(node) == Operation::cosh ||
         (operation(node) == Operation::square && is_exponential(a));
}

bool Enclosure::is_gentle(int node) const {
  if (table(node) != nullptr)
    return table(node)->is_gentle(operand(node, 0));
  // A divisor such as cosh(g) or 1 + exp(g) is judged by g, and not by each of its 300 decades.
  if (operation(node) == Operation::divide && is_exponential(formula_.nodes()[node].operands[1]))
    return true;
  return values_[node].is_point() ||
         resolvent::is_gentle(operation(node), operand(node, 0), operand(node, 1));
}

bool Enclosure::oscillates(int node) const {
  if (operation(node) == Operation::bessel_j || operation(node) == Operation::bessel_y)
    return operand(node, 1).width() > 2 * M_PI;
  return (operation(node) == Operation::sin || operation(node) == Operation::cos) &&
         operand(node, 0).width() > 2 * M_PI;
}

bool Enclosure::is_on_edge(int node) const {
  return table(node) == nullptr &&
         resolvent::is_on_edge(operation(node), operand(node, 0).low, operand(node, 1).low);
}

} // namespace resolvent
