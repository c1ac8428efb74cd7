#include "input/text.h"

#include "input/input_error.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>
#include <fstream>
#include <numeric>

namespace resolvent {
namespace {

void append_character(char32_t code, std::string &text) {
  if (code == 0xA0 || code == 0x202F)
    code = ' ';
  else if (code == 0x2212)
    code = '-';
  else if (code == 0xFEFF || code == 0x200B)
    return;
  const int trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<unsigned, 4> lead{0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[trailing] | code >> (6 * trailing));
  for (int k = trailing - 1; k >= 0; --k)
    text += static_cast<char>(0x80 | (code >> (6 * k) & 0x3F));
}

std::string from_utf16(std::string_view bytes, bool little_endian) {
  const auto unit = [&](std::size_t i) -> char32_t {
    const auto first = static_cast<unsigned char>(bytes[i]);
    const auto second = static_cast<unsigned char>(bytes[i + 1]);
    return little_endian ? first | second << 8 : first << 8 | second;
  };
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    char32_t code = unit(i);
    if (code >> 10 == 0x36 && i + 3 < bytes.size() && unit(i + 2) >> 10 == 0x37)
      code = 0x10000 + ((code & 0x3FF) << 10) + (unit(i += 2) & 0x3FF);
    append_character(code >> 11 == 0x1B ? U'?' : code, text);
  }
  return text;
}

/// A byte that starts no UTF-8 sequence is taken as Latin-1.
std::string from_bytes(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const auto lead = static_cast<unsigned char>(bytes[i]);
    if (lead < 0x80) {
      text += bytes[i];
      continue;
    }
    const std::size_t trailing = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
    bool valid = lead >= 0xC2 && lead <= 0xF4 && i + trailing < bytes.size();
    char32_t code = lead & (0x3F >> trailing);
    for (std::size_t k = 1; valid && k <= trailing; ++k) {
      valid = (bytes[i + k] & 0xC0) == 0x80;
      code = code << 6 | (bytes[i + k] & 0x3F);
    }
    append_character(valid ? code : lead, text);
    i += valid ? trailing : 0;
  }
  return text;
}

bool is_ascii(std::string_view bytes) {
  unsigned char bits = 0;
#pragma omp simd reduction(| : bits)
  for (std::size_t i = 0; i < bytes.size(); ++i)
    bits |= static_cast<unsigned char>(bytes[i]);
  return bits < 0x80;
}

bool is_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

std::size_t edit_distance(const std::string &a, const std::string &b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

template <typename Number>
std::optional<Number> parse(std::string_view text) {
  if (text.size() > 1 && text.front() == '+' && text[1] != '-')
    text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size())
    return std::nullopt;
  return value;
}

} // namespace

std::string read_file(const std::filesystem::path &path, const std::string &what,
                      std::size_t limit) {
  const std::string failed = path.string() + ": cannot read this " + what + ": ";
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    throw InputError(failed + "it is a folder");
  std::ifstream file(path, std::ios::binary);
  if (!file)
    throw InputError(failed + std::strerror(errno) +
                     "; a path in a parameter file is relative to that file");
  if (std::filesystem::is_character_file(path, ignored))
    throw InputError(failed + "it is a device");
  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  const bool too_large = std::filesystem::is_regular_file(path, ignored) &&
                         std::filesystem::file_size(path, ignored) > limit;
  while (!too_large && file && bytes.size() <= limit) {
    file.read(buffer.data(), buffer.size());
    bytes.append(buffer.data(), file.gcount());
  }
  if (too_large || bytes.size() > limit)
    throw InputError(failed + "it is above the limit of " + std::to_string(limit >> 20) + " MiB");
  return bytes;
}

std::string decode_text(std::string_view bytes) {
  const std::string_view start = bytes.substr(0, 2);
  const bool has_pair = start.size() == 2;
  std::string text;
  if (start == "\xFF\xFE" || (has_pair && start[0] != 0 && start[1] == 0))
    text = from_utf16(bytes, true);
  else if (start == "\xFE\xFF" || (has_pair && start[0] == 0 && start[1] != 0))
    text = from_utf16(bytes, false);
  else
    text = is_ascii(bytes) ? std::string(bytes) : from_bytes(bytes);
  std::size_t kept = std::min(text.find('\r'), text.size());
  for (std::size_t i = kept; i < text.size(); ++i)
    if (text[i] != '\r' || text[i + 1] != '\n')
      text[kept++] = text[i] == '\r' ? '\n' : text[i];
  // Old editors end a file with Ctrl-Z.
  text.resize(kept > 0 && text[kept - 1] == '\x1A' ? kept - 1 : kept);
  return text;
}

