#pragma once

#include "input/matrix_market.h"
#include "mesh/coarse_mesh.h"
#include "mesh/gmsh_reader.h"
#include "problem/consistency.h"

namespace resolvent::testing {

enum class Format { mesh, matrix, parameters };

/// Takes bytes as far as the program does before it builds anything. Returns false if they are
/// refused with an InputError; any other way to fail is a fault.
inline bool accepts(Format format, std::string_view bytes) {
  try {
    if (format == Format::mesh) {
      check_mesh(parse_gmsh("file", bytes));
    } else if (format == Format::matrix) {
      parse_matrix_market("file", bytes);
    } else {
      std::vector<std::string> notes;
      const Parameters all = make_parameters("file", parse_parameter_file("file", bytes), notes);
      check_consistency(all);
      const Field field(all.data.initial[0], all.model.constants,
                        Expression::Arguments::space_and_time, Regions("material"));
      field({0.5, 0.5, 0}, -1);
    }
  } catch (const InputError &) {
    return false;
  }
  return true;
}

} // namespace resolvent::testing
