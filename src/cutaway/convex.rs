//! Convex polygons and solids: clipping, hulls, and the surface of a union.

use crate::geo::{bounds, sides};
use crate::site::Vertex;
use glam::{DVec2, DVec3, FloatExt};

/// Metres within which a point lies on a plane, or two corners are one.
const ON_PLANE: f64 = 1e-5;
/// Metres that a corner of a pit may lie outside one of its walls. Less than `ON_PLANE`, so the wall holds it.
const SUPPORT: f64 = 1e-6;
/// Metres past a plane that are more than rounding error.
const BEYOND: f64 = 1e-7;
/// Square metres of parallelogram under which three points are in a line.
const STRAIGHT: f64 = 1e-9;
/// The farthest that a sharp corner is moved when a polygon grows, in widths of the growth. More would be a spike.
const MITRE_LIMIT: f64 = 3.0;

/// The points with `normal · p <= offset`.
#[derive(Clone, Copy, Debug)]
pub(super) struct HalfSpace {
    pub normal: DVec3,
    pub offset: f64,
}

impl HalfSpace {
    pub fn through(point: DVec3, normal: DVec3) -> Self {
        Self { normal, offset: normal.dot(point) }
    }

    /// Positive outside.
    pub fn distance(&self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    /// Whether a point lies on its plane.
    fn holds(&self, point: DVec3) -> bool {
        self.distance(point).abs() < ON_PLANE
    }

    /// The stretch of the segment from `a` to `b`, as fractions, that is within `slack` of all of `sides`.
    pub fn span(sides: &[Self], a: DVec3, b: DVec3, slack: f64) -> Option<(f64, f64)> {
        let (mut from, mut to) = (0.0_f64, 1.0_f64);
        for side in sides {
            let (first, last) = (side.distance(a) - slack, side.distance(b) - slack);
            match (first > 0.0, last > 0.0) {
                (true, true) => return None,
                (true, false) => from = from.max(first / (first - last)),
                (false, true) => to = to.min(first / (first - last)),
                (false, false) => {}
            }
        }
        (from < to).then_some((from, to))
    }
}

/// A corner of a polygon that can be cut.
pub(super) trait Corner: Copy {
    fn position(&self) -> DVec3;
    fn toward(&self, other: &Self, fraction: f64) -> Self;
}

impl Corner for DVec3 {
    fn position(&self) -> DVec3 {
        *self
    }

    fn toward(&self, other: &Self, fraction: f64) -> Self {
        self.lerp(*other, fraction)
    }
}

impl Corner for Vertex {
    fn position(&self) -> DVec3 {
        self.position
    }

    fn toward(&self, other: &Self, fraction: f64) -> Self {
        Self {
            position: self.position.lerp(other.position, fraction),
            normal: self.normal.lerp(other.normal, fraction as f32),
            color: self.color.lerp(other.color, fraction as f32),
            uv: self.uv.lerp(other.uv, fraction as f32),
            cut_depth: self.cut_depth.lerp(other.cut_depth, fraction as f32),
            along: self.along.lerp(other.along, fraction as f32),
            assumed: self.assumed.lerp(other.assumed, fraction as f32),
        }
    }
}

/// The part of a convex polygon where `distance` is not positive (Sutherland and Hodgman).
pub(super) fn clip<C: Corner>(polygon: &[C], distance: impl Fn(DVec3) -> f64) -> Vec<C> {
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (a, b) in sides(polygon) {
        let (first, last) = (distance(a.position()), distance(b.position()));
        if first <= 0.0 {
            kept.push(a);
        }
        // Always from the inner end, so that two polygons cut a shared edge at the very same point.
        if first < 0.0 && last > 0.0 {
            kept.push(a.toward(&b, first / (first - last)));
        } else if first > 0.0 && last < 0.0 {
            kept.push(b.toward(&a, last / (last - first)));
        }
    }
    if kept.len() < 3 { Vec::new() } else { kept }
}

/// The part of a convex polygon that is inside all of `sides`.
pub(super) fn clip_all<C: Corner>(polygon: &[C], sides: &[HalfSpace]) -> Vec<C> {
    sides.iter().fold(polygon.to_vec(), |polygon, side| clip(&polygon, |point| side.distance(point)))
}

pub(super) fn fan<C: Copy>(polygon: &[C]) -> impl Iterator<Item = [C; 3]> + '_ {
    polygon.windows(2).skip(1).map(|edge| [polygon[0], edge[0], edge[1]])
}

/// The convex hull in plan, anticlockwise (Andrew's monotone chain).
pub(crate) fn hull(mut points: Vec<DVec3>) -> Vec<DVec3> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut ring = Vec::new();
    for _ in 0..2 {
        let mut chain: Vec<DVec3> = Vec::new();
        for &point in &points {
            while matches!(chain[..], [.., a, b] if (b - a).truncate().perp_dot((point - a).truncate()) <= STRAIGHT) {
                chain.pop();
            }
            chain.push(point);
        }
        chain.pop();
        ring.append(&mut chain);
        points.reverse();
    }
    ring
}

