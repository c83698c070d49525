//! Canny's edges, linked through Gaussian scale space (Bousseau 2009, 2.3.1).
//!
//! Each scale has its own edges, on Di Zenzo's colour gradient. An edge lives while the next scale has one within
//! `σ / Δσ` of it, and one that only shows at a coarse scale is dragged down to the finest. Its blur is the first
//! scale at which Lindeberg's normalised gradient peaks, and its contrast is measured there (2.3.3).
//!
//! Departures: the thresholds are contrasts, so that one pair serves all scales and pictures. An edge whose best scale
//! is the finest is taken to be sharper than that. The nearest edge is searched for, which needs no distance field.

use crate::Result;
use crate::filter::gaussian;
use crate::gpu::{Canvas, Shader, Texture, pass, shader};
use crate::picture::grid::{Grid, Place, places};
use crate::picture::{Size, around};
use glam::{IVec2, Vec2, Vec3, Vec4};
use std::f32::consts::TAU;

const SHADER: Shader = shader!("filter/gradient", "filter/slopes");

pass! {
    const SLOPES = SHADER.slopes;
    params ();
    inputs SlopesInputs { picture };
}

const SCALES: usize = 12;
/// The step from scale to scale, in finest scales. Edges then move by less than a pixel (Bergholm 1987).
const STEP: f32 = 0.4;
/// Canny's low threshold, as a share of the high one.
const LOW_SHARE: f32 = 0.4;
/// The blur of an edge that is sharp at the finest scale, as a share of that.
const SHARP: f32 = 0.6;

/// Which edges are looked for.
#[derive(Clone, Copy)]
pub(crate) struct Search {
    /// The finest scale, in pixels.
    pub finest: f32,
    /// Canny's high threshold: the contrast, of 1, of a sharp step that just counts.
    pub contrast: f32,
}

/// One pixel of an edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub pixel: Place,
    /// To a fraction of a pixel.
    pub at: Vec2,
    pub normal: Vec2,
    /// How far red, green and blue rise along the normal.
    pub rise: Vec3,
    /// In pixels.
    pub blur: f32,
    /// The share of the scales that it lives through.
    pub lifetime: f32,
}

impl Edge {
    /// An edge has one pixel in each row or in each column, so a slanting one has more length to a pixel.
    pub fn length(&self) -> f32 {
        1.0 / self.normal.abs().max_element()
    }
}

/// The colour gradient at one scale.
struct Scale {
    sigma: f32,
    across: Grid<Vec4>,
    down: Grid<Vec4>,
    magnitude: Grid<f32>,
}

/// Half the trace of Di Zenzo's tensor, and its part that has a direction, at twice that direction's angle.
fn tensor(across: Vec4, down: Vec4) -> (f32, Vec2) {
    let (across, down) = (across.truncate(), down.truncate());
    let [xx, xy, yy] = [across.dot(across), across.dot(down), down.dot(down)].map(|sum| sum / 3.0);
    (xx.midpoint(yy), Vec2::new((xx - yy) / 2.0, xy))
}

impl Scale {
    fn read(slopes: &[Texture; 2], sigma: f32) -> Result<Self> {
        let (across, down) = (slopes[0].read_grid()?, slopes[1].read_grid()?);
        let magnitude = Grid::from_fn(across.size, |at| {
            let (mean, doubled) = tensor(across[at], down[at]);
            (mean + doubled.length()).sqrt()
        });
        Ok(Self { sigma, across, down, magnitude })
    }

    fn normal(&self, at: Place) -> Vec2 {
        let doubled = tensor(self.across[at], self.down[at]).1.normalize_or(Vec2::X);
        (doubled + Vec2::X).normalize_or(Vec2::Y)
    }

    /// Where the gradient peaks, if it does so in this pixel: along the axis that is nearer the normal (Devernay 1995).
    fn peak(&self, at: Place) -> Option<Vec2> {
        let (right, down) = if tensor(self.across[at], self.down[at]).1.x > 0.0 { (1, 0) } else { (0, 1) };
        let [before, own, after] = [-1, 0, 1].map(|side| self.magnitude.beside(at, side * right, side * down));
        let shift = || 0.5 * (before - after) / (before - 2.0 * own + after);
        (own > before && own >= after)
            .then(|| Vec2::new(at.0 as f32, at.1 as f32) + Vec2::new(right as f32, down as f32) * shift())
    }

