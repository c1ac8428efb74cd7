#include "mesh/cell_numbers.h"

#include "base/types.h"

#include <algorithm>
#include <numeric>
#include <queue>
#include <tuple>

namespace resolvent {
namespace {

using IndexLists = std::vector<std::vector<int>>;

void sort_without_repeats(std::vector<int> &list) {
  std::sort(list.begin(), list.end());
  list.erase(std::unique(list.begin(), list.end()), list.end());
}

/// For each cell, those that share a vertex with it, ascending and with itself among them.
IndexLists touching_cells(const std::vector<Element> &cells) {
  IndexLists at_vertex;
  for (int cell = 0; cell < count(cells); ++cell)
    for (int k = 0; k < corners_of(cells[cell].shape); ++k) {
      const std::size_t vertex = cells[cell].corners[k];
      at_vertex.resize(std::max(at_vertex.size(), vertex + 1));
      at_vertex[vertex].push_back(cell);
    }
  IndexLists graph;
  std::vector<int> touching;
  for (const Element &cell : cells) {
    touching.clear();
    for (int k = 0; k < corners_of(cell.shape); ++k)
      touching.insert(touching.end(), at_vertex[cell.corners[k]].begin(),
                      at_vertex[cell.corners[k]].end());
    sort_without_repeats(touching);
    graph.push_back(touching);
  }
  return graph;
}

/// A cluster is a seed and those of its neighbours that are still free. Of the nodes beside the
/// clusters so far, the next seed has the fewest free neighbours, then the most neighbours, and
/// then the lowest number. A connected part begins at its first node with the fewest neighbours.
IndexLists gather_clusters(const IndexLists &graph) {
  std::vector<int> starts(graph.size());
  std::iota(starts.begin(), starts.end(), 0);
  std::stable_sort(starts.begin(), starts.end(),
                   [&](int a, int b) { return graph[a].size() < graph[b].size(); });
  std::vector<bool> is_free(graph.size(), true);
  std::vector<Index> taken_neighbours(graph.size(), 0);
  // A node only ever moves up in this queue, so its older entries come after it has been taken.
  using Candidate = std::tuple<Index, Index, int>;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> seeds;
  IndexLists clusters;
  std::vector<int> beside;
  for (const int start : starts)
    for (seeds.emplace(0, 0, start); !seeds.empty();) {
      const int seed = std::get<2>(seeds.top());
      seeds.pop();
      if (!is_free[seed])
        continue;
      std::vector<int> &cluster = clusters.emplace_back(1, seed);
      std::copy_if(graph[seed].begin(), graph[seed].end(), std::back_inserter(cluster),
                   [&](int node) { return node != seed && is_free[node]; });
      for (const int member : cluster)
        is_free[member] = false;
      beside.clear();
      for (const int member : cluster)
        for (const int node : graph[member])
          if (is_free[node]) {
            ++taken_neighbours[node];
            beside.push_back(node);
          }
      sort_without_repeats(beside);
      for (const int node : beside)
        seeds.emplace(count(graph[node]) - taken_neighbours[node], -count(graph[node]), node);
    }
  return clusters;
}

/// The nodes cluster by cluster, where the clusters are put in order in the same way.
std::vector<int> order_by_clusters(const IndexLists &graph) {
  const IndexLists clusters = gather_clusters(graph);
  std::vector<int> order;
  if (clusters.size() == graph.size()) {
    for (const std::vector<int> &single : clusters)
      order.push_back(single.front());
    return order;
  }
  std::vector<int> cluster_of(graph.size());
  for (int k = 0; k < count(clusters); ++k)
    for (const int member : clusters[k])
      cluster_of[member] = k;
  IndexLists between_clusters(clusters.size());
  for (int k = 0; k < count(clusters); ++k) {
    for (const int member : clusters[k])
      for (const int node : graph[member])
        between_clusters[k].push_back(cluster_of[node]);
    sort_without_repeats(between_clusters[k]);
  }
  for (const int k : order_by_clusters(between_clusters))
    order.insert(order.end(), clusters[k].begin(), clusters[k].end());
  return order;
}

} // namespace

std::vector<int> numbers_by_clusters(const std::vector<Element> &cells) {
  const std::vector<int> order = order_by_clusters(touching_cells(cells));
  std::vector<int> numbers(order.size());
  for (int number = 0; number < count(order); ++number)
    numbers[order[number]] = number;
  return numbers;
}

} // namespace resolvent
