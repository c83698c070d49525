//! Curves and surfaces through noisy points, by non-oriented moving least squares (Chen et al. 2013).
//!
//! `sphere` is the paper's local fit. `curve`, `ground` and `mesh` put it to work. Lengths are metres.
//!
//! Departure: the paper's input normals come from spheres fitted without normals. Here they come from the covariance of
//! the neighbours, which is steadier under the noise of a locator, and as good where the support is small.

mod curve;
mod ground;
mod mesh;
mod neighbours;
mod sphere;
#[cfg(test)]
mod tests;

pub(crate) use curve::{Curves, profile};
pub(crate) use ground::{Heightfield, Surface, lowest};
pub(crate) use mesh::mesh;

/// The paper's weight, for a distance that is a share of the support.
fn falloff(share: f64) -> f64 {
    (1.0 - share * share).max(0.0).powi(2)
}

/// The root mean square, which is 0 for no values.
pub(crate) fn rms(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0), |(sum, count), value| (sum + value * value, count + 1));
    (sum / f64::from(count.max(1))).sqrt()
}

/// Maps on all cores, and keeps the order.
fn map_all<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| {
        let parts = items.chunks(items.len().div_ceil(cores).max(1));
        let threads: Vec<_> = parts.map(|part| scope.spawn(|| part.iter().map(&work).collect::<Vec<U>>())).collect();
        threads
            .into_iter()
            .flat_map(|own| own.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}
