#pragma once

#include "expressions/expression.h"
#include "input/text.h"
#include "parameters/conditions.h"

#include <cmath>

namespace resolvent {

/// Declarations of parameters, each bound to the member that it sets.
class ParameterTable {
public:
  template <typename T>
  struct Parser {
    /// What the reference says of the values.
    std::string values;
    std::function<T(const Setting &)> parse;
    /// The proper spelling of a value, where there are several.
    std::function<std::string(const T &)> spell = {};
  };

  using Absolute = std::function<std::string(const std::string &path)>;
  /// Gives a text with its paths made absolute.
  using PathFinder = std::function<std::string(const std::string &text, const Absolute &)>;

  struct Entry {
    std::string section;
    std::string key;
    std::string default_text;
    std::string description;
    std::string values;
    /// This is null unless the text has paths.
    PathFinder with_paths;
    /// Sets the member, and corrects the spelling of the text.
    std::function<void(Setting &)> assign;

    /// The key has an effect only where all of these hold.
    std::vector<Condition> conditions;

    std::string name() const { return section + "/" + key; }
    Entry &only_for(const std::vector<Condition> &more) {
      conditions.insert(conditions.end(), more.begin(), more.end());
      return *this;
    }
  };

  /// Numbers may be expressions in these constants, which are read when a number is.
  explicit ParameterTable(const Constants &constants) : constants_(constants) {}

  const std::vector<Entry> &entries() const { return entries_; }
  void section(const std::string &name) {
    section_ = name;
    conditions_.clear();
  }
  /// The keys that follow in the section have these conditions.
  void only_for(std::vector<Condition> conditions) { conditions_ = std::move(conditions); }

  template <typename T>
  Entry &add(const std::string &key, T &member, const std::string &default_text,
             const Parser<T> &parser, const std::string &description) {
    return entries_.emplace_back(Entry{section_, key, default_text, description, parser.values,
                                       nullptr,
                                       [&member, parser](Setting &text) {
                                         member = parser.parse(text);
                                         if (parser.spell)
                                           text.text = parser.spell(member);
                                       },
                                       conditions_});
  }
  Entry &text(const std::string &key, Setting &member, const std::string &default_text,
              const std::string &description);
  /// By default the whole text is one path.
  Entry &path(const std::string &key, Setting &member, const std::string &description,
              const PathFinder &with_paths = {});

  /// Parses a number from `lowest` to `highest`. The word `auto` gives 0 where it is allowed.
  Parser<double> number(double lowest, double highest, bool automatic = false) const;
  Parser<int> integer(int lowest, int highest, bool automatic = false) const;
  /// Parses up to `most` numbers: a list, or linear(first, last, count), or log(first, last,
  /// count).
  Parser<std::vector<double>> sequence(double lowest, double highest, int most) const;
  static Parser<bool> boolean();

  /// The names are in the order of the enumerators.
  template <typename Enumeration>
  static Parser<Enumeration> choice(const std::vector<std::string> &names) {
    return {
        join(names, " | "),
        [names](const Setting &text) { return static_cast<Enumeration>(index_of(text, names)); },
        [names](const Enumeration &value) { return names[static_cast<int>(value)]; }};
  }

  template <typename T>
  static Parser<std::vector<T>> list_of(const Parser<T> &parser) {
    return {"a list, each " + parser.values, [parser](const Setting &text) {
              std::vector<T> items;
              for (const std::string &item : split(text.text, ','))
                items.push_back(parser.parse(text.with_text(item)));
              return items;
            }};
  }

private:
  static int index_of(const Setting &text, const std::vector<std::string> &names);

  const Constants &constants_;
  std::string section_;
  std::vector<Condition> conditions_;
  std::vector<Entry> entries_;
};

} // namespace resolvent
