//! Small cells of one colour, whose borders follow the picture's edges.
//!
//! These are SLIC superpixels (Achanta and others, 2012), without the last step that makes each one connected: the
//! scraps of a twig or a letter are better kept with their own colour.

use crate::picture::Rect;
use crate::picture::grid::{Grid, Place, around, places};
use crate::picture::simd::{min, simd};
use glam::{Vec2, Vec3};
use std::collections::BTreeMap;

/// Working pixels a side of a cell at the start.
pub(super) const SIDE: usize = 8;
/// Levels of colour that weigh as much as a pixel of distance.
const COMPACTNESS: f32 = 2.5;
/// Rounds of assignment. Borders hardly move after these.
const ROUNDS: usize = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    pub color: Vec3,
    pub middle: Vec2,
    /// Working pixels. A few cells have none.
    pub area: f32,
}

/// The border between two cells.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub cells: [usize; 2],
    /// Working pixels.
    pub length: f32,
    /// Columns in which the first cell is over the second, less those in which it is under it.
    pub over: f32,
    /// Levels between their colours.
    pub step: f32,
}

#[derive(Clone)]
pub(super) struct Cells {
    pub owner: Grid<u32>,
    pub all: Vec<Cell>,
    pub links: Vec<Link>,
}

fn point((x, y): Place) -> Vec2 {
    Vec2::new(x as f32, y as f32)
}

fn measure(colors: &Grid<Vec3>, owner: &Grid<u32>, count: usize) -> Vec<Cell> {
    let mut cells = vec![Cell::default(); count];
    places(colors.size).for_each(|at| {
        let cell = &mut cells[owner[at] as usize];
        cell.color += colors[at];
        cell.middle += point(at);
        cell.area += 1.0;
    });
    for cell in &mut cells {
        cell.color /= cell.area.max(1.0);
        cell.middle /= cell.area.max(1.0);
    }
    cells
}

fn links(owner: &Grid<u32>, cells: &[Cell]) -> Vec<Link> {
    let mut borders = vec![BTreeMap::<usize, (f32, f32)>::new(); cells.len()];
    places(owner.size).for_each(|at| {
        for (across, down) in [(1, 0), (0, 1)] {
            let (own, other) = (owner[at] as usize, owner.beside(at, across, down) as usize);
            if own != other {
                let (length, over) = borders[own.min(other)].entry(own.max(other)).or_default();
                *length += 1.0;
                *over += if own < other { down } else { -down } as f32;
            }
        }
    });
    let mut links = Vec::new();
    for (first, borders) in borders.into_iter().enumerate() {
        for (second, (length, over)) in borders {
            let step = cells[first].color.distance(cells[second].color);
            links.push(Link { cells: [first, second], length, over, step });
        }
    }
    links
}

/// Which rival is nearest to each of a block's row of colours, which starts at a place.
#[inline(always)]
fn nearest(colors: &[Vec3], (left, y): Place, rivals: &[(u32, Cell)]) -> [u32; SIDE] {
    let (mut channels, mut columns) = ([[0.0; SIDE]; 3], [0.0; SIDE]);
    for (lane, color) in colors.iter().enumerate().take(SIDE) {
        [channels[0][lane], channels[1][lane], channels[2][lane]] = color.to_array();
        columns[lane] = (left + lane) as f32;
    }
    let (mut least, mut nearest) = ([f32::INFINITY; SIDE], [0; SIDE]);
    for &(index, cell) in rivals {
        for lane in 0..SIDE {
            let color = Vec3::new(channels[0][lane], channels[1][lane], channels[2][lane]);
            let apart = cell.middle.distance_squared(Vec2::new(columns[lane], y as f32)) * COMPACTNESS.powi(2);
            let cost = cell.color.distance_squared(color) + apart;
            nearest[lane] = if cost < least[lane] { index } else { nearest[lane] };
            least[lane] = min(cost, least[lane]);
        }
    }
    nearest
}

impl Cells {
    pub fn of(colors: &Grid<Vec3>) -> Self {
        let blocks = colors.size.reduced(SIDE);
        let mut owner = Grid::from_fn(colors.size, |(x, y)| (y / SIDE * blocks.width + x / SIDE) as u32);
        let mut all = measure(colors, &owner, blocks.area());
        for _ in 0..ROUNDS {
            for block in places(blocks) {
                let near = around(block, 1, blocks).map(|(x, y)| y * blocks.width + x);
                let rivals: Vec<_> = near.map(|index| (index as u32, all[index])).collect();
                let part = Rect::block(block.0, block.1, SIDE, colors.size);
                for y in part.rows() {
                    let nearest = simd! { nearest(&colors.row(y)[part.columns()], (part.left, y), &rivals) };
                    part.columns().zip(nearest).for_each(|(x, index)| owner[(x, y)] = index);
                }
            }
            all = measure(colors, &owner, blocks.area());
        }
        Self { links: links(&owner, &all), owner, all }
    }

    pub fn index(&self, at: Place) -> usize {
        self.owner[at] as usize
    }

    /// Each cell's mean of a value.
    pub fn means(&self, value: impl Fn(Place) -> f32) -> Vec<f32> {
        let mut sums = vec![0.0; self.all.len()];
        places(self.owner.size).for_each(|at| sums[self.index(at)] += value(at));
        sums.iter().zip(&self.all).map(|(sum, cell)| sum / cell.area.max(1.0)).collect()
    }

    /// Groups the cells that `joins` links. Each gets the index of its group's first cell.
    pub fn groups(&self, joins: impl Fn(&Link) -> bool) -> Vec<usize> {
        let mut parents: Vec<usize> = (0..self.all.len()).collect();
        for link in self.links.iter().filter(|link| joins(link)) {
            let [first, second] = link.cells.map(|mut cell| {
                while parents[cell] != cell {
                    parents[cell] = parents[parents[cell]];
                    cell = parents[cell];
                }
                cell
            });
            parents[first.max(second)] = first.min(second);
        }
        for cell in 0..parents.len() {
            parents[cell] = parents[parents[cell]];
        }
        parents
    }

    /// Each group's sum of a cell's value over its pixels.
    pub fn totals(&self, groups: &[usize], value: impl Fn(usize) -> f32) -> Vec<f32> {
        let mut totals = vec![0.0; self.all.len()];
        for (index, cell) in self.all.iter().enumerate() {
            totals[groups[index]] += cell.area * value(index);
        }
        totals
    }
}
