#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace resolvent {

/// Of a mesh, a matrix or a table, in bytes. MPI counts with 32 bits.
constexpr std::size_t largest_input = 2000UL << 20U;

/// The bytes of a regular file or pipe of at most `limit` bytes. `what` names it in messages.
std::string read_file(const std::filesystem::path &path, const std::string &what,
                      std::size_t limit);
/// UTF-8 with \n line ends, from UTF-8, UTF-16 or Latin-1 with any line ends, with or without a
/// byte-order mark. No-break spaces and typographic minus signs become plain ones.
std::string decode_text(std::string_view bytes);

std::string trim(std::string_view text);
/// Lower case, trimmed, with single spaces: the form in which names are compared.
std::string normalized(std::string_view text);
/// The trimmed parts between separators that are outside parentheses, square brackets and double
/// quotes.
std::vector<std::string> split(std::string_view text, char separator);
/// The items of "[a, b]"; nothing if the text is not in square brackets.
std::optional<std::vector<std::string>> bracketed_items(std::string_view text);
std::string join(const std::vector<std::string> &parts, const std::string &separator);
/// Makes lines in which the cells of a column end at the same place.
std::string aligned(std::vector<std::vector<std::string>> cells);

/// The text in quotes for a message: shortened, and without control characters.
std::string in_quotes(std::string_view text);
/// The candidate that `word` is most likely a misspelling of.
std::optional<std::string> nearest(const std::string &word,
                                   const std::vector<std::string> &candidates);

/// A finite number in any locale, if that is all of the text.
std::optional<double> to_number(std::string_view text);
/// The same as data files have it: also Fortran's 1.5D+00 and 0.1-100, and 0 for what underflows.
std::optional<double> to_data_number(std::string_view text);
std::optional<long> to_integer(std::string_view text);
/// The shortest text that reads back as the same number.
std::string to_text(double value);

} // namespace resolvent
