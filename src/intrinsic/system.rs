//! Equation 7.16. The matrix is never formed: applying it takes two sums over windows.

use super::Strokes;
use super::downsample::Level;
use super::strokes::Brush;
use crate::picture::grid::{Grid, Place, around, places, ramp};
use crate::solve::{Effort, Field, Poisson, conjugate_gradients};
use glam::{DMat3, DVec3, Mat3, Vec2, Vec3, Vec4};

/// Pixels from a window's middle to its side: it is 5 by 5.
const REACH: usize = 2;
const SIDES: [(isize, isize); 4] = [(1, 0), (-1, 0), (0, 1), (0, -1)];
/// The regulariser of Equation 7.6.
const EPSILON: f64 = 1e-6;
/// A further one on the parts of `a` that mix the channels, as a share of the window's energy: where it has one hue,
/// and where it has several.
const UNMIXING: [f64; 2] = [0.1, 3e-5];
/// The differences of hue over which a window comes to have several. A shadow that the sky tints has less.
const UNLIKE: [f32; 2] = [0.11, 0.17];
/// There the light is tied between neighbours whose hues differ by this much, where a window counts 1.
const HUE_STEP: [f32; 2] = [0.01, 0.05];
const TIE: f32 = 2.0;
/// The energy for each pixel that is lost in the rounding of single floats.
const SETTLED: f64 = 1e-12;
/// How firmly the light is held to its guess, which carries the strokes' far reach.
const HOLD: f64 = 1.0;
/// With that hold, so many steps settle it.
const STEPS: usize = 16;

/// What one window has found.
#[derive(Clone, Copy, Default)]
pub(super) struct Plane {
    /// Its `a`, with a row for each of red, green and blue.
    pub to_light: Mat3,
    /// That of its middle.
    pub hue: Vec3,
}

pub(super) struct System {
    colors: Grid<DVec3>,
    /// The inverse of each window's `MᵀM`, for red, green and blue.
    inverses: Grid<[DMat3; 3]>,
    /// 1 for a window that counts, and at each pixel how many of those hold it.
    counts: Grid<f64>,
    windows: Grid<f64>,
    /// How firmly each pixel is tied to those on its `SIDES`.
    ties: Grid<[f32; 4]>,
    strokes: Vec<(Brush, Vec<Place>)>,
}

/// A colour without its brightness.
pub(super) fn hue(color: Vec3) -> Vec3 {
    color / color.element_sum()
}

/// `a bᵀ`.
fn outer(a: DVec3, b: DVec3) -> DMat3 {
    DMat3::from_cols(a * b.x, a * b.y, a * b.z)
}

fn wide(light: Vec4) -> DVec3 {
    light.truncate().as_dvec3()
}

impl System {
    pub fn new(level: &Level, strokes: &Strokes) -> Self {
        let size = level.size;
        let (colors, hues) =
            (Grid::from_fn(size, |at| level[at].color.as_dvec3()), Grid::from_fn(size, |at| hue(level[at].color)));
        let widest =
            |at: Place| around(at, 2 * REACH, size).map(|near| hues[near].distance(hues[at])).fold(0.0, f32::max);
        let is_one_material =
            |at: Place| level[at].stroke.is_some_and(|own| strokes.brushes[own as usize] == Brush::SameReflectance);
        let unlike = Grid::from_fn(size, |at| if is_one_material(at) { 0.0 } else { ramp(widest(at), UNLIKE) });
        let moments = Grid::from_fn(size, |at| outer(colors[at], colors[at])).summed(REACH);
        let inverses = Grid::from_fn(size, |at| {
            let share = UNMIXING[0] * (UNMIXING[1] / UNMIXING[0]).powf(unlike[at].into());
            let mixing = share * moments[at].diagonal().element_sum();
            DVec3::AXES.map(|own| (moments[at] + DMat3::from_diagonal((1.0 - own) * mixing + EPSILON)).inverse())
        });
        let tie = |at: Place, (right, down): (isize, isize)| {
            let step = hues[at].distance(hues.beside(at, right, down));
            TIE * unlike[at] * unlike.beside(at, right, down) * ramp(step, HUE_STEP)
        };
        let ties = Grid::from_fn(size, |at| SIDES.map(|side| tie(at, side)));

        let mut painted: Vec<(Brush, Vec<Place>)> = strokes.brushes.iter().map(|&brush| (brush, Vec::new())).collect();
        let mut counts = Grid::filled(size, 1.0);
        for (at, number) in places(size).filter_map(|at| Some((at, level[at].stroke? as usize))) {
            painted[number].1.push(at);
            counts[at] = f64::from(painted[number].0 != Brush::SameLight);
        }
        Self { windows: counts.summed(REACH), colors, inverses, counts, ties, strokes: painted }
    }

    /// Each window's `MᵀS`, with a column for each of red, green and blue.
    fn products(&self, light: &Field) -> Grid<DMat3> {
        Grid::from_fn(light.size, |at| outer(self.colors[at], wide(light[at]))).summed(REACH)
    }

    /// A window's best `a` (Equation 7.8), likewise.
    fn fitted(&self, at: Place, products: &DMat3) -> DMat3 {
        let [red, green, blue] = &self.inverses[at];
        DMat3::from_cols(*red * products.x_axis, *green * products.y_axis, *blue * products.z_axis)
    }

