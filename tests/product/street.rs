//! A made-up street, ray cast with its own camera formulas, so that its truth is exact.
//!
//! The camera stands at (0, 0, 5), looks along +y and 28 degrees down, and sees 60 degrees across.

use glam::{Vec2, Vec3, vec2, vec3};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

const EYE: Vec3 = vec3(0.0, 0.0, 5.0);
const SUN: Vec3 = vec3(-0.55, -0.25, 0.8);
/// The direction of the road.
const ROAD: Vec2 = vec2(0.342, 0.9397);
pub const ASPHALT: Vec3 = vec3(0.43, 0.43, 0.44);

#[derive(Clone)]
pub struct Actor {
    pub car: bool,
    pub color: Vec3,
    /// Second, x and y. The actor is there from the first entry to the last.
    pub route: Vec<[f32; 3]>,
}

pub struct Street {
    pub width: usize,
    pub height: usize,
    pub fps: f32,
    pub seconds: f32,
    pub actors: Vec<Actor>,
    /// The gain of red, green and blue at a second.
    pub light: fn(f32) -> Vec3,
    /// The whole pixels by which the camera is off at a second.
    pub shake: fn(f32) -> Vec2,
    /// Whether the verges sway like leaves or water.
    pub wind: bool,
    /// What a shadow leaves of the light.
    pub shadow: Vec3,
}

/// A box with rounded edges, in an actor's own axes: x ahead, y to the left.
struct Solid {
    center: Vec3,
    half: Vec3,
    round: f32,
    /// Forward shift per metre of height, which swings a limb.
    lean: f32,
    color: Vec3,
}

struct Figure {
    place: Vec3,
    ahead: Vec2,
    reach: f32,
    solids: Vec<Solid>,
}

fn hash(x: i32, y: i32) -> f32 {
    fastrand::Rng::with_seed((x as u64) << 32 ^ y as u32 as u64).f32() - 0.5
}

pub fn noise(at: Vec2) -> f32 {
    let (cell, part) = (at.floor().as_ivec2(), at - at.floor());
    let along = |y: i32| hash(cell.x, y) + (hash(cell.x + 1, y) - hash(cell.x, y)) * part.x;
    along(cell.y) + (along(cell.y + 1) - along(cell.y)) * part.y
}

/// Metres along the road, and to the right of its middle.
fn on_road(at: Vec2) -> (f32, f32) {
    ((at - vec2(0.0, 10.0)).dot(ROAD), (at - vec2(0.0, 10.0)).perp_dot(ROAD))
}

pub fn ground(at: Vec2) -> Vec3 {
    let (along, across) = on_road(at);
    let (side, joint) = (across.abs(), |metres: f32| metres.rem_euclid(0.6) < 0.03);
    let dash = side < 0.06 && along.rem_euclid(3.0) < 1.6 && !(3.5..9.0).contains(&along);
    let zebra = (5.0..7.5).contains(&along) && side < 3.2 && (across + 0.25).rem_euclid(1.0) < 0.5;
    let color = match side {
        ..3.5 if dash || zebra || (3.2..3.3).contains(&side) => vec3(0.86, 0.86, 0.83),
        ..3.5 => ASPHALT * (1.0 + 0.1 * noise(vec2(along * 0.15, across * 1.2))),
        ..3.56 => Vec3::splat(0.3),
        ..3.75 => Vec3::splat(if along.rem_euclid(1.0) < 0.03 { 0.45 } else { 0.72 }),
        ..6.15 if joint(along) || joint(side - 3.75) => vec3(0.47, 0.45, 0.42),
        ..6.15 => {
            vec3(0.66, 0.63, 0.58) * (1.0 + 0.1 * hash((along / 0.6).floor() as i32, ((side - 3.75) / 0.6) as i32))
        }
        _ => vec3(0.3, 0.45, 0.2) * (1.0 + 0.5 * noise(at * 4.0)),
    };
    color * (1.0 + 0.22 * noise(at * 22.0) + 0.09 * noise(at * 5.0) + 0.08 * noise(at * 0.8))
}

