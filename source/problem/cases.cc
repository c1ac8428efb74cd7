#include "problem/cases.h"

#include "parameters/parameter_table.h"
#include "physics/field.h"

#include <algorithm>

namespace resolvent {
namespace {

constexpr int most_cases = 1000;
constexpr std::size_t longest_name = 64;

struct Definition {
  std::string name;
  std::string value;
};
using Definitions = std::vector<Definition>;

bool is_word_character(unsigned char c) {
  return std::isalnum(c) != 0 || c == '_';
}

/// A name becomes a folder and a cell of a table, and must mean nothing else there.
void check_name(const Setting &name) {
  const auto is_letter = [](unsigned char c) { return is_word_character(c) || c >= 128; };
  const bool is_plain = std::all_of(name.text.begin(), name.text.end(), [&](char c) {
    return is_letter(c) || std::string_view(" .+-").find(c) != std::string_view::npos;
  });
  if (!is_plain || !is_letter(name.text.front()) || name.text.size() > longest_name)
    name.fail(in_quotes(name.text) +
              " cannot name a case; begin with a letter or a digit, and use at most " +
              std::to_string(longest_name) + " of those, spaces and _ . + -");
}

Definitions definitions_in(const Setting &list) {
  Definitions definitions;
  for (const std::string &text : split(list.text, ',')) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos)
      list.fail("expected 'name=value', found " + in_quotes(text) +
                "; commas separate the constants, and semicolons the cases, as in 'wind: p=1e3, "
                "g=0; snow: p=0, g=9.81'");
    definitions.push_back({trim(text.substr(0, equals)), trim(text.substr(equals + 1))});
  }
  return definitions;
}

bool is_sweep(const std::string &value) {
  const std::size_t open = value.find('(');
  if (open == std::string::npos || value.back() != ')')
    return false;
  const std::string function = normalized(value.substr(0, open));
  return function == "linear" ||
         (function == "log" &&
          split(value.substr(open + 1, value.size() - open - 2), ',').size() > 1);
}

/// Makes all combinations of the values of the sweeps, of which the last runs fastest.
std::vector<Definitions> combinations(const Setting &list, const Settings &settings) {
  std::vector<Definitions> all(1);
  for (const Definition &definition : definitions_in(list)) {
    for (const Definition &earlier : all.front())
      if (earlier.name == definition.name)
        list.fail("a case sets " + in_quotes(definition.name) +
                  " twice; put a semicolon between two cases");
    std::vector<std::string> values{definition.value};
    if (is_sweep(definition.value)) {
      // The constants may need this very sweep, so they are read only if its ends need them.
      const Setting &named = settings.setting("Problem/Constants");
      const Definitions declared = definitions_in(named);
      const bool needs_them =
          std::any_of(declared.begin(), declared.end(), [&](const Definition &constant) {
            return mentions(definition.value, constant.name);
          });
      const Constants constants = needs_them ? parse_constants(named) : Constants();
      values.clear();
      for (const double value : ParameterTable(constants)
                                    .sequence(-1e300, 1e300, most_cases)
                                    .parse(list.with_text(definition.value)))
        values.push_back(to_text(value));
    }
    if (all.size() * values.size() > most_cases)
      list.fail("this makes more than " + std::to_string(most_cases) + " cases");
    std::vector<Definitions> longer;
    for (const Definitions &start : all)
      for (const std::string &value : values)
        longer.emplace_back(start).push_back({definition.name, value});
    all = std::move(longer);
  }
  return all;
}

/// A value takes the place of the declared one, so that the constants behind it follow it.
Case make_case(const std::string &name, const Definitions &own, const Settings &settings) {
  Case result{name, {}, settings};
  Setting &constants = result.settings.settings.at("Problem/Constants");
  Definitions all = definitions_in(constants);
  Index added = 0;
  for (const Definition &definition : own) {
    result.constants.push_back(definition.name);
    const auto declared = std::find_if(all.begin(), all.end(), [&](const Definition &other) {
      return other.name == definition.name;
    });
    if (declared != all.end()) {
      *declared = definition;
      continue;
    }
    // A new one stands as early as the constants that it needs allow.
    for (Index k = added; k < count(all); ++k)
      added = mentions(definition.value, all[k].name) ? k + 1 : added;
    all.insert(all.begin() + added++, definition);
  }
  std::vector<std::string> texts;
  for (const Definition &definition : all)
    texts.push_back(definition.name + "=" + definition.value);
  constants = {join(texts, ", "), constants.origin + " in the case " + in_quotes(name)};
  result.settings.settings.at("Study/Cases").text.clear();
  return result;
}

/// A misspelt constant would give the same result for every case, in silence.
void refuse_unused_constants(const Case &one, const Setting &key) {
  const Definitions all = definitions_in(one.settings.setting("Problem/Constants"));
  for (const std::string &name : one.constants) {
    bool is_used = std::any_of(all.begin(), all.end(), [&](const Definition &other) {
      return mentions(other.value, name);
    });
    for (const std::string &given : one.settings.given)
      is_used = is_used ||
                (given != "Problem/Constants" && mentions(one.settings.setting(given).text, name));
    if (!is_used)
      key.fail("the case " + in_quotes(one.name) + " sets " + in_quotes(name) +
               ", which no key uses; check its spelling, or use it in an expression");
  }
}

} // namespace

bool mentions(const std::string &text, const std::string &name) {
  for (std::size_t at = text.find(name); !name.empty() && at != std::string::npos;
       at = text.find(name, at + 1))
    if ((at == 0 || !is_word_character(text[at - 1])) && !is_word_character(text[at + name.size()]))
      return true;
  return false;
}

std::vector<Case> parse_cases(const Settings &settings) {
  const Setting &key = settings.setting("Study/Cases");
  std::vector<Case> cases;
  std::set<std::string> names;
  for (const auto &[label, list] : parse_labelled(key)) {
    if (label.text.empty() && list.text.empty())
      continue;
    if (!label.text.empty())
      check_name(label);
    const std::vector<Definitions> all = combinations(list, settings);
    for (std::size_t k = 0; k < all.size(); ++k) {
      const std::string name = label.text.empty() ? std::to_string(cases.size() + 1)
                               : all.size() == 1  ? label.text
                                                  : label.text + "-" + std::to_string(k + 1);
      // Some file systems cannot tell capitals from small letters.
      if (!names.insert(normalized(name)).second)
        key.fail("two cases are named " + in_quotes(name) + "; give each a name of its own");
      refuse_unused_constants(cases.emplace_back(make_case(name, all[k], settings)), key);
    }
    if (cases.size() > most_cases)
      key.fail("this makes more than " + std::to_string(most_cases) + " cases");
  }
  return cases;
}

} // namespace resolvent
