#include "expressions/csv_table.h"

#include "expressions/timestamp.h"
#include "input/input_error.h"
#include "input/text.h"

#include <algorithm>

namespace resolvent {
namespace {

using Cells = std::vector<std::string>;
constexpr std::size_t most_rows = 1000000;

/// A space stands for any run of blanks.
Cells cells_of(std::string_view line, char separator) {
  Cells cells(1);
  bool quoted = false;
  for (const char c : line)
    if (c == '"')
      quoted = !quoted;
    else if (quoted || (c != separator && (separator != ' ' || c != '\t')))
      cells.back() += c;
    else if (separator != ' ' || !cells.back().empty())
      cells.emplace_back();
  for (std::string &cell : cells)
    cell = trim(cell);
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
  return cells;
}

std::optional<double> number_in(std::string cell) {
  std::replace(cell.begin(), cell.end(), ',', '.');
  return to_data_number(cell);
}

bool is_data(const Cells &cells) {
  const auto is_entry = [](const std::string &cell) {
    return number_in(cell) || to_timestamp(cell);
  };
  return cells.size() >= 2 && is_entry(cells[0]) &&
         std::any_of(cells.begin() + 1, cells.end(), is_entry);
}

/// Also with a value such as (3.5), so that a first or last row is refused and not taken for text.
bool is_meant_as_data(const Cells &cells) {
  return is_data(cells) || (cells.size() >= 2 && is_data({cells[0], "0"}) &&
                            cells[1].find_first_of("0123456789") != std::string::npos &&
                            cells[1].find_first_not_of("0123456789.,' +-()%") == std::string::npos);
}

class CsvReader {
public:
  CsvReader(std::string file, std::string_view bytes)
      : file_(std::move(file)), text_(decode_text(bytes)) {
    for (std::size_t begin = 0; begin < text_.size();) {
      const std::size_t end = std::min(text_.find('\n', begin), text_.size());
      lines_.push_back(std::string_view(text_).substr(begin, end - begin));
      begin = end + 1;
    }
    if (lines_.size() > 2 * most_rows)
      fail("a table may have " + std::to_string(most_rows) + " rows; thin it out");
    find_separator();
    while (line_ < lines_.size() && !is_meant_as_data(cells_at(line_)))
      ++line_;
    if (line_ == lines_.size())
      throw InputError(file_ + ": no line has a time and a value; a table has numbers in two "
                               "columns, as in '0.5, 20', and dates as 2026-03-31 14:05");
    for (std::size_t k = line_; k > 0 && headers_.size() < 3; --k)
      if (Cells cells = cells_of(lines_[k - 1].substr(std::min(
                                     lines_[k - 1].find_first_not_of("#% "), lines_[k - 1].size())),
                                 separator_);
          cells.size() >= 2)
        headers_.push_back(std::move(cells));
  }

  void choose_columns(const std::vector<std::string> &columns, std::vector<std::string> &notes) {
    const Cells first = cells_at(line_);
    // pandas and R write a column of row numbers without a name.
    const bool has_index =
        first.size() > 2 && !headers_.empty() && headers_.front().front().empty();
    of_time_ = columns.size() == 2 ? column_named(columns.front()) : has_index ? 1 : 0;
    const auto stamp = [&](std::size_t k) {
      return k < first.size() ? to_timestamp(first[k]).value_or(Timestamp()) : Timestamp();
    };
    is_split_ =
        stamp(of_time_).has_date && !stamp(of_time_).has_clock && stamp(of_time_ + 1).has_clock;
    of_value_ = columns.empty() ? of_time_ + (is_split_ ? 2 : 1) : column_named(columns.back());
    if (separator_ == ',' && !headers_.empty() && headers_.front().size() == 2 &&
        first.size() > 2 && !is_split_ && lines_[line_ - 1].substr(0, 1) != "#")
      fail("this row has more cells than the header; with decimal commas, separate the cells by "
           "';'");
    if (columns.empty() && first.size() > of_value_ + 1)
      notes.push_back(file_ + " has " + std::to_string(first.size()) +
                      " columns, and the values are taken from column " +
                      std::to_string(of_value_ + 1) +
                      "; write '[name]' or '[number]' behind the file to choose");
  }

  std::shared_ptr<RowTable> read(const std::string &name, std::vector<std::string> &notes) {
    std::size_t end = lines_.size();
    while (!is_meant_as_data(cells_at(end - 1)))
      --end;
    long gaps = 0;
    for (; line_ < end; ++line_)
      if (const Cells cells = cells_at(line_); !cells.empty() && !add_row(cells))
        ++gaps;
    for (; line_ < lines_.size(); ++line_)
      gaps += cells_at(line_).empty() ? 0 : 1;
    if (values_.size() < 2 || values_.size() > most_rows)
      throw InputError(file_ + ": column " + std::to_string(of_value_ + 1) + " has " +
                       std::to_string(values_.size()) + " numbers, and a table needs from 2 to " +
                       std::to_string(most_rows));
    if (gaps > 0)
      notes.push_back(file_ + ": " + std::to_string(gaps) +
                      " rows without a value were passed over");
    return std::make_shared<RowTable>(name, times_, values_);
  }

private:
  [[noreturn]] void fail(const std::string &problem) const {
    throw InputError(file_ + ":" + std::to_string(line_ + 1) + ": " + problem);
  }

