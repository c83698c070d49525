//! Sure ground, and the colours that it has.
//!
//! Cells of nearly one colour join into surfaces. The one that fills most of the near middle of the picture is the
//! road. Another is ground too if it is large and of a ground's material, or trodden, unless its border is that of a
//! wall: upright edges, or the horizon crossed with no change of colour.

use super::cells::Cells;
use super::color::{is_earthy, is_green, tint};
use super::traffic::Traffic;
use super::uprights::{CLEAR, Upright};
use super::view::View;
use crate::picture::grid::Grid;
use glam::Vec3;

/// Levels between neighbouring cells of one surface.
const SAME: f32 = 7.0;
/// Shares of the picture below the horizon: of the least trodden surface, the least other, and a very large one.
const LEAST_TRODDEN_AREA: f32 = 0.003;
const LEAST_AREA: f32 = 0.012;
const LARGE_AREA: f32 = 0.1;
/// The shares of a cell and of a surface that feet must have covered.
const TRODDEN_CELL: f32 = 0.4;
const TRODDEN_SURFACE: f32 = 0.1;
/// The most upright border that ground has, in sides of a square of its area, and that a very large surface has.
const MOST_WALLED: f32 = 0.4;
const MOST_WALLED_IF_LARGE: f32 = 1.0;
/// The same for a surface of brick's colour, which is more often a wall than paving.
const MOST_WALLED_IF_EARTHY: f32 = 0.1;
/// Levels of tint within which a surface is grey, or of the road's own tint.
const GREY: f32 = 22.0;
const ROAD_TINT: f32 = 14.0;
/// The roughness of a lawn. Bushes have more.
const LAWN_ROUGHNESS: f32 = 0.05;
/// What has less than this share of the road's luma is too dark to tell.
const DARKEST: f32 = 0.3;
/// Colours that are kept of the sure ground, which bounds the work.
const PALETTE: usize = 400;
/// How much luma counts beside tint, since it changes more over one material.
const LUMA_WEIGHT: f32 = 0.7;
/// Levels by which the deepest shade is bluer than sunlit ground, being lit by the sky.
const SHADE_BLUE: f32 = 35.0;
/// Levels added to the luma before it divides, so that noise in the dark is not roughness.
const BLACK: f32 = 30.0;

/// What is known of one cell, and of the surface that it is part of.
#[derive(Clone, Copy)]
pub(super) struct Traits {
    pub is_above_horizon: bool,
    pub is_trodden: bool,
    pub is_sure: bool,
    pub roughness: f32,
    pub surface: usize,
    /// The surface's working pixels.
    pub area: f32,
    /// The surface's upright border, in sides of a square of its area.
    pub walled: f32,
    /// Whether the surface goes on above the horizon.
    pub crosses_horizon: bool,
}

#[derive(Clone)]
pub(super) struct Surfaces {
    pub traits: Vec<Traits>,
    /// The road's surface, and its colour.
    pub road: usize,
    pub road_color: Vec3,
    /// Working pixels below the horizon.
    pub below: f32,
    palette: Vec<Vec3>,
}

/// Each cell's change of luma in its calmest direction, as a share of the luma. Lines and borders have none, but
/// leaves, letters and cars do.
fn roughness(colors: &Grid<Vec3>, cells: &Cells) -> Vec<f32> {
    const DIRECTIONS: [(isize, isize); 8] = [(2, 0), (0, 2), (2, 2), (-2, 2), (2, 1), (-2, 1), (1, 2), (-1, 2)];
    /// Working pixels to each side over which changes are averaged.
    const REACH: usize = 3;
    let size = colors.size;
    let luma = Grid::from_fn(size, |at| {
        [(0, 0), (1, 0), (0, 1), (1, 1)]
            .map(|(across, down)| colors.beside(at, across, down).x / 4.0)
            .iter()
            .sum::<f32>()
    });
    let mut calmest = Grid::filled(size, f32::INFINITY);
    for (across, down) in DIRECTIONS {
        let change = Grid::from_fn(size, |at| (luma[at] - luma.beside(at, -across, -down)).abs()).blurred(REACH);
        calmest.values.iter_mut().zip(change.values).for_each(|(calmest, change)| *calmest = calmest.min(change));
    }
    let level = luma.blurred(REACH);
    cells.means(|at| calmest[at] / (level[at] + BLACK))
}

/// Each surface's working pixels of border along upright edges.
fn upright_borders(cells: &Cells, surfaces: &[usize], uprights: &[Upright]) -> Vec<f32> {
    let mut borders = vec![0.0; cells.all.len()];
    for &at in uprights.iter().flat_map(|upright| &upright.edge.places) {
        for across in [-CLEAR, CLEAR] {
            borders[surfaces[cells.owner.beside(at, across, 0) as usize]] += 1.0;
        }
    }
    borders
}

