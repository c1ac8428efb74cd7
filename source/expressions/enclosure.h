#pragma once

#include "expressions/formula.h"
#include "expressions/interval.h"

namespace resolvent {

/// The intervals of all nodes of a formula, for intervals of x, y, z and t.
class Enclosure {
public:
  using Box = std::array<Interval, 3>;

  explicit Enclosure(Formula formula);

  const Formula &formula() const { return formula_; }
  /// Computes all nodes, and returns the value. The solution may be anything.
  Interval cover(const Box &box, Interval time);

  // The rest speaks of the last cover.

  /// False for a node in a branch that is not taken, or in a product with zero.
  bool matters(int node) const { return matters_[node] != 0; }
  Interval operand(int node, int k) const { return values_[formula_.nodes()[node].operands[k]]; }
  /// With `rows`, each row of a table begins a branch.
  Interval branches(int node, bool rows = false) const;
  bool is_gentle(int node) const;
  /// Whether the node is a sine or cosine of more than one period.
  bool oscillates(int node) const;
  bool is_on_edge(int node) const;

private:
  Operation operation(int node) const { return formula_.nodes()[node].operation; }
  const Table *table(int node) const { return formula_.nodes()[node].table.get(); }
  bool hides(int node, int k) const;
  bool is_exponential(int node) const;

  Formula formula_;
  std::vector<Interval> values_;
  std::vector<char> matters_;
};

} // namespace resolvent
