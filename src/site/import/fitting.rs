//! Fitting a surface to a file's points: the ground, or a scanned hole. It is done once, in the file's own coordinates.

use super::records::{Cloud, Geometry, ScanCorner, Spot, Terrain};
use super::settings::{Join, Role};
use super::{ImportSettings, Records};
use crate::fit::{self, Heightfield, Surface};
use crate::geo::median_place;
use crate::picture::Color;
use crate::site::Heights;
use crate::text::range::FARTHEST;
use glam::{DAffine2, DVec2, DVec3};
use std::sync::Arc;

/// Metres in a degree of latitude, near enough for the size of a support.
const DEGREE: f64 = 111_200.0;
/// A scan that has no colours of its own.
const EARTH: Color = Color([150, 128, 104]);
/// Fewer points than this say too little to tell ground from what stands on it.
const FEWEST_TO_SIFT: usize = 2000;
/// Metres along a scan's normal to the point that carries it into the site's frame.
const TIP: f64 = 0.01;
/// Metres from a cloud's middle beyond which a point is a false one.
const WIDEST: f64 = 20_000.0;

/// From a file's numbers to metres from its middle.
struct Metric {
    middle: DVec3,
    scale: DVec3,
}

impl Metric {
    fn of(records: &Records) -> Option<Self> {
        let middle = median_place(&records.spots.iter().map(|spot| spot.truncate()).collect::<Vec<_>>())?;
        let crs = records.crs.as_ref();
        let is_geographic = crs.is_some_and(|crs| crs.is_geographic());
        let unit = records.unit.or(crs.filter(|_| !is_geographic).map(|crs| crs.unit())).map_or(1.0, |unit| unit.0);
        let plan =
            if is_geographic { DVec2::new(middle.y.to_radians().cos(), 1.0) * DEGREE } else { DVec2::splat(unit) };
        let height = records.height_unit.or(crs.and_then(|crs| crs.vertical()).map(|vertical| vertical.unit));
        Some(Self { middle: middle.extend(0.0), scale: plan.extend(height.map_or(unit, |unit| unit.0)) })
    }

    fn metres(&self, spot: Spot) -> DVec3 {
        (spot - self.middle) * self.scale
    }

    fn spot(&self, metres: DVec3) -> Spot {
        metres / self.scale + self.middle
    }

    fn terrain(&self, Heightfield { first, side, columns, mut heights }: Heightfield) -> Option<Terrain> {
        heights.iter_mut().for_each(|height| *height /= self.scale.z as f32);
        let to_map = DAffine2::from_scale_angle_translation(
            side / self.scale.truncate(),
            0.0,
            self.spot(first.extend(0.0)).truncate(),
        );
        Some(Terrain { to_map, heights: Arc::new(Heights::new(columns, heights)?) })
    }
}

impl Records {
    /// Fits what is to be fitted, if anything.
    pub(super) fn fit_surface(&mut self, settings: &ImportSettings) {
        if settings.join == Join::Fit {
            let is_ground = |code: Option<&str>| settings.role(code) == Some(Role::Ground);
            let points = self
                .features
                .extract_if(.., |own| matches!(own.geometry, Geometry::Point(_)) && is_ground(own.code.as_deref()));
            self.spots.extend(points.filter_map(|feature| feature.spots().next().copied()));
        }
        let Some(metric) = Metric::of(self).filter(|_| self.cloud.is_some() || settings.join == Join::Fit) else {
            return;
        };
        let cloud = self.cloud.take();
        let is_sound = |point: &DVec3| point.truncate().length() < WIDEST && point.z.abs() < FARTHEST;
        let all: Vec<DVec3> = std::mem::take(&mut self.spots).into_iter().map(|spot| metric.metres(spot)).collect();
        let points: Vec<DVec3> = all.iter().copied().filter(is_sound).collect();
        if points.len() < all.len() {
            self.warnings.push(format!(
                "{} points were skipped: they have no height, or lie over 20 km off",
                all.len() - points.len()
            ));
        }
        match cloud {
            Some(Cloud { colors, .. }) if settings.scan => {
                let colors: Vec<Color> =
                    colors.into_iter().zip(&all).filter(|own| is_sound(own.1)).map(|own| own.0).collect();
                self.mesh_scan(&points, &colors, &metric);
            }
            Some(Cloud { is_ground: false, .. }) if points.len() >= FEWEST_TO_SIFT => {
                self.fit_ground(&fit::lowest(&points), &metric)
            }
            _ => self.fit_ground(&points, &metric),
        }
    }

    fn fit_ground(&mut self, points: &[DVec3], metric: &Metric) {
        let surface = Surface::through(points);
        self.terrain = surface.grid().and_then(|grid| metric.terrain(grid));
        if self.terrain.is_none() {
            self.spots =
                points.iter().map(|point| metric.spot(point.with_z(surface.height(point.truncate())))).collect();
        }
        let (count, residual) = (points.len(), surface.residual(points));
        self.warnings.push(format!("the ground is fitted to {count} points, with a residual of {residual:.3} m (RMS)"));
    }

    fn mesh_scan(&mut self, points: &[DVec3], colors: &[Color], metric: &Metric) {
        let mesh = fit::mesh(points);
        let corner = |index: usize| {
            let (at, normal, source) = mesh.vertices[index];
            let color = colors.get(source).copied().unwrap_or(EARTH);
            ScanCorner { at: metric.spot(at), tip: metric.spot(at + normal * TIP), color }
        };
        self.scan = mesh.triangles.iter().map(|corners| corners.map(corner)).collect();
    }
}
