#include "input/expression.h"

#include "input/text.h"
#include "krylov/failure.h"

#include <muParser.h>

#include <algorithm>
#include <cmath>

namespace resolvent {
namespace {

constexpr std::array<const char *, 7> variable_names{"x", "y", "z", "t", "u", "v", "u_imag"};

double ricker(double time, double frequency) {
  const double square = std::pow(M_PI * frequency * time, 2);
  return (1 - 2 * square) * std::exp(-square);
}

void define_functions(mu::Parser &parser) {
  using Unary = double (*)(double);
  const std::map<std::string, Unary> unary{{"erf", [](double x) { return std::erf(x); }},
                                           {"erfc", [](double x) { return std::erfc(x); }},
                                           {"gamma", [](double x) { return std::tgamma(x); }},
                                           {"floor", [](double x) { return std::floor(x); }},
                                           {"ceil", [](double x) { return std::ceil(x); }},
                                           {"int", [](double x) { return std::round(x); }},
                                           {"log", [](double x) { return std::log(x); }},
                                           {"cot", [](double x) { return 1 / std::tan(x); }},
                                           {"sec", [](double x) { return 1 / std::cos(x); }},
                                           {"csc", [](double x) { return 1 / std::sin(x); }},
                                           {"sech", [](double x) { return 1 / std::cosh(x); }}};
  for (const auto &[name, function] : unary)
    parser.DefineFun(name, function);
  parser.DefineFun(
      "pow", +[](double x, double y) { return std::pow(x, y); });
  parser.DefineFun(
      "mod", +[](double x, double y) { return x - y * std::floor(x / y); });
  parser.DefineFun("ricker", ricker);
  parser.DefineFun(
      "if", +[](double test, double yes, double no) { return test != 0 ? yes : no; });
  parser.DefineConst("pi", M_PI);
  parser.DefineConst("Pi", M_PI);
}

/// muParser's spelling of what deal.II's expressions allow, and a refusal of what it would misread.
std::string respelt(const Setting &setting) {
  const std::string &text = setting.text;
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    const char before = i > 0 ? text[i - 1] : ' ';
    const char after = text[i + 1];
    if (c == '=' && after != '=' && std::string_view("=<>!").find(before) == std::string_view::npos)
      setting.fail("in " + in_quotes(text) + ", '=' would assign; compare with '=='");
    if (c == '*' && after == '*')
      setting.fail("in " + in_quotes(text) + ", write a power with '^', not '**'");
    if (c == '"' || c == '\x7F' || (c != '\t' && static_cast<signed char>(c) < ' '))
      setting.fail("in " + in_quotes(text) +
                   ", only plain ASCII characters and no quotes may stand");
    while (c == '(' && !result.empty() && result.back() == ' ')
      result.pop_back();
    result += c == '\t' ? ' ' : c;
    if ((c == '&' || c == '|') && before != c && after != c)
      result += c;
  }
  return result;
}

[[noreturn]] void explain(const Setting &setting, const mu::Parser &parser,
                          const mu::ParserError &error) {
  const std::string where = "cannot read the expression " + in_quotes(setting.text) + ": ";
  if (error.GetCode() == mu::ecTOO_MANY_PARAMS)
    setting.fail(where + error.GetMsg() + "; is there a decimal comma for a decimal point?");
  if (error.GetCode() != mu::ecUNASSIGNABLE_TOKEN)
    setting.fail(where + error.GetMsg());
  const std::string &token = error.GetToken();
  const std::string name = token.substr(0, token.find_first_of(" (+-*/^),"));
  std::vector<std::string> variables;
  for (const auto &entry : parser.GetVar())
    variables.push_back(entry.first);
  std::vector<std::string> known = variables;
  for (const auto &entry : parser.GetConst())
    known.push_back(entry.first);
  for (const auto &entry : parser.GetFunDef())
    known.push_back(entry.first);
  const std::optional<std::string> guess = name.size() > 1 ? nearest(name, known) : std::nullopt;
  variables.emplace_back("pi and the names in Problem/Constants");
  setting.fail(where + "unknown name " + in_quotes(name) +
               (guess ? " (did you mean '" + *guess + "'?)" : "") + "; here you may use " +
               join(variables, ", "));
}

bool is_free_name(const std::string &name) {
  const auto is_word = [](unsigned char c) {
    return c < 128 && (std::isalnum(c) != 0 || c == '_');
  };
  return !name.empty() && name.size() < 100 && std::all_of(name.begin(), name.end(), is_word) &&
         std::isdigit(name.front()) == 0 &&
         std::find(variable_names.begin(), variable_names.end(), name) == variable_names.end();
}

} // namespace