/// A convex hole in the ground z = 0.
#[derive(Debug)]
pub(super) struct Pit {
    /// Its walls and floor.
    faces: Vec<(HalfSpace, Vec<DVec3>)>,
    pub rim: Vec<DVec3>,
    bounds: (DVec2, DVec2),
}

impl Pit {
    /// The hull of points on a plane floor and of points on the ground that surround them.
    pub fn new(floor: Vec<DVec3>, rim: Vec<DVec3>) -> Option<Self> {
        let (floor, rim) = (hull(floor), hull(rim));
        if floor.len() < 3 || rim.len() < 3 {
            return None;
        }
        let edges = |ring: &[DVec3]| -> Vec<(DVec3, DVec3)> { sides(ring).collect() };
        let up =
            edges(&floor).iter().map(|(a, b)| (*a - floor[0]).cross(*b - floor[0])).sum::<DVec3>().try_normalize()?;
        let mut sides = vec![HalfSpace::through(floor[0], -up)];
        // Each wall holds an edge of one ring and touches the other ring.
        for (ring, other, sign) in [(&rim, &floor, -1.0), (&floor, &rim, 1.0)] {
            for (a, b) in edges(ring) {
                let planes = other
                    .iter()
                    .filter_map(|&c| Some((c, HalfSpace::through(a, (b - a).cross(c - a).try_normalize()? * sign))));
                let mut walls =
                    planes.filter(|(_, side)| floor.iter().chain(&rim).all(|&point| side.distance(point) < SUPPORT));
                // By its corners and not by its normal: the halves of a slightly twisted wall are two faces.
                let known = |c: DVec3| sides.iter().any(|side| [a, b, c].iter().all(|&point| side.holds(point)));
                if let Some((_, wall)) = walls.next().filter(|(c, _)| !known(*c)) {
                    sides.push(wall);
                }
            }
        }
        let face = |side: &HalfSpace| {
            let mut corners: Vec<DVec3> =
                floor.iter().chain(&rim).copied().filter(|&point| side.holds(point)).collect();
            let middle = corners.iter().sum::<DVec3>() / corners.len() as f64;
            let (u, v) = side.normal.any_orthonormal_pair();
            let angle = |point: &DVec3| (*point - middle).dot(v).atan2((*point - middle).dot(u));
            corners.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
            (*side, corners)
        };
        let bounds = bounds(rim.iter().map(|point| point.truncate()));
        Some(Self { faces: sides.iter().map(face).collect(), rim, bounds })
    }

    /// What is left of a face of another pit outside this one. Where faces coincide, the other's stays if it `wins`.
    fn subtract(&self, polygon: Vec<DVec3>, normal: DVec3, wins: bool) -> Vec<Vec<DVec3>> {
        let (mut inside, mut cuts) = (polygon.clone(), Vec::new());
        for (side, _) in &self.faces {
            let coincident = polygon.iter().all(|&point| side.holds(point));
            if coincident && wins && side.normal.dot(normal) > 0.0 {
                return vec![polygon];
            }
            if !coincident && inside.iter().any(|&point| side.distance(point) > BEYOND) {
                inside = clip(&inside, |point| side.distance(point));
                cuts.push(side);
            }
            if inside.is_empty() {
                return vec![polygon];
            }
        }
        let (mut rest, mut outside) = (polygon, Vec::new());
        for side in cuts {
            if rest.iter().any(|&point| side.distance(point) > BEYOND) {
                outside.push(clip(&rest, |point| -side.distance(point)));
            }
            rest = clip(&rest, |point| side.distance(point));
        }
        outside
    }
}

/// A convex polygon with each side moved out, in its own plane, by `width`.
fn grown(mut polygon: Vec<DVec3>, width: impl Fn(DVec3) -> f64) -> Vec<DVec3> {
    polygon.dedup_by(|a, b| a.distance(*b) < ON_PLANE);
    if polygon.len() > 1 && polygon[0].distance(polygon[polygon.len() - 1]) < ON_PLANE {
        polygon.pop();
    }
    let normal = fan(&polygon).map(|[a, b, c]| (b - a).cross(c - a)).sum::<DVec3>().normalize_or_zero();
    let outward: Vec<DVec3> = sides(&polygon).map(|(a, b)| (b - a).cross(normal).normalize_or_zero()).collect();
    let moved = |(index, &corner): (usize, &DVec3)| {
        let sum = outward[index] + outward[(index + outward.len() - 1) % outward.len()];
        corner + sum.normalize_or_zero() * (2.0 / sum.length()).min(MITRE_LIMIT) * width(corner)
    };
    polygon.iter().enumerate().map(moved).collect()
}

