#include "mesh/readers/mesh_format.h"

#include "input/input_error.h"
#include "input/text.h"

#include <map>

namespace resolvent {
namespace {

[[noreturn]] void refuse(const std::string &name, const std::string &problem) {
  throw InputError(name + ": " + problem +
                   "; the formats of meshes are Gmsh, Abaqus and CalculiX, UCD, VTK and VTU, "
                   "Exodus, MED, XDMF, UNV, Medit, Nastran, and ANSYS Fluent");
}

/// Gmsh's own reader says what is wrong with anything else that ends in .msh.
std::string by_extension(const std::string &name, const std::string &extension) {
  // clang-format off
  static const std::map<std::string, std::string> formats{
      {".msh", "Gmsh"}, {".geo", "Gmsh"}, {".ucd", "UCD"}, {".avs", "UCD"}, {".vtk", "VTK"}, {".vtu", "VTU"},
      {".e", "Exodus"}, {".exo", "Exodus"}, {".ex2", "Exodus"}, {".g", "Exodus"}, {".gen", "Exodus"},
      {".med", "MED"}, {".rmed", "MED"}, {".xdmf", "XDMF"}, {".xmf", "XDMF"}, {".unv", "UNV"}, {".mesh", "Medit"},
      {".meshb", "Medit"}, {".bdf", "Nastran"}, {".nas", "Nastran"}, {".fem", "Nastran"}, {".cas", "ANSYS"}};
  static const std::map<std::string, std::string> others{
      {".stl", "a surface in STL"}, {".obj", "a surface in OBJ"}, {".ply", "a surface in PLY"},
      {".step", "a geometry without a mesh"}, {".stp", "a geometry without a mesh"},
      {".iges", "a geometry without a mesh"}, {".igs", "a geometry without a mesh"},
      {".brep", "a geometry without a mesh"}, {".cdb", "an archive of ANSYS Mechanical"},
      {".mphtxt", "a COMSOL mesh"}, {".cgns", "a CGNS file"}, {".su2", "an SU2 mesh"}, {".vol", "a Netgen mesh"},
      {".k", "an LS-DYNA deck"}, {".frd", "a result of CalculiX"}, {".pvtu", "an index of VTU pieces"},
      {".gz", "compressed"}, {".zip", "compressed"}};
  // clang-format on
  if (formats.count(extension) > 0)
    return formats.at(extension);
  refuse(name, others.count(extension) > 0
                   ? "this is " + others.at(extension) + ", which is not read"
                   : "the format of this file is unknown");
}

} // namespace

std::string mesh_format(const std::string &name, std::string_view bytes) {
  const std::string extension = normalized(std::filesystem::path(name).extension().string());
  const std::string head = trim(decode_text(bytes.substr(0, 4096)));
  const auto starts_with = [&](const char *text) { return head.rfind(text, 0) == 0; };
  if (starts_with("$MeshFormat") || starts_with("$Comments") || starts_with("$NOD\n"))
    return "Gmsh";
  if (starts_with("version https://git-lfs"))
    throw InputError(name + ": this is a pointer of Git LFS, and not the mesh; run 'git lfs pull'");
  if (starts_with("MFEM "))
    refuse(name, "this is a mesh of MFEM, which is not read");
  if (starts_with("# vtk DataFile"))
    return "VTK";
  if (starts_with("(") && extension == ".msh")
    return "ANSYS";
  if (extension == ".inp" || extension == ".ucd") {
    const bool has_cards =
        starts_with("*") || (!starts_with("#") && head.find("\n*") != std::string::npos);
    return has_cards ? "Abaqus" : "UCD";
  }
  if (starts_with("*"))
    return "Abaqus";
  if (extension == ".dat" && bytes.find("GRID") != std::string_view::npos)
    return "Nastran";
  return by_extension(name, extension);
}

} // namespace resolvent
