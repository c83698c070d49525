//! The convex pits that a tunnel view is made of.
//!
//! A pit is the hull of its floor, its rim, and the points where the lines of sight to what it holds pass through the
//! ground, so that its near wall leans back just far enough. Pits that merely overlap leave notches and ridges, so:
//! - at a gentle bend, both stretches end on the same mitre;
//! - a trench widens gradually into the pit round a chamber;
//! - the ridge between two trenches that run side by side is dug away.

use super::convex::{HalfSpace, Pit};
use super::tunnel::DRAPE;
use super::{CutawaySettings, sweep};
use crate::camera::Camera;
use crate::geo::nearest_fraction;
use crate::site::{Model, Pipe, Site, Structure};
use glam::{DVec2, DVec3};
use std::f64::consts::{PI, TAU};

/// The share of the margin that is dug out under a pipe, so that it casts a shadow.
const BED: f64 = 0.35;
/// The share of the margin that stays in sight beside a pipe, and that is dug round a chamber.
const CLEARING: f64 = 0.6;
/// A thin, shallow pipe gets a narrow trench: a margin of this many radii,
const MARGIN_PER_RADIUS: f64 = 4.0;
/// or of this share of its depth if that is more,
const MARGIN_PER_DEPTH: f64 = 0.3;
/// but at most this many metres less than the scene asks for.
const MOST_NARROWING: f64 = 0.3;
/// The corners of a trench's end. With eight, trenches that meet squarely share their walls.
const END_CORNERS: u32 = 8;
/// The corners of the pit round a chamber: enough for it to look round.
const RING_CORNERS: u32 = 24;
/// The cosine of the sharpest bend that is mitred, 45 degrees. A sharper mitre would be a spike.
const GENTLE: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// How far a stretch reaches past its mitre, in half-widths, so that no wall is left between it and the next.
const TONGUE: f64 = 0.25;
/// The length over which a trench widens into a chamber's pit, in radii of that pit. Shorter looks like a notch.
const FLARE: f64 = 3.5;
/// Metres that a chamber may stand in the floor of its trenches before it gets a deeper pit of its own.
const SUNK: f64 = 0.6;
/// Metres of a chamber that its own pit keeps in sight. More would open up much of the street.
const CHAMBER_SEEN: f64 = 0.8;
/// The cosine of the widest angle, 15 degrees, at which two trenches run side by side.
const ABREAST: f64 = 0.966;
/// Metres. A narrower strip of street between two trenches looks like a crack.
const SLIVER: f64 = 0.25;
/// Metres that two trenches must run side by side to be joined. The ridge between shorter ones hardly shows.
const SHORTEST_RIDGE: f64 = 1.0;
/// Metres that a floor stays under the ground, and under a model, so that the two do not coincide.
const SHALLOWEST: f64 = 0.01;
/// Metres by which a rim is wider than its floor even where the walls are upright, so that they face up.
const LEAST_LEAN: f64 = 1e-3;

pub(super) struct Digger<'a> {
    pub site: &'a Site,
    pub camera: &'a Camera,
    /// The place from which the pipes must show.
    pub eye: DVec3,
    pub settings: &'a CutawaySettings,
}

/// A corner of a floor.
struct Foot {
    at: DVec2,
    depth: f64,
    /// The way that the wall leans from here.
    outward: DVec2,
}

/// A straight length of trench.
struct Stretch {
    /// On the pipe's centreline.
    ends: [DVec3; 2],
    /// The way that the pipe runs before and after it, where it bends only gently.
    bends: [Option<DVec2>; 2],
    /// The depth of the floor at each end.
    floor: [f64; 2],
    radius: f64,
    margin: f64,
}

/// A place that a pit is dug round, with the directions to its corners.
struct Ring {
    center: DVec2,
    corners: Vec<DVec2>,
    /// Metres to the edge of the floor, and to the edge of what stays in sight.
    reach: f64,
    seen: f64,
}

/// The corners of a regular polygon whose sides are 1 from its middle, and of which one faces `along`.
fn polygon(corners: u32, along: DVec2) -> Vec<DVec2> {
    let count = f64::from(corners);
    let corner = |index| DVec2::from_angle((f64::from(index) + 0.5) * TAU / count).rotate(along) / (PI / count).cos();
    (0..corners).map(corner).collect()
}

impl Stretch {
    fn plan(&self) -> [DVec2; 2] {
        self.ends.map(DVec3::truncate)
    }

    fn along(&self) -> DVec2 {
        (self.ends[1] - self.ends[0]).truncate().normalize_or(DVec2::X)
    }

    /// The place on its line that is nearest to `at`.
    fn nearest(&self, at: DVec2) -> DVec2 {
        let [a, b] = self.plan();
        a.lerp(b, nearest_fraction(at.extend(0.0), a.extend(0.0), b.extend(0.0)))
    }

