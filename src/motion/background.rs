//! The background model: the plate on the small grid, how each cell is known to stray from it, and the
//! evidence that a frame gives of something else.

use super::grid::{self, Small};
use super::light::Light;
use super::shadow::{Shade, Shadows};
use super::shape::Shaper;
use crate::picture::simd::{byte, clamp, max, min, simd};
use crate::picture::{Plane, Size};

/// Remembered residuals per cell.
pub(super) const SAMPLES: usize = 12;
/// Cells in a run of a plane.
const LANES: usize = 32;

/// The thresholds of colour and of texture: steps, plus this many times what is usual in a cell.
const COLOUR: (f32, f32) = (4.5, 2.5);
const TEXTURE: (f32, f32) = (2.0, 2.0);
/// The evidence of a shadow, and what it gains beside something distinct. An object has 1, the bare street -1.
const SHADOW: f32 = -0.35;
const OUTDONE: f32 = -1.3;
/// Seconds between lessons, over which the plate and the noise follow, and over which the samples are renewed.
const LESSON: f32 = 0.15;
const FOLLOW: f32 = 4.0;
const RENEW: f32 = 8.0;

pub(super) struct Background {
    /// In the light of the seed, and in the light of the frame.
    plate: Small,
    expected: Small,
    /// The frame less what was expected, plus 128; colour counts double.
    residual: [Plane<u8>; 3],
    /// For each run of cells, residuals that were seen when nothing moved.
    samples: Vec<[[[u8; LANES]; 3]; SAMPLES]>,
    shadows: Shadows,
    /// From the residual to the second nearest sample.
    distance: Plane<u8>,
    /// The greatest distance within a few cells to either side.
    beside: Plane<u8>,
    /// How much the frame's edges differ from the plate's, whatever the brightness.
    texture: Plane<f32>,
    /// The usual distance and texture when nothing moves.
    usual: [Plane<f32>; 2],
    /// Positive for an object.
    evidence: Plane<f32>,
    /// The distance over its threshold.
    change: Plane<f32>,
    /// 255 where the frame can be trusted to show the street.
    quiet: Plane<u8>,
    /// The contrast of the plate round each cell.
    edges: Plane<f32>,
    scratch: Plane<f32>,
    random: fastrand::Rng,
    /// Seconds learnt from and not yet, and samples that are due to be replaced.
    age: f32,
    unlearnt: f32,
    due: f32,
}

