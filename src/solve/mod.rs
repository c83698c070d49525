//! Large sparse systems over a picture's pixels, four at a time.

mod poisson;

pub(crate) use poisson::Poisson;

use crate::picture::grid::Grid;
use glam::{DVec4, Vec4};

/// A value of each of four systems at every pixel.
pub(crate) type Field = Grid<Vec4>;

/// When a solver stops.
pub(crate) struct Effort {
    /// The energy of the error, for each pixel, that is small enough.
    pub settled: f64,
    pub most_steps: usize,
}

fn dot(a: &Field, b: &Field) -> DVec4 {
    let row = |(a, b): (&[Vec4], &[Vec4])| a.iter().zip(b).map(|(a, b)| a * b).sum::<Vec4>().as_dvec4();
    a.values.chunks(a.size.width).zip(b.values.chunks(a.size.width)).map(row).sum()
}

/// Zero for a system that is solved already.
fn ratio(above: DVec4, below: DVec4) -> Vec4 {
    DVec4::select(below.cmpgt(DVec4::splat(f32::MIN_POSITIVE.into())), above / below, DVec4::ZERO).as_vec4()
}

fn add_scaled(field: &mut Field, scale: Vec4, other: &Field) {
    field.values.iter_mut().zip(&other.values).for_each(|(own, other)| *own += scale * other);
}

/// What to add to a guess that leaves `residual`, by preconditioned conjugate gradients. `apply` is the matrix, and
/// `estimate` stands in for its inverse. Both are symmetric and positive.
pub(crate) fn conjugate_gradients(
    mut residual: Field,
    apply: impl Fn(&Field) -> Field,
    estimate: impl Fn(&Field) -> Field,
    effort: Effort,
) -> Field {
    let mut solution = Grid::filled(residual.size, Vec4::ZERO);
    let mut direction = estimate(&residual);
    let mut energy = dot(&residual, &direction);
    for _ in 0..effort.most_steps {
        if energy.max_element() < effort.settled * residual.size.area() as f64 {
            break;
        }
        let applied = apply(&direction);
        let step = ratio(energy, dot(&direction, &applied));
        add_scaled(&mut solution, step, &direction);
        add_scaled(&mut residual, -step, &applied);
        let mut next = estimate(&residual);
        let later = dot(&residual, &next);
        add_scaled(&mut next, ratio(later, energy), &direction);
        (direction, energy) = (next, later);
    }
    solution
}
