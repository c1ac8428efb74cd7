#pragma once

#include "expressions/interval.h"

#include <array>
#include <memory>
#include <string>
#include <vector>

namespace resolvent {

/// Measured data as a function of up to three arguments. Beyond its ends it keeps their values.
class Table {
public:
  explicit Table(std::string name) : name_(std::move(name)) {}
  virtual ~Table() = default;

  const std::string &name() const { return name_; }
  virtual int arguments() const = 0;
  virtual double operator()(double a, double b, double c) const = 0;
  /// Holds the values for a first argument in the interval.
  virtual Interval range(Interval a) const = 0;

  /// Numbers that change where the first argument passes a jump, or with `rows` any row.
  virtual Interval branches(Interval /*a*/, bool /*rows*/) const { return {}; }
  /// Whether a few samples show what it does in the interval.
  virtual bool is_gentle(Interval /*a*/) const { return true; }

private:
  std::string name_;
};

/// Straight lines between rows. Two rows with the same argument make a jump.
class RowTable final : public Table {
public:
  /// The arguments must not fall.
  RowTable(std::string name, const std::vector<double> &arguments,
           const std::vector<double> &values);

  int arguments() const override { return 1; }
  double operator()(double a, double b, double c) const override;
  Interval range(Interval a) const override;
  Interval branches(Interval a, bool rows) const override;
  bool is_gentle(Interval a) const override;

  Interval extent() const { return {pieces_.front().begin, pieces_.back().begin}; }
  /// With a continuous slope: a parabola replaces each kink where that moves it by at most
  /// `accuracy` times the span of its values, and the other kinks count as jumps.
  std::shared_ptr<const RowTable> rounded(double accuracy) const;
  /// How far that has moved it, as a part of the span of its values.
  double deviation() const { return deviation_; }
  std::size_t jumps() const { return jumps_.size(); }

private:
  struct Piece {
    double begin;
    double value;
    double slope;
    double half_curvature;
  };
  /// How many pieces begin at or before the argument.
  std::size_t begun(double a) const;

  /// The last is the constant beyond the end.
  std::vector<Piece> pieces_;
  std::vector<double> jumps_;
  double first_value_;
  Interval range_;
  double deviation_ = 0;
};

/// Values at the nodes of a regular grid, multilinear between them. The first index is the first
/// argument.
class GriddedTable final : public Table {
public:
  /// The last index runs fastest through the values.
  GriddedTable(std::string name, std::vector<long> shape, std::vector<double> values);

  int arguments() const override { return static_cast<int>(shape_.size()); }
  double operator()(double a, double b, double c) const override;
  Interval range(Interval /*a*/) const override { return range_; }

  /// The places of the first and the last node along each axis. It has no values without them.
  void place(std::vector<Interval> extents) { extents_ = std::move(extents); }
  bool is_placed() const { return !extents_.empty(); }

private:
  std::vector<long> shape_;
  std::vector<double> values_;
  std::vector<Interval> extents_;
  Interval range_;
};

} // namespace resolvent
