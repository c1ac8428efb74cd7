#include "expressions/expression.h"

#include "base/failure.h"
#include "expressions/formula_parser.h"
#include "expressions/motion.h"
#include "input/text.h"

#include <algorithm>
#include <utility>

namespace resolvent {

struct Expression::Compiled {
  Setting setting;
  Formula formula;
};

Expression::Expression(const Setting &setting, const Constants &constants, Arguments arguments) {
  const int variables = std::array<int, 4>{0, 3, 4, 7}[static_cast<int>(arguments)];
  compiled_ =
      std::make_shared<Compiled>(Compiled{setting, parse_formula(setting, constants, variables)});
  if (formula().variables() == 0 && !std::isfinite(formula()({}, 0)))
    setting.fail(in_quotes(setting.text) + " is not a finite number");
}

Expression Expression::with_formula(Formula part) const {
  return Expression(std::make_shared<Compiled>(Compiled{setting(), std::move(part)}));
}

const Setting &Expression::setting() const {
  return compiled_->setting;
}

const Formula &Expression::formula() const {
  return compiled_->formula;
}

bool Expression::depends_on_space() const {
  return (formula().variables() & Formula::of_space) != 0;
}

bool Expression::depends_on_time() const {
  return (formula().variables() & Formula::of_time) != 0;
}

bool Expression::is_zero() const {
  return formula().variables() == 0 && formula()({}, 0) == 0;
}

double Expression::operator()(const Point &point, double time, double u, double second) const {
  return formula()(point, time, u, second);
}

double Expression::operator()(const Point &point, double time) const {
  const double value = formula()(point, time);
  if (std::isfinite(value))
    return value;
  std::vector<std::string> place;
  if (depends_on_space() || !depends_on_time())
    place.push_back(to_text(point));
  if (depends_on_time())
    place.push_back("t = " + brief(time, 6));
  setting().fail(in_quotes(setting().text) + " is not finite at " + join(place, " and ") +
                 "; look for a division by zero or a root or logarithm of a negative number");
}

Constants parse_constants(const Setting &setting, const Constants &overrides) {
  Constants constants = overrides;
  std::vector<std::string> seen;
  for (const std::string &definition : split(setting.text, ',')) {
    const std::size_t equals = definition.find('=');
    if (equals == std::string::npos)
      setting.fail("expected 'name=value', found " + in_quotes(definition) +
                   "; commas separate the constants, so write a decimal point for a decimal comma");
    const std::string name = trim(definition.substr(0, equals));
    if (!is_free_name(name))
      setting.fail(in_quotes(name) + " cannot name a constant; use letters, digits and '_', and "
                                     "none of x, y, z, t, u, v, u_imag");
    if (std::find(seen.begin(), seen.end(), name) != seen.end() || constants.tables.count(name) > 0)
      setting.fail("the constant " + in_quotes(name) + " is defined twice");
    seen.push_back(name);
    const Expression value(setting.with_text(trim(definition.substr(equals + 1))), constants,
                           Expression::Arguments::none);
    constants.emplace(name, value({}));
  }
  return constants;
}

std::vector<double> parse_coordinates(const Setting &setting, const Constants &constants) {
  std::vector<double> coordinates;
  for (const std::string &part : split(setting.text, ','))
    coordinates.push_back(
        Expression(setting.with_text(part), constants, Expression::Arguments::none)({}));
  if (coordinates.empty() || coordinates.size() > 3)
    setting.fail("expected one to three coordinates with commas between them and decimal points "
                 "in them, found " +
                 in_quotes(setting.text));
  return coordinates;
}

Point parse_point(const Setting &setting, const Constants &constants, int dimension) {
  const std::vector<double> coordinates = parse_coordinates(setting, constants);
  const std::size_t given = constants.placement ? 3 : dimension;
  if (coordinates.size() != given)
    setting.fail("the point " + in_quotes(setting.text) + " must have " + std::to_string(given) +
                 " coordinates; write points as '0.5, 1; 2, 1', with decimal points");
  Point point{};
  std::copy(coordinates.begin(), coordinates.end(), point.begin());
  if (!constants.placement)
    return point;
  Point turned = constants.placement->inverse()(point);
  // Users give the points of a tilted plane with a few digits.
  const double slack = 1e-3 * std::hypot(point[0], point[1], point[2]);
  for (int d = dimension; d < 3; ++d)
    if (std::abs(std::exchange(turned[d], 0)) > slack)
      setting.fail("the point " + in_quotes(setting.text) +
                   " is not in the plane or on the line of the mesh");
  return turned;
}

std::string to_text(const Point &point, int dimension) {
  std::vector<std::string> parts;
  parts.reserve(dimension);
  for (int d = 0; d < dimension; ++d)
    parts.push_back(brief(point[d], 6));
  return "(" + join(parts, ", ") + ")";
}

} // namespace resolvent
