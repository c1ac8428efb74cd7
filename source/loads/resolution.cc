#include "loads/resolution.h"

#include "base/failure.h"
#include "expressions/product_terms.h"
#include "expressions/timeline.h"
#include "input/text.h"
#include "loads/patch.h"

#include <queue>

namespace resolvent {
namespace {

/// An edge through the cells of a shape that is a few cells wide changes its integral by less.
constexpr double tolerated_factor = 4.0 / 3;
/// A lattice gives a node on its boundary a whole cell, which is 4 times too much at a corner.
constexpr double tolerated_factor_on_lattice = 5;
/// Values so many times above all that the mesh sees may hold only this share of the integral.
constexpr double spike_factor = 4;
constexpr double tolerated_spike_share = 0.01;
/// The subdivision ends when intervals bound its error by this share. Its true error is far less.
constexpr double settled_share = 0.25;
/// It may halve a patch so often, and that many times in all beyond what the first patches may.
constexpr int deepest_halving = 64;
constexpr long spare_halvings = 20000;

/// The integral of the magnitude of a function.
struct Integral {
  double value = 0;
  double measure = 0;
  double peak = 0;
  /// The part of the value that lies far above the peak that the mesh sees.
  double in_spikes = 0;
  /// Where the peak is.
  Point place{};
};

/// A formula at one time.
class Profile {
public:
  Profile(const Formula &formula, double time) : enclosure_(formula), time_(time) {}

  double operator()(const Point &point) const {
    const double value = std::abs(enclosure_.formula()(point, time_));
    return std::isfinite(value) ? value : 0;
  }

  /// Its range, if a few samples in the box may miss something.
  std::optional<Interval> hidden_range(const Enclosure::Box &box) {
    const Interval range = enclosure_.cover(box, {time_, time_});
    for (int node = Formula::variable_count; node <= enclosure_.formula().root(); ++node)
      if (enclosure_.matters(node) && (!enclosure_.branches(node).is_point() ||
                                       !enclosure_.is_gentle(node) || enclosure_.oscillates(node)))
        return enclose(Operation::abs, range, {}, {});
    return std::nullopt;
  }

private:
  Enclosure enclosure_;
  double time_;
};

/// Integrates a profile, and halves the patches first that may hide most.
class AdaptiveIntegral {
public:
  AdaptiveIntegral(Profile &profile, Geometry geometry, double seen_peak)
      : profile_(profile), geometry_(geometry), spike_(spike_factor * seen_peak) {}

  void add(const Patch &patch, int depth = 0) {
    const Integral part = over(patch);
    book(part, 1);
    if (const double doubt = hidden(patch) * part.measure; doubt > 0 && depth < deepest_halving)
      open_.push({patch, doubt, depth});
  }

  /// `elsewhere` is this rank's share of what the others have found.
  void refine(double elsewhere) {
    for (long left = spare_halvings + deepest_halving / 2 * count(open_); left > 0; --left) {
      if (open_.empty() || open_.top().doubt * static_cast<double>(open_.size()) <=
                               settled_share * std::max(sum_.value, elsewhere))
        return;
      const Open worst = open_.top();
      open_.pop();
      book(over(worst.patch), -1);
      for (const Patch &half : worst.patch.halves(best_axis(worst.patch)))
        add(half, worst.depth + 1);
    }
  }

  const Integral &sum() const { return sum_; }

private:
  struct Open {
    Patch patch;
    double doubt;
    int depth;
    bool operator<(const Open &other) const { return doubt < other.doubt; }
  };

  double hidden(const Patch &patch) {
    const std::optional<Interval> range = profile_.hidden_range(patch.bounds());
    if (!range)
      return 0;
    return range->width() * (range->high > spike_ ? settled_share / tolerated_spike_share : 1);
  }

  /// Across a layer if there is one, and otherwise the longest.
  int best_axis(const Patch &patch) {
    const double before = hidden(patch);
    std::pair<double, double> best{-1, 0};
    int chosen = 0;
    for (int axis = 0; axis < patch.dimension; ++axis) {
      const auto [first, second] = patch.halves(axis);
      const double gain = 1 - (hidden(first) + hidden(second)) / (2 * before);
      if (const std::pair merit{gain > 0.25 ? 1.0 : 0.0, patch.length(axis)}; merit > best) {
        best = merit;
        chosen = axis;
      }
    }
    return chosen;
  }

