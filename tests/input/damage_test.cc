#include "input/text.h"
#include "support/parsers.h"

#include <gtest/gtest.h>

#include <random>

namespace resolvent::testing {
namespace {

/// Of 2000.
int refused_mutations(Format format, const std::string &bytes) {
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
  return refused;
}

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

/// These formats have no end mark, or no counts, so a part of a file may be a sound file.
TEST(OtherFormats, EveryTruncationAndSeededMutationsEnd) {
  for (const auto &[format, name] : {std::pair(Format::abaqus, "files/two_instances.inp"),
                                     {Format::abaqus, "files/named_sets.inp"},
                                     {Format::abaqus, "files/c3d20.inp"},
                                     {Format::ucd, "files/comment.ucd"},
                                     {Format::mesh, "files/partitioned.msh"},
                                     {Format::mesh, "files/version40.msh"},
                                     {Format::mesh, "files/version1.msh"},
                                     {Format::mesh, "files/hex_pyramid.msh"},
                                     {Format::matrix, "files/hermitian.mtx"},
                                     {Format::matrix, "files/pattern.mtx"},
                                     {Format::csv, "logger.csv"},
                                     {Format::npy, "grid.npy"}}) {
    const std::string bytes = read_file(std::string(DATA) + name, "sample", 1 << 20);
    ASSERT_TRUE(accepts(format, bytes)) << name;
    std::size_t refused = 0;
    for (std::size_t length = 0; length < bytes.size(); ++length)
      refused += accepts(format, bytes.substr(0, length)) ? 0 : 1;
    EXPECT_GT(refused, bytes.size() / 4) << name;
    EXPECT_GT(refused_mutations(format, bytes), 200) << name;
  }
}

TEST_P(Damage, SeededMutationsAreReadOrRefused) {
  const int refused = refused_mutations(format, bytes);
  EXPECT_GT(refused, 1000);
  EXPECT_LT(refused, 2000);
}

} // namespace
} // namespace resolvent::testing
