#include "expressions/formula_parser.h"
#include "expressions/product_terms.h"
#include "expressions/timeline.h"

#include <gtest/gtest.h>

#include <random>

namespace resolvent {
namespace {

Formula formula_of(const std::string &text, double unit = 1) {
  return parse_formula({text, "key"}, {{"T", unit}}, 4);
}

std::vector<double> switches_of(const std::string &text, double unit = 1) {
  Timeline timeline(formula_of(text, unit), Timeline::Scope::whole, unit);
  timeline.move_to({0.25, 0, 0});
  std::vector<double> times;
  for (const SmoothSpan &span : timeline.spans(0, unit, 5000, 5000))
    times.push_back(span.end / unit);
  times.pop_back();
  return times;
}

std::string random_expression(std::mt19937 &random, int depth) {
  static const std::vector<std::string> leaves{"x", "t", "t", "0.3", "2", "(-1.5)"};
  static const std::vector<std::string> forms{"(#+#)",
                                              "(#-#)",
                                              "(#*#)",
                                              "(#*#)",
                                              "(#/#)",
                                              "(-#)",
                                              "(#^2)",
                                              "(#^3)",
                                              "(#^-1)",
                                              "(#^5)",
                                              "(2^#)",
                                              "sin(9*#)",
                                              "cos(9*#)",
                                              "tan(#)",
                                              "exp(#)",
                                              "tanh(#)",
                                              "cosh(#)",
                                              "erfc(#)",
                                              "sqrt(abs(#))",
                                              "atan2(#,#)",
                                              "ricker(#,1)",
                                              "gamma(#)",
                                              "abs(#)",
                                              "sign(#)",
                                              "floor(3*#)",
                                              "int(3*#)",
                                              "mod(#,#)",
                                              "min(#,#)",
                                              "max(#,#)",
                                              "(#<#)",
                                              "(#>=#)",
                                              "(#==#)",
                                              "(#<#&&#>#)",
                                              "(#<#||#>#)",
                                              "if(#<#,#,#)",
                                              "if(x<0.5&&t>0.3,#,#)",
                                              "if(x<0.5||t>0.3,#,#)"};
  if (depth == 0)
    return leaves[random() % leaves.size()];
  std::string text;
  for (const char c : forms[random() % forms.size()])
    text += c == '#' ? random_expression(random, static_cast<int>(random() % depth))
                     : std::string(1, c);
  return text;
}

bool is_finite_throughout(const Formula &formula, const Point &point, double time) {
  for (int node = 0; node <= formula.root(); ++node)
    if (!std::isfinite(Formula(formula.nodes(), node)(point, time)))
      return false;
  return true;
}

TEST(Enclosure, HoldsTheValuesOfRandomFormulas) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform;
  for (int trial = 0; trial < 1500; ++trial) {
    const std::string text = random_expression(random, 4);
    Enclosure enclosure(formula_of(text));
    const double x = uniform(random);
    const double begin = uniform(random);
    const double width = std::pow(uniform(random), 4);
    const Interval range =
        enclosure.cover({Interval{x, x + width}, {}, {}}, {begin, begin + width});
    for (int k = 0; k < 10; ++k) {
      const Point point{x + width * uniform(random), 0, 0};
      const double time = begin + width * uniform(random);
      if (is_finite_throughout(enclosure.formula(), point, time)) {
        ASSERT_TRUE(range.holds(enclosure.formula()(point, time))) << text;
      }
    }
  }
}

TEST(ProductTerms, AddUpToRandomFormulas) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> uniform;
  for (int trial = 0; trial < 1500; ++trial) {
    const std::string text = random_expression(random, 4);
    const Formula formula = formula_of(text);
    const ProductTerms parts = product_terms(formula);
    const Point point{uniform(random), 0, 0};
    const double time = uniform(random);
    double sum = parts.rest ? (*parts.rest)(point, time) : 0;
    double size = std::abs(sum);
    for (const auto &[shape, signal] : parts.terms) {
      const double term = shape(point, NAN) * signal({NAN, NAN, NAN}, time);
      sum += term;
      size += std::abs(term);
    }
    if (is_finite_throughout(formula, point, time)) {
      ASSERT_NEAR(sum, formula(point, time), 1e-13 * size) << text;
    }
  }
}