/// The walls and floors of the union of pits, each with its normal into the hole. Each piece is grown by
/// `lap` metres, which closes the cracks that T-junctions leave when they are drawn.
pub(super) fn union_surface(pits: &[Pit], lap: impl Fn(DVec3) -> f64) -> Vec<(DVec3, Vec<DVec3>)> {
    let mut surface = Vec::new();
    for (index, pit) in pits.iter().enumerate() {
        let touches =
            |other: &Pit| other.bounds.0.cmple(pit.bounds.1).all() && pit.bounds.0.cmple(other.bounds.1).all();
        let others: Vec<(usize, &Pit)> =
            pits.iter().enumerate().filter(|&(number, other)| number != index && touches(other)).collect();
        for (side, face) in &pit.faces {
            let pieces = others.iter().fold(vec![face.clone()], |pieces, &(number, other)| {
                pieces.into_iter().flat_map(|piece| other.subtract(piece, side.normal, index < number)).collect()
            });
            surface.extend(pieces.into_iter().map(|piece| (-side.normal, grown(piece, &lap))));
        }
    }
    surface
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rectangle(center: DVec2, half: DVec2, angle: f64, z: f64) -> Vec<DVec3> {
        let corners = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)];
        corners.map(|corner| (center + DVec2::from_angle(angle).rotate(half * DVec2::from(corner))).extend(z)).to_vec()
    }

    /// Seen from above, the faces of a pit add up to its opening.
    #[test]
    fn a_pit_with_a_slight_fall_has_all_its_walls() {
        let area = |ring: &[DVec3]| fan(ring).map(|[a, b, c]| (b - a).cross(c - a).z.abs()).sum::<f64>();
        for fall in (0..60).map(|step| 0.1 * 0.8_f64.powi(step)) {
            let floor = rectangle(DVec2::ZERO, DVec2::new(2.0, 0.4), 0.0, -2.0);
            let floor: Vec<_> = floor.iter().map(|point| *point + DVec3::Z * fall * point.x).collect();
            let rim = floor.iter().map(|point| (*point - point.signum() * 0.25 * point.z).with_z(0.0)).collect();
            let pit = Pit::new(floor, rim).unwrap();
            let covered: f64 = pit.faces.iter().map(|(_, face)| area(face)).sum();
            assert!((covered / area(&pit.rim) - 1.0).abs() < 1e-3, "{covered} at a fall of {fall}");
        }
    }

    /// Seen from above, the surface must cover each point once, at the depth of the deepest trapezoid there.
    #[test]
    fn no_wall_stands_inside_a_union_of_trenches() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..40 {
            let mut between = |low: f64, high: f64| low + random.f64() * (high - low);
            let trenches: Vec<_> = (0..4)
                .map(|_| {
                    let center = DVec2::new(between(-1.0, 1.0), between(-1.0, 1.0));
                    (center, DVec2::new(between(1.0, 3.0), 0.4), between(0.0, 3.0), between(2.0, 4.0).floor() / 2.0)
                })
                .collect();
            let pit = |&(center, half, angle, depth): &(DVec2, DVec2, f64, f64)| {
                Pit::new(rectangle(center, half, angle, -depth), rectangle(center, half + 0.5 * depth, angle, 0.0))
                    .unwrap()
            };
            let surface = union_surface(&trenches.iter().map(pit).collect::<Vec<_>>(), |_| 0.0);
            for _ in 0..100 {
                let at = DVec2::new(between(-3.0, 3.0), between(-3.0, 3.0));
                let depth = |&(center, half, angle, depth): &(DVec2, DVec2, f64, f64)| {
                    depth - (DVec2::from_angle(-angle).rotate(at - center).abs() - half).max_element().max(0.0) / 0.5
                };
                let deepest = trenches.iter().map(depth).fold(0.0, f64::max);
                let over = surface.iter().filter(|(_, face)| {
                    let turns = || {
                        face.iter()
                            .zip(face.iter().cycle().skip(1))
                            .map(|(a, b)| (*b - *a).truncate().perp_dot(at - a.truncate()))
                    };
                    turns().any(|turn| turn.abs() > 1e-9)
                        && (turns().all(|turn| turn >= -1e-12) || turns().all(|turn| turn <= 1e-12))
                });
                let depths: Vec<f64> = over
                    .map(|(normal, face)| normal.truncate().dot(at - face[0].truncate()) / normal.z - face[0].z)
                    .collect();
                assert_eq!(depths.len(), usize::from(deepest > 0.0), "{depths:?} against {deepest}");
                assert!(depths.iter().all(|depth| (depth - deepest).abs() < 1e-6));
            }
        }
    }
}
