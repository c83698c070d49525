//! The background model: the plate on the small grid, and how each cell is known to stray from it.
//!
//! A frame is weighed in three steps. The plate, in the frame's light, is taken from it. The residual is compared
//! with `samples`, and the luma with the plate's `texture`. Then `evidence` joins the two. Away from objects, the plate
//! and each cell's usual noise follow the frames as running means.
//!
//! Thresholds that follow a cell's noise are from SuBSENSE. It departs from that in having a plate at all, and in
//! learning at rates in seconds, not in frames, so that the frame rate does not matter.

use super::contrast::Contrast;
use super::evidence::Cues;
use super::grid::{self, NEUTRAL, Small};
use super::light::Light;
use super::local::{self, LocalLight};
use super::samples::{SAMPLES, Samples};
use super::shadow::Shadows;
use super::{median, texture};
use crate::picture::simd::{byte, clamp, max, min, simd};
use crate::picture::{Plane, RUN, Rect, Warp};

/// Steps of residual per step of Y, U and V. Colour counts double, since it varies less than luma.
const PLANE_WEIGHTS: [f32; 3] = [1.0, 2.0, 2.0];
/// The share of its noise that counts for a cell in fog. The verdicts of many are summed, so few strays survive.
const POOLED_NOISE: f32 = 0.2;
/// Cells to either side within which something distinct may own a shade.
const BESIDE: usize = 5;
/// Seconds between lessons. The street changes slowly, so most frames need not be learnt from.
const LESSON: f32 = 0.15;
/// The most of its age, as a share, that a model waits for a lesson, so that a new one learns at once.
const YOUNG_LESSON: f32 = 0.2;
/// Seconds over which the plate and the usual noise follow the frames: quicker than daylight changes.
const FOLLOW: f32 = 4.0;
/// Seconds over which a new model's noise follows, since its seed says little. Its age is added.
const YOUNG_FOLLOW: f32 = 0.3;
/// The greatest share that one lesson has in the usual noise, so that no single frame sets it.
const FASTEST_NOISE: f32 = 0.2;
/// Times slower that a change is learnt which is no object, since it may be a passing shadow.
const CHANGED_SLOWER: f32 = 4.0;
/// Seconds in which as many samples are replaced as a cell has, which is how long a wave is remembered.
const RENEW: f32 = 8.0;
/// The same for a new model, whose samples are few. Its age is added.
const YOUNG_RENEW: f32 = 0.5;
/// Times a cell's usual noise beyond which a value is more likely traffic than noise.
const OUTLIER: f32 = 3.0;
/// Steps allowed beyond that in a lesson, so that a noise of zero can grow.
const LESSON_SLACK: f32 = 2.0;
/// Steps allowed beyond that for a seed's samples, whose usual noise is a rough figure.
const SEED_SLACK: f32 = 4.0;
/// A cell's first usual distance, as a share of its median residual: a sample is nearer than the plate.
const SEED_DISTANCE: f32 = 0.7;
/// Counts per step when roughness is kept in a byte, since it is mostly below a step or two.
const TEXTURE_SCALE: f32 = 4.0;
/// A cell's first usual roughness, in steps per count of its median: a third above that median.
const SEED_TEXTURE: f32 = 0.33;
/// Rounds of the opening that tells widespread noise from a small patch of it. Each reaches one cell.
const PATCH_REACH: usize = 7;
/// Times the widespread noise that a cell may have, and the share of the plate's contrast there that it may add.
const MOST_OVER_WIDESPREAD: f32 = 1.2;
const NOISE_PER_EDGE: f32 = 0.015;
/// One in this many of a seed's frames is looked at for its contrast.
const CONTRAST_FRAMES: usize = 5;
/// Frames that a seed needs to say anything of its noise.
const FEWEST_FRAMES: usize = 3;
/// Steps of noise assumed with fewer, so that the model starts out wary.
const WARY_NOISE: f32 = 3.0;

