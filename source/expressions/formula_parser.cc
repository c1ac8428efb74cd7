#include "expressions/formula_parser.h"

#include "expressions/motion.h"
#include "input/text.h"

#include <muParser.h>

// muParser only reads the text. Its optimiser reorders arithmetic and some of its functions lose
// digits, so its unoptimised code is translated into a Formula, which can also be analysed.

namespace resolvent {
namespace {

struct Function {
  enum class Form { plain, reciprocal, ricker, repeated, mean, order_0, order_1 };
  const char *name;
  Operation operation;
  Form form = Form::plain;
  std::shared_ptr<const Table> table = {};

  int arguments() const {
    return table                   ? table->arguments()
           : form == Form::ricker  ? 2
           : form >= Form::order_0 ? 1
                                   : operand_count(operation);
  }
};

const std::vector<Function> &known_functions() {
  using O = Operation;
  using Form = Function::Form;
  // clang-format off
  static const std::vector<Function> functions{
      {"sin", O::sin}, {"cos", O::cos}, {"tan", O::tan}, {"csc", O::sin, Form::reciprocal},
      {"sec", O::cos, Form::reciprocal}, {"cot", O::tan, Form::reciprocal},
      {"asin", O::asin}, {"acos", O::acos}, {"atan", O::atan}, {"atan2", O::atan2},
      {"sinh", O::sinh}, {"cosh", O::cosh}, {"tanh", O::tanh}, {"sech", O::cosh, Form::reciprocal},
      {"asinh", O::asinh}, {"acosh", O::acosh}, {"atanh", O::atanh},
      {"exp", O::exp}, {"log", O::log}, {"ln", O::log}, {"log2", O::log2}, {"log10", O::log10},
      {"sqrt", O::sqrt}, {"pow", O::power}, {"erf", O::erf}, {"erfc", O::erfc}, {"gamma", O::gamma},
      {"abs", O::abs}, {"sign", O::sign}, {"floor", O::floor}, {"ceil", O::ceil}, {"int", O::round},
      {"rint", O::rint}, {"mod", O::mod}, {"if", O::select}, {"ricker", O::ricker, Form::ricker},
      {"min", O::min, Form::repeated}, {"max", O::max, Form::repeated},
      {"besselj", O::bessel_j}, {"bessely", O::bessel_y}, {"besseli", O::bessel_i},
      {"besselk", O::bessel_k}, {"j0", O::bessel_j, Form::order_0}, {"j1", O::bessel_j, Form::order_1},
      {"sum", O::add, Form::repeated}, {"avg", O::add, Form::mean}};
  // clang-format on
  return functions;
}

/// The parser learns only how many arguments a function takes, and carries its entry along.
void declare_functions(mu::Parser &parser, const std::vector<Function> &functions) {
  parser.ClearFun();
  for (const Function &function : functions) {
    const auto declare = [&](auto *signature) {
      parser.DefineFunUserData(function.name, signature, const_cast<Function *>(&function));
    };
    const int operands = function.arguments();
    if (function.form == Function::Form::repeated || function.form == Function::Form::mean)
      declare(+[](void *, const double *, int) { return 0.0; });
    else if (operands == 3)
      declare(+[](void *, double, double, double) { return 0.0; });
    else if (operands == 2)
      declare(+[](void *, double, double) { return 0.0; });
    else
      declare(+[](void *, double) { return 0.0; });
  }
  for (const char *name : {"pi", "Pi", "_pi"})
    parser.DefineConst(name, M_PI);
  parser.DefineConst("_e", M_E);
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

/// Where a name that is unknown here may be used, or what was meant.
std::string home_of(const std::string &name, bool is_called,
                    const std::optional<std::string> &guess) {
  const std::string of_solution =
      "a source that depends on the solution is a Problem/Nonlinearity; in a scalar equation "
      "Density, Diffusion, Reaction and the Neumann and Robin data may depend on it too";
  const std::string of_space = "this key is a constant; coefficients, sources and initial and "
                               "boundary values may depend on the place";
  const std::map<std::string, std::string> homes{
      {"u", of_solution},
      {"v", of_solution},
      {"u_imag", of_solution},
      {"x", of_space},
      {"y", of_space},
      {"z", of_space},
      {"t", "this key cannot depend on time; sources and boundary values may, and in a scalar "
            "equation Density, Diffusion, Reaction and Robin coefficient"},
      {"r", "write sqrt(x^2 + y^2) for a radius, or x in an axisymmetric body"}};
  if (homes.count(name) > 0)
    return homes.at(name);
  return trim((guess ? "did you mean '" + *guess + "'? " : "") +
              (is_called ? "a function from a file needs an entry in Problem/Tables" : ""));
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
  const std::string hint = home_of(name, setting.text.find(name + "(") != std::string::npos, guess);
  variables.emplace_back("pi and the names in Problem/Constants");
  setting.fail(where + "unknown name " + in_quotes(name) + (hint.empty() ? "" : " (" + hint + ")") +
               "; here you may use " + join(variables, ", "));
}

/// Turns a < b < c into a < b && b < c, which muParser would read as (a < b) < c.
std::string unchained(const Setting &setting, const std::string &text) {
  struct Comparison {
    /// Its first character, or 0 if there is none to continue.
    char kind = 0;
    std::size_t right_side = 0;
  };
  std::vector<Comparison> last_at_depth(1);
  std::string result;
  for (std::size_t i = 0; i < text.size() && result.size() < mu::MaxLenExpression; ++i) {
    const char c = text[i];
    if (c == '(') {
      last_at_depth.emplace_back();
    } else if (c == ')' && last_at_depth.size() > 1) {
      last_at_depth.pop_back();
    } else if (std::string_view(",?:&|").find(c) != std::string_view::npos) {
      last_at_depth.back() = {};
    } else if (std::string_view("<>=!").find(c) != std::string_view::npos) {
      Comparison &last = last_at_depth.back();
      if (last.kind != 0 && (last.kind != c || c == '!'))
        setting.fail("in " + in_quotes(setting.text) +
                     ", a chain of comparisons must run one way, as in 1 < x <= 2; join the "
                     "comparisons with '&&', or use parentheses");
      if (last.kind != 0)
        result += "&&" + result.substr(last.right_side);
      result += c;
      if (text[i + 1] == '=')
        result += text[++i];
      last = {c, result.size()};
      continue;
    }
    result += c;
  }
  return result;
}

int call(FormulaBuilder &builder, const Function &function, std::vector<int> arguments) {
  const auto given = static_cast<double>(arguments.size());
  if (function.form == Function::Form::repeated || function.form == Function::Form::mean) {
    int result = arguments.front();
    for (std::size_t k = 1; k < arguments.size(); ++k)
      result = builder.apply(function.operation, result, arguments[k]);
    return function.form == Function::Form::mean
               ? builder.apply(Operation::divide, result, builder.constant(given))
               : result;
  }
  if (function.form == Function::Form::ricker) {
    const int rate = builder.apply(Operation::multiply, builder.constant(M_PI), arguments[1]);
    arguments = {builder.apply(Operation::multiply, rate, arguments[0])};
  }
  if (function.table)
    return builder.look_up(function.table, arguments);
  if (function.form >= Function::Form::order_0)
    arguments = {builder.constant(function.form == Function::Form::order_0 ? 0 : 1), arguments[0]};
  arguments.resize(3);
  const int result = builder.apply(function.operation, arguments[0], arguments[1], arguments[2]);
  return function.form == Function::Form::reciprocal
             ? builder.apply(Operation::divide, builder.constant(1), result)
             : result;
}

/// The node of a variable. On a mesh that was turned, x, y and z are functions of its coordinates.
int variable_node(FormulaBuilder &builder, int variable, const Motion *placement) {
  if (placement == nullptr || variable >= Formula::time)
    return variable;
  int sum = builder.constant(placement->shift[variable]);
  for (int d = 0; d < 2; ++d)
    if (const double factor = placement->rotation(variable, d); factor != 0)
      sum = builder.apply(Operation::add, sum,
                          builder.apply(Operation::multiply, builder.constant(factor), d));
  return sum;
}

/// `variables` is where the parser believes their values to be.
Formula translate(const mu::ParserByteCode &code, const double *variables,
                  const Motion *placement) {
  using O = Operation;
  static const std::map<mu::ECmdCode, Operation> binary{
      {mu::cmLE, O::less_equal}, {mu::cmGE, O::less_equal}, {mu::cmLT, O::less},
      {mu::cmGT, O::less},       {mu::cmEQ, O::equal},      {mu::cmNEQ, O::unequal},
      {mu::cmADD, O::add},       {mu::cmSUB, O::subtract},  {mu::cmMUL, O::multiply},
      {mu::cmDIV, O::divide},    {mu::cmPOW, O::power},     {mu::cmLAND, O::both},
      {mu::cmLOR, O::either}};
  FormulaBuilder builder;
  std::vector<int> stack;
  const auto take = [&](std::size_t count) {
    if (count == 0 || count > stack.size())
      throw mu::ParserError("an operand is missing");
    std::vector<int> top(stack.end() - static_cast<std::ptrdiff_t>(count), stack.end());
    stack.resize(stack.size() - count);
    return top;
  };
  for (const mu::SToken *token = code.GetBase(); token->Cmd != mu::cmEND; ++token) {
    if (token->Cmd == mu::cmVAL) {
      stack.push_back(builder.constant(token->Val.data2));
    } else if (token->Cmd == mu::cmVAR) {
      stack.push_back(
          variable_node(builder, static_cast<int>(token->Val.ptr - variables), placement));
    } else if (const auto found = binary.find(token->Cmd); found != binary.end()) {
      std::vector<int> sides = take(2);
      if (token->Cmd == mu::cmGE || token->Cmd == mu::cmGT)
        std::swap(sides[0], sides[1]);
      stack.push_back(builder.apply(found->second, sides[0], sides[1]));
    } else if (token->Cmd == mu::cmENDIF) {
      stack.push_back(call(builder, {"?", O::select}, take(3)));
    } else if (token->Cmd == mu::cmFUNC) {
      // All functions without an entry are signs, and the plus sign does nothing.
      const mu::generic_callable_type &callback = token->Fun.cb;
      if (const auto *function = static_cast<const Function *>(callback._pUserData))
        stack.push_back(call(builder, *function, take(std::abs(token->Fun.argc))));
      else if (callback.call_fun<1>(1.0) < 0)
        stack.push_back(call(builder, {"-", O::negate}, take(1)));
    } else if (token->Cmd != mu::cmIF && token->Cmd != mu::cmELSE) {
      throw mu::ParserError("it holds an operator that is not supported");
    }
  }
  return builder.formula(take(1).front());
}

} // namespace

bool is_free_name(const std::string &name) {
  const auto is_word = [](unsigned char c) {
    return c < 128 && (std::isalnum(c) != 0 || c == '_');
  };
  return !name.empty() && name.size() < 100 && std::all_of(name.begin(), name.end(), is_word) &&
         std::isdigit(name.front()) == 0 &&
         std::find(variable_names.begin(), variable_names.end(), name) == variable_names.end();
}

bool is_function(const std::string &name) {
  return std::any_of(known_functions().begin(), known_functions().end(),
                     [&](const Function &function) { return name == function.name; });
}

Formula parse_formula(const Setting &setting, const Constants &constants, int variables) {
  if (trim(setting.text).empty())
    setting.fail("an expression is missing");
  std::vector<Function> functions = known_functions();
  for (const auto &[name, table] : constants.tables)
    functions.push_back({name.c_str(), Operation::table, Function::Form::plain, table});
  mu::Parser parser;
  std::array<double, Formula::variable_count> values{};
  try {
    parser.EnableOptimizer(false);
    declare_functions(parser, functions);
    for (const auto &[name, value] : constants)
      parser.DefineConst(name, value);
    for (int k = 0; k < variables; ++k)
      parser.DefineVar(variable_names[k], &values[std::min(k, Formula::variable_count - 1)]);
    parser.SetExpr(unchained(setting, respelt(setting)));
    parser.Eval();
    if (parser.GetNumResults() != 1)
      setting.fail(in_quotes(setting.text) + " has a comma outside a function; write a decimal "
                                             "point for a decimal comma, as in 0.5");
    return translate(parser.GetByteCode(), values.data(), constants.placement.get());
  } catch (const mu::ParserError &error) {
    explain(setting, parser, error);
  }
}

} // namespace resolvent
