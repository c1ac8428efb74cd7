#include "expressions/formula_difference.h"

#include <limits>

namespace resolvent {
namespace {

/// A constant, and the node of all other terms or -1.
struct OpenedSum {
  double constant = 0;
  int rest = -1;
};

/// Adds factor times a node, opening sums and their constant multiples.
void open_sum(FormulaBuilder &builder, int number, double factor, int depth, OpenedSum &sum) {
  constexpr int deepest = 200;
  const Formula::Node node = builder[number];
  const int a = node.operands[0];
  const int b = node.operands[1];
  const auto is_constant = [&](int operand) {
    return builder[operand].operation == Operation::constant;
  };
  const Operation operation = depth < deepest ? node.operation : Operation::variable;
  if (operation == Operation::constant) {
    sum.constant += factor * node.value;
  } else if (operation == Operation::add || operation == Operation::subtract) {
    open_sum(builder, a, factor, depth + 1, sum);
    open_sum(builder, b, operation == Operation::add ? factor : -factor, depth + 1, sum);
  } else if (operation == Operation::multiply && (is_constant(a) || is_constant(b))) {
    open_sum(builder, is_constant(a) ? b : a, factor * builder[is_constant(a) ? a : b].value,
             depth + 1, sum);
  } else {
    const int term = builder.apply(Operation::multiply, builder.constant(factor), number);
    sum.rest = sum.rest < 0 ? term : builder.apply(Operation::add, sum.rest, term);
  }
}

} // namespace

Formula difference_of(const Formula *first, double factor, const Formula &second) {
  FormulaBuilder builder;
  OpenedSum sum;
  if (first != nullptr)
    open_sum(builder, builder.insert(*first), 1, 0, sum);
  const double size = std::abs(sum.constant);
  open_sum(builder, builder.insert(second), -factor, 0, sum);
  // The factor is a quotient of these two, and so may be off in its last place.
  if (std::abs(sum.constant) <= std::numeric_limits<double>::epsilon() * size)
    sum.constant = 0;
  const int constant = builder.constant(sum.constant);
  if (sum.rest < 0 || sum.constant == 0)
    return builder.formula(sum.rest < 0 ? constant : sum.rest);
  return builder.formula(builder.apply(Operation::add, sum.rest, constant));
}

} // namespace resolvent
