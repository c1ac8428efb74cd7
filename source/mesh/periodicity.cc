#include "mesh/periodicity.h"

#include "base/types.h"
#include "input/text.h"
#include "mesh/point_index.h"

namespace resolvent {
namespace {

/// Of the shortest edge of the boundary. It covers files that were saved with six digits.
constexpr double matching_share = 1e-3;

class BoundaryMatcher {
public:
  explicit BoundaryMatcher(const CoarseMesh &mesh) : mesh_(mesh), vertices_(mesh.vertices) {
    double shortest =
        (position(mesh.cells[0].corners[0]) - position(mesh.cells[0].corners[1])).norm();
    for (const auto &[face, region] : mesh.boundary_faces)
      for (std::size_t k = 0; k + 1 < face.size(); ++k)
        if (face[k] >= 0)
          shortest = std::min(shortest, (position(face[k]) - position(face[k + 1])).norm());
    tolerance_ = matching_share * shortest;
  }

  double tolerance() const { return tolerance_; }

  /// The region of the other boundary face onto which the motion takes this one, or -1.
  int image_region(const FaceKey &face, const Motion &motion) const {
    FaceKey image = face;
    for (int &vertex : image)
      if (vertex >= 0 && (vertex = vertices_.find(motion(mesh_.vertices[vertex]), tolerance_)) < 0)
        return -1;
    std::sort(image.begin(), image.end());
    const auto found = mesh_.boundary_faces.find(image);
    return found == mesh_.boundary_faces.end() || image == face ? -1 : found->second;
  }

  bool matches(const PeriodicPair &pair) const {
    long surplus = 0;
    for (const auto &[face, region] : mesh_.boundary_faces) {
      surplus += (pair.from[region] ? 1 : 0) - (pair.to[region] ? 1 : 0);
      if (pair.from[region])
        if (const int image = image_region(face, pair.motion); image < 0 || !pair.to[image])
          return false;
    }
    return surplus == 0;
  }

  /// Between the centres of the boxes round the two sides.
  Motion translation(const std::vector<bool> &from, const std::vector<bool> &to) const {
    Motion motion;
    motion.shift = centre(to) - centre(from);
    return motion;
  }

private:
  Eigen::Vector3d position(int vertex) const {
    return Eigen::Vector3d::Map(mesh_.vertices[vertex].data());
  }

  Eigen::Vector3d centre(const std::vector<bool> &regions) const {
    Eigen::Vector3d low = Eigen::Vector3d::Constant(infinity);
    Eigen::Vector3d high = -low;
    for (const auto &[face, region] : mesh_.boundary_faces)
      for (const int vertex : face)
        if (vertex >= 0 && regions[region]) {
          low = low.cwiseMin(position(vertex));
          high = high.cwiseMax(position(vertex));
        }
    return (low + high) / 2;
  }

  const CoarseMesh &mesh_;
  PointIndex vertices_;
  double tolerance_;
};

std::vector<PeriodicPair> pairs_of_file(const CoarseMesh &mesh, const Setting &list) {
  const BoundaryMatcher matcher(mesh);
  std::vector<PeriodicPair> pairs;
  for (const Motion &motion : mesh.periodic_motions) {
    const std::vector<bool> none(mesh.boundaries.size(), false);
    PeriodicPair pair{none, none, motion, matcher.tolerance()};
    for (const auto &[face, region] : mesh.boundary_faces)
      if (const int image = matcher.image_region(face, motion); image >= 0)
        pair.from[region] = pair.to[image] = true;
    if (pair.from != none)
      pairs.push_back(pair);
  }
  if (pairs.empty())
    list.fail(mesh.source + " declares no boundary periodic; use 'Periodic Curve' or 'Periodic "
                            "Surface' with a transformation in Gmsh, or write 'left = right' here");
  for (const auto &[face, region] : mesh.boundary_faces) {
    bool is_listed = false;
    bool is_matched = false;
    for (const PeriodicPair &pair : pairs) {
      is_listed = is_listed || pair.from[region] || pair.to[region];
      is_matched = is_matched || matcher.image_region(face, pair.motion) >= 0 ||
                   matcher.image_region(face, pair.motion.inverse()) >= 0;
    }
    if (is_listed && !is_matched)
      list.fail("only a part of " + mesh.boundaries.describe(region) +
                " is periodic; give the periodic faces physical groups of their own");
  }
  return pairs;
}

PeriodicPair named_pair(const CoarseMesh &mesh, const BoundaryMatcher &matcher,
                        const Setting &entry) {
  const std::vector<std::string> sides = split(entry.text, '=');
  if (sides.size() != 2 || sides[0].empty())
    entry.fail("expected pairs as in 'left = right; bottom = top', or 'mesh', found " +
               in_quotes(entry.text));
  PeriodicPair pair{mesh.boundaries.select(entry.with_text(sides[0])),
                    mesh.boundaries.select(entry.with_text(sides[1])),
                    {},
                    matcher.tolerance()};
  for (int region = 0; region < mesh.boundaries.size(); ++region)
    if ((pair.from[region] || pair.to[region]) &&
        mesh.boundaries.place(region) != Regions::Place::outer)
      entry.fail(mesh.boundaries.describe(region) + " is not on the outer faces of the domain");
    else if (pair.from[region] && pair.to[region])
      entry.fail(mesh.boundaries.describe(region) + " is on both sides of " +
                 in_quotes(entry.text) + "; name two different boundaries");
  // The file's motions come first, since two straight sides may fit by a shift and by a turn.
  std::vector<Motion> candidates;
  for (const Motion &motion : mesh.periodic_motions)
    candidates.insert(candidates.end(), {motion, motion.inverse()});
  candidates.push_back(matcher.translation(pair.from, pair.to));
  for (const Motion &motion : candidates)
    if (pair.motion = motion; matcher.matches(pair))
      return pair;
  entry.fail("the faces of " + in_quotes(sides[0]) + " and " + in_quotes(sides[1]) +
             " do not match one by one; name opposite sides, and mesh them alike with 'Periodic "
             "Curve' or 'Periodic Surface' in Gmsh");
}

} // namespace

std::vector<PeriodicPair> find_periodic_pairs(const CoarseMesh &mesh, const Setting &list) {
  if (list.text.empty())
    return {};
  if (normalized(list.text) == "mesh")
    return pairs_of_file(mesh, list);
  const BoundaryMatcher matcher(mesh);
  std::vector<PeriodicPair> pairs;
  for (const std::string &entry : split(list.text, ';'))
    pairs.push_back(named_pair(mesh, matcher, list.with_text(entry)));
  return pairs;
}

} // namespace resolvent
