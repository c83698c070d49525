//! First guesses in closed form: from the homography of the points' plane, and from a few rotations.

use super::refine::{Estimate, Pair};
use crate::camera::{Lens, Pose};
use crate::geo::Incline;
use glam::{DMat3, DQuat, DVec2, DVec3};
use nalgebra::{SMatrix, SVector};

/// The best few guesses with any of `lenses`.
pub(super) fn guesses(pairs: &[Pair], lenses: &[Lens]) -> Vec<Estimate> {
    let mut best = Vec::new();
    for lens in lenses {
        let rays: Vec<(DVec2, DVec3)> = pairs.iter().filter_map(|pair| Some((lens.ideal(pair.0)?, pair.1))).collect();
        let placed = |rotation: DMat3| {
            let estimate = Estimate::new(lens, DQuat::from_mat3(&rotation).normalize(), position(&rays, rotation)?);
            Some((estimate.rms(pairs), estimate)).filter(|scored| scored.0.is_finite())
        };
        // Four or five points off a plane have no such formula, so a coarse search stands beside it.
        let turned = (0..48).filter_map(|step| {
            let (heading, tilt) = (f64::from(step % 12) * 30.0, f64::from(step / 12) * 30.0 - 20.0);
            placed(Pose { position: DVec3::ZERO, heading, tilt, roll: 0.0 }.rotation())
        });
        best.extend(turned.min_by(|a, b| a.0.total_cmp(&b.0)));
        best.extend(plane_rotation(&rays).and_then(placed));
    }
    best.sort_by(|a, b| a.0.total_cmp(&b.0));
    best.into_iter().take(5).map(|(_, estimate)| estimate).collect()
}

/// The point nearest to all lines of sight, which is linear once the rotation is known.
fn position(rays: &[(DVec2, DVec3)], rotation: DMat3) -> Option<DVec3> {
    let (mut normal, mut pull) = (DMat3::ZERO, DVec3::ZERO);
    for &(ideal, place) in rays {
        let ray = (rotation.transpose() * ideal.extend(1.0)).normalize();
        let across = DMat3::IDENTITY - DMat3::from_cols(ray * ray.x, ray * ray.y, ray * ray.z);
        (normal, pull) = (normal + across, pull + across * place);
    }
    Some(normal.inverse() * pull).filter(|position| position.is_finite())
}

/// The rotation from the homography between the points' best plane and the picture (Zhang 2000, section 3.1).
fn plane_rotation(rays: &[(DVec2, DVec3)]) -> Option<DMat3> {
    let plane = Incline::fit(&rays.iter().map(|ray| ray.1).collect::<Vec<_>>());
    let to_plane = DMat3::from_quat(DQuat::from_rotation_arc((-plane.slope).extend(1.0).normalize(), DVec3::Z));
    let reach = rays.iter().map(|ray| ray.1.distance(plane.point)).fold(1e-9, f64::max);
    // The plane's middle is in front of the camera, so the last entry can be fixed at 1.
    let (mut normal, mut pull) = (SMatrix::<f64, 8, 8>::zeros(), SVector::<f64, 8>::zeros());
    for &(DVec2 { x: u, y: v }, place) in rays {
        let DVec3 { x, y, .. } = to_plane * (place - plane.point) / reach;
        for (row, seen) in
            [([x, y, 1.0, 0.0, 0.0, 0.0, -u * x, -u * y], u), ([0.0, 0.0, 0.0, x, y, 1.0, -v * x, -v * y], v)]
        {
            let row = SVector::from(row);
            (normal, pull) = (normal + row * row.transpose(), pull + row * seen);
        }
    }
    let h = normal.cholesky()?.solve(&pull);
    let (first, second) =
        (DVec3::new(h[0], h[3], h[6]).try_normalize()?, DVec3::new(h[1], h[4], h[7]).try_normalize()?);
    let (sum, difference) = ((first + second).try_normalize()?, (first - second).try_normalize()?);
    let (first, second) = ((sum + difference).normalize(), (sum - difference).normalize());
    Some(DMat3::from_cols(first, second, first.cross(second)) * to_plane)
}
