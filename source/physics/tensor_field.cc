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
  if (!bracketed_items(list.text))
    list.fail(std::string("expected one entry for each axis in square brackets, as in ") +
              (dimension == 3 ? "'[0, 0, 1]'" : "'[1, 0]'") + ", found " + in_quotes(list.text));
  Texts items = bracketed_items(list.text).value_or(Texts());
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

Texts entries_or_zeros(const Setting &value, int dimension) {
  const bool is_one_number =
      !is_bracketed(value.text) && (dimension == 1 || to_number(value.text) == 0.0);
  return is_one_number ? Texts(dimension, value.text) : items_of(value, dimension);
}

/// A list for each of the texts into which `take_apart` turns a value, with the value's labels.
std::vector<Setting> lists_of_entries(const Setting &setting,
                                      const std::function<Texts(const Setting &)> &take_apart) {
  std::vector<Setting> lists;
  for (const auto &[label, value] : parse_labelled(setting)) {
    const Texts entries = take_apart(value);
    lists.resize(entries.size(), setting.with_text(""));
    for (Index k = 0; k < count(entries); ++k)
      lists[k].text += (label.text.empty() ? "default" : label.text) + ":" + entries[k] + ";";
  }
  return lists;
}

std::vector<Field> fields_of_entries(const Setting &setting, const Constants &constants,
                                     const Regions &regions, Expression::Arguments arguments,
                                     const std::function<Texts(const Setting &)> &take_apart) {
  std::vector<Field> fields;
  for (const Setting &list : lists_of_entries(setting, take_apart))
    fields.emplace_back(list, constants, arguments, regions);
  return fields;
}

bool is_free(const Labelled &entry) {
  return normalized(entry.value.text) == "free";
}

bool is_default(const Labelled &entry) {
  return entry.label.text.empty() || normalized(entry.label.text) == "default";
}

} // namespace

std::vector<std::string> entries_of_one_vector(const Setting &value, int directions) {
  return directions == 1 ? Texts{value.text} : entries_or_zeros(value, directions);
}

std::vector<Setting> entries_of_vector(const Setting &setting, int directions) {
  if (directions == 1)
    return {setting};
  std::vector<Setting> lists = lists_of_entries(
      setting, [&](const Setting &value) { return entries_or_zeros(value, directions); });
  lists.resize(directions, setting.with_text(""));
  return lists;
}

PartialVector::PartialVector(const Setting &setting, int directions) {
  for (const Setting &list : entries_of_vector(setting, directions)) {
    Setting &kept = values.emplace_back(setting.with_text(""));
    for (const Labelled &entry : entries_.emplace_back(parse_labelled(list)))
      if (!is_free(entry))
        kept.text += entry.label.text + ":" + entry.value.text + ";";
  }
  if (directions == 1)
    values = {setting};
}

std::vector<bool> PartialVector::regions_with_value(int direction, const Regions &regions) const {
  const std::vector<Labelled> &entries = entries_[direction];
  std::vector<bool> result(regions.size(),
                           std::none_of(entries.begin(), entries.end(), [](const Labelled &entry) {
                             return is_default(entry) && is_free(entry);
                           }));
  for (const bool has_value : {false, true})
    for (const Labelled &entry : entries) {
      if (is_default(entry) || is_free(entry) == has_value)
        continue;
      const std::vector<bool> selected = regions.select(entry.label);
      for (int region = 0; region < regions.size(); ++region)
        result[region] = selected[region] ? has_value : static_cast<bool>(result[region]);
    }
  return result;
}

VectorField::VectorField(const Setting &setting, const Constants &constants, const Regions &regions,
                         int dimension)
    : placement_(constants.placement), dimension_(dimension),
      entries_(fields_of_entries(setting, constants, regions, Expression::Arguments::space,
                                 [dimension = placement_ ? 3 : dimension](const Setting &value) {
                                   return entries_or_zeros(value, dimension);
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
                         int dimension, Expression::Arguments arguments)
    : placement_(constants.placement), dimension_(placement_ ? 3 : dimension) {
  const std::vector<Labelled> values = parse_labelled(setting);
  if (std::none_of(values.begin(), values.end(),
                   [](const Labelled &entry) { return is_bracketed(entry.value.text); }))
    entries_.emplace_back(setting, constants, arguments, regions);
  else
    entries_ =
        fields_of_entries(setting, constants, regions, arguments, [this](const Setting &value) {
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
