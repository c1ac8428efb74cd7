#include "input/text.h"
#include "support/parsers.h"

#include <gtest/gtest.h>

#include <random>

namespace resolvent::testing {
namespace {

class Damage : public ::testing::TestWithParam<std::pair<Format, const char *>> {
protected:
  Format format = GetParam().first;
  std::string bytes = read_file(std::string(DATA) + GetParam().second, "sample", 1 << 20);
};

INSTANTIATE_TEST_SUITE_P(AllFormats, Damage,
                         ::testing::Values(std::pair(Format::mesh, "two_materials_22.msh"),
                                           std::pair(Format::mesh, "two_materials_22_binary.msh"),
                                           std::pair(Format::mesh, "two_materials_41.msh"),
                                           std::pair(Format::mesh, "two_materials_41_binary.msh"),
                                           std::pair(Format::matrix, "../../prm/chain.mtx"),
                                           std::pair(Format::parameters, "rod.prm")));

TEST_P(Damage, EveryTruncationIsReadOrRefused) {
  ASSERT_TRUE(accepts(format, bytes));
  for (std::size_t length = 0; length < bytes.size(); ++length) {
    const bool accepted = accepts(format, bytes.substr(0, length));
    // Only a parameter file, or the last number of a matrix, can be cut without a trace.
    const std::size_t slack = format == Format::mesh     ? 1
                              : format == Format::matrix ? 5
                                                         : bytes.size();
    EXPECT_FALSE(accepted && length + slack < bytes.size()) << length;
  }
}

TEST_P(Damage, SeededMutationsAreReadOrRefused) {
  const std::vector<std::string> insertions{
      "-", "0", "9999999999999", "1e308", "nan", " ", "\n", ",", "$", "(", "\\", "\xFF"};
  std::mt19937 random(1);
  int refused = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    std::string mutated = bytes;
    for (int k = 0; k <= trial % 3; ++k) {
      const std::size_t at = random() % mutated.size();
      if (random() % 2 == 0)
        mutated[at] = static_cast<char>(random());
      else
        mutated.replace(at, random() % 3, insertions[random() % insertions.size()]);
    }
    refused += accepts(format, mutated) ? 0 : 1;
  }
  EXPECT_GT(refused, 1000);
  EXPECT_LT(refused, 2000);
}

} // namespace
} // namespace resolvent::testing
