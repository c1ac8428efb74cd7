#include "mesh/readers/abaqus_deck.h"

#include "input/text.h"

#include <algorithm>

namespace resolvent {
namespace {

constexpr std::size_t deepest_include = 16;
constexpr int most_includes = 10000;
constexpr std::size_t most_bytes = 4000UL << 20U;

std::string_view stripped(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t");
  return first == std::string_view::npos
             ? std::string_view()
             : text.substr(first, text.find_last_not_of(" \t") + 1 - first);
}

std::string_view unquoted(std::string_view text) {
  return text.size() >= 2 && text.front() == '"' && text.back() == '"'
             ? text.substr(1, text.size() - 2)
             : text;
}

void split_line(std::string_view line, std::vector<std::string_view> &fields) {
  fields.clear();
  bool quoted = false;
  std::size_t begin = 0;
  for (std::size_t k = 0; k <= line.size(); ++k)
    if (k == line.size() || (line[k] == ',' && !quoted)) {
      fields.push_back(stripped(line.substr(begin, k - begin)));
      begin = k + 1;
    } else if (line[k] == '"') {
      quoted = !quoted;
    }
  while (!fields.empty() && fields.back().empty())
    fields.pop_back();
}

} // namespace

std::string abaqus_word(std::string_view text) {
  std::string word;
  for (const unsigned char c : text)
    if (c != ' ' && c != '\t' && c != '"')
      word += static_cast<char>(c < 128 ? std::tolower(c) : c);
  return word;
}

const std::string &Deck::Card::value(const std::string &name) const {
  const auto found = parameters.find(name);
  if (found == parameters.end() || found->second.empty())
    fail("the card *" + keyword + " needs the parameter '" + name + "=...'");
  return found->second;
}

Deck::Deck(const std::string &name, std::string_view bytes, FileReader read)
    : read_(std::move(read)) {
  // Views into the texts must outlast an include.
  files_.reserve(deepest_include + 1);
  files_.push_back({name, decode_text(bytes)});
}

std::string Deck::place() const {
  return files_.back().path.string() + ":" + std::to_string(files_.back().line);
}

std::string_view Deck::take() {
  File &file = files_.back();
  const std::size_t end = std::min(file.text.find('\n', file.position), file.text.size());
  const std::string_view line =
      std::string_view(file.text).substr(file.position, end - file.position);
  file.position = std::min(end + 1, file.text.size());
  ++file.line;
  return stripped(line);
}

std::optional<std::string_view> Deck::peek() {
  while (true) {
    File &file = files_.back();
    if (file.position == file.text.size()) {
      if (files_.size() == 1)
        return std::nullopt;
      files_.pop_back();
      continue;
    }
    const std::size_t begin = file.position;
    const std::string_view line = take();
    // CalculiX's examples have lines for its own scripts that begin with ">**".
    if (line.empty() || line.substr(0, 2) == "**" || line.substr(0, 3) == ">**")
      continue;
    file.position = begin;
    --file.line;
    if (line.front() != '*' || abaqus_word(line.substr(0, line.find(','))) != "*include")
      return line;
    include(take_card());
  }
}

Deck::Card Deck::take_card() {
  std::string text(take().substr(1));
  Card card{{}, {}, place()};
  // Many files have a comma at the end of a card that does not go on.
  while (!text.empty() && text.back() == ',') {
    const File &file = files_.back();
    const std::string_view rest = std::string_view(file.text).substr(file.position);
    const std::string_view next = stripped(rest.substr(0, rest.find('\n')));
    if (next.empty() || next.front() == '*' ||
        (next.find('=') == std::string_view::npos && abaqus_word(next) != "generate"))
      break;
    text += take();
  }
  std::vector<std::string_view> parts;
  split_line(text, parts);
  card.keyword = parts.empty() ? "" : abaqus_word(parts.front());
  for (std::size_t k = 1; k < parts.size(); ++k) {
    const std::size_t equals = parts[k].find('=');
    card.parameters[abaqus_word(parts[k].substr(0, equals))] =
        equals == std::string_view::npos ? "" : unquoted(stripped(parts[k].substr(equals + 1)));
  }
  return card;
}

std::optional<Deck::Card> Deck::next_card() {
  while (const std::optional<std::string_view> line = peek()) {
    if (line->front() == '*')
      return take_card();
    take();
  }
  return std::nullopt;
}

bool Deck::next_line() {
  const std::optional<std::string_view> line = peek();
  if (!line || line->front() == '*')
    return false;
  ends_in_comma_ = line->back() == ',';
  split_line(take(), fields_);
  return true;
}

double Deck::number(std::size_t field) const {
  if (field >= fields_.size() || fields_[field].empty())
    return 0;
  const std::optional<double> value = to_data_number(fields_[field]);
  if (!value)
    fail("expected a number, found " + in_quotes(fields_[field]) +
         "; numbers take a decimal point and commas between them, and no *PARAMETER");
  return *value;
}

long Deck::integer(std::size_t field) const {
  const std::optional<long> value =
      field < fields_.size() ? to_integer(fields_[field]) : std::nullopt;
  if (!value || *value < 0)
    fail("expected the number of a node or an element, found " +
         (field < fields_.size() ? in_quotes(fields_[field]) : "nothing") +
         "; numbers take commas between them");
  return *value;
}

void Deck::include(const Card &card) {
  if (files_.size() > deepest_include || ++includes_ > most_includes || bytes_ > most_bytes)
    card.fail("includes may nest " + std::to_string(deepest_include) + " deep, number " +
              std::to_string(most_includes) + " and hold " + std::to_string(most_bytes >> 20U) +
              " MiB; does a file include itself?");
  std::string name = card.value("input");
  std::replace(name.begin(), name.end(), '\\', '/');
  // Abaqus looks beside the main file, and other programs beside the one that includes.
  std::filesystem::path path = files_.front().path.parent_path() / name;
  std::string bytes;
  try {
    bytes = read_({path.string(), card.place});
  } catch (const InputError &) {
    if (files_.size() == 1)
      throw;
    path = files_.back().path.parent_path() / name;
    bytes = read_({path.string(), card.place});
  }
  bytes_ += bytes.size();
  files_.push_back({path, decode_text(bytes)});
}

} // namespace resolvent
