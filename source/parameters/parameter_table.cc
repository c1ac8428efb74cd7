#include "parameters/parameter_table.h"

#include "base/failure.h"

#include <algorithm>

namespace resolvent {
namespace {

/// Letters and digits alone, so that "Crank–Nicolson" and "Schrödinger" are understood.
std::string skeleton(std::string text) {
  for (const char *umlaut : {"ö", "Ö"})
    if (const std::size_t at = text.find(umlaut); at != std::string::npos)
      text.replace(at, 2, "oe");
  text = normalized(text);
  text.erase(std::remove_if(text.begin(), text.end(),
                            [](unsigned char c) { return c >= 128 || std::isalnum(c) == 0; }),
             text.end());
  return text;
}

} // namespace

ParameterTable::Entry &ParameterTable::text(const std::string &key, Setting &member,
                                            const std::string &default_text,
                                            const std::string &description) {
  return add<Setting>(key, member, default_text, {"", [](const Setting &text) { return text; }},
                      description);
}

ParameterTable::Entry &ParameterTable::path(const std::string &key, Setting &member,
                                            const std::string &description,
                                            const PathFinder &with_paths) {
  Entry &entry = text(key, member, "", description);
  entry.with_paths =
      with_paths ? with_paths
                 : [](const std::string &text, const Absolute &absolute) { return absolute(text); };
  return entry;
}

ParameterTable::Parser<double> ParameterTable::number(double lowest, double highest,
                                                      bool automatic) const {
  const std::string values = std::string(automatic ? "auto, or " : "") + "a number from " +
                             brief(lowest, 8) + " to " + brief(highest, 8);
  return {values, [=, &constants = constants_](const Setting &text) {
            if (automatic && normalized(text.text) == "auto")
              return 0.0;
            const std::optional<double> plain = to_number(text.text);
            const double value =
                plain ? *plain : Expression(text, constants, Expression::Arguments::none)({});
            if (value < lowest || value > highest)
              text.fail("must be " + values + ", not " + in_quotes(text.text));
            return value;
          }};
}

ParameterTable::Parser<int> ParameterTable::integer(int lowest, int highest, bool automatic) const {
  const Parser<double> real = number(lowest, highest, automatic);
  std::string values = real.values;
  values.insert(values.find("number"), "whole ");
  return {values, [real](const Setting &text) {
            const double value = real.parse(text);
            if (value != std::round(value))
              text.fail("must be a whole number, not " + in_quotes(text.text));
            return static_cast<int>(value);
          }};
}

ParameterTable::Parser<std::vector<double>> ParameterTable::sequence(double lowest, double highest,
                                                                     int most) const {
  const Parser<double> real = number(lowest, highest);
  const Parser<int> length = integer(2, most);
  const auto parse_item = [=](const Setting &item, std::vector<double> &values) {
    const std::size_t open = std::min(item.text.find('('), item.text.size());
    const std::string name = normalized(item.text.substr(0, open));
    const std::vector<std::string> arguments =
        open < item.text.size() && item.text.back() == ')'
            ? split(item.text.substr(open + 1, item.text.size() - open - 2), ',')
            : std::vector<std::string>();
    // With one argument, log is the function of a number's expression.
    if (name != "linear" && (name != "log" || arguments.size() < 2)) {
      values.push_back(real.parse(item));
      return;
    }
    if (arguments.size() != 3)
      item.fail("write " + name + "(first, last, count), not " + in_quotes(item.text));
    const double first = real.parse(item.with_text(arguments[0]));
    const double last = real.parse(item.with_text(arguments[1]));
    const int intervals = length.parse(item.with_text(arguments[2])) - 1;
    if (name == "log" && std::min(first, last) <= 0)
      item.fail("the ends of " + in_quotes(item.text) + " must be positive");
    for (int k = 0; k <= intervals; ++k) {
      const double part = static_cast<double>(k) / intervals;
      const double value =
          name == "log" ? first * std::pow(last / first, part) : first + part * (last - first);
      // The tenth of log(1e-5, 1e-2, 31) should be 1e-4.
      values.push_back(k == 0 ? first : k == intervals ? last : *to_number(brief(value, 14)));
    }
  };
  return {"a list of numbers, linear(first, last, count) and log(first, last, count)",
          [=](const Setting &text) {
            std::vector<double> values;
            for (const std::string &item : split(text.text, ',')) {
              parse_item(text.with_text(item), values);
              if (static_cast<int>(values.size()) > most)
                text.fail("this makes more than " + std::to_string(most) + " values");
            }
            return values;
          }};
}

ParameterTable::Parser<bool> ParameterTable::boolean() {
  return {"false | true",
          [](const Setting &text) {
            const std::string word = normalized(text.text);
            if (word == "yes" || word == "on" || word == "no" || word == "off")
              return word == "yes" || word == "on";
            return index_of(text, {"false", "true"}) == 1;
          },
          [](const bool &value) { return value ? "true" : "false"; }};
}

int ParameterTable::index_of(const Setting &text, const std::vector<std::string> &names) {
  for (std::size_t k = 0; k < names.size(); ++k)
    if (skeleton(names[k]) == skeleton(text.text))
      return static_cast<int>(k);
  const std::optional<std::string> guess = nearest(text.text, names);
  text.fail(in_quotes(text.text) + " is none of " + join(names, ", ") +
            (guess ? "; did you mean '" + *guess + "'?" : ""));
}

} // namespace resolvent