std::string trim(std::string_view text) {
  while (!text.empty() && is_space(text.front()))
    text.remove_prefix(1);
  while (!text.empty() && is_space(text.back()))
    text.remove_suffix(1);
  return std::string(text);
}

std::string normalized(std::string_view text) {
  std::string result;
  for (const char c : trim(text))
    if (!is_space(c))
      result += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    else if (result.back() != ' ')
      result += ' ';
  return result;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  if (trim(text).empty())
    return parts;
  int depth = 0;
  bool quoted = false;
  std::size_t begin = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    quoted = quoted != (text[i] == '"');
    if (!quoted)
      depth += text[i] == '(' || text[i] == '[' ? 1 : text[i] == ')' || text[i] == ']' ? -1 : 0;
    if (text[i] == separator && depth <= 0 && !quoted) {
      parts.push_back(trim(text.substr(begin, i - begin)));
      begin = i + 1;
    }
  }
  if (std::string last = trim(text.substr(begin)); !last.empty())
    parts.push_back(std::move(last));
  return parts;
}

std::optional<std::vector<std::string>> bracketed_items(std::string_view text) {
  if (text.size() < 2 || text.front() != '[' || text.back() != ']')
    return std::nullopt;
  return split(text.substr(1, text.size() - 2), ',');
}

std::string join(const std::vector<std::string> &parts, const std::string &separator) {
  std::string text;
  for (const std::string &part : parts)
    text += (&part == parts.data() ? "" : separator) + part;
  return text;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t longest = 70;
  std::string shown = from_bytes(text.substr(0, longest));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  return "'" + shown + (text.size() > longest ? "...'" : "'");
}

std::optional<std::string> nearest(const std::string &word,
                                   const std::vector<std::string> &candidates) {
  const std::string wanted = normalized(word.substr(0, 100));
  std::optional<std::string> best;
  std::size_t least = 2 + wanted.size() / 3;
  for (const std::string &candidate : candidates) {
    const std::string known = normalized(candidate);
    std::size_t distance = edit_distance(wanted, known);
    if (std::min(wanted.size(), known.size()) >= 3 &&
        (known.find(wanted) != std::string::npos || wanted.find(known) != std::string::npos))
      distance = std::min<std::size_t>(distance, 2);
    if (distance < least) {
      least = distance;
      best = candidate;
    }
  }
  return best;
}

std::optional<double> to_number(std::string_view text) {
  const std::optional<double> value = parse<double>(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<double> to_data_number(std::string_view text) {
  if (const std::optional<double> plain = to_number(text))
    return plain;
  const std::size_t end = text.find_first_of("eEdD+-", 1);
  if (end == std::string_view::npos)
    return std::nullopt;
  const std::string_view exponent =
      text.substr(end + (text[end] == '+' || text[end] == '-' ? 0 : 1));
  const std::optional<double> mantissa = to_number(text.substr(0, end));
  const std::optional<long> power = to_integer(exponent);
  // Without a letter, only a decimal point tells the number from a date or a range.
  if (!mantissa || !power || (exponent.size() + end == text.size() && text.find('.') > end))
    return std::nullopt;
  const std::optional<double> value =
      to_number(std::string(text.substr(0, end)) + "e" + std::to_string(*power));
  return value || *power > 0 ? value : 0;
}

std::optional<long> to_integer(std::string_view text) {
  return parse<long>(text);
}

std::string to_text(double value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

std::string aligned(std::vector<std::vector<std::string>> cells) {
  for (std::size_t k = 0; k < cells.front().size(); ++k) {
    std::size_t width = 0;
    for (const std::vector<std::string> &row : cells)
      width = std::max(width, row[k].size());
    for (std::vector<std::string> &row : cells)
      row[k].insert(0, width - row[k].size(), ' ');
  }
  std::vector<std::string> lines;
  lines.reserve(cells.size());
  for (const std::vector<std::string> &row : cells)
    lines.push_back(join(row, "  "));
  return join(lines, "\n");
}

} // namespace resolvent
