#include "expressions/npy_table.h"

#include "input/input_error.h"
#include "input/text.h"

#include <algorithm>
#include <cstring>

namespace resolvent {
namespace {

constexpr std::string_view magic = "\x93NUMPY";

std::uint64_t word_of(std::string_view bytes, bool big_endian) {
  std::uint64_t word = 0;
  for (std::size_t k = 0; k < bytes.size(); ++k)
    word = word << 8U | static_cast<unsigned char>(bytes[big_endian ? k : bytes.size() - 1 - k]);
  return word;
}

template <typename Number, typename Word>
double as_number(Word word) {
  Number number;
  std::memcpy(&number, &word, sizeof number);
  return static_cast<double>(number);
}

/// `type` is NumPy's, such as "<f8".
double number_of(std::string_view bytes, const std::string &type) {
  const std::uint64_t word = word_of(bytes, type[0] == '>');
  if (type[1] == 'f')
    return bytes.size() == 8 ? as_number<double>(word)
                             : as_number<float>(static_cast<std::uint32_t>(word));
  const std::size_t unused = 64 - 8 * bytes.size();
  return type[1] == 'i'
             ? std::ldexp(as_number<std::int64_t>(word << unused), -static_cast<int>(unused))
             : static_cast<double>(word);
}

/// What stands between the delimiters behind a key of the header's dictionary.
std::string entry_of(const std::string &header, const std::string &key, char open, char close) {
  const std::size_t at = header.find("'" + key + "'");
  const std::size_t begin = at == std::string::npos ? at : header.find(open, at + key.size() + 2);
  return begin == std::string::npos
             ? ""
             : trim(header.substr(begin + 1, header.find(close, begin + 1) - begin - 1));
}

} // namespace

bool is_npy(std::string_view bytes) {
  return bytes.substr(0, magic.size()) == magic;
}

std::shared_ptr<GriddedTable> parse_npy_table(const std::string &name, const std::string &file,
                                              std::string_view bytes) {
  const Setting place{"", file};
  if (!is_npy(bytes) || bytes.size() < 12)
    place.fail("this is no .npy file, or it has been cut off; write it with numpy.save");
  const std::size_t begin = bytes[6] == 1 ? 10 : 12;
  const std::size_t length = word_of(bytes.substr(8, begin - 8), false);
  const std::string header(bytes.substr(begin, length));
  const std::string type = entry_of(header, "descr", '\'', '\'');
  static const std::vector<std::string> types{"f8", "f4", "i8", "i4", "i2", "i1",
                                              "u8", "u4", "u2", "u1", "b1"};
  if (length > bytes.size() - begin || type.empty())
    place.fail("its header is damaged or cut off; write it again with numpy.save");
  if (std::count(types.begin(), types.end(), type.substr(1)) == 0)
    place.fail("its entries are of the type " + in_quotes(type) + "; save it with .astype(float)");
  const std::size_t width = type[2] - '0';
  const std::string_view data = bytes.substr(begin + length);

  std::vector<long> shape;
  double entries = 1;
  for (const std::string &axis : split(entry_of(header, "shape", '(', ')'), ','))
    entries *= static_cast<double>(shape.emplace_back(std::max(to_integer(axis).value_or(0), 0L)));
  if (shape.empty() || shape.size() > 3 || entries == 0)
    place.fail("the array must have one to three axes, none of them empty");
  if (entries * static_cast<double>(width) != static_cast<double>(data.size()))
    place.fail("its length is not that of its shape; the file is damaged or cut off");

  const bool by_columns = entry_of(header, "fortran_order", ':', ',') == "True";
  std::vector<double> values(data.size() / width);
  for (std::size_t k = 0; k < values.size(); ++k) {
    std::size_t stored = by_columns ? 0 : k;
    for (std::size_t d = shape.size(), rest = k; by_columns && d-- > 0; rest /= shape[d])
      stored = stored * shape[d] + rest % shape[d];
    values[k] = number_of(data.substr(stored * width, width), type);
    if (!std::isfinite(values[k]))
      place.fail("the array holds NaN or infinity; fill such entries, also outside the domain");
  }
  return std::make_shared<GriddedTable>(name, shape, std::move(values));
}

} // namespace resolvent
