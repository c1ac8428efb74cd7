#include "output/vtu.h"

#include "input/text.h"

#include <zlib.h>

namespace resolvent {
namespace {

std::string base64(std::string_view bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text(4 * ((bytes.size() + 2) / 3), '=');
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const std::size_t present = std::min<std::size_t>(3, bytes.size() - i);
    std::uint32_t group = 0;
    for (std::size_t k = 0; k < present; ++k)
      group |= static_cast<unsigned char>(bytes[i + k]) << (16 - 8 * k);
    for (std::size_t k = 0; k <= present; ++k)
      text[i / 3 * 4 + k] = digits[group >> (18 - 6 * k) & 63U];
  }
  return text;
}

/// Digits of measured values never repeat, so searching them for matches is wasted time.
std::string deflated(std::string_view bytes, bool repetitive) {
  z_stream stream{};
  if (deflateInit2(&stream, 1, Z_DEFLATED, 15, 8, repetitive ? Z_DEFAULT_STRATEGY : Z_RLE) != Z_OK)
    throw std::bad_alloc();
  std::string packed(deflateBound(&stream, bytes.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef *>(const_cast<char *>(bytes.data()));
  stream.avail_in = bytes.size();
  stream.next_out = reinterpret_cast<Bytef *>(packed.data());
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

template <typename Array>
std::string_view bytes_of(const Array &array) {
  return {reinterpret_cast<const char *>(array.data()), array.size() * sizeof(*array.data())};
}

std::string data_array(const std::string &attributes, std::string_view bytes, bool repetitive) {
  constexpr std::size_t block = 1U << 20U;
  std::vector<std::uint64_t> header{(bytes.size() + block - 1) / block, block,
                                    bytes.size() % block};
  std::string blocks;
  for (std::size_t first = 0; first < bytes.size(); first += block) {
    const std::string packed = deflated(bytes.substr(first, block), repetitive);
    header.push_back(packed.size());
    blocks += packed;
  }
  return "<DataArray " + attributes + " format=\"binary\">" + base64(bytes_of(header)) +
         base64(blocks) + "</DataArray>\n";
}

std::string opening(const std::string &type) {
  const bool little = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
  return "<?xml version=\"1.0\"?>\n<VTKFile type=\"" + type + R"(" version="1.0" byte_order=")" +
         (little ? "Little" : "Big") +
         "Endian\" header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n";
}

std::string time_value(double time) {
  return R"(<FieldData><DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">)" +
         to_text(time) + "</DataArray></FieldData>\n";
}

std::string named(const std::string &name) {
  return R"(type="Float64" Name=")" + name + "\"";
}

std::string array_attributes(const std::string &name, int components) {
  return named(name) + " NumberOfComponents=\"" + std::to_string(components) + "\"";
}

std::string cell_attributes(const CellArray &array) {
  return array_attributes(array.name, array.components);
}

/// VTK's vectors have 3 entries, and its symmetric tensors 6.
int width_in_vtk(int width) {
  return width == 1 ? 1 : width <= 3 ? 3 : 6;
}

std::string field_attributes(const NodalFields &fields, std::size_t k) {
  return fields.widths[k] == 1 ? named(fields.names[k])
                               : array_attributes(fields.names[k], width_in_vtk(fields.widths[k]));
}

std::string field_array(const NodalFields &fields, std::size_t k) {
  const int width = fields.widths[k];
  const Vector<double> &values = fields.values[k];
  if (width == width_in_vtk(width))
    return data_array(field_attributes(fields, k), bytes_of(values), false);
  Matrix<double> padded = Matrix<double>::Zero(width_in_vtk(width), values.size() / width);
  padded.topRows(width) = values.reshaped(width, padded.cols());
  return data_array(field_attributes(fields, k), bytes_of(padded), false);
}

/// What ParaView colours and warps by at first.
std::string active_fields(const NodalFields &fields) {
  if (fields.widths.empty() || fields.widths.front() == 1)
    return R"(Scalars="u")";
  return fields.widths.back() == 1 ? R"(Vectors="u" Scalars=")" + fields.names.back() + "\""
                                   : R"(Vectors="u")";
}

constexpr const char *point_attributes = R"(type="Float64" NumberOfComponents="3")";

} // namespace

VtuEncoder::VtuEncoder(Grid grid, const Motion *placement)
    : piece_attributes_("NumberOfPoints=\"" + std::to_string(grid.points.size()) +
                        "\" NumberOfCells=\"" + std::to_string(grid.types.size()) + "\"") {
  if (placement != nullptr)
    std::transform(grid.points.begin(), grid.points.end(), grid.points.begin(), *placement);
  grid_elements_ =
      "<Points>\n" + data_array(point_attributes, bytes_of(grid.points), true) +
      "</Points>\n<Cells>\n" +
      data_array(R"(type="Int32" Name="connectivity")", bytes_of(grid.connectivity), true) +
      data_array(R"(type="Int32" Name="offsets")", bytes_of(grid.offsets), true) +
      data_array(R"(type="UInt8" Name="types")", bytes_of(grid.types), true) + "</Cells>\n";
}

std::string VtuEncoder::piece(const NodalFields &fields, const std::vector<CellArray> &of_cells,
                              double time) const {
  std::string text = opening("UnstructuredGrid") + "<UnstructuredGrid>\n" + time_value(time) +
                     "<Piece " + piece_attributes_ + ">\n<PointData " + active_fields(fields) +
                     ">\n";
  for (std::size_t k = 0; k < fields.names.size(); ++k)
    text += field_array(fields, k);
  text += "</PointData>\n<CellData>\n";
  for (const CellArray &array : of_cells)
    text += data_array(cell_attributes(array), bytes_of(array.values), array.components == 1);
  text += "</CellData>\n";
  text += grid_elements_;
  text += "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  return text;
}

std::string VtuEncoder::index(const NodalFields &fields, const std::vector<CellArray> &of_cells,
                              double time, const std::vector<std::string> &pieces) {
  std::string text = opening("PUnstructuredGrid") + "<PUnstructuredGrid GhostLevel=\"0\">\n" +
                     time_value(time) + "<PPointData " + active_fields(fields) + ">\n";
  for (std::size_t k = 0; k < fields.names.size(); ++k)
    text += "<PDataArray " + field_attributes(fields, k) + "/>\n";
  text += "</PPointData>\n<PCellData>\n";
  for (const CellArray &array : of_cells)
    text += "<PDataArray " + cell_attributes(array) + "/>\n";
  text += std::string("</PCellData>\n<PPoints><PDataArray ") + point_attributes + "/></PPoints>\n";
  for (const std::string &piece : pieces)
    text += "<Piece Source=\"" + piece + "\"/>\n";
  return text + "</PUnstructuredGrid>\n</VTKFile>\n";
}

} // namespace resolvent
