#include "physics/field.h"

#include "base/failure.h"
#include "expressions/formula_difference.h"
#include "input/text.h"

#include <algorithm>

namespace resolvent {

std::vector<Labelled> parse_labelled(const Setting &setting) {
  std::vector<Labelled> entries;
  for (const std::string &entry : split(setting.text, ';')) {
    // A colon after a question mark belongs to a conditional expression.
    const std::string head = entry.empty() ? "" : split(entry, ':').front();
    const std::size_t colon = entry.find(':', head.size());
    if (colon == std::string::npos || head.find('?') != std::string::npos)
      entries.push_back({setting.with_text(""), setting.with_text(entry)});
    else
      entries.push_back(
          {setting.with_text(head), setting.with_text(trim(entry.substr(colon + 1)))});
  }
  return entries;
}

Field::Field(const Setting &setting, const Constants &constants, Expression::Arguments arguments,
             const Regions &regions)
    : setting_(setting), of_region_(regions.size(), -1) {
  for (const auto &[label, value] : parse_labelled(setting)) {
    const auto index = static_cast<int>(expressions_.size());
    expressions_.emplace_back(value, constants, arguments);
    if (label.text.empty() || normalized(label.text) == "default") {
      if (fallback_ >= 0)
        setting.fail("two expressions have no label; write 'name: expression; name: expression'");
      fallback_ = index;
      continue;
    }
    labels_.emplace_back(label.text, regions.select(label));
    for (int region = 0; region < regions.size(); ++region)
      if (labels_.back().second[region])
        of_region_[region] = index;
  }
  std::replace(of_region_.begin(), of_region_.end(), -1, fallback_);
}

void Field::restrict_to(const std::vector<bool> &allowed, const std::string &hint,
                        bool zeros_pass) {
  const auto overlaps = [&](const std::vector<bool> &selected) {
    for (std::size_t region = 0; region < allowed.size(); ++region)
      if (allowed[region] && selected[region])
        return true;
    return false;
  };
  const auto is_zero_on = [&](const std::vector<bool> &selected) {
    for (int region = 0; region < count(selected); ++region)
      if (selected[region] && expression(region) != nullptr && !expression(region)->is_zero())
        return false;
    return true;
  };
  for (const auto &[label, selected] : labels_)
    if (!overlaps(selected) && !(zeros_pass && is_zero_on(selected)))
      setting_.fail("the value for " + in_quotes(label) + " would have no effect: " + hint);
  if (!is_zero() && !overlaps(allowed))
    setting_.fail("the value would have no effect: " + hint);
  for (std::size_t region = 0; region < allowed.size(); ++region)
    if (!allowed[region])
      of_region_[region] = -1;
}

void Field::keep_default_outside(const Regions &regions) {
  for (const auto &[label, selected] : labels_)
    regions.require_one_dimension(setting_.with_text(label));
  for (int region = 0; region < regions.size(); ++region)
    if (regions.place(region) != Regions::Place::outer && of_region_[region] == fallback_)
      of_region_[region] = -1;
}

void Field::require_everywhere(const Regions &regions) const {
  if (expressions_.empty())
    setting_.fail("an expression is missing");
  for (int region = 0; region < regions.size(); ++region)
    if (of_region_[region] < 0)
      setting_.fail("there is no value for " + regions.describe(region) +
                    "; add one, or an entry 'default: ...'");
}

bool Field::is_zero() const {
  return std::all_of(expressions_.begin(), expressions_.end(),
                     [](const Expression &expression) { return expression.is_zero(); });
}

bool Field::depends_on_time() const {
  return std::any_of(expressions_.begin(), expressions_.end(),
                     [](const Expression &expression) { return expression.depends_on_time(); });
}

bool Field::is_uniform() const {
  return expressions_.empty() || (labels_.empty() && !expressions_.front().depends_on_space());
}

bool Field::is_constant_in(int region) const {
  const Expression *formula = expression(region);
  return formula == nullptr || !formula->depends_on_space();
}

Field Field::with_expressions(std::vector<Expression> expressions) const {
  Field other = *this;
  other.expressions_ = std::move(expressions);
  return other;
}

Field Field::less(double factor, const Field &other) const {
  Field result = *this;
  result.expressions_.clear();
  result.labels_.insert(result.labels_.end(), other.labels_.begin(), other.labels_.end());
  std::map<std::pair<const Expression *, const Expression *>, int> known;
  for (int region = of_region_.empty() ? -1 : 0; region < count(of_region_); ++region) {
    const Expression *mine = expression(region);
    const Expression *theirs = other.expression(region);
    if (mine == nullptr && theirs == nullptr)
      continue;
    const auto [entry, is_new] = known.try_emplace({mine, theirs}, count(result.expressions_));
    if (is_new && theirs == nullptr)
      result.expressions_.push_back(*mine);
    else if (is_new && mine == nullptr)
      result.expressions_.push_back(
          theirs->with_formula(difference_of(nullptr, factor, theirs->formula())));
    else if (is_new)
      result.expressions_.push_back(
          mine->with_formula(difference_of(&mine->formula(), factor, theirs->formula())));
    (region < 0 ? result.fallback_ : result.of_region_[region]) = entry->second;
  }
  if (!of_region_.empty())
    result.fallback_ = result.labels_.empty() && !known.empty() ? 0 : -1;
  return result;
}

const Expression *Field::expression(int region) const {
  const int index = region < 0 ? fallback_ : of_region_[region];
  return index < 0 ? nullptr : &expressions_[index];
}

double Field::operator()(const Point &point, int region, double time) const {
  const Expression *formula = expression(region);
  return formula == nullptr ? 0 : (*formula)(point, time);
}

double Field::positive(const Point &point, int region) const {
  const double value = (*this)(point, region);
  if (value <= 0)
    setting_.fail("must be positive everywhere, but is " + brief(value) + " at " + to_text(point));
  return value;
}

double Field::not_negative(const Point &point, int region) const {
  const double value = (*this)(point, region);
  if (value < 0)
    setting_.fail("must not be negative everywhere, but is " + brief(value) + " at " +
                  to_text(point));
  return value;
}

Vector<double> Field::at(const Points &points, double time) const {
  Vector<double> values(points.size());
  const Expression *previous = nullptr;
  for (Index i = 0; i < points.size(); ++i) {
    const Expression *formula = expression(points.region(i));
    if (formula == nullptr)
      values[i] = 0;
    else if (formula == previous && !formula->depends_on_space())
      values[i] = values[i - 1];
    else
      values[i] = (*formula)(points.locations[i], time);
    previous = formula;
  }
  return values;
}

} // namespace resolvent
