// The four analyses on a rod against closed forms, without a file.

#include "analysis/analysis.h"
#include "studies/observed_order.h"
#include "support/small_problem.h"
#include "system/make_system.h"

#include <gtest/gtest.h>

namespace resolvent {
namespace {

Problem rod(std::vector<std::string> lines) {
  lines.insert(lines.end(),
               {"Mesh/Upper corner=1", "Mesh/Degree=4", "Problem/Dirichlet boundaries=all",
                "Output/Probes=0.5", "Solver/Tolerance=1e-8"});
  return testing::small_problem(lines);
}

AnalysisResult solved(const Problem &problem, System &system) {
  Sink sink;
  return analysis_for(problem.parameters().analysis())
      .solve(system, LoadCase(problem, system), sink, {0, true});
}

double reading(const AnalysisResult &result, const std::string &name) {
  for (const Reading &found : result.readings)
    if (found.name == name)
      return found.value;
  throw std::out_of_range(name);
}

double reading(const Problem &problem, const std::string &name) {
  return reading(solved(problem, *make_system(problem, problem.level())), name);
}

TEST(Analysis, EachReturnsTheNumbersOfARod) {
  EXPECT_NEAR(reading(rod({"Problem/Initial value=sin(pi*x)", "Time/End=0.3"}), "u_1"),
              std::cos(0.3 * pi), 1e-7);
  EXPECT_NEAR(reading(rod({"Study/Type=steady", "Problem/Source=8"}), "flux_left"), -4, 1e-10);
  EXPECT_NEAR(reading(rod({"Study/Type=modes"}), "frequency_3"), 1.5, 1e-7);
  EXPECT_NEAR(
      reading(rod({"Study/Type=frequency", "Study/Frequencies=0.25", "Problem/Dirichlet value=1"}),
              "amplitude_u_1_at_0.25"),
      std::sqrt(2), 1e-7);
}

TEST(Analysis, LoadCasesShareAKeptFactorisation) {
  const auto loaded = [](const std::string &constants) {
    return rod({"Study/Type=steady", "Problem/Source=f", "Problem/Diffusion=a",
                "Problem/Constants=" + constants});
  };
  const Problem first = loaded("f=8, a=2");
  const Problem second = loaded("f=-24, a=2");
  EXPECT_EQ(fingerprints(first), fingerprints(second));
  EXPECT_NE(fingerprints(first).second, fingerprints(loaded("f=8, a=3")).second);

  const std::unique_ptr<System> system = make_system(first, first.level());
  system->pencil().keep_systems(1);
  EXPECT_EQ(solved(first, *system).summary["setups"], 1);
  const AnalysisResult result = solved(second, *system);
  EXPECT_EQ(result.summary["setups"], 0);
  EXPECT_NEAR(reading(result, "u_1"), -1.5, 1e-12);
}

TEST(Analysis, RefusesTheLoadCaseOfAnotherSystem) {
  const Problem problem = rod({});
  const auto one = make_system(problem, problem.level());
  const auto other = make_system(problem, problem.level());
  Sink sink;
  EXPECT_THROW(analysis_for(AnalysisKind::steady).solve(*one, LoadCase(problem, *other), sink),
               std::logic_error);
}

TEST(ObservedOrders, NeedThreeLevelsThatMoveOneWayAboveTheNoise) {
  ObservedOrders orders;
  for (const int level : {0, 2, 4}) {
    EXPECT_FALSE(orders.of("cubic"));
    const double h = std::pow(0.5, level);
    orders.add_level(
        level,
        {{"cubic", 1 + h * h * h, 1}, {"swinging", level == 2 ? -h : h, 1}, {"noise", 1e-7 * h, 1}},
        1e-6);
  }
  EXPECT_NEAR(orders.of("cubic").value_or(0), 3, 1e-12);
  EXPECT_FALSE(orders.of("swinging"));
  EXPECT_FALSE(orders.of("noise"));
}

} // namespace
} // namespace resolvent
