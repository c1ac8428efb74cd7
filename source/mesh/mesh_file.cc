#include "mesh/mesh_file.h"

#include "input/text.h"
#include "mesh/foreign_formats.h"
#include "mesh/gmsh_reader.h"

namespace resolvent {

std::string share_file(const Communicator &communicator, const Setting &path,
                       const std::string &what) {
  std::string bytes;
  on_root(communicator, [&] {
    try {
      bytes = read_file(path.text, what, 2000UL << 20U);
    } catch (const InputError &error) {
      path.fail(error.what());
    }
  });
  communicator.broadcast(bytes);
  return bytes;
}

CoarseMesh read_mesh(const Communicator &communicator, const std::string &name,
                     const std::string &bytes) {
  const std::string extension = normalized(std::filesystem::path(name).extension().string());
  if (extension != ".inp" && extension != ".ucd")
    return check_mesh(parse_gmsh(name, bytes));
  std::string converted;
  on_root(communicator, [&] { converted = convert_to_gmsh(name, decode_text(bytes)); });
  communicator.broadcast(converted);
  return check_mesh(parse_gmsh(name, converted));
}

} // namespace resolvent