impl Actor {
    fn at(&self, second: f32) -> Option<Figure> {
        let leg = self.route.windows(2).find(|leg| (leg[0][0]..=leg[1][0]).contains(&second))?;
        let (from, to) = (vec2(leg[0][1], leg[0][2]), vec2(leg[1][1], leg[1][2]));
        let place = from.lerp(to, (second - leg[0][0]) / (leg[1][0] - leg[0][0]));
        let solid =
            |center: Vec3, half: Vec3, round: f32, lean: f32, color: Vec3| Solid { center, half, round, lean, color };
        let mut solids = Vec::new();
        if self.car {
            solids.push(solid(vec3(0.0, 0.0, 0.56), vec3(1.9, 0.68, 0.16), 0.17, 0.0, self.color));
            solids.push(solid(vec3(-0.2, 0.0, 1.0), vec3(0.9, 0.54, 0.16), 0.2, 0.0, vec3(0.12, 0.16, 0.22)));
            solids.push(solid(vec3(-0.2, 0.0, 1.34), vec3(0.9, 0.56, 0.0), 0.06, 0.0, self.color));
            let wheel = |(x, y): (f32, f32)| solid(vec3(x, y, 0.3), vec3(0.1, 0.0, 0.08), 0.22, 0.0, Vec3::splat(0.08));
            solids.extend([(1.3, 0.68), (1.3, -0.68), (-1.3, 0.68), (-1.3, -0.68)].map(wheel));
        } else {
            let swing = 0.35 * (place.distance(from) * 4.5).sin();
            solids.push(solid(vec3(0.0, 0.0, 1.17), vec3(0.02, 0.09, 0.21), 0.11, 0.0, self.color));
            solids.push(solid(vec3(0.0, 0.0, 1.63), vec3(0.0, 0.0, 0.02), 0.1, 0.0, vec3(0.8, 0.58, 0.46)));
            for side in [-1.0, 1.0] {
                let lean = side * swing;
                solids.push(solid(
                    vec3(-0.4 * lean, 0.1 * side, 0.47),
                    vec3(0.0, 0.0, 0.4),
                    0.07,
                    lean,
                    vec3(0.12, 0.13, 0.2),
                ));
                solids.push(solid(vec3(0.25 * lean, 0.24 * side, 1.14), vec3(0.0, 0.0, 0.26), 0.05, -lean, self.color));
            }
        }
        let reach = if self.car { 2.5 } else { 1.0 };
        Some(Figure { place: place.extend(0.0), ahead: (to - from).normalize_or(ROAD), reach, solids })
    }
}

impl Solid {
    fn distance(&self, point: Vec3) -> f32 {
        let point = point - self.center;
        ((point - Vec3::X * self.lean * point.z).abs() - self.half).max(Vec3::ZERO).length() - self.round
    }
}

impl Figure {
    /// How far along a ray it is hit, and its colour there.
    fn hit(&self, from: Vec3, direction: Vec3) -> Option<(f32, Vec3)> {
        let middle = self.place + Vec3::Z * 0.9 - from;
        if middle.cross(direction).length() > self.reach {
            return None;
        }
        let own = |world: Vec3| vec3(world.truncate().dot(self.ahead), self.ahead.perp_dot(world.truncate()), world.z);
        let (from, ahead) = (own(from - self.place), own(direction));
        let (mut gone, end) = ((middle.dot(direction) - self.reach).max(0.0), middle.dot(direction) + self.reach);
        while gone < end {
            let point = from + ahead * gone;
            let (distance, solid) =
                self.solids.iter().map(|solid| (solid.distance(point), solid)).min_by(|a, b| a.0.total_cmp(&b.0))?;
            if distance < 0.004 {
                let normal = Vec3::from(Vec3::AXES.map(|axis| solid.distance(point + axis * 0.01) - distance))
                    .normalize_or_zero();
                return Some((gone, solid.color * (0.72 + 0.36 * normal.dot(own(SUN)).max(0.0))));
            }
            gone += 0.9 * distance;
        }
        None
    }
}

impl Street {
    /// The street of the bundled clip, with its walkers and its car.
    pub fn busy() -> Self {
        let actor =
            |car: bool, color: [f32; 3], route: &[[f32; 3]]| Actor { car, color: color.into(), route: route.into() };
        let actors = vec![
            actor(false, [0.8, 0.2, 0.18], &[[0.0, -6.8, 10.0], [10.0, 6.8, 9.0]]),
            actor(false, [0.15, 0.35, 0.6], &[[0.0, 3.0, 12.5], [7.0, -4.0, 6.0]]),
            actor(false, [0.9, 0.75, 0.2], &[[1.0, 10.0, 14.0], [10.0, -3.0, 17.5], [12.0, -11.0, 18.0]]),
            actor(true, [0.75, 0.78, 0.82], &[[5.5, 6.5, 33.0], [11.0, -5.5, 0.0]]),
        ];
        let (light, shake) = (|_| Vec3::ONE, |_| Vec2::ZERO);
        Self {
            width: 640,
            height: 360,
            fps: 25.0,
            seconds: 12.0,
            actors,
            light,
            shake,
            wind: false,
            shadow: vec3(0.6, 0.61, 0.65),
        }
    }