pub(super) struct Background {
    /// In the light of the seed.
    plate: Small,
    /// The plate in the light of the frame.
    expected: Small,
    /// The frame less what was expected, weighted by plane, plus `NEUTRAL`.
    residual: [Plane<u8>; 3],
    samples: Samples,
    shadows: Shadows,
    local: LocalLight,
    contrast: Contrast,
    /// From the residual to the second nearest sample.
    distance: Plane<u8>,
    /// The greatest distance within a few cells to either side.
    beside: Plane<u8>,
    /// How much the frame's edges differ from the plate's, whatever the brightness.
    texture: Plane<f32>,
    /// The usual distance and texture when nothing moves.
    usual_distance: Plane<f32>,
    usual_texture: Plane<f32>,
    /// Positive for an object.
    evidence: Plane<f32>,
    /// The distance over its threshold.
    change: Plane<f32>,
    /// 255 where the frame can be trusted to show the street.
    quiet: Plane<u8>,
    /// The contrast of the plate round each cell.
    edges: Plane<f32>,
    scratch: Plane<f32>,
    /// Seconds learnt from.
    age: f32,
    /// Seconds since the last lesson.
    unlearnt: f32,
    /// Samples per cell that are due to be replaced.
    due: f32,
}

impl Background {
    pub fn new(plate: Small) -> Self {
        let size = plate.size();
        let floats = || Plane::<f32>::new(size);
        Self {
            expected: plate.clone(),
            residual: [(); 3].map(|()| Plane::new(size)),
            samples: Samples::new(plate.0[0].runs().len()),
            shadows: Shadows::new(),
            local: LocalLight::new(),
            contrast: Contrast::UNKNOWN,
            distance: Plane::new(size),
            beside: Plane::new(size),
            texture: floats(),
            usual_distance: floats(),
            usual_texture: floats(),
            evidence: floats(),
            change: floats(),
            quiet: Plane::new(size),
            edges: floats(),
            scratch: floats(),
            unlearnt: 0.0,
            age: 0.0,
            due: 0.0,
            plate,
        }
    }

    pub fn plate(&self) -> &Small {
        &self.plate
    }

    pub fn expected(&self) -> &Small {
        &self.expected
    }

    pub fn residual(&self) -> &[Plane<u8>; 3] {
        &self.residual
    }

    pub fn stretch(&self) -> f32 {
        self.contrast.stretch
    }

    pub fn is_foggy(&self) -> bool {
        self.contrast.is_foggy
    }

    pub fn evidence(&self) -> &Plane<f32> {
        &self.evidence
    }

    pub fn quiet(&self) -> &Plane<u8> {
        &self.quiet
    }

    /// Learns how each cell strays from frames in the plate's light. Medians keep out the traffic that some show.
    pub fn train(&mut self, frames: &[Small]) {
        self.find_edges();
        for frame in frames.iter().step_by(CONTRAST_FRAMES) {
            self.contrast = self.contrast.after(&frame.0[0], &self.plate.0[0]);
        }
        let stray = self.train_samples(frames);
        let size = self.plate.size();
        let mut textures = Vec::new();
        for frame in frames {
            self.compare(frame, &Light::SAME);
            self.learn_shadows(frame, 0.0);
            textures.push(Plane::from_fn(size, |x, y| byte(TEXTURE_SCALE * self.texture.at(x, y))));
        }
        let texture = self.usual(&textures, TEXTURE_SCALE);
        let share = self.noise_share();
        let least = if frames.len() < FEWEST_FRAMES { WARY_NOISE } else { 0.0 };
        self.usual_distance = Plane::from_fn(size, |x, y| least + share * SEED_DISTANCE * stray.at(x, y));
        self.usual_texture = Plane::from_fn(size, |x, y| least + share * SEED_TEXTURE * texture.at(x, y));
    }

