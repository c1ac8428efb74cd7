#pragma once

#include "mesh/raw_mesh.h"

namespace resolvent {

/// What the cards of an Abaqus file say of its mesh, before any name is looked up.
struct AbaqusModel {
  enum class Kind { nodes, elements, faces, material };

  /// A range of numbers, or the name of a set, in a line that defines a set.
  struct Entry {
    long first = 0;
    long last = -1;
    long step = 1;
    std::string name;
    /// The instance is empty for the body in which the line stands.
    std::string instance;
    /// Counted from 1; 0 stands for all that are on the boundary.
    int face = 0;
  };
  struct Set {
    /// The name is as the file spells it.
    std::string name;
    std::vector<Entry> entries;
  };
  struct Cell {
    Shape shape;
    /// The nodes are in VTK's order.
    std::vector<long> nodes;
    long number;
  };
  /// A part, an instance, or all that stands outside them.
  struct Body {
    std::string name;
    std::vector<Point> points;
    std::map<long, int> point_of;
    std::vector<Cell> cells;
    std::map<long, int> cell_of;
    /// The sets are listed by the abaqus_word() of their names.
    std::map<std::pair<Kind, std::string>, Set> sets;
    Motion motion;
  };

  /// The model itself, and then its instances.
  std::vector<Body> bodies{1};
  std::map<std::string, std::string> unusable_names;
};

/// Adds the bodies to a mesh, with sets and surfaces as names.
void add_model(const AbaqusModel &model, RawMesh &mesh);

} // namespace resolvent