  Integral over(const Patch &patch) const {
    Integral part;
    patch.integrate([&](const Point &point, double on_mesh) {
      const double weight = on_mesh * measure_factor(geometry_, point);
      const double value = profile_(point);
      part.value += weight * value;
      part.measure += weight;
      part.in_spikes += value > spike_ ? weight * value : 0;
      if (value > part.peak) {
        part.peak = value;
        part.place = point;
      }
    });
    return part;
  }

  void book(const Integral &part, double sign) {
    sum_.value += sign * part.value;
    sum_.measure += sign * part.measure;
    sum_.in_spikes += sign * part.in_spikes;
    if (part.peak > sum_.peak) {
      sum_.peak = part.peak;
      sum_.place = part.place;
    }
  }

  Profile &profile_;
  Geometry geometry_;
  double spike_;
  Integral sum_;
  std::priority_queue<Open> open_;
};

/// Compares what the discretisation sees of profiles with their integrals, for one expression.
class Comparison {
public:
  Comparison(const Space &space, const Grid &grid, const PointMap &quadrature, Sampling sampling,
             Vector<double> indicator)
      : communicator_(space.communicator()), geometry_(space.geometry()), grid_(grid),
        quadrature_(quadrature), sampling_(sampling), indicator_(std::move(indicator)) {
    // Uneven values, since some basis functions have the integral 0.
    const Vector<double> reach =
        quadrature
            .integrate(indicator_.cwiseProduct(Vector<double>::NullaryExpr(
                indicator_.size(), [](Index i) { return 2 + std::sin(i); })))
            .cwiseAbs();
    const double rounding = reach.size() > 0 ? 1e3 * epsilon * reach.maxCoeff() : 0;
    for (const double weight : reach)
      marked_.push_back(weight > rounding);
  }

  struct Finding {
    Integral exact;
    double seen = 0;
    bool resolved = true;
  };

  Finding judge(Profile &profile) const {
    const Integral seen = as_seen(profile);
    AdaptiveIntegral adaptive(profile, geometry_, seen.peak);
    for_each_patch(grid_, marked_, sampling_ != Sampling::in_cells,
                   [&](const Patch &patch) { adaptive.add(patch); });
    adaptive.refine(communicator_.sum(adaptive.sum().value) / communicator_.size());
    Integral exact = adaptive.sum();
    for (double *part : {&exact.value, &exact.measure, &exact.in_spikes})
      *part = communicator_.sum(*part);
    communicator_.broadcast(exact.place.data(), 3,
                            communicator_.first(exact.peak == communicator_.max(exact.peak)));
    // Nodes tell the patches of a region apart, except those in a gap that is one cell wide.
    if (exact.measure == 0 || exact.measure > 1.05 * seen.measure)
      return {};
    const double factor =
        exact.measure < (1 - 1e-6) * seen.measure ? tolerated_factor_on_lattice : tolerated_factor;
    const double in_spikes = std::min(exact.in_spikes, std::abs(exact.value - seen.value));
    return {exact, seen.value,
            seen.value <= factor * exact.value && exact.value <= factor * seen.value &&
                in_spikes <= tolerated_spike_share * exact.value};
  }

private:
  Integral as_seen(const Profile &profile) const {
    Vector<double> values = indicator_;
    if (sampling_ == Sampling::at_boundary_nodes) {
      Vector<double> nodal(count(marked_));
      for (Index node = 0; node < nodal.size(); ++node)
        nodal[node] = marked_[node] ? profile(grid_.points[node]) : 0;
      values.array() *= quadrature_.values(nodal).array();
    } else {
      for (Index i = 0; i < values.size(); ++i)
        values[i] = values[i] == 0 ? 0 : profile(quadrature_.points().locations[i]);
    }
    return {communicator_.sum(quadrature_.integrate(values).sum()),
            communicator_.sum(quadrature_.integrate(indicator_).sum()),
            communicator_.max(values.size() > 0 ? values.maxCoeff() : 0)};
  }

