//! The Poisson equation: a picture that is smooth but for given jumps, and held to given values.
//!
//! Departure: Bousseau 2009 (3.2.2) runs one pass of multigrid. Here a V-cycle preconditions conjugate gradients,
//! which converges however sparse the held pixels are. Restriction sums four pixels, as the thesis's kernel does.

use super::{Effort, Field, conjugate_gradients};
use crate::picture::Size;
use crate::picture::grid::{Grid, Place, corners};
use glam::{Vec2, Vec4};

/// Jacobi's step is damped by this, or it would not calm a checkerboard.
const DAMPING: f32 = 0.8;
/// An error of a quarter of a level of 255, spread over a wide region, has about this energy.
const SETTLED: f64 = 2e-8;
/// Street photos settle in a third as many.
const MOST_STEPS: usize = 80;

pub(crate) struct Poisson {
    /// How firmly each pixel is held, where a link to a neighbour counts 1.
    holds: Field,
    /// The right-hand side.
    wanted: Field,
}

impl Poisson {
    pub fn new(size: Size) -> Self {
        Self { holds: Grid::filled(size, Vec4::ZERO), wanted: Grid::filled(size, Vec4::ZERO) }
    }

    pub fn hold(&mut self, at: Place, value: Vec4, firmness: Vec4) {
        self.holds[at] += firmness;
        self.wanted[at] += firmness * value;
    }

    /// A piece of an edge, over which the picture rises. `across` is its normal times its length.
    pub fn jump(&mut self, at: Vec2, across: Vec2, rise: Vec4) {
        let Size { width, height } = self.wanted.size;
        for (right, down) in [(1, 0), (0, 1)] {
            let link = Vec2::new(right as f32, down as f32);
            for ((x, y), weight) in corners(at - link / 2.0, self.wanted.size) {
                if x + right < width && y + down < height {
                    let flux = rise * (weight * across.dot(link));
                    self.wanted[(x, y)] -= flux;
                    self.wanted[(x + right, y + down)] += flux;
                }
            }
        }
    }

    pub fn solve(self) -> Field {
        let mut levels = vec![self.holds];
        while let Some(last) = levels.last().filter(|last| last.size.area() > 1) {
            levels.push(restricted(last));
        }
        let effort = Effort { settled: SETTLED, most_steps: MOST_STEPS };
        conjugate_gradients(self.wanted, |field| applied(&levels[0], field), |wanted| cycle(&levels, wanted), effort)
    }
}

/// The negative Laplacian and the holds. Nothing flows over the picture's border.
fn applied(holds: &Field, field: &Field) -> Field {
    let Size { width, height } = field.size;
    let mut values = Vec::with_capacity(field.size.area());
    for y in 0..height {
        let [above, own, below] = [y.saturating_sub(1), y, (y + 1).min(height - 1)].map(|y| field.row(y));
        let holds = holds.row(y);
        values.extend((0..width).map(|x| {
            let beside = own[x.saturating_sub(1)] + own[(x + 1).min(width - 1)];
            own[x] * (holds[x] + 4.0) - beside - above[x] - below[x]
        }));
    }
    Grid { size: field.size, values }
}

fn restricted(field: &Field) -> Field {
    let mut sums = Grid::filled(field.size.reduced(2), Vec4::ZERO);
    for y in 0..field.size.height {
        field.row(y).iter().enumerate().for_each(|(x, value)| sums[(x / 2, y / 2)] += value);
    }
    sums
}

/// One V-cycle from a guess of zero. `levels` are the holds, from this level down.
fn cycle(levels: &[Field], wanted: &Field) -> Field {
    let holds = &levels[0];
    if levels.len() == 1 {
        let held = holds.values[0].cmpgt(Vec4::ZERO);
        return Grid::filled(wanted.size, Vec4::select(held, wanted.values[0] / holds.values[0], Vec4::ZERO));
    }
    let residual = |guess: &Field| {
        let mut left = applied(holds, guess);
        left.values.iter_mut().zip(&wanted.values).for_each(|(left, wanted)| *left = wanted - *left);
        left
    };
    let relax = |guess: &mut Field, left: &Field| {
        for ((own, left), hold) in guess.values.iter_mut().zip(&left.values).zip(&holds.values) {
            *own += DAMPING * left / (hold + 4.0);
        }
    };
    let mut guess = Grid::filled(wanted.size, Vec4::ZERO);
    relax(&mut guess, wanted);
    let correction = cycle(&levels[1..], &restricted(&residual(&guess)));
    for (y, row) in guess.values.chunks_exact_mut(wanted.size.width).enumerate() {
        row.iter_mut().enumerate().for_each(|(x, own)| *own += correction[(x / 2, y / 2)]);
    }
    let left = residual(&guess);
    relax(&mut guess, &left);
    guess
}
