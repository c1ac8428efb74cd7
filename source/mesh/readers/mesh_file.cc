#include "mesh/readers/mesh_file.h"

#include "input/text.h"
#include "mesh/readers/abaqus_reader.h"
#include "mesh/readers/gmsh_reader.h"
#include "mesh/readers/library_formats.h"
#include "mesh/readers/mesh_format.h"
#include "mesh/readers/ucd_reader.h"
#include "mesh/repair/contact.h"
#include "mesh/repair/corner_order.h"

namespace resolvent {
namespace {

CoarseMesh parse_mesh(const Communicator &communicator, const std::string &name,
                      const std::string &bytes, const FileReader &read) {
  const std::string format = mesh_format(name, bytes);
  if (format == "Gmsh")
    return check_mesh(parse_gmsh(name, bytes));
  if (format == "Abaqus" || format == "UCD")
    return check_turned_mesh(format == "UCD" ? parse_ucd(name, bytes)
                                             : parse_abaqus(name, bytes, read));
  std::string converted;
  on_root(communicator, [&] { converted = convert_mesh(name, format, bytes.size()); });
  communicator.broadcast(converted);
  return check_mesh(parse_converted(name, converted));
}

} // namespace

std::string share_file(const Communicator &communicator, const Setting &path,
                       const std::string &what) {
  std::string bytes;
  on_root(communicator, [&] {
    try {
      bytes = read_file(path.text, what, largest_input);
    } catch (const InputError &error) {
      path.fail(error.what());
    }
  });
  communicator.broadcast(bytes);
  return bytes;
}

CoarseMesh read_mesh(const Communicator &communicator, const Setting &path,
                     const FileReader &read) {
  CoarseMesh mesh = parse_mesh(communicator, path.text, read(path), read);
  note_contact(mesh);
  return mesh;
}

} // namespace resolvent