/// Each surface's working pixels of border along which its colour goes on above the horizon.
fn horizon_borders(cells: &Cells, surfaces: &[usize], above: &[bool]) -> Vec<f32> {
    let mut borders = vec![0.0; cells.all.len()];
    for link in cells.links.iter().filter(|link| link.step < SAME) {
        let [first, second] = link.cells;
        if above[first] != above[second] {
            borders[surfaces[if above[first] { second } else { first }]] += link.length;
        }
    }
    borders
}

impl Surfaces {
    pub fn find(colors: &Grid<Vec3>, view: &View, cells: &Cells, uprights: &[Upright], traffic: &Traffic) -> Self {
        let (count, size) = (cells.all.len(), colors.size);
        let above: Vec<bool> = cells.means(|at| view.at(at).steepness).iter().map(|&mean| mean <= 0.0).collect();
        let feet = cells.means(|at| f32::from(traffic.has_trodden(at)));
        let is_trodden = |cell: usize| !above[cell] && feet[cell] > TRODDEN_CELL;
        let roughness = roughness(colors, cells);
        let surfaces = cells.groups(|link| link.step < SAME && link.cells.iter().all(|&cell| !above[cell]));
        let areas = cells.totals(&surfaces, |cell| f32::from(!above[cell]));
        let below: f32 = areas.iter().sum();
        let means = |value: &dyn Fn(usize) -> f32| -> Vec<f32> {
            cells.totals(&surfaces, value).iter().zip(&areas).map(|(total, area)| total / area.max(1.0)).collect()
        };
        let channels = [0, 1, 2].map(|channel| means(&|cell| cells.all[cell].color[channel]));
        let color = |surface: usize| Vec3::from(channels.each_ref().map(|channel| channel[surface]));
        let (rough, trodden) = (means(&|cell| roughness[cell]), means(&|cell| f32::from(is_trodden(cell))));
        let (upright, horizon) =
            (upright_borders(cells, &surfaces, uprights), horizon_borders(cells, &surfaces, &above));
        let walled = |surface: usize| (upright[surface] + horizon[surface]) / areas[surface].max(1.0).sqrt();

        let fronts = cells.totals(&surfaces, |cell| {
            let middle = cells.all[cell].middle;
            let (central, near) =
                (1.0 - (2.0 * middle.x / size.width as f32 - 1.0).abs(), middle.y / size.height as f32);
            f32::from(!above[cell]) * central * near * near
        });
        let road = (0..count).max_by(|&a, &b| fronts[a].total_cmp(&fronts[b])).unwrap_or(0);
        let road_color = color(road);
        let is_ground = |surface: usize| {
            let (own, share) = (color(surface), areas[surface] / below.max(1.0));
            let is_grey = tint(own).length() < GREY || tint(own).distance(tint(road_color)) < ROAD_TINT;
            let is_material = is_grey
                || is_earthy(own) && walled(surface) < MOST_WALLED_IF_EARTHY
                || is_green(own) && rough[surface] < LAWN_ROUGHNESS;
            let is_open = walled(surface) < MOST_WALLED;
            surface == road
                || is_open && share > LEAST_TRODDEN_AREA && trodden[surface] > TRODDEN_SURFACE
                || is_open && share > LEAST_AREA && is_material && own.x > DARKEST * road_color.x
                || walled(surface) < MOST_WALLED_IF_LARGE && share > LARGE_AREA && is_material
        };
        let of_cell = |(cell, &surface): (usize, &usize)| Traits {
            is_above_horizon: above[cell],
            is_trodden: is_trodden(cell),
            is_sure: !above[cell] && is_ground(surface),
            roughness: roughness[cell],
            surface,
            area: areas[surface],
            walled: walled(surface),
            crosses_horizon: horizon[surface] > 0.0,
        };
        let traits: Vec<Traits> = surfaces.iter().enumerate().map(of_cell).collect();
        let sure: Vec<Vec3> =
            (0..count).filter(|&cell| traits[cell].is_sure).map(|cell| cells.all[cell].color).collect();
        let palette = sure.iter().copied().step_by(sure.len() / PALETTE + 1).collect();
        Self { traits, road, road_color, below, palette }
    }

    /// Levels from a colour to the nearest of the sure ground.
    pub fn distance(&self, color: Vec3) -> f32 {
        let squares =
            self.palette.iter().map(|&ground| ((color - ground) * Vec3::ONE.with_x(LUMA_WEIGHT)).length_squared());
        squares.fold(f32::MAX, f32::min).sqrt()
    }

    /// Levels from a colour's tint to grey, or to the nearest that sure ground could have in another light.
    pub fn tint_distance(&self, color: Vec3) -> f32 {
        let squares = self.palette.iter().map(|&ground| {
            let mut change = tint(color - ground);
            let shade = ((ground.x - color.x) / (ground.x + 1.0)).max(0.0);
            change.y = change.y.max((change.y + SHADE_BLUE * shade).min(0.0));
            change.length_squared()
        });
        squares.fold(tint(color).length_squared(), f32::min).sqrt()
    }
}