impl Background {
    pub fn new(plate: Small) -> Self {
        let size = plate.size();
        let floats = || Plane::<f32>::new(size);
        Self {
            expected: plate.clone(),
            residual: [(); 3].map(|()| Plane::new(size)),
            samples: vec![[[[128; LANES]; 3]; SAMPLES]; plate.0[0].runs().len()],
            shadows: Shadows::new(),
            distance: Plane::new(size),
            beside: Plane::new(size),
            texture: floats(),
            usual: [floats(), floats()],
            evidence: floats(),
            change: floats(),
            quiet: Plane::new(size),
            edges: floats(),
            scratch: floats(),
            unlearnt: 0.0,
            random: fastrand::Rng::with_seed(1),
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

    pub fn evidence(&self) -> &Plane<f32> {
        &self.evidence
    }

    pub fn quiet(&self) -> &Plane<u8> {
        &self.quiet
    }

    /// Learns how each cell strays from frames in the plate's light, of which some show traffic.
    pub fn train(&mut self, frames: &[Small]) {
        self.find_edges();
        let size = self.plate.size();
        let mut strays: Vec<Plane<u8>> = Vec::new();
        let mut residuals = Vec::new();
        for frame in frames {
            self.subtract(frame, &Light::SAME);
            strays.push(Plane::from_fn(size, |x, y| {
                self.residual.iter().fold(0_u8, |sum, plane| sum.saturating_add(plane.at(x, y).abs_diff(128)))
            }));
            residuals.push(self.residual.clone());
        }
        let middle = super::seed::median(&strays.iter().collect::<Vec<_>>());
        grid::blur(&Plane::from_fn(size, |x, y| f32::from(middle.at(x, y))), &mut self.scratch);
        let typical = self.scratch.clone();
        let plausible =
            |frame: usize, cell: usize| f32::from(strays[frame].all()[cell]) < 3.0 * typical.all()[cell] + 4.0;
        for slot in 0..SAMPLES {
            let frame = slot * frames.len() / SAMPLES;
            for cell in (0..typical.all().len()).filter(|&cell| plausible(frame, cell)) {
                for (sample, residual) in self.samples[cell / LANES][slot].iter_mut().zip(&residuals[frame]) {
                    sample[cell % LANES] = residual.all()[cell];
                }
            }
        }
        let textures: Vec<Plane<u8>> = frames
            .iter()
            .map(|frame| {
                self.subtract(frame, &Light::SAME);
                self.compare_texture(frame);
                self.compare_samples();
                self.shadows.learn(frame, &self.expected, &self.distance, 0.0);
                Plane::from_fn(size, |x, y| byte(4.0 * self.texture.at(x, y)))
            })
            .collect();
        let texture = super::seed::median(&textures.iter().collect::<Vec<_>>());
        grid::blur(&Plane::from_fn(size, |x, y| f32::from(texture.at(x, y))), &mut self.scratch);
        // One frame alone says nothing of its noise, so it starts out wary.
        let least = if frames.len() < 3 { 3.0 } else { 0.0 };
        self.usual = [
            Plane::from_fn(size, |x, y| least + 0.7 * typical.at(x, y)),
            Plane::from_fn(size, |x, y| least + 0.33 * self.scratch.at(x, y)),
        ];
    }

    fn subtract(&mut self, frame: &Small, light: &Light) {
        simd! {
            for index in 0..3 {
                let (lit, weight) = (light.plane(index), if index == 0 { 1.0 } else { 2.0 });
                let plate = self.plate.0[index].all().iter().zip(self.plate.0[0].all());
                let outputs = self.expected.0[index].all_mut().iter_mut().zip(self.residual[index].all_mut());
                for (((expected, residual), (&own, &luma)), seen) in outputs.zip(plate).zip(frame.0[index].all()) {
                    *expected = clamp(lit(own, luma), 0.0, 255.0);
                    *residual = byte(128.0 + weight * (seen - *expected));
                }
            }
        }
    }

    fn compare_samples(&mut self) {
        simd! {
            for (run, (samples, out)) in self.samples.iter().zip(self.distance.runs_mut()).enumerate() {
                let [y, u, v] = [self.residual[0].runs()[run], self.residual[1].runs()[run], self.residual[2].runs()[run]];
                let (mut nearest, mut second) = ([255_u8; LANES], [255_u8; LANES]);
                for sample in samples {
                    // Without this the compiler vectorises across the samples and not across the cells.
                    let [sample_y, sample_u, sample_v] = std::hint::black_box(sample);
                    for lane in 0..LANES {
                        let colour = u[lane].abs_diff(sample_u[lane]).saturating_add(v[lane].abs_diff(sample_v[lane]));
                        let distance = y[lane].abs_diff(sample_y[lane]).saturating_add(colour);
                        second[lane] = second[lane].min(distance.max(nearest[lane]));
                        nearest[lane] = nearest[lane].min(distance);
                    }
                }
                *out = second;
            }
        }
    }

    /// The roughness of frame over plate, which a shadow leaves smooth. The lesser of the two one-sided
    /// differences ignores a single step, so neither an object's outline nor a shadow's counts.
    fn compare_texture(&mut self, frame: &Small) {
        simd! {
            let (Size { width, height }, ratio) = (frame.size(), &mut self.scratch);
            for ((ratio, seen), expected) in ratio.all_mut().iter_mut().zip(frame.0[0].all()).zip(self.expected.0[0].all()) {
                *ratio = (seen - expected) / (seen + expected + 16.0);
            }
            for y in 0..height {
                let (above, own, below) = (ratio.row(y.saturating_sub(1)), ratio.row(y), ratio.row((y + 1).min(height - 1)));
                let levels = frame.0[0].row(y)[1..].iter().zip(&self.expected.0[0].row(y)[1..]).zip(&own[1..]);
                let neighbours = own.iter().zip(&own[2..]).zip(above[1..].iter().zip(&below[1..]));
                for ((out, ((left, right), (above, below))), ((seen, expected), own)) in self.texture.row_mut(y)[1..width - 1].iter_mut().zip(neighbours).zip(levels) {
                    let rough = min((own - left).abs(), (own - right).abs()) + min((own - above).abs(), (own - below).abs());
                    *out = rough * (seen + expected + 16.0);
                }
            }
        }
    }

    fn find_edges(&mut self) {
        simd! {
            grid::filter(&self.plate.0[0], &mut self.edges, |a, b, c| max(max(a, b), c));
            grid::filter(&self.plate.0[0], &mut self.scratch, |a, b, c| min(min(a, b), c));
            self.edges.all_mut().iter_mut().zip(self.scratch.all()).for_each(|(most, least)| *most -= least);
        }
    }

    /// Weighs a steadied frame: colour, texture, and whether the change could be a shadow.
    /// `blur` is the share of their contrast by which the plate's edges are off in this frame.
    pub fn weigh(&mut self, frame: &Small, light: &Light, blur: f32) {
        self.subtract(frame, light);
        self.compare_samples();
        self.compare_texture(frame);
        grid::widest::<5>(&self.distance, &mut self.beside);
        simd! {
            for run in 0..self.change.runs().len() {
                let ([y, u, v], [plate_y, plate_u, plate_v]) = (frame.run(run), self.expected.run(run));
                let (distance, texture, edges) = (&self.distance.runs()[run], &self.texture.runs()[run], &self.edges.runs()[run]);
                let (usual_distance, usual_texture) = (&self.usual[0].runs()[run], &self.usual[1].runs()[run]);
                let [mut evidence, mut change, mut shadow, mut dimmed] = [[0.0; LANES]; 4];
                for lane in 0..LANES {
                    let threshold = COLOUR.0 + COLOUR.1 * usual_distance[lane] + 0.04 * plate_y[lane];
                    change[lane] = f32::from(distance[lane]) / (threshold + blur * edges[lane]);
                }
                if change.iter().fold(false, |any, &change| any | (change > 0.8)) {
                    let (mut index, beside) = ([0; LANES], &self.beside.runs()[run]);
                    for lane in 0..LANES {
                        let shade = Shade::new([y[lane], u[lane], v[lane]], [plate_y[lane], plate_u[lane], plate_v[lane]]);
                        (shadow[lane], index[lane], dimmed[lane]) = (shade.usual(), shade.index(), shade.dimmed);
                        // Dimming beside something far more distinct is that thing's shade, whatever the votes say.
                        let outdone = clamp(f32::from(beside[lane]) / (f32::from(distance[lane]) + 22.0) - 1.4, 0.0, 1.0);
                        evidence[lane] = OUTDONE * outdone * shadow[lane] * clamp(dimmed[lane] * 0.125 - 0.5, 0.0, 1.0);
                    }
                    shadow.iter_mut().zip(index).for_each(|(shadow, index)| *shadow = self.shadows.likeness(index, *shadow));
                }
                for lane in 0..LANES {
                    let shadow = shadow[lane] * min(dimmed[lane] * 0.25, 1.0);
                    let threshold = TEXTURE.0 + TEXTURE.1 * usual_texture[lane] + 0.1 * dimmed[lane] * shadow;
                    let by_texture = 0.5 * clamp(texture[lane] / (threshold + blur * edges[lane]) - 1.0, -0.3, 1.5);
                    let by_colour = min(change[lane] - 1.0, 1.0);
                    evidence[lane] += by_colour + shadow * min(SHADOW - by_colour, 0.0) + by_texture;
                }
                (self.evidence.runs_mut()[run], self.change.runs_mut()[run]) = (evidence, change);
            }
        }
    }

    /// Learns from the frame last weighed, wherever nothing moves. The street changes slowly, so not from every one.
    pub fn learn(&mut self, frame: &Small, light: &Light, shaper: &Shaper, step: f32) {
        self.unlearnt += step;
        if self.unlearnt < LESSON.min(0.2 * self.age) {
            return;
        }
        let step = std::mem::take(&mut self.unlearnt);
        if (self.age + step).floor() > self.age.floor() {
            self.find_edges();
        }
        self.age += step;
        self.shadows.learn(frame, &self.expected, &self.distance, step);
        simd! {
            let rate = step / FOLLOW;
            let (usual_rate, inverse) = ((step / FOLLOW.min(0.3 + self.age)).min(0.2), light.gain.recip().to_array());
            for run in 0..self.change.runs().len() {
                let (near, change) = (&shaper.near().runs()[run], &self.change.runs()[run]);
                let (distance, texture) = (&self.distance.runs()[run], &self.texture.runs()[run]);
                let (mut distances, mut textures) = (self.usual[0].runs()[run], self.usual[1].runs()[run]);
                let (mut rates, mut quiet) = ([0.0; LANES], [0; LANES]);
                for lane in 0..LANES {
                    let (free, same) = (f32::from(!near[lane] & 1), change[lane] < 1.0);
                    // What has changed but is no object, such as a shadow, is learnt slowly.
                    rates[lane] = free * if same { rate } else { rate / 4.0 };
                    quiet[lane] = if same { !near[lane] } else { 0 };
                    distances[lane] += free * usual_rate * (min(f32::from(distance[lane]), 3.0 * distances[lane] + 2.0) - distances[lane]);
                    textures[lane] += free * usual_rate * (min(texture[lane], 3.0 * textures[lane] + 2.0) - textures[lane]);
                }
                (self.usual[0].runs_mut()[run], self.usual[1].runs_mut()[run], self.quiet.runs_mut()[run]) = (distances, textures, quiet);
                for (index, (seen, expected)) in frame.run(run).into_iter().zip(self.expected.run(run)).enumerate() {
                    let mut plate = self.plate.0[index].runs()[run];
                    for lane in 0..LANES {
                        plate[lane] += rates[lane] * inverse[index] * (seen[lane] - expected[lane]);
                    }
                    self.plate.0[index].runs_mut()[run] = plate;
                }
            }
        }
        self.due += step * SAMPLES as f32 / RENEW.min(0.5 + self.age);
        if self.due >= 1.0 {
            self.due = self.due.fract();
            self.remember(shaper.near());
        }
    }

    /// Replaces one sample of each free cell.
    fn remember(&mut self, near: &Plane<u8>) {
        simd! {
            for (run, (samples, near)) in self.samples.iter_mut().zip(near.runs()).enumerate() {
                for (sample, residual) in samples[self.random.usize(..SAMPLES)].iter_mut().zip(&self.residual) {
                    for ((sample, residual), near) in sample.iter_mut().zip(residual.runs()[run]).zip(near) {
                        *sample = *sample & near | residual & !near;
                    }
                }
            }
        }
    }

    /// Takes the frame as the street wherever `cells` is set.
    pub fn absorb(&mut self, frame: &Small, light: &Light, cells: &Plane<u8>) {
        let back = light.inverse();
        for cell in (0..cells.all().len()).filter(|&cell| cells.all()[cell] != 0) {
            let seen = back.apply(frame.0.each_ref().map(|plane| plane.all()[cell]).into());
            self.plate.0.iter_mut().zip(seen.to_array()).for_each(|(plate, seen)| plate.all_mut()[cell] = seen);
            // Two samples are enough to match.
            self.samples[cell / LANES][..2].iter_mut().flatten().for_each(|sample| sample[cell % LANES] = 128);
        }
    }
}
