//! What else lies on the line of sight to a point of a pipe. Pipes and chambers are taken as tubes with round ends.

use crate::camera::Camera;
use crate::geo::nearest_fraction;
use crate::site::{Pipe, Site};
use glam::DVec3;

/// From best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sight {
    Clear,
    /// Another thing is just beside it in the picture.
    Close,
    /// Another thing is behind it.
    Backed,
    Hidden,
}

/// `room` is the distance in pixels within which another thing is close.
pub(crate) fn to(site: &Site, camera: &Camera, pipe: &Pipe, point: DVec3, room: f64) -> Sight {
    let eye = camera.pose().position;
    let ray = (point - eye).normalize();
    let (ahead, aside) = (|at: DVec3| (at - eye).dot(ray), |at: DVec3| (at - eye).reject_from_normalized(ray));
    let past = |((a, b), radius): ((DVec3, DVec3), f64)| {
        let nearest = a.lerp(b, nearest_fraction(DVec3::ZERO, aside(a), aside(b)));
        let pixels = (aside(nearest).length() - radius) / camera.pixel_span(nearest);
        // Seen at a slant, a tube starts well before its nearest point, though never before its end.
        let slant = (b - a).normalize_or_zero().cross(ray).length();
        let start = (ahead(nearest) - radius / slant).max(ahead(a).min(ahead(b)) - radius);
        match pixels {
            ..1.0 if start < ahead(point) => Sight::Hidden,
            ..1.0 => Sight::Backed,
            _ if pixels < room => Sight::Close,
            _ => Sight::Clear,
        }
    };
    let others = site.pipes.iter().filter(|other| !std::ptr::eq(*other, pipe));
    let pipes = others.flat_map(|other| other.segments().map(|ends| (ends, other.diameter() / 2.0)));
    let chambers = site.structures.iter().map(|own| {
        ((own.lid, own.lid.with_z(own.floor)), if own.round { own.size.x } else { own.size.length() } / 2.0)
    });
    pipes.chain(chambers).map(past).max().unwrap_or(Sight::Clear)
}
