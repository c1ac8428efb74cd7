#pragma once

#include "expressions/table.h"

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

namespace resolvent {

/// The arithmetic of an expression as a list of nodes, each after its operands. The first nodes
/// are the variables: x, y, z, t, u and the solution's second component.
class Formula {
public:
  static constexpr int variable_count = 6;
  static constexpr int time = 3;
  /// Sets of variables, with a bit for each.
  static constexpr unsigned of_space = 0b111;
  static constexpr unsigned of_time = 1U << time;
  static constexpr unsigned of_u = of_time << 1;
  static constexpr unsigned of_second = of_time << 2;

  struct Node {
    Operation operation;
    std::array<int, 3> operands;
    /// Only a constant has a value.
    double value;
    /// Those that it depends on.
    unsigned variables;
    /// Only Operation::table has a table.
    std::shared_ptr<const Table> table = {};

    auto key() const { return std::tie(operation, operands, value, variables, table); }
    bool operator==(const Node &other) const { return key() == other.key(); }
  };

  /// Keeps only the nodes that the root needs.
  Formula(const std::vector<Node> &nodes, int root);

  const std::vector<Node> &nodes() const { return nodes_; }
  int root() const { return root_; }
  unsigned variables() const { return nodes_[root_].variables; }
  bool operator==(const Formula &other) const {
    return root_ == other.root_ && nodes_ == other.nodes_;
  }

  /// Not for several threads at once.
  double operator()(const std::array<double, 3> &point, double t, double u = 0,
                    double second = 0) const;

private:
  std::vector<Node> nodes_;
  int root_;
  /// The constants follow the variables, and the operations begin here.
  int first_operation_ = 0;
  mutable std::vector<double> values_;
};

/// Makes formulas from the bottom up; nodes are known by their numbers. It computes what is
/// constant and shares what is repeated, but never reorders, since that would change the rounding.
class FormulaBuilder {
public:
  FormulaBuilder();

  int constant(double value);
  int apply(Operation operation, int a, int b = 0, int c = 0);
  int look_up(const std::shared_ptr<const Table> &table, std::vector<int> arguments);
  /// Copies a formula, with a `point` in the place of x, y and z if one is given.
  int insert(const Formula &formula, const std::optional<std::array<double, 3>> &point = {});

  const Formula::Node &operator[](int node) const { return nodes_[node]; }
  bool is_constant(int node, double value) const;
  Formula formula(int root) const { return {nodes_, root}; }

private:
  int intern(const Formula::Node &node);

  std::vector<Formula::Node> nodes_;
  std::map<std::tuple<Operation, std::array<int, 3>, std::uint64_t, const Table *>, int> numbers_;
};

/// The formula with what `replace` gives for each of its tables.
Formula
with_tables(const Formula &formula,
            const std::function<std::shared_ptr<const Table>(const std::shared_ptr<const Table> &)>
                &replace);
/// It has the switches and pulses of all the parts.
Formula sum_of(const std::vector<Formula> &parts);
/// The formula with a point in the place of x, y and z.
Formula at_point(const Formula &formula, const std::array<double, 3> &point);

} // namespace resolvent
