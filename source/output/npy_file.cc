#include "output/npy_file.h"

namespace resolvent {

template <typename Entry>
std::string to_npy(const Matrix<Entry> &matrix) {
  const char order = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>';
  const std::string type =
      std::string{order, std::is_integral_v<Entry> ? 'i' : 'f'} + std::to_string(sizeof(Entry));
  std::string header = "{'descr': '" + type + "', 'fortran_order': True, 'shape': (" +
                       std::to_string(matrix.rows()) + ", " + std::to_string(matrix.cols()) + ")}";
  // With the ten bytes before it, the header fills 128.
  header.resize(117, ' ');
  std::string bytes = std::string("\x93NUMPY\x01\0\x76\0", 10) + header + "\n";
  return bytes.append(reinterpret_cast<const char *>(matrix.data()), sizeof(Entry) * matrix.size());
}

template std::string to_npy(const Matrix<double> &);
template std::string to_npy(const Matrix<int> &);

} // namespace resolvent
