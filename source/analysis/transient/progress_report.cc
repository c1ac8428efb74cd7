#include "analysis/transient/progress_report.h"

#include "analysis/duration_text.h"
#include "input/text.h"
#include "problem/reference_state.h"

namespace resolvent {
namespace {

/// About a second, in the units of Costs.
constexpr double noticeable_work = 2e10;
/// A pace is known after so many seconds, and a wait of so many more deserves a word.
constexpr double settling_seconds = 1.5;
constexpr double long_wait = 20;
/// A displacement mostly has few modes, and so many solves may pass before that shows.
constexpr long solves_to_find_modes = 40;
/// The first step of a nonlinear run seldom takes half as many, and until it ends no pace is known.
constexpr long solves_of_first_step = 150;

std::string text_of(const Remedy &remedy, double tolerance) {
  std::vector<std::string> settings;
  if (remedy.l2)
    settings.emplace_back("Solver/Norm = l2, which controls the displacement alone,");
  if (remedy.tolerance > tolerance)
    settings.push_back("Solver/Tolerance = " + brief(remedy.tolerance));
  return join(settings, " and ") + " would take about 1/" +
         std::to_string(std::lround(std::floor(std::min(remedy.gain, 1e6)))) + " of the work";
}

} // namespace

void ProgressReport::start(double time, Method method) {
  start_ = time;
  method_ = method;
  since_begin_ = {};
  sink_.start_progress();
}

void ProgressReport::foresee(double work, const std::vector<Remedy> &remedies) {
  remedies_ = remedies;
  if (!has_named_l2_ && work > noticeable_work && !remedies.empty() && remedies.front().l2 &&
      remedies.front().tolerance < 20 * all_.solver.tolerance) {
    has_named_l2_ = true;
    sink_.note("the energy of this wave reaches to high frequencies; " +
               text_of(remedies.front(), all_.solver.tolerance));
  }
}

std::string ProgressReport::advice() const {
  std::vector<std::string> ways;
  if (all_.solver.method != Method::automatic)
    ways.emplace_back("Solver/Method = auto may be faster");
  for (const Remedy &remedy : remedies_)
    ways.push_back(text_of(remedy, all_.solver.tolerance));
  if (method_ == Method::chebyshev && !all_.model.lumped_mass &&
      all_.discretization == DiscretizationKind::finite_elements)
    ways.emplace_back(
        "Mesh/Mass matrix = lumped, where the elements allow it, makes each term many "
        "times cheaper");
  if (ways.empty() && first_changing_term(all_) != nullptr && all_.solver.step == 0)
    ways.emplace_back(
        "a looser Solver/Tolerance or smoother data would help, and Solver/Step gives a "
        "plain run without error control");
  if (ways.empty())
    ways.emplace_back("a looser Solver/Tolerance, a shorter Time/End, smoother data or a coarser "
                      "mesh would help");
  return join(ways, "; ");
}

void ProgressReport::update(double worth, double reached, long solves) {
  // One basis serves a long stretch of time, all of which is known only when it is done.
  const std::string detail = (reached > start_ ? "t = " + brief(reached, 4) + ", " : "") +
                             std::to_string(solves) + " solves";
  const double left = sink_.progress((worth - start_) / (all_.time.end - start_), detail);
  if (reached == start_ && solves > solves_of_first_step && !has_named_first_step_ &&
      since_begin_.seconds() > settling_seconds && first_changing_term(all_) != nullptr) {
    has_named_first_step_ = true;
    sink_.note("not even the first step is done after " + std::to_string(solves) +
               " solves, so the run may take very long; " + advice());
  }
  if (since_begin_.seconds() < settling_seconds || left < std::max(long_wait, 5 * announced_))
    return;
  // A basis that has not ended a step yet may still find all the modes that matter.
  const bool may_end_early = method_ == Method::resolvent && reached == start_ &&
                             first_changing_term(all_) == nullptr &&
                             all_.model.structure().has_velocity();
  if (may_end_early && all_.solver.norm == Norm::l2 && solves < solves_to_find_modes)
    return;
  announced_ = left;
  sink_.note("at this pace the run will take another " + duration_text(left) +
             (may_end_early ? ", or far less if few modes matter; " : "; ") + advice());
}

} // namespace resolvent