    /// Fills the samples from the frames, less what is likely traffic. Gives each cell's typical size of residual.
    fn train_samples(&mut self, frames: &[Small]) -> Plane<f32> {
        let (mut strays, mut residuals) = (Vec::new(), Vec::new());
        for frame in frames {
            self.subtract(frame, &Light::SAME);
            strays.push(Plane::from_fn(self.plate.size(), |x, y| {
                self.residual.iter().fold(0_u8, |sum, plane| sum.saturating_add(plane.at(x, y).abs_diff(NEUTRAL)))
            }));
            residuals.push(self.residual.clone());
        }
        let typical = self.usual(&strays, self.contrast.stretch);
        for slot in 0..SAMPLES {
            let frame = slot * frames.len() / SAMPLES;
            let residual = residuals[frame].each_ref().map(Plane::all);
            for (cell, (&stray, typical)) in strays[frame].all().iter().zip(typical.all()).enumerate() {
                if f32::from(stray) < OUTLIER * typical + SEED_SLACK {
                    self.samples.set(cell, slot, residual.map(|plane| plane[cell]));
                }
            }
        }
        typical
    }

    /// Puts the plate in the frame's light, and takes it from the frame.
    fn subtract(&mut self, frame: &Small, light: &Light) {
        simd! {
            for (index, weight) in PLANE_WEIGHTS.map(|weight| weight * self.contrast.stretch).into_iter().enumerate() {
                let lit = light.plane(index);
                let plate = self.plate.0[index].all().iter().zip(self.plate.0[0].all());
                let inputs = plate.zip(frame.0[index].all());
                let outputs = self.expected.0[index].all_mut().iter_mut().zip(self.residual[index].all_mut());
                for ((expected, residual), ((&own, &luma), seen)) in outputs.zip(inputs) {
                    *expected = clamp(lit(own, luma), 0.0, 255.0);
                    *residual = byte(f32::from(NEUTRAL) + weight * (seen - *expected));
                }
            }
        }
    }

    /// Each cell's usual value in some planes, which have `scale` units to a step.
    fn usual(&self, planes: &[Plane<u8>], scale: f32) -> Plane<f32> {
        if self.contrast.is_foggy { widespread(typical(planes), &self.edges, scale) } else { typical(planes) }
    }

    /// The share of a cell's noise that its thresholds allow for.
    fn noise_share(&self) -> f32 {
        if self.contrast.is_foggy { POOLED_NOISE } else { 1.0 }
    }

    /// In faint footage the street's texture shows through everything, so it says nothing of shadows.
    fn learn_shadows(&mut self, frame: &Small, step: f32) {
        if !self.contrast.is_foggy {
            self.shadows.learn(frame, &self.expected, &self.distance, step);
        }
    }

    /// Measures a frame's residual, distance and texture.
    fn compare(&mut self, frame: &Small, light: &Light) {
        self.subtract(frame, light);
        // Stretching enlarges the grain too, while a faint thing is some cells wide and of mixed tones.
        if self.contrast.is_foggy {
            simd! { grid::filter(&self.residual[0], &mut self.beside, grid::binomial) }
            std::mem::swap(&mut self.residual[0], &mut self.beside);
        }
        self.samples.compare(&self.residual, &mut self.distance);
        if self.contrast.is_foggy {
            grid::dilate(&self.distance, &mut self.beside);
            std::mem::swap(&mut self.distance, &mut self.beside);
        }
        texture::compare(&frame.0[0], &self.expected.0[0], &mut self.scratch, &mut self.texture);
    }

    /// The plate's contrast is the range of its luma over three by three cells.
    fn find_edges(&mut self) {
        simd! {
            grid::filter(&self.plate.0[0], &mut self.edges, |a, b, c| max(max(a, b), c));
            grid::filter(&self.plate.0[0], &mut self.scratch, |a, b, c| min(min(a, b), c));
            for (most, least) in self.edges.all_mut().iter_mut().zip(self.scratch.all()) {
                *most -= least;
            }
        }
    }

