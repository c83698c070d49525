//! From world triangles to the footage's own pixels.
//!
//! Triangles are clipped to the view first, since a lens polynomial folds back outside it. Their edges are
//! then halved until each is straight on screen. Whether an edge is halved depends on that edge alone, so
//! neighbours agree and no crack opens.

use super::Triangle;
use super::convex::{Corner, HalfSpace, clip_all, fan};
use crate::camera::Camera;
use crate::site::Vertex;
use glam::{DVec2, DVec3};

/// Metres. The shaders' depth is this over the distance.
const NEAR: f64 = 0.05;
/// How far, in pixels, an edge may stray from its true curve.
const STRAY: f64 = 0.04;
/// Pixels. No lens bends a shorter edge visibly.
const SHORTEST: f64 = 4.0;
/// Pixels. An S-shaped edge can be true at its middle, so a longer one is halved regardless.
const LONGEST: f64 = 200.0;
/// The most times that an edge is halved, which bounds the work.
const HALVINGS: u32 = 10;
/// The share of the view that is added on each side, to keep the outline that clipping makes out of the picture.
const SPARE: f64 = 0.05;
/// Metres up to which a line is followed: farther than any site reaches.
const HORIZON: f64 = 1e5;
/// The most points on one segment of a line, which bounds the work.
const MOST_STEPS: f64 = 2000.0;
/// Metres within which two points are the same.
const SAME: f64 = 1e-5;

pub(super) struct Screen<'a> {
    pub camera: &'a Camera,
    frustum: [HalfSpace; 6],
}

/// A vertex with its pixel and its distance along the camera's axis.
#[derive(Clone, Copy)]
pub(super) struct Projected {
    pub vertex: Vertex,
    pub pixel: DVec2,
    pub distance: f64,
}

impl<'a> Screen<'a> {
    /// Nothing beyond `far` metres is in view.
    pub fn new(camera: &'a Camera, far: f64) -> Self {
        let (low, high) = camera.field();
        let (low, high) = (low - (high - low) * SPARE, high + (high - low) * SPARE);
        let (eye, to_world) = (camera.pose().position, camera.pose().rotation().transpose());
        let side = |x: f64, y: f64, z: f64| HalfSpace::through(eye, to_world * DVec3::new(x, y, z).normalize());
        let forward = to_world * DVec3::Z;
        let frustum = [
            HalfSpace::through(eye + forward * NEAR, -forward),
            HalfSpace::through(eye + forward * far, forward),
            side(1.0, 0.0, -high.x),
            side(-1.0, 0.0, low.x),
            side(0.0, 1.0, -high.y),
            side(0.0, -1.0, low.y),
        ];
        Self { camera, frustum }
    }

    /// The part of a segment that comes within `slack` metres of the view.
    pub fn part_in_view(&self, a: DVec3, b: DVec3, slack: f64) -> Option<(DVec3, DVec3)> {
        let (from, to) = HalfSpace::span(&self.frustum, a, b, slack)?;
        let part = (a.lerp(b, from), if to < 1.0 { a.lerp(b, to) } else { b });
        (part.0.distance(part.1) > SAME).then_some(part)
    }

    fn place(&self, vertex: Vertex) -> Projected {
        let view = self.camera.view(vertex.position);
        Projected { vertex, pixel: self.camera.lens().pixel(view.truncate() / view.z), distance: view.z }
    }

    pub fn project(&self, triangles: &[Triangle]) -> Vec<[Projected; 3]> {
        let halve = |a: &Projected, b: &Projected| {
            if a.pixel.distance_squared(b.pixel) < SHORTEST.powi(2) {
                return None;
            }
            // Halfway on screen. Ordering the ends makes the point the same from both sides of the edge.
            let (a, b) = if (a.pixel.x, a.pixel.y) < (b.pixel.x, b.pixel.y) { (a, b) } else { (b, a) };
            let middle = self.place(a.vertex.toward(&b.vertex, a.distance / (a.distance + b.distance)));
            (middle.pixel.distance(a.pixel.midpoint(b.pixel)) > STRAY || a.pixel.distance(b.pixel) > LONGEST)
                .then_some(middle)
        };
        let mut projected = Vec::new();
        for triangle in triangles {
            let outside =
                |side: &HalfSpace| triangle.iter().filter(|vertex| side.distance(vertex.position) > 0.0).count();
            let mut add = |triangle: Triangle| {
                subdivide(triangle.map(|vertex| self.place(vertex)), &halve, &mut |piece| projected.push(piece))
            };
            match self.frustum.iter().map(outside).max() {
                Some(0) => add(*triangle),
                Some(3) => {}
                _ => fan(&clip_all(triangle, &self.frustum)).for_each(add),
            }
        }
        projected
    }
}

/// The stretches of a line that are in view, as points with their pixels, at most about `spacing` pixels apart.
pub(crate) fn sampled(camera: &Camera, line: &[DVec3], spacing: f64) -> Vec<Vec<(DVec3, DVec2)>> {
    let (screen, mut stretches) = (Screen::new(camera, HORIZON), Vec::<Vec<(DVec3, DVec2)>>::new());
    let place = |position: DVec3| screen.place(Vertex { position, ..Vertex::default() });
    for (a, b) in line.windows(2).filter_map(|ends| screen.part_in_view(ends[0], ends[1], 0.0)) {
        let (first, last) = (place(a), place(b));
        let steps = (first.pixel.distance(last.pixel) / spacing).ceil().clamp(1.0, MOST_STEPS);
        // Even steps on screen are uneven in the world.
        let along =
            |share: f64| a.lerp(b, share * first.distance / (share * first.distance + (1.0 - share) * last.distance));
        let points =
            (0..=steps as usize).map(|step| along(step as f64 / steps)).map(|point| (point, place(point).pixel));
        match stretches.last_mut().filter(|stretch| stretch[stretch.len() - 1].0.distance(a) < SAME) {
            Some(stretch) => stretch.extend(points.skip(1)),
            None => stretches.push(points.collect()),
        }
    }
    stretches
}

/// Splits a triangle at the edge points that `halve` gives, until it gives no more.
pub(super) fn subdivide<C: Copy>(
    triangle: [C; 3],
    halve: &impl Fn(&C, &C) -> Option<C>,
    emit: &mut impl FnMut([C; 3]),
) {
    fn step<C: Copy>(
        corners: [C; 3],
        levels: u32,
        halve: &impl Fn(&C, &C) -> Option<C>,
        emit: &mut impl FnMut([C; 3]),
    ) {
        let [a, b, c] = corners;
        let middles = if levels == 0 { [None; 3] } else { [halve(&a, &b), halve(&b, &c), halve(&c, &a)] };
        let pieces: &[[C; 3]] = match middles {
            [None, None, None] => return emit(corners),
            [Some(ab), Some(bc), Some(ca)] => &[[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]],
            [Some(ab), Some(bc), None] => &[[a, ab, bc], [ab, b, bc], [a, bc, c]],
            [None, Some(bc), Some(ca)] => &[[b, bc, ca], [bc, c, ca], [b, ca, a]],
            [Some(ab), None, Some(ca)] => &[[c, ca, ab], [ca, a, ab], [c, ab, b]],
            [Some(ab), None, None] => &[[a, ab, c], [ab, b, c]],
            [None, Some(bc), None] => &[[a, b, bc], [a, bc, c]],
            [None, None, Some(ca)] => &[[a, b, ca], [ca, b, c]],
        };
        pieces.iter().for_each(|&piece| step(piece, levels - 1, halve, emit));
    }
    step(triangle, HALVINGS, halve, emit);
}
