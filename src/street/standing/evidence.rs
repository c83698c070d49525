//! Weighs the cues, and decides for all cells at once.
//!
//! Each cell gets a vote for each of its pixels, positive for standing. A border between standing and ground costs its
//! length, less along an edge of the picture, and more where ground would lie on top of a thing. A minimum cut gives
//! the cheapest labelling. With no evidence a cell is ground.

use super::cells::Cells;
use super::color::{is_green, is_paint};
use super::cut::Network;
use super::narrow::Narrow;
use super::surfaces::Surfaces;
use super::uprights::Upright;
use crate::picture::grid::{Grid, ramp};
use glam::Vec3;

/// Votes a pixel for ground: for any pixel, one of a ground's colour, one of sure ground, and one that was trodden.
const DEFAULT_VOTE: f32 = 0.08;
const PLAIN_VOTE: f32 = 0.35;
const SURE_VOTE: f32 = 0.5;
const TRODDEN_VOTE: f32 = 1.0;
/// Votes a pixel for standing: for a tint that no ground has, for roughness, beside an upright edge, in a surface with
/// a wall's border, in a bulky narrow thing, and above the horizon, which nothing may outvote.
const FOREIGN_VOTE: f32 = 0.6;
const ROUGH_VOTE: f32 = 0.55;
const UPRIGHT_VOTE: f32 = 1.5;
const WALL_VOTE: f32 = 0.5;
const BULKY_VOTE: f32 = 1.0;
const HORIZON_VOTE: f32 = 20.0;
/// The shares by which one cue weakens another: a ground's colour weakens roughness and upright edges, sure ground
/// weakens upright edges, and roughness weakens feet, since a queueing car in the plate was trodden once it had left.
const PLAIN_OVER_ROUGH: f32 = 0.3;
const PLAIN_OVER_UPRIGHT: f32 = 0.6;
const SURE_OVER_UPRIGHT: f32 = 0.7;
const ROUGH_OVER_TRODDEN: f32 = 0.8;
/// The share of roughness that is put down to a border, in paint or in a smooth surface.
const BORDER_OVER_ROUGH: f32 = 0.8;
/// Levels from the sure ground over which a colour stops being plain, and a tint becomes foreign.
pub(super) const PLAIN: [f32; 2] = [5.0, 16.0];
const FOREIGN: [f32; 2] = [12.0, 28.0];
/// Below this luma a tint is the codec's, and says nothing.
const TINTLESS: f32 = 20.0;
/// The roughness over which a cell becomes rough, unless the sure ground's own is over half the first.
const ROUGH: [f32; 2] = [0.04, 0.09];
/// Green is as good as this share of a ground's colour, if it is smooth and lit: the ramps of roughness and of luma.
const LAWN: f32 = 0.7;
const LAWN_ROUGH: [f32; 2] = [0.03, 0.06];
const LAWN_LIT: [f32; 2] = [40.0, 70.0];
/// Working pixels over which a surface becomes large enough to be called smooth, or a wall.
const SMOOTH_AREA: [f32; 2] = [250.0, 750.0];
/// The upright border over which a surface becomes a wall, in sides of a square of its area.
const WALLED: [f32; 2] = [0.7, 1.2];
/// Levels by which paint is lighter than what is round it, and the share of a cell that makes it painted.
const PAINT_CONTRAST: f32 = 25.0;
const PAINTED: f32 = 0.4;
/// Levels from the sure ground within which an edge's side is ground.
const GROUND_SIDE: f32 = 11.0;
/// How far beside it an upright edge votes, as a share of its length, and the bounds on that in working pixels.
const UPRIGHT_REACH: f32 = 0.6;
const UPRIGHT_REACHES: [f32; 2] = [4.0, 40.0];
/// The most upright edges that count at one pixel.
const MOST_UPRIGHTS: f32 = 1.5;
/// Votes that a pixel of border costs: always, more between like colours, and more with ground on top.
const BORDER_COST: f32 = 0.21;
const LIKE_COST: f32 = 1.32;
const ON_TOP_COST: f32 = 1.0;
/// Levels within which colours are alike.
const ALIKE: f32 = 16.0;
/// A pocket of ground is kept if it has this share of the picture below the horizon, or this share of it is like the
/// road.
const POCKET_AREA: f32 = 0.05;
const POCKET_ROAD: f32 = 0.15;

/// Whether an edge is that of a painted line which runs away from the camera.
pub(super) fn is_painted(upright: &Upright, surfaces: &Surfaces) -> bool {
    let [left, right] = upright.sides;
    [(left, right), (right, left)].into_iter().any(|(paint, road)| {
        is_paint(paint, road)
            && paint.x > surfaces.road_color.x + PAINT_CONTRAST
            && surfaces.distance(road) < GROUND_SIDE
    })
}

/// The cues of one picture.
pub(super) struct Evidence<'a> {
    pub colors: &'a Grid<Vec3>,
    pub cells: &'a Cells,
    pub surfaces: &'a Surfaces,
    pub narrow: &'a Narrow,
    pub uprights: &'a [Upright],
}