    /// Lets each cell that is not `near` an object take its own share of a change of light.
    pub fn relight(&mut self, frame: &Small, light: &Light, near: &Plane<u8>) {
        self.local.share_out(&mut self.plate, frame, light, near);
    }

    /// Weighs a steadied frame: colour, texture, and whether the change could be a shadow.
    /// `blur` is the share of their contrast by which the plate's edges are off in this frame.
    pub fn weigh(&mut self, frame: &Small, light: &Light, blur: f32) {
        self.compare(frame, light);
        grid::widest::<BESIDE>(&self.distance, &mut self.beside);
        simd! {
            for run in 0..self.change.runs().len() {
                let cues = self.cues(frame, run, blur);
                let change = cues.change();
                let evidence = cues.evidence(&change, &self.shadows);
                self.change.runs_mut()[run] = change;
                self.evidence.runs_mut()[run] = evidence;
            }
        }
    }

    #[inline(always)]
    fn cues<'a>(&'a self, frame: &'a Small, run: usize, blur: f32) -> Cues<'a> {
        Cues {
            seen: frame.run(run),
            expected: self.expected.run(run),
            distance: &self.distance.runs()[run],
            beside: &self.beside.runs()[run],
            texture: &self.texture.runs()[run],
            usual_distance: &self.usual_distance.runs()[run],
            usual_texture: &self.usual_texture.runs()[run],
            edges: &self.edges.runs()[run],
            blur,
            stretch: self.contrast.stretch,
        }
    }

    /// Learns from the frame last weighed if a lesson is due, except where `near` marks an object or its rim.
    pub fn learn(&mut self, frame: &Small, light: &Light, near: &Plane<u8>, step: f32) {
        self.unlearnt += step;
        if self.unlearnt < LESSON.min(YOUNG_LESSON * self.age) {
            return;
        }
        let step = std::mem::take(&mut self.unlearnt);
        let new_second = (self.age + step).floor() > self.age.floor();
        if new_second {
            self.find_edges();
            self.contrast = self.contrast.after(&frame.0[0], &self.plate.0[0]);
        }
        self.age += step;
        self.learn_shadows(frame, step);
        let noise_rate = (step / FOLLOW.min(YOUNG_FOLLOW + self.age)).min(FASTEST_NOISE);
        let inverse_gain = local::inverse_gain(light);
        simd! {
            for (run, &near) in near.runs().iter().enumerate() {
                self.follow_noise(run, near, noise_rate);
                self.follow_plate(run, near, frame, inverse_gain, step / FOLLOW);
            }
        }
        self.due += step * SAMPLES as f32 / RENEW.min(YOUNG_RENEW + self.age);
        if self.due >= 1.0 {
            self.due = self.due.fract();
            self.samples.remember(&self.residual, near);
        }
    }

    /// Moves a run's usual distance and texture toward this frame's, by the share `rate`.
    #[inline(always)]
    fn follow_noise(&mut self, run: usize, near: [u8; RUN], rate: f32) {
        let (distance, texture) = (&self.distance.runs()[run], &self.texture.runs()[run]);
        let share = self.noise_share();
        let mut usual_distance = self.usual_distance.runs()[run];
        let mut usual_texture = self.usual_texture.runs()[run];
        for lane in 0..RUN {
            let rate = free(near[lane]) * rate;
            usual_distance[lane] += rate * surprise(share * f32::from(distance[lane]), usual_distance[lane]);
            usual_texture[lane] += rate * surprise(share * texture[lane], usual_texture[lane]);
        }
        self.usual_distance.runs_mut()[run] = usual_distance;
        self.usual_texture.runs_mut()[run] = usual_texture;
    }

