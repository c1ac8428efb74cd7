#pragma once

#include "input/input_error.h"

#include <filesystem>
#include <map>
#include <optional>

namespace resolvent {

/// The lines of an Abaqus or CalculiX input file, without comments, and with its includes in place.
class Deck {
public:
  struct Card {
    /// In lower case and without blanks, as are the names of the parameters.
    std::string keyword;
    std::map<std::string, std::string> parameters;
    std::string place;

    bool has(const std::string &name) const { return parameters.count(name) > 0; }
    /// Refuses a card without it.
    const std::string &value(const std::string &name) const;
    [[noreturn]] void fail(const std::string &problem) const {
      throw InputError(place + ": " + problem);
    }
  };

  Deck(const std::string &name, std::string_view bytes, FileReader read);

  /// Passes over the data lines that are left of the card before.
  std::optional<Card> next_card();
  /// Moves to the card's next data line, if it has one.
  bool next_line();
  /// Those of that line. An empty one after the last comma is dropped.
  const std::vector<std::string_view> &fields() const { return fields_; }
  bool ends_in_comma() const { return ends_in_comma_; }
  /// A field that is empty or missing is 0.
  double number(std::size_t field) const;
  long integer(std::size_t field) const;

  /// Makes the file of the card's INPUT the next lines.
  void include(const Card &card);
  std::string place() const;
  [[noreturn]] void fail(const std::string &problem) const {
    throw InputError(place() + ": " + problem);
  }

private:
  struct File {
    std::filesystem::path path;
    std::string text;
    std::size_t position = 0;
    long line = 0;
  };

  /// The next line that is no comment and no include, without moving past it.
  std::optional<std::string_view> peek();
  std::string_view take();
  Card take_card();

  FileReader read_;
  /// The innermost is last.
  std::vector<File> files_;
  int includes_ = 0;
  std::size_t bytes_ = 0;
  std::vector<std::string_view> fields_;
  bool ends_in_comma_ = false;
};

/// Lower case, without blanks or quotes: the form in which Abaqus compares words.
std::string abaqus_word(std::string_view text);

} // namespace resolvent
