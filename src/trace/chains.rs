//! Joining edge pixels into chains.

use super::Edge;
use crate::picture::Size;
use crate::picture::grid::{Grid, around};
use glam::Vec2;

/// Pixels over which a chain is joined. An edge skips one where it turns through a diagonal.
const REACH: usize = 2;
/// The least cosine between a step and the chain's heading, and between two neighbours' normals.
const STRAIGHT: f32 = 0.7;

struct Loose<'a> {
    edges: &'a [Edge],
    /// The edge in each pixel that no chain has taken.
    free: Grid<Option<u32>>,
}

impl Loose<'_> {
    /// Takes the pixels that follow one. `side` is 1 or -1, for the two ways.
    fn follow(&mut self, mut last: Edge, side: f32) -> Vec<Edge> {
        let mut chain = Vec::new();
        loop {
            let heading = last.normal.perp() * side;
            let near = around(last.pixel, REACH, self.free.size).filter_map(|at| self.free[at]);
            let follows = |next: &Edge| {
                (next.at - last.at).normalize_or_zero().dot(heading) > STRAIGHT
                    && next.normal.dot(last.normal) > STRAIGHT
                    && next.rise.dot(last.rise) > 0.0
            };
            let candidates = near.map(|index| facing(self.edges[index as usize], last.normal)).filter(follows);
            let Some(next) = candidates.min_by(|a, b| a.at.distance(last.at).total_cmp(&b.at.distance(last.at))) else {
                return chain;
            };
            self.free[next.pixel] = None;
            chain.push(next);
            last = next;
        }
    }
}

/// The same edge, with its normal on the side of another.
fn facing(edge: Edge, normal: Vec2) -> Edge {
    let sign = edge.normal.dot(normal).signum();
    Edge { normal: edge.normal * sign, rise: edge.rise * sign, ..edge }
}

/// Every edge pixel in one chain. The boldest edges choose first, so that they are not cut by faint ones.
pub(super) fn chains(edges: &[Edge], size: Size) -> Vec<Vec<Edge>> {
    let mut loose = Loose { edges, free: Grid::filled(size, None) };
    edges.iter().zip(0..).for_each(|(edge, index)| loose.free[edge.pixel] = Some(index));
    let mut seeds = edges.to_vec();
    seeds.sort_by(|a, b| b.rise.length_squared().total_cmp(&a.rise.length_squared()));
    let chain = |seed: Edge| {
        loose.free[seed.pixel].take()?;
        let behind = loose.follow(seed, -1.0).into_iter().rev();
        Some(behind.chain([seed]).chain(loose.follow(seed, 1.0)).collect())
    };
    seeds.into_iter().filter_map(chain).collect()
}
