#include "discretization/field.h"
#include "input/matrix_market.h"
#include "input/text.h"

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