  /// None for a comment.
  Cells cells_at(std::size_t line) const {
    const std::string_view text = lines_[line];
    return text.substr(0, 1) == "#" || text.substr(0, 1) == "%" ? Cells()
                                                                : cells_of(text, separator_);
  }

  /// The one under which most lines are data.
  void find_separator() {
    constexpr std::size_t sample = 500;
    char best = ';';
    long most = 0;
    for (const char candidate : {';', '\t', ',', ' ', '|'}) {
      separator_ = candidate;
      long rows = 0;
      for (std::size_t k = 0; k < lines_.size(); k += 1 + lines_.size() / sample)
        rows += is_data(cells_at(k)) ? 1 : 0;
      best = rows > most ? candidate : best;
      most = std::max(rows, most);
    }
    separator_ = best;
  }

  /// A header may have a unit behind the name.
  std::size_t column_named(const std::string &label) const {
    const std::string wanted = normalized(
        label.size() > 1 && label.front() == '"' ? label.substr(1, label.size() - 2) : label);
    for (const bool with_unit : {false, true})
      for (const Cells &header : headers_)
        for (std::size_t k = 0; k < header.size(); ++k)
          if (normalized(with_unit ? header[k].substr(0, header[k].find_first_of("([/,"))
                                   : header[k]) == wanted)
            return k;
    if (const std::optional<long> number = to_integer(wanted); number && *number > 0)
      return *number - 1;
    throw InputError(
        file_ + ": there is no column " + in_quotes(label) + "; give its number, from 1" +
        (headers_.empty() ? "" : ", or a name of " + in_quotes(join(headers_.front(), ", "))));
  }

  double number_at(const std::string &cell) {
    const std::optional<double> number = number_in(cell);
    has_comma_ = has_comma_ || cell.find(',') != std::string::npos;
    has_point_ = has_point_ || cell.find('.') != std::string::npos;
    if (!number || !(std::abs(*number) < 1e100))
      fail(
          "expected a number, found " + in_quotes(cell) +
          "; save numbers without units or separators of thousands, and dates as 2026-03-31 14:05");
    if (has_comma_ && has_point_)
      fail("the file has decimal points and decimal commas; save it without separators of "
           "thousands");
    return *number;
  }

  double time_in(const Cells &cells) {
    const std::string cell =
        cells[of_time_] +
        (is_split_ && of_time_ + 1 < cells.size() ? " " + cells[of_time_ + 1] : "");
    const std::optional<Timestamp> stamp = to_timestamp(cell);
    if (times_.empty())
      first_stamp_ = stamp;
    if (!first_stamp_)
      return number_at(cell);
    if (!stamp || stamp->has_date != first_stamp_->has_date)
      fail("expected a date or time like that of the first row, found " + in_quotes(cell));
    return (stamp->seconds - first_stamp_->seconds) + (stamp->fraction - first_stamp_->fraction);
  }

  /// Returns false for a row without a value.
  bool add_row(const Cells &cells) {
    static const Cells missing{"", "nan", "na", "n/a", "#n/a", "#nv", "null", "-", "--", "---"};
    if (of_time_ >= cells.size())
      fail("this row has no column " + std::to_string(of_time_ + 1));
    const double time = time_in(cells);
    if (of_value_ >= cells.size() ||
        std::count(missing.begin(), missing.end(), normalized(cells[of_value_])) > 0)
      return false;
    if (!times_.empty() && time < times_.back())
      fail("the time goes back, to " + in_quotes(cells[of_time_]) +
           "; sort the rows, and mind midnight and summer time");
    if (!times_.empty() && time > times_.back() && time - times_.back() < 1e-100)
      fail("this time is too close to the one before; give both the same for a jump");
    times_.push_back(time);
    values_.push_back(number_at(cells[of_value_]));
    return true;
  }

  std::string file_;
  std::string text_;
  std::vector<std::string_view> lines_;
  std::size_t line_ = 0;
  char separator_ = ',';
  /// The lines before the data, the nearest first.
  std::vector<Cells> headers_;
  std::size_t of_time_ = 0;
  std::size_t of_value_ = 1;
  /// The date and the time of day have a column each.
  bool is_split_ = false;
  bool has_comma_ = false;
  bool has_point_ = false;
  std::optional<Timestamp> first_stamp_;
  std::vector<double> times_;
  std::vector<double> values_;
};

} // namespace

std::shared_ptr<RowTable> parse_csv_table(const std::string &name, const std::string &file,
                                          std::string_view bytes,
                                          const std::vector<std::string> &columns,
                                          std::vector<std::string> &notes) {
  if (bytes.substr(0, 2) == "PK")
    throw InputError(
        file +
        ": this is a workbook or an archive; save the sheet as CSV, or the array with numpy.save");
  CsvReader reader(file, bytes);
  reader.choose_columns(columns, notes);
  return reader.read(name, notes);
}

} // namespace resolvent
