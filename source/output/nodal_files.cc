#include "output/nodal_files.h"

#include "input/text.h"
#include "output/atomic_file.h"

#include <charconv>

namespace resolvent {
namespace {

void append_number(double value, char separator, std::string &text) {
  std::array<char, 32> digits{};
  const std::to_chars_result end = std::to_chars(digits.data(), digits.data() + digits.size(),
                                                 value, std::chars_format::scientific, 16);
  text.append(digits.data(), end.ptr);
  text += separator;
}

/// The header, and then for each part the text of every rank.
void write_joined(const Folder &folder, const std::string &name, const std::string &header,
                  const std::vector<std::string> &parts) {
  std::optional<AtomicFile> file;
  if (folder.communicator().is_root())
    file.emplace(folder / name).write(header);
  for (const std::string &part : parts)
    folder.communicator().funnel(part, [&](const std::string &bytes) { file->write(bytes); });
  on_root(folder.communicator(), [&] {
    file->commit();
    folder.changed(name);
  });
}

} // namespace

void write_nodal_csv(const Folder &folder, const std::string &name, const Space &space,
                     const NodalFields &fields) {
  const Motion *placement = space.placement();
  const int dimension = placement != nullptr ? 3 : std::max(space.size().dimension, 1);
  const Points nodes = space.nodes();
  std::string rows;
  for (const int node : space.own_nodes()) {
    const Point point =
        placement != nullptr ? (*placement)(nodes.locations[node]) : nodes.locations[node];
    for (int d = 0; d < dimension; ++d)
      append_number(point[d], ',', rows);
    for (std::size_t k = 0; k < fields.values.size(); ++k)
      for (const double value :
           fields.values[k].segment(static_cast<Index>(node) * fields.widths[k], fields.widths[k]))
        append_number(value, ',', rows);
    rows.back() = '\n';
  }
  const std::string coordinates = std::string("x,y,z,").substr(0, 2UL * dimension);
  write_joined(folder, name, coordinates + join(fields.columns(), ",") + "\n", {rows});
}

void write_nodal_matrix(const Folder &folder, const std::string &name, const NodalFields &fields,
                        double time) {
  std::vector<std::string> columns;
  for (const Vector<double> &values : fields.values) {
    std::string &column = columns.emplace_back();
    for (const double value : values)
      append_number(value, '\n', column);
  }
  const long rows = folder.communicator().total(fields.values.front().size());
  write_joined(folder, name,
               "%%MatrixMarket matrix array real general\n% " + join(fields.names, ", ") +
                   " at t = " + to_text(time) + "\n" + std::to_string(rows) + " " +
                   std::to_string(columns.size()) + "\n",
               columns);
}

} // namespace resolvent
