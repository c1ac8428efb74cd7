#include "input/matrix_market.h"
#include "input/text.h"
#include "physics/field.h"

#include <gtest/gtest.h>

namespace resolvent {
namespace {

double value_of(const std::string &text) {
  return Expression({text, "key"}, {{"q", 3}}, Expression::Arguments::space_and_time)({0.5, 2, 0},
                                                                                      1);
}

TEST(Expression, KnowsTheSyntaxOfDealII) {
  EXPECT_EQ(value_of("if(x < 1 & y > 1 | t > 5, q, 0)"), 3);
  EXPECT_EQ(value_of("x == 0.5 && y >= 2 ? -y^2 : 0"), -4);
  EXPECT_DOUBLE_EQ(value_of("sin (pi*x) + log(exp(t)) + pow(y, q)"), 10);
  EXPECT_NEAR(value_of("ricker(1 / (sqrt(2)*pi*5), 5)"), 0, 1e-15);
}

TEST(Expression, RefusesWhatMuParserWouldMisread) {
  for (const char *text : {"0,5", "x = 1", "x**2", "sqrt(-x)", "1/0", "u", "sin(0,5)", "", "(x"})
    EXPECT_THROW(value_of(text), InputError) << text;
}

TEST(Expression, RoundsAsWritten) {
  const auto at = [](const char *text, double x) {
    return Expression({text, "key"}, {}, Expression::Arguments::space)({x, 0, 0});
  };
  EXPECT_EQ(at("sqrt((3-x)/5)", 3), 0);
  EXPECT_EQ(at("(x + 1e16) - 1e16", 1), 0);
  EXPECT_EQ(at("x*1e-200*1e-200*1e300", 1e200), 1e200 * 1e-200 * 1e-200 * 1e300);
  EXPECT_EQ(at("x/49", 49), 1);
  EXPECT_EQ(at("x^3", 0.1), std::pow(0.1, 3));
  EXPECT_EQ(at("2^x^2 + -x^2 + +x", 3), 512 - 9 + 3);
  EXPECT_EQ(at("(0.5 && 0.25) + (0 || 0.5)", 0), 2);
  EXPECT_EQ(at("x < 0 ? sqrt(-x) : x < 2 ? 5 : log(x - 2)", 1), 5);
}

TEST(Expression, HasFunctionsWithAllTheirDigits) {
  const std::vector<std::pair<const char *, double>> known{
      {"_pi", M_PI},
      {"_e", M_E},
      {"asinh(-1e9)", -std::log(2e9)},
      {"asinh(1e-20)", 1e-20},
      {"acosh(1e200)", std::log(2e200)},
      {"atanh(1e-20)", 1e-20},
      {"log2(2^29)", 29},
      {"log10(1000)", 3},
      {"ln(_e)", 1},
      {"mod(1e20, 3)", 1},
      {"mod(-1, 3)", 2},
      {"mod(1, -3)", -2},
      {"rint(0.49999999999999994)", 0},
      {"int(-2.5)", -3},
      {"floor(-0.5) + ceil(1.5)", 1},
      {"sign(-3) * abs(-2)", -2},
      {"min(3, 1, 2) + max(3, 5)", 6},
      {"sum(1, 2) * avg(1, 2, 6)", 9},
      {"atan2(1, -1)", 0.75 * M_PI},
      {"cot(pi/4) + sec(pi/3) + csc(pi/6)", 5},
      {"sech(1000)", 0},
      {"asin(1) + acos(0) + atan(1)", 1.25 * M_PI},
      {"tan(pi/4) + cos(pi)/2", 0.5},
      {"sinh(log(2)) + cosh(log(2)) + tanh(log(2))", 2.6},
      {"erf(1) + erfc(1)", 1},
      {"gamma(5)", 24},
      {"ricker(1e200, 1)", 0}};
  for (const auto &[text, value] : known)
    EXPECT_DOUBLE_EQ(value_of(text), value) << text;
  for (const char *text : {"min(1, sqrt(-x))", "max(1, sqrt(-x))", "sign(sqrt(-x))", "mod(x, 0)"})
    EXPECT_THROW(value_of(text), InputError) << text;
}

TEST(Expression, ReadsChainsOfComparisons) {
  for (const char *text :
       {"0 < x < 1", "3 > y >= 2 > x", "0 < x <= t < min(y, 5) < 3", "y == 2 == q - 1",
        "(1 < x) < 2", "1 < x < 2 || 1 < y < 3", "if(1 < x < 2, 0, 1)",
        "0 < (1 < y < 3 ? x : 7) < 1", "x < 1 ? y > 1 : 0"})
    EXPECT_EQ(value_of(text), 1) << text;
  for (const char *text : {"1 < x < 2.5", "0 < y < 1.5", "-1 < -y < 5", "0 < x < 1 & 0 < y < 2"})
    EXPECT_EQ(value_of(text), 0) << text;
  for (const char *text : {"0 < x > 1", "x < 1 == y < 3", "x != y != 1", "0 < < 1", "0 < x <"})
    EXPECT_THROW(value_of(text), InputError) << text;
}

TEST(Constants, UseEarlierOnesAndYieldToOverrides) {
  const Setting text{"q=3, w=max(q, 1)*2", "key"};
  EXPECT_EQ(parse_constants(text).at("w"), 6);
  EXPECT_EQ(parse_constants(text, {{"q", 5}}).at("w"), 10);
  for (const char *bad : {"q=0,5", "t=1", "q=1, q=2"})
    EXPECT_THROW(parse_constants({bad, "key"}), InputError) << bad;
}

TEST(Field, TakesItsExpressionFromTheRegion) {
  Regions materials("material");
  materials.set_name(4, "a: b, c");
  const std::vector<int> regions{materials.number_of({4}), materials.number_of({5, 6}),
                                 materials.number_of({})};
  const Field field({R"("A: b, c": 7; 6: x > 0 ? 1 : 2; default: 9)", "key"}, {},
                    Expression::Arguments::space, materials);
  EXPECT_EQ(field.at({std::vector<Point>(3), regions}), Eigen::Vector3d(7, 2, 9));
}

TEST(Text, IsDecodedFromWhatEditorsSave) {
  using namespace std::string_literals;
  for (const std::string &bytes :
       {"\xEF\xBB\xBFg\xC3\xA9\r\n"s, "g\xE9\r"s, "\xFF\xFEg\0\xE9\0\r\0\n\0"s, "\0g\0\xE9\0\n"s})
    EXPECT_EQ(decode_text(bytes), "g\xC3\xA9\n");
}

TEST(MatrixMarket, ReadsAllLayoutsAlike) {
  for (const char *text : {"coordinate real general\n2 2 4\n1 1 1\n1 2 -2\n2 1 -2\n2 2 3",
                           "coordinate integer symmetric\n%\n2 2 3\n1 1 1\n1 2 -2\n2 2 3\n",
                           "ARRAY real general\r\n2 2\r\n1\r\n-2\r\n-2\r\n3\r\n",
                           "array real symmetric\n2 2\n+1\n-0.2D1\n3"}) {
    Eigen::Matrix2d dense = Eigen::Matrix2d::Zero();
    for (const auto &entry :
         parse_matrix_market("m", std::string("%%MatrixMarket matrix ") + text).entries)
      dense(entry.row, entry.column) += entry.value;
    EXPECT_EQ(dense, (Eigen::Matrix2d() << 1, -2, -2, 3).finished()) << text;
  }
}

} // namespace
} // namespace resolvent
