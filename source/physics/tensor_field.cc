#include "physics/tensor_field.h"

#include "base/failure.h"
#include "input/text.h"
#include "mesh/raw_mesh.h"

#include <Eigen/Cholesky>

namespace resolvent {
namespace {

using Texts = std::vector<std::string>;

bool is_bracketed(const std::string &text) {
  return !text.empty() && text.front() == '[';
}

Texts items_of(const Setting &list, int dimension) {
  if (!is_bracketed(list.text) || list.text.back() != ']')
    list.fail("expected one entry for each axis in square brackets, as in '[1, 0]', found " +
              in_quotes(list.text));
  Texts items = split(std::string_view(list.text).substr(1, list.text.size() - 2), ',');
  if (count(items) != dimension)
    list.fail(in_quotes(list.text) + " has " + std::to_string(items.size()) +
              " entries, and the mesh is in " + std::to_string(dimension) +
              "D; give one for each axis");
  return items;
}

Texts entries_of_tensor(const Setting &value, int dimension) {
  const Texts rows =
      is_bracketed(value.text) ? items_of(value, dimension) : Texts(dimension, value.text);
  const bool is_full = std::any_of(rows.begin(), rows.end(), is_bracketed);
  Texts entries;
  for (int i = 0; i < dimension; ++i) {
    Texts row = is_full ? items_of(value.with_text(rows[i]), dimension) : Texts(dimension, "0");
    if (!is_full)
      row[i] = rows[i];
    entries.insert(entries.end(), row.begin(), row.end());
  }
  return entries;
}

/// A Field for each of the texts into which `take_apart` turns a value, with the value's labels.
std::vector<Field> fields_of_entries(const Setting &setting, const Constants &constants,
                                     const Regions &regions,
                                     const std::function<Texts(const Setting &)> &take_apart) {
  Texts lists;
  for (const auto &[label, value] : parse_labelled(setting)) {
    const Texts entries = take_apart(value);
    lists.resize(entries.size());
    for (Index k = 0; k < count(entries); ++k)
      lists[k] += (label.text.empty() ? "default" : label.text) + ":" + entries[k] + ";";
  }
  std::vector<Field> fields;
  fields.reserve(lists.size());
  for (const std::string &list : lists)
    fields.emplace_back(setting.with_text(list), constants, Expression::Arguments::space, regions);
  return fields;
}

} // namespace

VectorField::VectorField(const Setting &setting, const Constants &constants, const Regions &regions,
                         int dimension)
    : placement_(constants.placement), dimension_(dimension),
      entries_(fields_of_entries(setting, constants, regions,
                                 [dimension = placement_ ? 3 : dimension](const Setting &value) {
                                   const bool is_one_number =
                                       !is_bracketed(value.text) &&
                                       (dimension == 1 || to_number(value.text) == 0.0);
                                   return is_one_number ? Texts(dimension, value.text)
                                                        : items_of(value, dimension);
                                 })) {
  if (std::all_of(entries_.begin(), entries_.end(), std::mem_fn(&Field::is_zero)))
    entries_.clear();
}

Point VectorField::operator()(const Point &point, int region) const {
  Point value{};
  for (Index d = 0; d < count(entries_); ++d)
    value[d] = entries_[d](point, region);
  if (!placement_ || entries_.empty())
    return value;
  Eigen::Vector3d turned = placement_->rotation.transpose() * as_vector(value);
  if (std::hypot(dimension_ > 1 ? 0 : turned[1], turned[2]) > 1e-4 * turned.norm())
    entries_.front().setting().fail("points out of the mesh at " + to_text((*placement_)(point)));
  return {turned[0], dimension_ > 1 ? turned[1] : 0, 0};
}

TensorField::TensorField(const Setting &setting, const Constants &constants, const Regions &regions,
                         int dimension)
    : placement_(constants.placement), dimension_(placement_ ? 3 : dimension) {
  const std::vector<Labelled> values = parse_labelled(setting);
  if (std::none_of(values.begin(), values.end(),
                   [](const Labelled &entry) { return is_bracketed(entry.value.text); }))
    entries_.emplace_back(setting, constants, Expression::Arguments::space, regions);
  else
    entries_ = fields_of_entries(setting, constants, regions, [this](const Setting &value) {
      return entries_of_tensor(value, dimension_);
    });
}

Eigen::Matrix3d TensorField::positive_definite(const Point &point, int region) const {
  Eigen::Matrix3d tensor = Eigen::Matrix3d::Identity();
  if (entries_.size() == 1)
    return entries_.front().positive(point, region) * tensor;
  for (int k = 0; k < dimension_ * dimension_; ++k)
    tensor(k / dimension_, k % dimension_) = entries_[k](point, region);
  const Setting &setting = entries_.front().setting();
  // The two halves may be one formula, rounded in two ways.
  const double size = tensor.topLeftCorner(dimension_, dimension_).cwiseAbs().maxCoeff();
  if ((tensor - tensor.transpose()).cwiseAbs().maxCoeff() > 1e3 * epsilon * size)
    setting.fail("must be symmetric, but is not at " + to_text(point, dimension_) +
                 "; give the same entries above and below the diagonal");
  if (tensor.llt().info() != Eigen::Success)
    setting.fail("must be positive definite, but is not at " + to_text(point, dimension_) +
                 "; the diagonal must be positive, and outweigh the other entries");
  tensor = tensor.selfadjointView<Eigen::Lower>();
  return placement_ ? (placement_->rotation.transpose() * tensor * placement_->rotation).eval()
                    : tensor;
}

} // namespace resolvent