    /// At each pixel, the sum over its windows of the share of their light that their planes do not explain, and
    /// the same for its ties.
    fn misfits(&self, light: &Field) -> Grid<DVec3> {
        let (products, squares) =
            (self.products(light), Grid::from_fn(light.size, |at| wide(light[at] * light[at])).summed(REACH));
        let misfit = |at: Place| {
            let explained = (self.fitted(at, &products[at]).transpose() * products[at]).diagonal();
            (1.0 - explained / squares[at].max(DVec3::splat(f64::MIN_POSITIVE))) * self.counts[at]
        };
        let in_windows = Grid::from_fn(light.size, misfit).summed(REACH);
        Grid::from_fn(light.size, |at| {
            let in_tie = |(&(right, down), tie): (&(isize, isize), f32)| {
                let (own, other) = (light[at], light.beside(at, right, down));
                tie * (own - other).powf(2.0) / (own * own + other * other).max(Vec4::splat(f32::MIN_POSITIVE))
            };
            in_windows[at] + wide(SIDES.iter().zip(self.ties[at]).map(in_tie).sum())
        })
    }

    /// Half the gradient of the energy with `further` times the light added. It is zero on the pixels that are fixed.
    fn applied(&self, light: &Field, further: impl Fn(Place) -> DVec3) -> Field {
        let (own, products) = (|at: Place| wide(light[at]), self.products(light));
        let planes = Grid::from_fn(light.size, |at| self.fitted(at, &products[at]) * self.counts[at]).summed(REACH);
        let steps = |at: Place| {
            let step =
                |(&(right, down), tie): (&(isize, isize), f32)| (light[at] - light.beside(at, right, down)) * tie;
            wide(SIDES.iter().zip(self.ties[at]).map(step).sum())
        };
        let mut out = Grid::from_fn(light.size, |at| {
            own(at) * (self.windows[at] + further(at)) - planes[at].transpose() * self.colors[at] + steps(at)
        });
        for (brush, covered) in &self.strokes {
            let mean = |value: &dyn Fn(Place) -> DVec3| {
                covered.iter().map(|&at| value(at)).sum::<DVec3>() / covered.len() as f64
            };
            match brush {
                Brush::Lit => covered.iter().for_each(|&at| out[at] = DVec3::ZERO),
                // Equation 7.15.
                Brush::SameLight => {
                    let level = mean(&own);
                    covered.iter().for_each(|&at| out[at] += 2.0 * (own(at) - level));
                }
                // Equation 7.14, over the mean square colour, so that it counts on dark asphalt too.
                Brush::SameReflectance => {
                    let gain = mean(&|at| own(at) * self.colors[at]) / mean(&|at| self.colors[at] * self.colors[at]);
                    covered.iter().for_each(|&at| out[at] += 2.0 * (own(at) - self.colors[at] * gain));
                }
            }
        }
        Grid::from_fn(light.size, |at| out[at].as_vec3().extend(0.0))
    }

    /// A first guess: light that changes as the picture does, but for where it is tied or a stroke says that it is even.
    fn guess(&self) -> Grid<Vec3> {
        let (size, mut poisson) = (self.colors.size, Poisson::new(self.colors.size));
        for at in places(size) {
            for (&(right, down), tie) in SIDES.iter().zip(self.ties[at]) {
                let (way, rise) = (
                    Vec2::new(right as f32, down as f32),
                    (self.colors.beside(at, right, down) / self.colors[at]).ln(),
                );
                let kept = (1.0 - tie / TIE) * self.counts[at] as f32;
                // Each link is met from both its ends.
                poisson.jump(
                    Vec2::new(at.0 as f32, at.1 as f32) + way / 2.0,
                    way / 2.0,
                    (rise.as_vec3() * kept).extend(0.0),
                );
            }
        }
        self.lit().for_each(|at| poisson.hold(at, Vec4::ZERO, Vec4::ONE));
        let logarithms = poisson.solve();
        Grid::from_fn(size, |at| logarithms[at].truncate().exp())
    }

    fn lit(&self) -> impl Iterator<Item = Place> {
        self.strokes.iter().filter(|(brush, _)| *brush == Brush::Lit).flat_map(|(_, covered)| covered).copied()
    }

    pub fn planes(&self) -> Grid<Plane> {
        let (size, guess) = (self.colors.size, self.guess());
        let mut light: Field = Grid::from_fn(size, |at| guess[at].extend(0.0));
        self.lit().for_each(|at| light[at] = Vec4::ONE);
        let jacobi = |left: &Field| Grid::from_fn(size, |at| left[at] / (self.windows[at] as f32 + 2.0));
        let misfits = self.misfits(&light);
        let (gradient, effort) =
            (self.applied(&light, |at| -misfits[at]), Effort { settled: SETTLED, most_steps: STEPS });
        let excess = conjugate_gradients(gradient, |light| self.applied(light, |_| DVec3::splat(HOLD)), jacobi, effort);
        let light = Grid::from_fn(size, |at| (light[at] - excess[at]).max(Vec4::ZERO));
        let products = self.products(&light);
        Grid::from_fn(size, |at| Plane {
            to_light: self.fitted(at, &products[at]).transpose().as_mat3(),
            hue: hue(self.colors[at].as_vec3()),
        })
    }
}