    /// The depth of the plane of its floor.
    fn depth(&self, at: DVec2) -> f64 {
        let ([a, b], [first, last]) = (self.plan(), self.floor);
        if first == last { first } else { first + (last - first) * (at - a).dot(b - a) / a.distance_squared(b) }
    }

    /// Its cross-section at a place: a mitre if the pipe bends to `bend` there, else a rounded end.
    fn ring(&self, center: DVec2, bend: Option<DVec2>) -> Ring {
        let along = self.along();
        let mitre = |other: DVec2| {
            let middle = (along + other).normalize();
            let side = middle.perp() / middle.dot(along);
            vec![side, -side, middle * TONGUE, -middle * TONGUE]
        };
        let corners = bend.map_or_else(|| polygon(END_CORNERS, along), mitre);
        Ring { center, corners, reach: self.radius + self.margin, seen: self.radius + CLEARING * self.margin }
    }
}

impl Digger<'_> {
    pub fn pits(&self) -> Vec<Pit> {
        let stretches: Vec<Stretch> = self.site.pipes.iter().flat_map(|pipe| self.stretches(pipe)).collect();
        let mut pits: Vec<Pit> = stretches.iter().filter_map(|stretch| self.trench(stretch)).collect();
        for (index, first) in stretches.iter().enumerate() {
            pits.extend(stretches[..index].iter().filter_map(|second| self.between(first, second)));
        }
        pits.extend(self.site.models.iter().filter_map(|model| self.round_model(model)));
        pits.extend(self.site.structures.iter().flat_map(|structure| self.round_structure(structure, &stretches)));
        pits
    }

    /// The straight lengths of a pipe that are under the ground.
    fn stretches(&self, pipe: &Pipe) -> Vec<Stretch> {
        let (ground, radius, widest) = (&self.site.ground, pipe.diameter() / 2.0, self.settings.margin);
        let mut pieces = Vec::new();
        for ends in sweep::simplified(&pipe.path, self.camera).windows(2) {
            let count = if ground.is_plane() { 1.0 } else { (ends[0].distance(ends[1]) / (2.0 * DRAPE)).ceil() };
            let at = |piece: usize| ends[0].lerp(ends[1], piece as f64 / count);
            pieces.extend((0..count as usize).map(|piece| [at(piece), at(piece + 1)]));
        }
        let deepest = pipe.path.iter().map(|&point| ground.depth(point)).fold(0.0, f64::max);
        let margin =
            (MARGIN_PER_RADIUS * radius).max(MARGIN_PER_DEPTH * deepest).clamp(widest - MOST_NARROWING, widest);
        let is_riser = |[a, b]: [DVec3; 2]| (ground.depth(a) - ground.depth(b)).abs() > (b - a).truncate().length();
        let is_buried = |ends: [DVec3; 2]| ends.iter().any(|&end| ground.depth(end) + radius > 0.0);
        let heading = |index: usize| {
            let [a, b] = *pieces.get(index).filter(|&&ends| is_buried(ends) && !is_riser(ends))?;
            (b - a).truncate().try_normalize()
        };
        let stretch = |index: usize| {
            let ends = pieces[index];
            let [first, last] = ends.map(|end| ground.depth(end) + radius + BED * margin);
            // The floor follows the pipe's fall, but a riser just gets a shaft as deep as its foot.
            let floor = if is_riser(ends) { [first.max(last); 2] } else { [first, last] };
            let gentle = |other: &DVec2| heading(index).is_some_and(|own| own.dot(*other) > GENTLE);
            let bends = [index.checked_sub(1), Some(index + 1)].map(|other| other.and_then(heading).filter(gentle));
            Stretch { ends, bends, floor, radius, margin }
        };
        (0..pieces.len()).filter(|&index| is_buried(pieces[index])).map(stretch).collect()
    }

    fn trench(&self, stretch: &Stretch) -> Option<Pit> {
        self.dig(&[0, 1].map(|end| stretch.ring(stretch.plan()[end], stretch.bends[end])), |at| stretch.depth(at))
    }

    /// The ridge between two trenches whose rims all but touch, down to the shallower floor.
    fn between(&self, first: &Stretch, second: &Stretch) -> Option<Pit> {
        let (along, [start, end], [a, b]) = (first.along(), first.ends, second.ends);
        if along.dot(second.along()).abs() < ABREAST {
            return None;
        }
        let beside = [HalfSpace::through(start, -along.extend(0.0)), HalfSpace::through(end, along.extend(0.0))];
        let (from, to) = HalfSpace::span(&beside, a, b, 0.0)?;
        let pairs = [from, to].map(|share| a.lerp(b, share).truncate()).map(|at| (first.nearest(at), at));
        let rim = |own: &Stretch, at: DVec2| own.radius + own.margin + self.settings.slope * own.depth(at);
        let touch =
            |&(own, other): &(DVec2, DVec2)| own.distance(other) < rim(first, own) + rim(second, other) + SLIVER;
        if pairs[0].1.distance(pairs[1].1) < SHORTEST_RIDGE || !pairs.iter().all(touch) {
            return None;
        }
        let depth = first.floor.into_iter().chain(second.floor).fold(f64::MAX, f64::min);
        let rings = pairs.map(|(own, other)| [first.ring(own, None), second.ring(other, None)]);
        self.dig(rings.as_flattened(), |_| depth)
    }

    /// A funnel from a chamber into each trench that leaves it, and a pit of its own unless they are deep enough.
    fn round_structure(&self, structure: &Structure, stretches: &[Stretch]) -> Vec<Pit> {
        let (center, depth) = (structure.lid.truncate(), structure.lid.z - structure.floor);
        let radius = if structure.round { structure.size.x } else { structure.size.length() } / 2.0;
        let reach = radius + CLEARING * self.settings.margin;
        let ring = || Ring { center, corners: polygon(RING_CORNERS, DVec2::X), reach, seen: radius };
        let (mut pits, mut dug) = (Vec::new(), f64::MIN);
        for stretch in stretches {
            let start = stretch.nearest(center);
            if start.distance(center) > radius {
                continue;
            }
            for (end, bend) in stretch.plan().into_iter().zip(stretch.bends) {
                if end.distance(center) > radius {
                    let mouth = start.move_towards(end, FLARE * reach);
                    let mouth = stretch.ring(mouth, if mouth == end { bend } else { Some(stretch.along()) });
                    pits.extend(self.dig(&[ring(), mouth], |at| stretch.depth(at)));
                    dug = dug.max(stretch.depth(center));
                }
            }
        }
        if depth > dug + SUNK {
            let corners = ring().corners;
            let floor = corners.iter().map(|&outward| Foot { at: center + outward * reach, depth, outward });
            let seen = |&outward: &DVec2| self.site.ground.below(center + outward * radius, depth.min(CHAMBER_SEEN));
            pits.extend(self.pit(&floor.collect::<Vec<_>>(), &corners.iter().map(seen).collect::<Vec<_>>()));
        }
        pits
    }

    fn round_model(&self, model: &Model) -> Option<Pit> {
        let points = model.parts.iter().flat_map(|part| &part.triangles).flatten().map(|vertex| vertex.position);
        let (low, high) = points.fold((DVec3::MAX, DVec3::MIN), |(low, high), point| (low.min(point), high.max(point)));
        let (middle, half) = (low.midpoint(high).truncate(), (high - low).truncate() / 2.0);
        let base = self.site.ground.depth(middle.extend(low.z));
        let (reach, depth) = (half + self.settings.margin, base + 2.0 * SHALLOWEST);
        let corners = [DVec2::ONE, DVec2::new(-1.0, 1.0), DVec2::NEG_ONE, DVec2::new(1.0, -1.0)];
        let floor = corners.map(|outward| Foot { at: middle + outward * reach, depth, outward });
        let seen = corners.map(|outward| (middle + outward * half).extend(low.z));
        if base > 0.0 { self.pit(&floor, &seen) } else { None }
    }

    /// The pit round some rings, down to a plane floor.
    fn dig(&self, rings: &[Ring], depth: impl Fn(DVec2) -> f64) -> Option<Pit> {
        let (mut floor, mut seen) = (Vec::new(), Vec::new());
        for ring in rings {
            let level = self.site.ground.below(ring.center, depth(ring.center)).z;
            for &outward in &ring.corners {
                let at = ring.center + outward * ring.reach;
                floor.push(Foot { at, depth: depth(at), outward });
                seen.push((ring.center + outward * ring.seen).extend(level));
            }
        }
        self.pit(&floor, &seen)
    }

    /// The pit over a floor that leaves the points `seen` in sight.
    fn pit(&self, floor: &[Foot], seen: &[DVec3]) -> Option<Pit> {
        let lowering = floor.iter().map(|foot| SHALLOWEST - foot.depth).fold(0.0, f64::max);
        let top = |foot: &Foot| foot.at + foot.outward * ((foot.depth + lowering) * self.settings.slope + LEAST_LEAN);
        let rim = floor.iter().map(top).chain(seen.iter().filter_map(|&point| self.sight(point)));
        let floor = floor.iter().map(|foot| foot.at.extend(-foot.depth - lowering));
        Pit::new(floor.collect(), rim.map(|at| at.extend(0.0)).collect())
    }

    /// Where the line of sight to a point crosses the ground, but no farther off than the flattest one allows.
    fn sight(&self, point: DVec3) -> Option<DVec2> {
        let (ground, eye) = (&self.site.ground, self.eye);
        let farthest = ground.depth(point) / self.settings.sight_line.to_radians().tan();
        let crossing = ground.hit(point, (eye - point).normalize()).filter(|_| farthest > 0.0)?;
        Some(point.truncate() + (crossing - point).truncate().clamp_length_max(farthest))
    }
}
