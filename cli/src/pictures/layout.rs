//! Where the nodes of a graph go: in layers, by their distance from the first.

use std::collections::VecDeque;

/// Passes over the layers, each of which moves every node towards its neighbours.
const SWEEPS: usize = 8;

/// The nodes of each layer, in an order that keeps crossings few.
///
/// Layers come from a breadth-first search, so no edge passes through a layer.
pub(super) fn layers(nodes: usize, edges: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); nodes];
    for &(from, to) in edges {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let (mut layers, depth) = by_distance(&neighbours);
    let mut place = vec![0.0; nodes];
    let spread = |layer: &[usize], place: &mut [f64]| {
        for (index, &node) in layer.iter().enumerate() {
            place[node] = index as f64 - layer.len() as f64 / 2.0;
        }
    };
    layers.iter().for_each(|layer| spread(layer, &mut place));
    for _ in 0..SWEEPS {
        for index in (0..layers.len()).chain((0..layers.len()).rev()) {
            for &node in &layers[index] {
                let across = neighbours[node].iter().filter(|&&other| depth[other] != index);
                let (sum, count) = across.fold((0.0, 0), |(sum, n), &o| (sum + place[o], n + 1));
                if count > 0 {
                    place[node] = sum / f64::from(count);
                }
            }
            layers[index].sort_by(|&a, &b| place[a].total_cmp(&place[b]));
            spread(&layers[index], &mut place);
        }
    }
    layers
}

/// The layers, and each node's layer. A part that is not connected starts after those before it.
fn by_distance(neighbours: &[Vec<usize>]) -> (Vec<Vec<usize>>, Vec<usize>) {
    const UNSEEN: usize = usize::MAX;
    let mut layers: Vec<Vec<usize>> = Vec::new();
    let mut depth = vec![UNSEEN; neighbours.len()];
    for root in 0..neighbours.len() {
        if depth[root] != UNSEEN {
            continue;
        }
        depth[root] = layers.len();
        let mut queue = VecDeque::from([root]);
        while let Some(node) = queue.pop_front() {
            layers.resize(layers.len().max(depth[node] + 1), Vec::new());
            layers[depth[node]].push(node);
            for &next in &neighbours[node] {
                if depth[next] == UNSEEN {
                    depth[next] = depth[node] + 1;
                    queue.push_back(next);
                }
            }
        }
    }
    (layers, depth)
}

#[cfg(test)]
mod tests {
    use super::layers;

    #[test]
    fn a_part_that_is_not_connected_comes_after_the_first() {
        assert_eq!(layers(4, &[(1, 3), (2, 0)]), [[0], [2], [1], [3]]);
    }

    #[test]
    fn no_edge_passes_through_a_layer() {
        let ring: Vec<_> = (0..6).map(|node| (node, (node + 1) % 6)).collect();
        assert_eq!(layers(6, &ring), [vec![0], vec![1, 5], vec![2, 4], vec![3]]);
    }
}