    fn ray(&self, pixel: Vec2) -> Vec3 {
        let focal = self.width as f32 / 2.0 / 30_f32.to_radians().tan();
        let ideal = (pixel - vec2(self.width as f32 - 1.0, self.height as f32 - 1.0) / 2.0) / focal;
        let (sin, cos) = 28_f32.to_radians().sin_cos();
        vec3(ideal.x, cos - ideal.y * sin, -sin - ideal.y * cos).normalize()
    }

    /// Writes the clip with FFmpeg's `options`, and gives the share of each pixel of each frame that an actor covers.
    pub fn film(&self, path: &Path, options: &str) -> Vec<Vec<u8>> {
        let (size, rate) = (format!("{}x{}", self.width, self.height), self.fps.to_string());
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.args(["-v", "error", "-y", "-f", "rawvideo", "-pix_fmt", "rgb24", "-s", &size, "-r", &rate, "-i", "-"]);
        ffmpeg.args(["-pix_fmt", "yuv420p"]).args(options.split(' ')).arg(path);
        let mut ffmpeg = ffmpeg.stdin(Stdio::piped()).spawn().expect("ffmpeg is installed");
        let pixels: Vec<Vec2> =
            (0..self.width * self.height).map(|at| vec2((at % self.width) as f32, (at / self.width) as f32)).collect();
        let (mut truth, mut random, mut empty) = (Vec::new(), fastrand::Rng::with_seed(1), (Vec2::NAN, Vec::new()));
        for second in (0..(self.seconds * self.fps).round() as usize).map(|frame| frame as f32 / self.fps) {
            let (shake, light) = ((self.shake)(second), (self.light)(second));
            if empty.0 != shake {
                empty = (shake, pixels.iter().map(|&pixel| self.samples(pixel + shake)).collect());
            }
            let figures: Vec<Figure> = self.actors.iter().filter_map(|actor| actor.at(second)).collect();
            let (mut rgb, mut covered) = (Vec::new(), Vec::new());
            for samples in &empty.1 {
                let (color, share) = self.pixel(samples, &figures, second);
                let grain = (random.f32() + random.f32() - 1.0) * 4.0;
                rgb.extend((color * light * 255.0 + grain).to_array().map(|value| value.round() as u8));
                covered.push(share);
            }
            ffmpeg.stdin.as_mut().expect("it was piped").write_all(&rgb).expect("ffmpeg reads on");
            truth.push(covered);
        }
        assert!(ffmpeg.wait().is_ok_and(|status| status.success()));
        truth
    }

    /// Four rays through a pixel, each with the place and the colour of the ground that it meets.
    fn samples(&self, pixel: Vec2) -> [[Vec3; 3]; 4] {
        [vec2(-1.0, -3.0), vec2(3.0, -1.0), vec2(1.0, 3.0), vec2(-3.0, 1.0)].map(|eighths| {
            let ray = self.ray(pixel + eighths / 8.0);
            let place = EYE - ray * (EYE.z / ray.z);
            [ray, place, ground(place.truncate())]
        })
    }

    fn pixel(&self, samples: &[[Vec3; 3]; 4], figures: &[Figure], second: f32) -> (Vec3, u8) {
        let (mut sum, mut hits) = (Vec3::ZERO, 0);
        for &[ray, place, mut color] in samples {
            let hit = figures.iter().filter_map(|figure| figure.hit(EYE, ray)).min_by(|a, b| a.0.total_cmp(&b.0));
            if self.wind && on_road(place.truncate()).1.abs() > 6.15 {
                color *= 1.0 + 0.7 * noise(place.truncate() * 2.0 + Vec2::from_angle(second * 5.3) * 1.5);
            }
            if figures.iter().any(|figure| figure.hit(place, SUN.normalize()).is_some()) {
                color *= self.shadow;
            }
            (sum, hits) = (sum + hit.map_or(color, |hit| hit.1), hits + u32::from(hit.is_some()));
        }
        (sum / 4.0, (hits * 255 / 4) as u8)
    }
}