impl Evidence<'_> {
    /// How near each cell is to upright edges, on those of their sides that are not plainly ground.
    fn beside_uprights(&self) -> Vec<f32> {
        let size = self.colors.size;
        let mut nearness = Grid::filled(size, 0.0_f32);
        for upright in self.uprights {
            let [left, right] = upright.sides.map(|side| self.surfaces.distance(side));
            let reach = (UPRIGHT_REACH * upright.edge.rows() as f32).clamp(UPRIGHT_REACHES[0], UPRIGHT_REACHES[1]);
            for (way, own, other) in [(-1, left, right), (1, right, left)] {
                if own < other && own < GROUND_SIDE {
                    continue;
                }
                for (&(x, y), aside) in
                    upright.edge.places.iter().flat_map(|at| (1..reach as isize).map(move |n| (at, n)))
                {
                    if let Some(x) = x.checked_add_signed(way * aside).filter(|&x| x < size.width) {
                        nearness[(x, y)] += 1.0 - aside as f32 / reach;
                    }
                }
            }
        }
        self.cells.means(|at| nearness[at].min(MOST_UPRIGHTS))
    }

    /// The cells that have the colour of paint and touch sure ground.
    fn painted(&self) -> Vec<bool> {
        let shares = self.cells.means(|at| {
            let (color, behind) = (self.colors[at], self.narrow.behind[at]);
            f32::from(color.x > behind.x + PAINT_CONTRAST && is_paint(color, behind))
        });
        let mut painted = vec![false; shares.len()];
        for &[first, second] in self.cells.links.iter().map(|link| &link.cells) {
            for (own, other) in [(first, second), (second, first)] {
                painted[own] |= shares[own] > PAINTED && self.surfaces.traits[other].is_sure;
            }
        }
        painted
    }

    /// The roughness over which a cell becomes rough in this street. Cobbles raise it.
    fn rough_ramp(&self) -> [f32; 2] {
        let sure = self.surfaces.traits.iter().filter(|traits| traits.is_sure);
        let mut values: Vec<f32> = sure.map(|traits| traits.roughness).collect();
        values.sort_by(f32::total_cmp);
        let usual = values.get(values.len() / 2).copied().unwrap_or(0.0);
        ROUGH.map(|bound| bound * (2.0 * usual / ROUGH[0]).max(1.0))
    }

    /// Each cell's vote for each of its pixels.
    fn votes(&self) -> Vec<f32> {
        let (beside, painted, rough_ramp) = (self.beside_uprights(), self.painted(), self.rough_ramp());
        let bulky = self.cells.means(|at| f32::from(self.narrow.bulky[at]));
        let vote = |cell: usize| {
            let (color, traits) = (self.cells.all[cell].color, self.surfaces.traits[cell]);
            if traits.is_above_horizon {
                return HORIZON_VOTE;
            }
            let (sure, green) = (f32::from(traits.is_sure), f32::from(is_green(color)));
            let lawn = LAWN * green * (1.0 - ramp(traits.roughness, LAWN_ROUGH)) * ramp(color.x, LAWN_LIT);
            let plain = lawn.max(1.0 - ramp(self.surfaces.distance(color), PLAIN));
            let smooth = ramp(traits.area, SMOOTH_AREA);
            let border = smooth.max(f32::from(painted[cell]));
            let rough = ramp(traits.roughness, rough_ramp) * (1.0 - BORDER_OVER_ROUGH * border);
            let could_be_paint = painted[cell] || is_paint(color, self.surfaces.road_color);
            let is_usual = is_green(color) || could_be_paint || color.x < TINTLESS;
            let could_be_wall = f32::from(!could_be_paint || traits.crosses_horizon);
            let foreign = if is_usual { 0.0 } else { ramp(self.surfaces.tint_distance(color), FOREIGN) };
            let wall = ramp(traits.walled, WALLED) * smooth * (1.0 - plain) * (1.0 - green) * could_be_wall;
            let standing = FOREIGN_VOTE * foreign
                + ROUGH_VOTE * rough * (1.0 - PLAIN_OVER_ROUGH * plain)
                + UPRIGHT_VOTE * beside[cell] * (1.0 - PLAIN_OVER_UPRIGHT * plain) * (1.0 - SURE_OVER_UPRIGHT * sure)
                + WALL_VOTE * wall
                + BULKY_VOTE * bulky[cell];
            let trodden = f32::from(traits.is_trodden) * (1.0 - ROUGH_OVER_TRODDEN * rough);
            standing - DEFAULT_VOTE - PLAIN_VOTE * plain - SURE_VOTE * sure - TRODDEN_VOTE * trodden
        };
        (0..self.cells.all.len()).map(vote).collect()
    }

    /// Fills small pockets that standing things enclose, such as a window or a poster, unless they look like the road.
    fn fill_pockets(&self, stands: &mut [bool]) {
        let Self { cells, surfaces, .. } = self;
        let pockets = cells.groups(|link| link.cells.iter().all(|&cell| !stands[cell]));
        let areas = cells.totals(&pockets, |_| 1.0);
        let roads = cells.totals(&pockets, |cell| {
            f32::from(surfaces.traits[cell].is_trodden || cells.all[cell].color.distance(surfaces.road_color) < ALIKE)
        });
        for (stands, pocket) in stands.iter_mut().zip(pockets) {
            *stands |= areas[pocket] < POCKET_AREA * surfaces.below && roads[pocket] <= POCKET_ROAD * areas[pocket];
        }
    }

    /// Whether each cell stands.
    pub fn decide(&self) -> Vec<bool> {
        let totals: Vec<f32> = self.votes().iter().zip(&self.cells.all).map(|(vote, cell)| vote * cell.area).collect();
        let mut network = Network::new(&totals);
        for link in &self.cells.links {
            let cost = link.length * (BORDER_COST + LIKE_COST * (-(link.step / ALIKE).powi(2)).exp());
            let on_top = |cell: usize, columns: f32| {
                if self.surfaces.traits[cell].is_sure { 0.0 } else { ON_TOP_COST * columns.max(0.0) }
            };
            let [first, second] = link.cells;
            network.join(link.cells, [cost + on_top(second, -link.over), cost + on_top(first, link.over)]);
        }
        let mut stands = network.cut();
        self.fill_pockets(&mut stands);
        stands
    }
}
