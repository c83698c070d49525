//! The light in the cutaway, and the space of its shadow maps.
//!
//! The underground does not share the street's light (Chen 2012, 3.5), so the sun is put where it shows the
//! hole best: over the camera's left shoulder.

use crate::camera::Camera;
use glam::{DMat4, DVec2, DVec3, DVec4};

/// The unit direction toward the sun.
pub(super) fn sun(camera: &Camera) -> DVec3 {
    let ahead = ahead(camera);
    (ahead.perp() * 0.5 - ahead * 0.48).extend(0.85).normalize()
}

fn ahead(camera: &Camera) -> DVec2 {
    let heading = camera.pose().heading.to_radians();
    DVec2::new(heading.sin(), heading.cos())
}

/// The map from a point, relative to the camera, to a shadow map's clip space, fitted to `points`.
///
/// A point slides along the light to a level plane, which is then seen in perspective, so that the map is
/// finest near the camera. The z that comes out is the point's height, from 0 to 1 over the points.
pub(super) fn shadow_space(toward_light: DVec3, camera: &Camera, points: &[DVec3]) -> DMat4 {
    let range = |value: &dyn Fn(DVec4) -> f64| {
        points
            .iter()
            .map(|point| value(point.extend(1.0)))
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
    };
    let slid = |axis: DVec2| axis.extend(-axis.dot(toward_light.truncate()) / toward_light.z).extend(0.0);
    let (across, along) = (slid(-ahead(camera).perp()), slid(ahead(camera)));
    let nearest = range(&|point| point.truncate().length()).0.max(0.5);
    let w = (along + DVec4::W * (nearest - range(&|point| along.dot(point)).0)) / nearest;
    let fitted = |row: DVec4| {
        let (low, high) = range(&|point| row.dot(point) / w.dot(point));
        (row - w * (low + high) / 2.0) / (0.52 * (high - low)).max(1e-6)
    };
    let (bottom, top) = range(&|point| point.z);
    let height = (DVec4::Z - DVec4::W * (bottom - 0.01)) / (top - bottom + 0.02);
    DMat4::from_cols(fitted(across), fitted(along), height, w).transpose()
}
