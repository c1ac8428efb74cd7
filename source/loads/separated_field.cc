#include "loads/separated_field.h"

#include "expressions/product_terms.h"
#include "loads/cross_approximation.h"

#include <algorithm>

namespace resolvent {
namespace {

/// Beyond so many signals, as of an array of point sources, their shapes would fill the memory.
constexpr std::size_t most_stated_signals = 128;

/// The products that a field's expressions state. Each is exact however small it is beside others.
class StatedProducts : public SeparatedField {
public:
  explicit StatedProducts(const Communicator &communicator) : communicator_(communicator) {}

  void add(Vector<double> shape, const Expression &signal) {
    const double size = largest(shape);
    if (size == 0)
      return;
    shape /= size;
    // Shapes that differ by a factor are often written differently, and should share a basis.
    for (Index k = 0; k < count(modes_); ++k)
      for (const double sign : {1, -1})
        if (largest(shape - sign * modes_[k], 8 * epsilon * shape.cwiseAbs()) == 0) {
          terms_.push_back({k, sign * size, signal});
          return;
        }
    terms_.push_back({count(modes_), size, signal});
    modes_.push_back(std::move(shape));
  }

  double separate(double /*begin*/, double end) override { return end; }
  bool is_exact() const override { return true; }
  double error() const override { return 0; }
  const std::vector<Vector<double>> &modes() const override { return modes_; }

  Vector<double> coefficients(double time) const override {
    Vector<double> values = Vector<double>::Zero(count(modes_));
    for (const Term &term : terms_)
      values[term.mode] += term.factor * term.signal({}, time);
    return values;
  }

  Formula signals() const override {
    std::vector<Formula> formulas;
    formulas.reserve(terms_.size());
    for (const Term &term : terms_)
      formulas.push_back(term.signal.formula());
    return sum_of(formulas);
  }

private:
  struct Term {
    Index mode;
    double factor;
    Expression signal;
  };

  double largest(In<double> values) const {
    return communicator_.max(values.size() > 0 ? values.cwiseAbs().maxCoeff() : 0);
  }
  /// By how much any value is above its `slack`.
  double largest(In<double> values, In<double> slack) const {
    return largest((values.cwiseAbs() - slack).cwiseMax(0));
  }

  Communicator communicator_;
  std::vector<Vector<double>> modes_;
  std::vector<Term> terms_;
};

/// Returns nothing if there are too many, or if a shape is not finite: only the whole expression
/// can tell whether that matters.
std::optional<std::vector<Product>> stated_products(const SampledField &sampled,
                                                    const std::vector<ProductTerms> &parts) {
  const std::vector<Expression> &expressions = sampled.field.expressions();
  std::vector<Formula> signals;
  // For each term of each expression, the number of its signal.
  std::vector<std::vector<std::size_t>> numbers(parts.size());
  for (std::size_t e = 0; e < parts.size(); ++e)
    for (const ProductTerms::Term &term : parts[e].terms) {
      numbers[e].push_back(std::find(signals.begin(), signals.end(), term.signal) -
                           signals.begin());
      if (numbers[e].back() == signals.size())
        signals.push_back(term.signal);
      if (signals.size() > most_stated_signals)
        return std::nullopt;
    }

  const Points &points = *sampled.points;
  std::vector<Vector<double>> shapes(signals.size(), Vector<double>::Zero(points.size()));
  std::vector<const Expression *> sources(signals.size());
  for (Index i = 0; i < points.size(); ++i)
    if (const Expression *expression = sampled.field.expression(points.region(i))) {
      const std::size_t e = expression - expressions.data();
      for (std::size_t k = 0; k < numbers[e].size(); ++k)
        shapes[numbers[e][k]][i] += parts[e].terms[k].shape(points.locations[i], 0);
    }
  for (std::size_t e = 0; e < parts.size(); ++e)
    for (const std::size_t number : numbers[e])
      sources[number] = &expressions[e];

  std::vector<Product> products;
  for (std::size_t k = 0; k < signals.size(); ++k) {
    if (sampled.communicator.any(!shapes[k].allFinite()))
      return std::nullopt;
    products.push_back({std::move(shapes[k]), sources[k]->with_formula(signals[k])});
  }
  return products;
}

} // namespace

std::vector<std::unique_ptr<SeparatedField>> separate_field(const SampledField &sampled,
                                                            double run_length, double tolerance) {
  std::vector<ProductTerms> parts;
  std::vector<Expression> rests;
  const Formula zero = sum_of({});
  for (const Expression &expression : sampled.field.expressions()) {
    parts.push_back(product_terms(expression.formula()));
    rests.push_back(expression.with_formula(parts.back().rest.value_or(zero)));
  }
  std::vector<std::unique_ptr<SeparatedField>> separated;
  SampledField rest = sampled;
  if (std::optional<std::vector<Product>> stated = stated_products(sampled, parts)) {
    auto products = std::make_unique<StatedProducts>(sampled.communicator);
    for (Product &product : *stated)
      products->add(std::move(product.shape), product.signal);
    rest.field = sampled.field.with_expressions(rests);
    if (!products->modes().empty())
      separated.push_back(std::move(products));
  }
  if (!rest.field.is_zero())
    separated.push_back(
        std::make_unique<CrossApproximation>(std::move(rest), run_length, tolerance));
  return separated;
}

std::optional<std::vector<Product>> as_products(const SampledField &sampled) {
  std::vector<ProductTerms> parts;
  for (const Expression &expression : sampled.field.expressions())
    if (parts.emplace_back(product_terms(expression.formula())).rest)
      return std::nullopt;
  return stated_products(sampled, parts);
}

} // namespace resolvent
