//! OpenCV's lens models. An *ideal* point is (x/z, y/z) in the camera's axes, before distortion.

use crate::picture::Size;
use glam::{DMat2, DVec2};

/// How a lens bends straight lines.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Distortion {
    /// k1 k2 p1 p2 k3 k4 k5 k6. The last three are zero except in the rational model.
    Standard([f64; 8]),
    /// k1 k2 k3 k4 of the equidistant model.
    Fisheye([f64; 4]),
}

impl Distortion {
    /// A pinhole.
    pub const NONE: Self = Self::Standard([0.0; 8]);

    /// The distorted radius of an ideal one, without the tangential terms.
    fn radius(&self, radius: f64) -> f64 {
        match *self {
            Self::Standard([k1, k2, _, _, k3, k4, k5, k6]) => {
                let r2 = radius * radius;
                radius * (1.0 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1.0 + r2 * (k4 + r2 * (k5 + r2 * k6)))
            }
            Self::Fisheye([k1, k2, k3, k4]) => {
                let angle = radius.atan();
                let a2 = angle * angle;
                angle * (1.0 + a2 * (k1 + a2 * (k2 + a2 * (k3 + a2 * k4))))
            }
        }
    }

    pub(super) fn apply(&self, ideal: DVec2) -> DVec2 {
        let radius = ideal.length();
        let radial = if radius > 1e-12 { ideal * (self.radius(radius) / radius) } else { ideal };
        let Self::Standard([_, _, p1, p2, ..]) = *self else { return radial };
        let (DVec2 { x, y }, r2) = (ideal, radius * radius);
        radial + DVec2::new(2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x), p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y)
    }

    /// The ideal radius at which the polynomial folds back, or that of 88 degrees if it never does.
    fn reach(&self) -> f64 {
        let radii = (1..=880).map(|tenths| (f64::from(tenths) / 10.0).to_radians().tan());
        let mut reach = 0.0;
        for radius in radii {
            if self.radius(radius) <= self.radius(reach) || !self.radius(radius).is_finite() {
                // The fold may lie a little before the last radius that still grew.
                return reach * 0.995;
            }
            reach = radius;
        }
        reach
    }
}

/// What turns directions into pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lens {
    size: Size,
    focal: DVec2,
    center: DVec2,
    distortion: Distortion,
    reach: f64,
}

impl Lens {
    /// A lens with its focal lengths and principal point in pixels.
    pub fn new(size: Size, focal: DVec2, center: DVec2, distortion: Distortion) -> Self {
        Self { size, focal, center, distortion, reach: distortion.reach() }
    }

    /// A centred pinhole with a horizontal field of view in degrees.
    pub fn from_fov(size: Size, fov: f64) -> Self {
        let focal = size.width as f64 / 2.0 / (fov.to_radians() / 2.0).tan();
        Self::new(size, DVec2::splat(focal), Self::middle(size), Distortion::NONE)
    }

    pub(crate) fn middle(size: Size) -> DVec2 {
        (DVec2::new(size.width as f64, size.height as f64) - 1.0) / 2.0
    }

    /// The size of its pictures.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Focal lengths in pixels, across and down.
    pub fn focal(&self) -> DVec2 {
        self.focal
    }

    /// The principal point.
    pub fn center(&self) -> DVec2 {
        self.center
    }

    /// Its distortion.
    pub fn distortion(&self) -> Distortion {
        self.distortion
    }

    /// The largest ideal radius that the model holds for.
    pub(crate) fn reach(&self) -> f64 {
        self.reach
    }

    /// Whether the model reaches every pixel of the picture.
    pub(crate) fn holds_to_corners(&self) -> bool {
        let corner = (self.center.max(2.0 * Self::middle(self.size) - self.center) / self.focal).length();
        matches!(self.distortion, Distortion::Fisheye(_)) || self.distortion.radius(self.reach) > corner
    }

    /// Degrees across the picture, without distortion.
    pub(crate) fn fov(&self) -> f64 {
        let half = self.size.width as f64 / 2.0 / self.focal.x;
        2.0 * if matches!(self.distortion, Distortion::Fisheye(_)) { half } else { half.atan() }.to_degrees()
    }

    /// The same lens for a scaled picture, or nothing if the aspect ratio differs by over 1%.
    pub fn scaled(&self, size: Size) -> Option<Self> {
        let scale =
            DVec2::new(size.width as f64 / self.size.width as f64, size.height as f64 / self.size.height as f64);
        let center = (self.center + 0.5) * scale - 0.5;
        size.has_shape_of(self.size).then_some(Self { size, focal: self.focal * scale, center, ..*self })
    }

    /// The pixel of an ideal point. Past the reach it goes on outward, where the polynomial would fold back.
    pub(crate) fn pixel(&self, ideal: DVec2) -> DVec2 {
        let beyond = (ideal.length() / self.reach).max(1.0);
        self.distortion.apply(ideal / beyond) * beyond * self.focal + self.center
    }

    /// The ideal point of a pixel, if the model reaches it.
    pub(crate) fn ideal(&self, pixel: DVec2) -> Option<DVec2> {
        let target = (pixel - self.center) / self.focal;
        if self.distortion == Distortion::NONE {
            return (target.length() <= self.reach).then_some(target);
        }
        // Bisection on the radius cannot leave the model's reach; Newton then adds the tangential terms.
        let (mut low, mut high) = (0.0, self.reach);
        for _ in 0..24 {
            let middle = (low + high) / 2.0;
            *(if self.distortion.radius(middle) < target.length() { &mut low } else { &mut high }) = middle;
        }
        let mut ideal = target.normalize_or_zero() * low;
        for _ in 0..12 {
            let here = self.distortion.apply(ideal);
            if here.distance(target) < 1e-11 {
                return (ideal.length() <= self.reach).then_some(ideal);
            }
            let slope = |axis: DVec2| (self.distortion.apply(ideal + axis * 1e-7) - here) / 1e-7;
            ideal += DMat2::from_cols(slope(DVec2::X), slope(DVec2::Y)).inverse() * (target - here);
        }
        None
    }

    /// Ideal points round the border of the picture, `steps` to a side.
    pub(crate) fn border(&self, steps: usize) -> Vec<DVec2> {
        let corners = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y, DVec2::ZERO];
        let size = DVec2::new(self.size.width as f64, self.size.height as f64);
        let side = |ends: &[DVec2]| {
            let (from, to) = (ends[0], ends[1]);
            (0..steps).map(move |step| from.lerp(to, step as f64 / steps as f64) * size - 0.5)
        };
        let at_reach = |pixel: DVec2| ((pixel - self.center) / self.focal).normalize_or_zero() * self.reach;
        corners.windows(2).flat_map(side).map(|pixel| self.ideal(pixel).unwrap_or(at_reach(pixel))).collect()
    }
}
