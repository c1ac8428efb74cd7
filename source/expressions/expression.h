#pragma once

#include "input/input_error.h"

#include <array>
#include <map>
#include <memory>

namespace resolvent {

class Formula;
class Table;
struct Motion;

using Point = std::array<double, 3>;

/// The named numbers, and all else that an expression may refer to besides its variables.
struct Constants : std::map<std::string, double> {
  using map::map;

  std::map<std::string, std::shared_ptr<Table>> tables;
  /// Null unless the mesh was turned. It takes the points at which expressions are evaluated to the
  /// x, y and z that they speak of.
  std::shared_ptr<const Motion> placement;
};

/// Reads "q=3, w=2*pi*q". The `overrides` replace or add constants before later ones use them.
Constants parse_constants(const Setting &setting, const Constants &overrides = {});
/// Reads "0.5, 1": one to three coordinates, each a constant expression.
std::vector<double> parse_coordinates(const Setting &setting, const Constants &constants);
/// The same for a point of the given dimension, or on a mesh that was turned for one in space.
Point parse_point(const Setting &setting, const Constants &constants, int dimension);
std::string to_text(const Point &point, int dimension = 3);

/// A formula in x, y, z and t, and in the solution if that is allowed. Copies share their state.
class Expression {
public:
  enum class Arguments { none, space, space_and_time, solution };

  Expression(const Setting &setting, const Constants &constants, Arguments arguments);

  /// A part of this expression, which is reported as the whole if it fails.
  Expression with_formula(Formula part) const;

  const Setting &setting() const;
  const Formula &formula() const;
  bool depends_on_space() const;
  bool depends_on_time() const;
  bool is_zero() const;

  /// Throws an InputError if the value is not finite.
  double operator()(const Point &point, double time = 0) const;
  /// `second` is v or u_imag. The value may be infinite or NaN.
  double operator()(const Point &point, double time, double u, double second) const;

private:
  struct Compiled;
  explicit Expression(std::shared_ptr<Compiled> compiled) : compiled_(std::move(compiled)) {}

  std::shared_ptr<Compiled> compiled_;
};

} // namespace resolvent
