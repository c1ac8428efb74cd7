#include "expressions/product_terms.h"

namespace resolvent {
namespace {

/// Conditions multiply terms, so both their number and the depth of a condition are limited.
constexpr std::size_t most_terms = 64;
constexpr int deepest_condition = 12;

/// ProductTerms as nodes of a builder.
struct NodeSum {
  struct Term {
    int shape;
    int signal;
  };
  std::vector<Term> terms;
  std::optional<int> rest;

  bool is_product() const { return terms.size() == 1 && !rest; }
};

class Splitter {
public:
  ProductTerms split(const Formula &formula) {
    const int root = builder_.insert(formula);
    const int one = builder_.constant(1);
    for (int node = 0; node <= root; ++node) {
      const unsigned variables = builder_[node].variables;
      if ((variables & Formula::of_time) == 0)
        sums_.push_back({{{node, one}}, {}});
      else if (variables == Formula::of_time)
        sums_.push_back({{{one, node}}, {}});
      else if (const std::optional<NodeSum> sum = expand(builder_[node]);
               sum && !sum->terms.empty() && sum->terms.size() <= most_terms)
        sums_.push_back(*sum);
      else
        sums_.push_back({{}, node});
    }
    ProductTerms result;
    for (const auto &[shape, signal] : sums_[root].terms)
      result.terms.push_back({builder_.formula(shape), builder_.formula(signal)});
    if (const std::optional<int> rest = sums_[root].rest)
      result.rest = builder_.formula(*rest);
    return result;
  }

private:
  /// Reads the node before it builds anything, since the builder's nodes then move.
  std::optional<NodeSum> expand(const Formula::Node &node) {
    const auto [a, b, c] = node.operands;
    switch (node.operation) {
    case Operation::negate:
      return negated(sums_[a]);
    case Operation::add:
      return plus(sums_[a], sums_[b]);
    case Operation::subtract:
      return plus(sums_[a], negated(sums_[b]));
    case Operation::multiply:
      // The product of two sums stays whole: its terms might cancel.
      return sums_[b].is_product() ? scaled(a, node.operation, b) : scaled(b, node.operation, a);
    case Operation::divide:
      return scaled(a, node.operation, b);
    case Operation::both:
      return chosen(a, chosen(b, number(1), number(0), 0), number(0), 0);
    case Operation::either:
      return chosen(a, number(1), chosen(b, number(1), number(0), 0), 0);
    case Operation::select:
      return chosen(a, sums_[b], sums_[c], 0);
    default:
      return std::nullopt;
    }
  }

  NodeSum number(double value) { return {{{builder_.constant(value), builder_.constant(1)}}, {}}; }

  NodeSum negated(NodeSum sum) {
    for (NodeSum::Term &term : sum.terms)
      term.shape = builder_.apply(Operation::negate, term.shape);
    if (sum.rest)
      sum.rest = builder_.apply(Operation::negate, *sum.rest);
    return sum;
  }

  NodeSum plus(NodeSum sum, const NodeSum &more) {
    for (const NodeSum::Term &term : more.terms) {
      auto like = sum.terms.begin();
      while (like != sum.terms.end() && like->signal != term.signal && like->shape != term.shape)
        ++like;
      if (like == sum.terms.end())
        sum.terms.push_back(term);
      else if (like->signal == term.signal)
        like->shape = builder_.apply(Operation::add, like->shape, term.shape);
      else
        like->signal = builder_.apply(Operation::add, like->signal, term.signal);
    }
    if (more.rest)
      sum.rest = sum.rest ? builder_.apply(Operation::add, *sum.rest, *more.rest) : *more.rest;
    return sum;
  }

  std::optional<NodeSum> scaled(int node, Operation operation, int factor) {
    if (!sums_[factor].is_product())
      return std::nullopt;
    const NodeSum::Term by = sums_[factor].terms.front();
    NodeSum sum = sums_[node];
    for (NodeSum::Term &term : sum.terms)
      term = {builder_.apply(operation, term.shape, by.shape),
              builder_.apply(operation, term.signal, by.signal)};
    if (sum.rest)
      sum.rest = builder_.apply(operation, *sum.rest, factor);
    return sum;
  }

  /// Zero unless the test has the `outcome`. A factor would not do: the sum may be NaN there.
  NodeSum masked(const NodeSum &sum, int test, bool outcome) {
    const int zero = builder_.constant(0);
    const auto mask = [&](int node) {
      return builder_.apply(Operation::select, test, outcome ? node : zero, outcome ? zero : node);
    };
    NodeSum result;
    for (NodeSum::Term term : sum.terms) {
      if (builder_.is_constant(term.shape, 0))
        continue;
      int &factor = builder_[test].variables == Formula::of_time ? term.signal : term.shape;
      factor = mask(factor);
      result.terms.push_back(term);
    }
    if (sum.rest)
      result.rest = mask(*sum.rest);
    return result;
  }

  std::optional<NodeSum> chosen(int test, const std::optional<NodeSum> &yes,
                                const std::optional<NodeSum> &no, int depth) {
    if (!yes || !no || depth > deepest_condition ||
        yes->terms.size() + no->terms.size() > most_terms)
      return std::nullopt;
    const Formula::Node node = builder_[test];
    if (node.variables == Formula::of_time || (node.variables & Formula::of_time) == 0)
      return plus(masked(*yes, test, true), masked(*no, test, false));
    const auto [a, b, c] = node.operands;
    if (node.operation == Operation::both || node.operation == Operation::multiply)
      return chosen(a, chosen(b, yes, no, depth + 1), no, depth + 1);
    if (node.operation == Operation::either)
      return chosen(a, yes, chosen(b, yes, no, depth + 1), depth + 1);
    return std::nullopt;
  }

  FormulaBuilder builder_;
  /// Each node of the formula has its sum here.
  std::vector<NodeSum> sums_;
};

} // namespace

ProductTerms product_terms(const Formula &formula) {
  return Splitter().split(formula);
}

} // namespace resolvent