TEST(ProductTerms, LeaveOnlyWhatMoves) {
  const ProductTerms flash =
      product_terms(formula_of("0.5 + if(0.1 < t < 0.2 && x < 1, sqrt(t), 0)"));
  EXPECT_EQ(flash.terms.size(), 2U);
  EXPECT_FALSE(flash.rest);
  EXPECT_EQ(product_terms(formula_of("x*t + sin(x - t)")).rest, formula_of("sin(x - t)"));
}

TEST(Timeline, PutsSwitchesExactlyWhereTheyAreStated) {
  using Times = std::vector<double>;
  EXPECT_EQ(switches_of("(t > 0.5)*(t <= 0.5 + 1e-13)"), (Times{0.5, 0.5 + 1e-13}));
  EXPECT_EQ(switches_of("t >= 0.3 ? abs(t - 0.7) : min(t, x)"), (Times{0.25, 0.3, 0.7}));
  EXPECT_EQ(switches_of("(t > 0) + (t < 1) + (t < 1e-25)"), (Times{1e-25}));
  EXPECT_EQ(switches_of("(t > 0.3) + (t > 3*0.1)"), (Times{0.3}));
}

TEST(Timeline, FindsEverySwitchInAnyUnit) {
  const std::vector<std::pair<const char *, std::size_t>> cases{
      {"mod(t/T, 0.001) < 1e-9", 1999},
      {"floor(1000*(t/T)^2)", 999},
      {"ceil(10*t/T)", 9},
      {"int(10*t/T) + rint(10*t/T)", 10},
      {"sign(sin(100*t/T))", 31},
      {"sin(100*t/T) > 1 - 1e-12", 32},
      {"max(0, 1e-9 - abs(t/T - x))", 3},
      {"abs(mod(abs(t/T - 0.5), 0.2) - 0.15)", 9},
      {"t/T - floor(t/T) < 0.5", 1},
      {"(t/T)*(1 - t/T) > 0.1875", 2},
      {"(t/T < 0.99e-6)*floor(1e7*t/T)", 10},
      {"t/T > 2 ? mod(t/T, 1e-15) : 0", 0}};
  for (const double unit : {1.0, 1e-30, 1e30})
    for (const auto &[text, switches] : cases)
      EXPECT_EQ(switches_of(text, unit).size(), switches) << text << " for " << unit;
}

TEST(Timeline, MarksNarrowSmoothPulses) {
  for (const char *text : {"exp(-((t - 0.4137)/1e-9)^2)", "sech((t - 0.4137)/1e-9)",
                           "ricker(t - 0.4137, 1e9)", "1/(1 + ((t - 0.4137)/1e-9)^2)",
                           "tanh((t - 0.4137)/1e-9 + 1) - tanh((t - 0.4137)/1e-9 - 1)"}) {
    const Formula formula = formula_of(text);
    const auto spans = Timeline(formula, Timeline::Scope::whole, 1).spans(0, 1, 10, 1000);
    ASSERT_EQ(spans.back().end, 1) << text;
    double peak = 0;
    for (const double mark : spans.front().marks)
      peak = std::max(peak, std::abs(formula({}, mark)));
    EXPECT_GT(peak, 0.3) << text;
  }
}

TEST(Timeline, SaysWhereOnlySamplesDecide) {
  Timeline timeline(formula_of("(sin(t)^2 + cos(t)^2 > 1 + 1e-12) + (0.5 < t < 0.5 + 1e-12)"),
                    Timeline::Scope::whole, 1);
  EXPECT_EQ(timeline.spans(0, 1, 10, 10).size(), 3U);
  EXPECT_TRUE(timeline.doubtful_time());
}

TEST(Timeline, EstimatesTrainsAndBursts) {
  const auto events = [](const char *text) {
    return Timeline(formula_of(text), Timeline::Scope::whole, 1).estimate_events(0, 1);
  };
  EXPECT_NEAR(std::log10(events("mod(t, 1e-9)")), 9, 0.3);
  EXPECT_NEAR(std::log10(events("(t < 1e-4)*mod(t, 1e-12)")), 8, 0.7);
  EXPECT_LT(events("(t < 1e-8)*mod(t, 1e-12)"), 2e4);
}

} // namespace
} // namespace resolvent