  const Communicator &communicator_;
  Geometry geometry_;
  const Grid &grid_;
  const PointMap &quadrature_;
  Sampling sampling_;
  /// 1 at the points where the expression applies.
  Vector<double> indicator_;
  std::vector<bool> marked_;
};

/// For each term of a formula, the profiles that stand for it and may hide something in the box.
std::vector<std::vector<Profile>> suspects(const Formula &formula, const Enclosure::Box &box,
                                           double run_length, const Communicator &communicator) {
  std::vector<std::vector<Profile>> terms;
  const auto add = [&](const Formula &part, const Times &times) {
    std::vector<Profile> profiles;
    for (const double time : times)
      if (Profile profile(part, time); communicator.any(profile.hidden_range(box).has_value()))
        profiles.push_back(std::move(profile));
    if (!profiles.empty())
      terms.push_back(std::move(profiles));
  };
  const ProductTerms parts = product_terms(formula);
  for (const ProductTerms::Term &term : parts.terms)
    add(term.shape, {0});
  if (parts.rest) {
    // A moving shape is looked at between its first switches, and a few times during the run.
    Times times{0.09 * run_length, 0.38 * run_length, 0.85 * run_length};
    const auto spans = Timeline(*parts.rest, Timeline::Scope::same_everywhere, run_length)
                           .spans(0, run_length, 3, 1000);
    for (std::size_t k = 0; spans.size() > 1 && k < spans.size(); ++k)
      times.push_back((spans[k].begin + spans[k].end) / 2);
    add(*parts.rest, times);
  }
  return terms;
}

std::string unresolved_note(const Setting &setting, const Comparison::Finding &finding,
                            Sampling sampling, int dimension) {
  return setting.origin + ": the mesh does not resolve " + in_quotes(setting.text) + " near " +
         to_text(finding.exact.place, dimension) + ", and sees " +
         brief(std::round(100 * finding.seen / finding.exact.value), 6) +
         "% of the integral of its shape; refine the mesh there" +
         (sampling == Sampling::in_cells
              ? ", or give a spot as a point source and a layer on a boundary as a Neumann value"
          : sampling == Sampling::on_faces ? ", or give a spot as a point source"
                                           : "");
}

} // namespace

std::vector<std::string> check_resolution(const Space &space, const Field &field, Sampling sampling,
                                          const std::vector<bool> &regions, double run_length) {
  const int dimension = space.size().dimension;
  if (dimension < (sampling == Sampling::in_cells ? 1 : 2) || field.is_uniform())
    return {};
  const Communicator &communicator = space.communicator();
  Enclosure::Box box;
  box.fill({infinity, -infinity});
  for (const Point &point : space.nodes().locations)
    for (int d = 0; d < 3; ++d)
      box[d] = {std::min(box[d].low, point[d]), std::max(box[d].high, point[d])};
  for (Interval &side : box)
    side = {communicator.min(side.low), communicator.max(side.high)};

  std::vector<std::string> notes;
  std::optional<std::pair<Grid, std::shared_ptr<const PointMap>>> geometry;
  for (const Expression &expression : field.expressions()) {
    auto terms = suspects(expression.formula(), box, run_length, communicator);
    if (terms.empty())
      continue;
    if (!geometry)
      geometry.emplace(space.grid(),
                       sampling == Sampling::in_cells ? space.volume() : space.surface(regions));
    const auto &[grid, rule] = *geometry;

    Vector<double> indicator(rule->points().size());
    for (Index i = 0; i < indicator.size(); ++i)
      indicator[i] = field.expression(rule->points().region(i)) == &expression ? 1 : 0;
    const Comparison comparison(space, grid, *rule, sampling, std::move(indicator));
    for (std::vector<Profile> &profiles : terms) {
      // While a moving shape is outside, only its tail is in the domain.
      Comparison::Finding strongest;
      for (Profile &profile : profiles)
        if (const auto finding = comparison.judge(profile);
            finding.exact.value > strongest.exact.value)
          strongest = finding;
      if (!strongest.resolved) {
        notes.push_back(unresolved_note(expression.setting(), strongest, sampling, dimension));
        break;
      }
    }
  }
  return notes;
}

} // namespace resolvent
