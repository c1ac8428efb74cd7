#pragma once

#include "expressions/csv_table.h"
#include "expressions/npy_table.h"
#include "input/matrix_market.h"
#include "mesh/readers/abaqus_reader.h"
#include "mesh/readers/gmsh_reader.h"
#include "mesh/readers/ucd_reader.h"
#include "mesh/repair/contact.h"
#include "problem/consistency.h"

namespace resolvent::testing {

enum class Format { mesh, matrix, parameters, abaqus, ucd, csv, npy };

/// Takes bytes as far as the program does before it builds anything. Returns false if they are
/// refused with an InputError; any other way to fail is a fault.
inline bool accepts(Format format, std::string_view bytes) {
  try {
    std::vector<std::string> notes;
    // Whatever is included is the file itself.
    const FileReader read = [&](const Setting &) { return std::string(bytes); };
    if (format == Format::mesh || format == Format::abaqus || format == Format::ucd) {
      CoarseMesh mesh = check_mesh(format == Format::mesh  ? parse_gmsh("file", bytes)
                                   : format == Format::ucd ? parse_ucd("file", bytes)
                                                           : parse_abaqus("file", bytes, read));
      note_contact(mesh);
    } else if (format == Format::csv) {
      parse_csv_table("f", "file", bytes, {}, notes)->rounded(1e-3)->range({0, 1});
    } else if (format == Format::npy) {
      const auto grid = parse_npy_table("f", "file", bytes);
      grid->place({{0, 1}, {0, 1}, {0, 1}});
      (*grid)(1, 0.5, 1);
    } else if (format == Format::matrix) {
      parse_matrix_market("file", bytes);
    } else {
      const Parameters all = make_parameters(
          collect_settings("file", parse_parameter_file("file", bytes), notes), notes, read);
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
