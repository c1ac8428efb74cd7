// Where keys apply, and the list of cases.

#include "problem/cases.h"
#include "problem/consistency.h"
#include "support/small_problem.h"

#include <gtest/gtest.h>

namespace resolvent {
namespace {

std::string notes_on(const std::vector<std::string> &lines) {
  std::string text;
  for (const std::string &note : check_consistency(testing::parameters_of(lines)))
    text += note;
  return text;
}

TEST(Keys, OneWithoutEffectIsNamedOrRefused) {
  const std::vector<std::vector<std::string>> idle{
      {"Output/Fluxes=true", "Study/Type=frequency", "Study/Frequencies=1"},
      {"Study/Refinements=1, 2", "Study/Type=steady"},
      {"Problem/Source=1", "Study/Type=modes"},
      {"Time/End=2", "Study/Type=steady"},
      {"Problem/Damping=2", "Study/Type=steady"},
      {"Study/Analysis=modes"},
      {"Mesh/Grading radius=2"},
      {"Mesh/Cells=4", "Mesh/File=plate.msh"},
      {"Output/Probe interval=0.1"}};
  for (const std::vector<std::string> &lines : idle)
    EXPECT_NE(notes_on(lines).find(lines[0].substr(0, lines[0].find('='))), std::string::npos)
        << lines[0];
  EXPECT_EQ(notes_on({"Output/Fluxes=true", "Study/Type=refinement", "Study/Analysis=steady"}), "");
  EXPECT_THROW(notes_on({"Problem/Youngs modulus=2"}), InputError);
  EXPECT_THROW(notes_on({"Output/Fluxes=true", "Study/Type=work"}), InputError);
}

std::vector<Case> cases_of(const std::string &list) {
  return parse_cases(testing::settings_of(
      {"Problem/Constants=p=1, w=2*p", "Problem/Source=w+g", "Study/Cases=" + list}));
}

TEST(Cases, ValuesReplaceTheDeclaredOnesAndSweepsMultiply) {
  const std::vector<Case> cases =
      cases_of("wind: g=w, p=3; grid: p=linear(0, 1, 3), g=log(1, 100, 2); g=7;");
  ASSERT_EQ(cases.size(), 8U);
  const auto constants = [&](int k) {
    return parse_constants(cases[k].settings.setting("Problem/Constants"));
  };
  EXPECT_EQ(constants(0), (Constants{{"p", 3}, {"w", 6}, {"g", 6}}));
  EXPECT_EQ(constants(4), (Constants{{"p", 0.5}, {"w", 1}, {"g", 100}}));
  EXPECT_EQ(cases[4].folder(), "case-grid-4");
  EXPECT_EQ(cases[7].name, "8");
}

TEST(Cases, MistakesAreRefused) {
  for (const char *list : {"a: P=1", "a: p=1; A: p=2", "../a: p=1", "=a: p=1", "a: p=1, p=2",
                           "a: p", "p=linear(0, 1, 100), g=linear(0, 1, 100)"})
    EXPECT_THROW(cases_of(list), InputError) << list;
}

} // namespace
} // namespace resolvent