    /// Moves a run of the plate toward the frame by the share `rate`, and marks its quiet cells.
    /// `inverse_gain` takes a difference back into the plate's light.
    #[inline(always)]
    fn follow_plate(&mut self, run: usize, near: [u8; RUN], frame: &Small, inverse_gain: [f32; 3], rate: f32) {
        let change = &self.change.runs()[run];
        let (mut rates, mut quiet) = ([0.0; RUN], [0; RUN]);
        for lane in 0..RUN {
            let same = change[lane] < 1.0;
            rates[lane] = free(near[lane]) * if same { rate } else { rate / CHANGED_SLOWER };
            quiet[lane] = if same { !near[lane] } else { 0 };
        }
        self.quiet.runs_mut()[run] = quiet;
        for (index, (seen, expected)) in frame.run(run).into_iter().zip(self.expected.run(run)).enumerate() {
            let mut plate = self.plate.0[index].runs()[run];
            for lane in 0..RUN {
                plate[lane] += rates[lane] * inverse_gain[index] * (seen[lane] - expected[lane]);
            }
            self.plate.0[index].runs_mut()[run] = plate;
        }
    }

    /// Goes on in another view, whose plate is given in the light of the last frame.
    pub fn move_to(&mut self, plate: Small, warp: &Warp) {
        for usual in [&mut self.usual_distance, &mut self.usual_texture] {
            let old = [usual.clone()];
            warp.onto(&old, (0, 0), Rect::whole(plate.size()), std::slice::from_mut(usual));
        }
        (self.expected, self.plate, self.local) = (plate.clone(), plate, LocalLight::new());
        self.find_edges();
    }

    /// Takes the frame as the street wherever `cells` is set.
    pub fn absorb(&mut self, frame: &Small, light: &Light, cells: &Plane<u8>) {
        let back = light.inverse();
        for cell in (0..cells.all().len()).filter(|&cell| cells.all()[cell] != 0) {
            let seen = back.apply(frame.0.each_ref().map(|plane| plane.all()[cell]).into());
            self.plate.0.iter_mut().zip(seen.to_array()).for_each(|(plate, seen)| plate.all_mut()[cell] = seen);
            self.samples.reset(cell);
        }
    }
}

/// 1 for a cell that is not near an object, and else 0. Unlike a branch, it vectorises.
#[inline(always)]
fn free(near: u8) -> f32 {
    f32::from(!near & 1)
}

/// How far a value is from the usual one, with an outlier cut down.
#[inline(always)]
fn surprise(value: f32, usual: f32) -> f32 {
    min(value, OUTLIER * usual + LESSON_SLACK) - usual
}

/// Each cell's median over the planes, blurred, since a few frames give a noisy one.
fn typical(planes: &[Plane<u8>]) -> Plane<f32> {
    let middle = median::of_planes(&planes.iter().collect::<Vec<_>>());
    let mut blurred = Plane::new(middle.size());
    grid::blur(&Plane::from_fn(middle.size(), |x, y| f32::from(middle.at(x, y))), &mut blurred);
    blurred
}

/// Grain covers a wide area. A small patch that strays is a slow car, which in faint footage would pass for noise.
/// `scale` is the units of `noise` in a step.
fn widespread(mut noise: Plane<f32>, edges: &Plane<f32>, scale: f32) -> Plane<f32> {
    let (mut opened, mut spare) = (noise.clone(), noise.clone());
    simd! {
        for round in 0..2 * PATCH_REACH {
            match round < PATCH_REACH {
                true => grid::filter(&opened, &mut spare, |a, b, c| min(min(a, b), c)),
                false => grid::filter(&opened, &mut spare, |a, b, c| max(max(a, b), c)),
            }
            std::mem::swap(&mut opened, &mut spare);
        }
    }
    for ((noise, opened), edge) in noise.all_mut().iter_mut().zip(opened.all()).zip(edges.all()) {
        *noise = noise.min(MOST_OVER_WIDESPREAD * opened + NOISE_PER_EDGE * scale * edge);
    }
    noise
}
