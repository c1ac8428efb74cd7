// Not deal.II's ParameterHandler. Users would lose the file and line in errors that are found after
// the reading, the guesses at a misspelt key, and files in UTF-16 or Latin-1.

#include "parameters/parameter_file.h"

#include "input/text.h"

#include <sstream>

namespace resolvent {
namespace {

constexpr int deepest_include = 8;
constexpr int most_readings = 64;
constexpr std::size_t largest_file = 1U << 20U;

std::string without_comment(const std::string &line) {
  std::string text;
  for (std::size_t i = 0; i < line.size() && line[i] != '#'; ++i)
    text += line[i] == '\\' && line[i + 1] == '#' ? line[++i] : line[i];
  return trim(text);
}

class Reader {
public:
  std::vector<Assignment> assignments;

  void read(const std::filesystem::path &path, std::string_view bytes, std::string section,
            int depth) {
    const int reading = ++readings_;
    const std::string outer_section = section;
    std::istringstream lines(decode_text(bytes));
    std::string opened_at;
    int number = 0;
    for (std::string line; std::getline(lines, line);) {
      const std::string place = path.string() + ":" + std::to_string(++number);
      const Setting statement{joined(line, lines, number), place};
      if (statement.text.empty())
        continue;
      const std::size_t gap = statement.text.find_first_of(" \t");
      const std::string keyword = normalized(statement.text.substr(0, gap));
      const std::string rest = gap == std::string::npos ? "" : trim(statement.text.substr(gap));
      if (keyword == "subsection") {
        if (!section.empty())
          statement.fail("subsection " + in_quotes(section) +
                         " is still open; close it with 'end'");
        if (rest.empty())
          statement.fail("'subsection' needs a name");
        section = rest;
        opened_at = place;
      } else if (keyword == "end" && rest.empty()) {
        if (section == outer_section)
          statement.fail("this 'end' has no 'subsection'; remove it");
        section.clear();
      } else if (keyword == "include") {
        include(statement, path.parent_path() / rest, section, depth);
      } else {
        const std::size_t equals = rest.find('=');
        if (keyword != "set" || equals == std::string::npos)
          statement.fail(
              "cannot read " + in_quotes(statement.text) +
              "; a line is 'subsection Name', 'set Key = value', 'end' or 'include file'");
        assignments.push_back({section, trim(rest.substr(0, equals)), trim(rest.substr(equals + 1)),
                               place, path.parent_path(), reading});
      }
    }
    if (section != outer_section)
      throw InputError(opened_at + ": subsection " + in_quotes(section) +
                       " has no 'end'; add one, or see whether the file has been cut off");
  }

private:
  static std::string joined(std::string line, std::istream &lines, int &number) {
    std::string text = without_comment(line);
    while (!text.empty() && text.back() == '\\') {
      text.pop_back();
      if (!std::getline(lines, line))
        break;
      ++number;
      text += without_comment(line);
    }
    return trim(text);
  }

  void include(const Setting &statement, const std::filesystem::path &path,
               const std::string &section, int depth) {
    if (depth == deepest_include || readings_ == most_readings)
      statement.fail("includes may nest " + std::to_string(deepest_include) + " deep and number " +
                     std::to_string(most_readings) + "; does a file include itself?");
    std::string bytes;
    try {
      bytes = read_file(path, "included file", largest_file);
    } catch (const InputError &error) {
      statement.fail(error.what());
    }
    read(path, bytes, section, depth + 1);
  }

  int readings_ = 0;
};

} // namespace

std::vector<Assignment> parse_parameter_file(const std::filesystem::path &path,
                                             std::string_view bytes) {
  Reader reader;
  reader.read(path, bytes, "", 0);
  return reader.assignments;
}

std::vector<Assignment> read_parameter_file(const std::filesystem::path &path) {
  return parse_parameter_file(path, read_file(path, "parameter file", largest_file));
}

Assignment parse_assignment(const std::string &text) {
  const std::size_t equals = text.find('=');
  const std::size_t slash = text.find('/');
  if (equals == std::string::npos || slash > equals || text.find('\n') != std::string::npos)
    throw InputError("--set " + in_quotes(text) + ": expected 'Section/Key=value' on one line");
  return {trim(text.substr(0, slash)),
          trim(text.substr(slash + 1, equals - slash - 1)),
          trim(text.substr(equals + 1)),
          "--set",
          {},
          0};
}

std::string escaped_value(const std::string &value) {
  std::string text;
  for (const char c : value)
    text += c == '#' ? "\\#" : std::string(1, c);
  return text;
}

} // namespace resolvent