struct Expression::Compiled {
  Setting setting;
  mu::Parser parser;
  std::array<double, 6> values{};
  bool uses_space = false;
  bool uses_time = false;
  /// Set if the formula has no variable.
  std::optional<double> constant;
};

Expression::Expression(const Setting &setting, const Constants &constants, Arguments arguments)
    : compiled_(std::make_shared<Compiled>()) {
  Compiled &self = *compiled_;
  self.setting = setting;
  if (trim(setting.text).empty())
    setting.fail("an expression is missing");
  const std::size_t variables = std::array<std::size_t, 4>{0, 3, 4, 7}[static_cast<int>(arguments)];
  try {
    define_functions(self.parser);
    for (const auto &[name, value] : constants)
      self.parser.DefineConst(name, value);
    for (std::size_t k = 0; k < variables; ++k)
      self.parser.DefineVar(variable_names[k], &self.values[std::min<std::size_t>(k, 5)]);
    self.parser.SetExpr(respelt(setting));
    const double value = self.parser.Eval();
    if (self.parser.GetNumResults() != 1)
      setting.fail(in_quotes(setting.text) + " has a comma outside a function; write a decimal "
                                             "point for a decimal comma, as in 0.5");
    const mu::varmap_type used = self.parser.GetUsedVar();
    self.uses_space = used.count("x") + used.count("y") + used.count("z") > 0;
    self.uses_time = used.count("t") > 0;
    if (used.empty() && !std::isfinite(value))
      setting.fail(in_quotes(setting.text) + " is not a finite number");
    if (used.empty())
      self.constant = value;
  } catch (const mu::ParserError &error) {
    explain(setting, self.parser, error);
  }
}

const Setting &Expression::setting() const {
  return compiled_->setting;
}

bool Expression::depends_on_space() const {
  return compiled_->uses_space;
}

bool Expression::depends_on_time() const {
  return compiled_->uses_time;
}

bool Expression::is_zero() const {
  return compiled_->constant == 0.0;
}

double Expression::operator()(const Point &point, double time, double u, double second) const {
  if (compiled_->constant)
    return *compiled_->constant;
  compiled_->values = {point[0], point[1], point[2], time, u, second};
  return compiled_->parser.Eval();
}

double Expression::operator()(const Point &point, double time) const {
  const double value = (*this)(point, time, 0, 0);
  if (!std::isfinite(value))
    setting().fail(in_quotes(setting().text) + " is not finite at " + to_text(point) +
                   (depends_on_time() ? " and t = " + brief(time, 6) : "") +
                   "; look for a division by zero or a root or logarithm of a negative number");
  return value;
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
    if (std::find(seen.begin(), seen.end(), name) != seen.end())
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
  if (static_cast<int>(coordinates.size()) != dimension)
    setting.fail("the point " + in_quotes(setting.text) + " must have " +
                 std::to_string(dimension) +
                 " coordinates; write points as '0.5, 1; 2, 1', with decimal points");
  Point point{};
  std::copy(coordinates.begin(), coordinates.end(), point.begin());
  return point;
}

std::string to_text(const Point &point, int dimension) {
  std::vector<std::string> parts;
  parts.reserve(dimension);
  for (int d = 0; d < dimension; ++d)
    parts.push_back(brief(point[d], 6));
  return "(" + join(parts, ", ") + ")";
}

} // namespace resolvent
