#include "problem/reference_state.h"

#include "input/text.h"

#include <regex>

namespace resolvent {
namespace {

const std::regex &pattern_of(bool with_time) {
  static const std::regex solution(R"(\b(u|v|u_imag)\b)");
  static const std::regex both(R"(\b(t|u|v|u_imag)\b)");
  return with_time ? both : solution;
}

bool may_change(const FormKey &key) {
  return key.role != Role::none && key.role != Role::velocity;
}

bool names(const Setting &setting, bool with_time) {
  const std::vector<Labelled> entries = parse_labelled(setting);
  return std::any_of(entries.begin(), entries.end(), [&](const Labelled &entry) {
    return std::regex_search(entry.value.text, pattern_of(with_time));
  });
}

Setting with_numbers(const Setting &setting, double time, double u) {
  if (!changes(setting))
    return setting;
  std::vector<std::string> entries;
  for (const auto &[label, value] : parse_labelled(setting)) {
    std::string text = value.text;
    for (const auto &[name, number] :
         {std::pair(R"(\bt\b)", time), {R"(\bu\b)", u}, {R"(\b(v|u_imag)\b)", 0}})
      text = std::regex_replace(text, std::regex(name), join({"(", brief(number, 17), ")"}, ""));
    entries.push_back(label.text.empty() ? text : join({label.text, text}, ": "));
  }
  return setting.with_text(join(entries, "; "));
}

/// The numbers of a setting, or the diagonals of its tensors.
std::vector<Expression> expressions_of(const Setting &setting, const Constants &constants) {
  std::vector<Expression> expressions;
  for (const Labelled &entry : parse_labelled(setting)) {
    const std::vector<std::string> rows =
        bracketed_items(entry.value.text).value_or(std::vector{entry.value.text});
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const std::vector<std::string> row = bracketed_items(rows[k]).value_or(std::vector{rows[k]});
      if (!row.empty())
        expressions.emplace_back(setting.with_text(row[std::min(k, row.size() - 1)]), constants,
                                 Expression::Arguments::solution);
    }
  }
  return expressions;
}

double largest_of(const Setting &setting, const Constants &constants,
                  const std::vector<Point> &points) {
  double largest = 0;
  for (const Expression &expression : expressions_of(setting, constants))
    for (const Point &point : points)
      if (const double value = expression(point, 0, 0, 0);
          std::isfinite(value) && std::abs(value) > std::abs(largest))
        largest = value;
  return largest;
}

std::pair<double, double> reference_state(const Parameters &all, const Constants &constants,
                                          const std::vector<Point> &points) {
  std::vector<double> levels{largest_of(all.data.initial[0], constants, points),
                             largest_of(all.data.dirichlet[0], constants, points),
                             1,
                             0.5,
                             0,
                             300};
  if (all.model.structure().oscillates())
    levels.insert(levels.begin(), 0);
  const auto suits = [&](const Setting &setting, double time, double u) {
    const bool needs_sign = &setting != &all.model.coefficient(Role::reaction);
    const bool may_vanish = &setting == &all.model.robin_coefficient;
    for (const Expression &expression : expressions_of(setting, constants))
      for (const Point &point : points)
        if (const double value = expression(point, time, u, 0);
            !std::isfinite(value) || (needs_sign && (value < 0 || (value == 0 && !may_vanish))))
          return false;
    return true;
  };
  const std::vector<const Setting *> coefficients = changeable_coefficients(all.model);
  for (const double time : {0.0, 0.37 * all.time.end, all.time.end})
    for (const double u : levels)
      if (std::all_of(coefficients.begin(), coefficients.end(), [&](const Setting *setting) {
            return !changes(*setting) || suits(*setting, time, u);
          }))
        return {time, u};
  // The assembly then names what is wrong at the start.
  return {0, levels.front()};
}

} // namespace

bool names_solution(const Setting &setting) {
  return names(setting, false);
}

bool changes(const Setting &setting) {
  return names(setting, true);
}

std::vector<const Setting *> changeable_coefficients(const Model &model) {
  std::vector<const Setting *> coefficients;
  for (const FormKey &key : model.physics->keys)
    if (may_change(key))
      coefficients.push_back(&model.keys.at(key.name));
  if (!model.physics->is_vector)
    coefficients.push_back(&model.robin_coefficient);
  return coefficients;
}

const Setting *first_changing_term(const Parameters &all) {
  for (const Setting *coefficient : changeable_coefficients(all.model))
    if (changes(*coefficient))
      return coefficient;
  const Parameters::Data &data = all.data;
  for (const int part : {0, 1})
    for (const Setting *datum : {&data.neumann[part], &data.robin[part], &data.absorbing})
      if (names_solution(*datum))
        return datum;
  for (const Setting &part : data.nonlinearity)
    if (!part.text.empty() && to_number(part.text) != 0.0)
      return &part;
  return nullptr;
}

Model at_reference_state(const Parameters &all, const Constants &constants,
                         const std::vector<Point> &points) {
  Model model = all.model;
  model.constants = constants;
  const std::vector<const Setting *> coefficients = changeable_coefficients(all.model);
  if (std::none_of(coefficients.begin(), coefficients.end(),
                   [](const Setting *setting) { return changes(*setting); }))
    return model;
  const auto [time, u] = reference_state(all, constants, points);
  for (const FormKey &key : model.physics->keys)
    if (may_change(key))
      model.keys.at(key.name) = with_numbers(model.keys.at(key.name), time, u);
  model.robin_coefficient = with_numbers(model.robin_coefficient, time, u);
  return model;
}

} // namespace resolvent