    /// The peaks above the low threshold that hang together with one above the high threshold.
    fn canny(&self, contrast: f32) -> Grid<bool> {
        let (size, high) = (self.magnitude.size, contrast / (self.sigma * TAU.sqrt()));
        let peaks = Grid::from_fn(size, |at| self.magnitude[at] > LOW_SHARE * high && self.peak(at).is_some());
        let mut kept = Grid::filled(size, false);
        for blob in peaks.blobs().iter().filter(|blob| blob.places.iter().any(|&at| self.magnitude[at] > high)) {
            blob.places.iter().for_each(|&at| kept[at] = true);
        }
        kept
    }

    /// Lindeberg's normalised gradient.
    fn normalised(&self, at: Place) -> f32 {
        self.sigma.sqrt() * self.magnitude[at]
    }

    /// The height of a step with this blur that has the gradient at `at`.
    fn rise(&self, at: Place, normal: Vec2, blur: f32) -> Vec3 {
        (self.across[at] * normal.x + self.down[at] * normal.y).truncate() * self.sigma.hypot(blur) * TAU.sqrt()
    }
}

/// The steps to the pixels within a distance, the nearest first.
struct Disc(Vec<IVec2>);

impl Disc {
    fn new(radius: f32) -> Self {
        let mut steps: Vec<IVec2> = around(IVec2::ZERO, radius as i32).collect();
        steps.retain(|step| step.as_vec2().length() < radius);
        steps.sort_by_key(|step| step.length_squared());
        Self(steps)
    }

    fn nearest(&self, set: &Grid<bool>, (x, y): Place) -> Option<Place> {
        let Size { width, height } = set.size;
        let near =
            self.0.iter().map(|step| (x.wrapping_add_signed(step.x as isize), y.wrapping_add_signed(step.y as isize)));
        near.filter(|&(x, y)| x < width && y < height).find(|&at| set[at])
    }
}

/// An edge that is followed up the scales.
struct Living {
    edge: Edge,
    /// Its normalised gradient so far, while that still rises.
    rising: Option<f32>,
}

impl Living {
    fn born(scale: &Scale, pixel: Place, blur: f32, lifetime: f32) -> Option<Self> {
        let normal = scale.normal(pixel);
        let edge =
            Edge { pixel, at: scale.peak(pixel)?, normal, rise: scale.rise(pixel, normal, blur), blur, lifetime };
        Some(Self { edge, rising: Some(scale.normalised(pixel)) })
    }

    fn goes_on(&mut self, scale: &Scale, projected: Place, lifetime: f32) {
        let (edge, normalised) = (&mut self.edge, scale.normalised(projected));
        let rise = scale.rise(projected, edge.normal, scale.sigma);
        // A stronger edge that has come near is not this one's profile.
        let is_same = rise.dot(edge.rise) > 0.0
            && Vec2::new(projected.0 as f32, projected.1 as f32).distance(edge.at) < scale.sigma;
        self.rising = self.rising.filter(|&earlier| is_same && normalised > earlier).map(|_| normalised);
        if self.rising.is_some() {
            (edge.blur, edge.rise) = (scale.sigma, rise);
        }
        edge.lifetime = lifetime;
    }
}

/// The edges of a picture. `canvas` is the whole of it.
pub(crate) fn edges(canvas: &Canvas, picture: &Texture, search: Search) -> Result<Vec<Edge>> {
    let mut slopes = canvas.run_pair(&SLOPES, &(), SlopesInputs { picture });
    let (mut living, mut ended) = (Vec::<Living>::new(), Vec::new());
    let mut blurred = 0.0_f32;
    for index in 0..SCALES {
        let sigma = search.finest * (1.0 + STEP * index as f32);
        let further = (sigma * sigma - blurred * blurred).sqrt();
        (slopes, blurred) = (slopes.map(|slope| gaussian(canvas, &slope, further)), sigma);
        let scale = Scale::read(&slopes, sigma)?;
        let (found, disc) = (scale.canny(search.contrast), Disc::new(sigma / STEP));
        let lifetime = (index + 1) as f32 / SCALES as f32;

        let mut known = Grid::filled(found.size, false);
        living.retain_mut(|own| {
            known[own.edge.pixel] = true;
            let projected = disc.nearest(&found, own.edge.pixel);
            match projected {
                Some(projected) => own.goes_on(&scale, projected, lifetime),
                None => ended.push(own.edge),
            }
            projected.is_some()
        });
        let new = places(found.size).filter(|&at| found[at] && disc.nearest(&known, at).is_none());
        let blur = if index == 0 { SHARP * sigma } else { sigma };
        living.extend(new.filter_map(|pixel| Living::born(&scale, pixel, blur, lifetime)));
    }
    ended.extend(living.into_iter().map(|own| own.edge));
    Ok(ended)
}
