#include "expressions/csv_table.h"
#include "expressions/expression.h"
#include "input/text.h"

#include <gtest/gtest.h>

#include <random>

namespace resolvent {
namespace {

std::shared_ptr<RowTable> table_of(const std::string &text,
                                   const std::vector<std::string> &columns = {}) {
  std::vector<std::string> notes;
  return parse_csv_table("f", "file", text, columns, notes);
}

TEST(CsvTable, ReadsWhatSpreadsheetsAndLoggersSave) {
  for (const char *text :
       {"0,1\n90,2.5\n", "\xEF\xBB\xBFZeit (s);Kraft (N)\r\n0;1,0\r\n90;2,5\r\n;\r\n",
        "sep=;\nt;f;\n0;1;\n90;2.5;\n", "\"t\",\"f\"\n\"0\",\"1,0\"\n\"90\",\"2,5\"",
        "# a comment\n  0.0D+00   1.0D+00\n  9.0D+01\t2.5D+00\n",
        "Logger 7\nSerial\t1234\n\nTime\tT\ns\tK\n0\t1\n45\tNaN\n90\t2,5\nEnd of data\n",
        ",t,f\n0,0.0,1.0\n1,90.0,2.5\n", "2026-02-28 23:59:00,1\n2026-03-01 00:00:30,2.5\n",
        "2026-03-29T01:59:00+01:00,1\n2026-03-29T03:00:30+02:00,2.5\n",
        "Datum;Zeit;Wert\n31.12.2025;23:59:30,25;1\n01.01.2026;00:01:00,25;2,5\n",
        "11:59:00 AM,1\n12:00:30 PM,2.5\n"}) {
    const RowTable table = *table_of(text);
    EXPECT_DOUBLE_EQ(table(30, 0, 0), 1.5) << text;
    EXPECT_EQ(table(-1, 0, 0), 1) << text;
    EXPECT_EQ(table(1e9, 0, 0), 2.5) << text;
  }
}

TEST(CsvTable, TakesColumnsByNameOrNumber) {
  const std::string text = "n,Time [s],Force [N]\n1,0,4\n2,10,6\n";
  EXPECT_EQ((*table_of(text, {"time", "Force"}))(5, 0, 0), 5);
  EXPECT_EQ((*table_of(text, {"3"}))(2, 0, 0), 6);
  EXPECT_THROW(table_of(text, {"pressure"}), InputError);
}

TEST(CsvTable, RefusesWhatItCouldMisread) {
  for (const char *text : {"", "t,f\n0,1\n", "0,1\n2,1\n1,1\n", "t,f\n0,5,1,5\n1,5,2,5\n",
                           "0;1.234,5\n1;2\n", "0.5;1,234\n1.5;2\n", "03/04/2026,1\n03/05/2026,2\n",
                           "0,1\n1,2 V\n2,3\n", "0,1\n1,2\n2,(3.5)\n", "0,3.5-\n1,2\n2,3\n"})
    EXPECT_THROW(table_of(text), InputError) << text;
}

TEST(RowTable, StaysInItsRangeAndIsRoundedWithinItsAccuracy) {
  std::mt19937 random(1);
  std::uniform_real_distribution<> unit;
  std::vector<double> times{0};
  std::vector<double> values{0};
  for (int k = 0; k < 300; ++k) {
    times.push_back(times.back() + (k % 50 == 7 ? 0 : k < 100 ? 0.01 : 0.02 * unit(random)));
    values.push_back(k % 40 < 5 ? values.back() : std::sin(times.back()) + 1e-4 * unit(random));
  }
  const RowTable table("f", times, values);
  const std::shared_ptr<const RowTable> rounded = table.rounded(1e-4);
  EXPECT_GT(rounded->deviation(), 0);
  EXPECT_LT(rounded->jumps(), 50);
  for (int trial = 0; trial < 5000; ++trial) {
    const double low = 3.2 * unit(random) - 0.1;
    const Interval span{low, low + 0.1 * unit(random)};
    const double time = span.low + span.width() * unit(random);
    for (const RowTable *each : {&table, rounded.get()})
      EXPECT_TRUE(each->range(span).holds((*each)(time, 0, 0))) << time;
    EXPECT_NEAR((*rounded)(time, 0, 0), table(time, 0, 0),
                rounded->deviation() * table.range({-1, 9}).width() + 1e-14);
  }
}

TEST(Bessel, AgreesWithTheStandardLibraryAndLeavesConstantsTheirNames) {
  const auto at = [](const std::string &text) {
    return Expression({text, "key"}, {{"j0", 2}}, Expression::Arguments::space)({2.5, 0, 0});
  };
  EXPECT_NEAR(at("j0(x) + j0"), std::cyl_bessel_j(0, 2.5) + 2, 1e-14);
  EXPECT_NEAR(at("j1(-x)"), -std::cyl_bessel_j(1, 2.5), 1e-14);
  EXPECT_NEAR(at("besselj(0.5, x)"), std::sqrt(2 / M_PI / 2.5) * std::sin(2.5), 1e-14);
  EXPECT_NEAR(at("bessely(2, x)"), std::cyl_neumann(2, 2.5), 1e-14);
  EXPECT_NEAR(at("besseli(1, x) * besselk(0, x) + besseli(0, x) * besselk(1, x)"), 1 / 2.5, 1e-14);
  EXPECT_THROW(at("besselk(0, -x)"), InputError);
}

} // namespace
} // namespace resolvent
