#include "mesh/mesh_file.h"

#include "input/text.h"
#include "mesh/abaqus_reader.h"
#include "mesh/contact.h"
#include "mesh/corner_order.h"
#include "mesh/gmsh_reader.h"
#include "mesh/library_formats.h"
#include "mesh/mesh_format.h"
#include "mesh/ucd_reader.h"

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
