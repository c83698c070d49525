//! The background model: the plate on the small grid, how each cell is known to stray from it, and the
//! evidence that a frame gives of something else.

use super::grid::{self, Small};
use super::light::Light;
use super::shape::Shaper;
use crate::picture::simd::{byte, clamp, max, min, simd};
use crate::picture::{Plane, Size};

/// Remembered residuals per cell.
pub(super) const SAMPLES: usize = 12;
/// Cells that are compared at once.
const LANES: usize = 32;

type Lanes = [u8; LANES];

pub(super) struct Background {
    /// In the light of the seed, and in the light of the frame.
    plate: Small,
    expected: Small,
    /// The frame less what was expected, plus 128; colour counts double.
    residual: [Plane<u8>; 3],
    /// For each run of `LANES` cells, the residuals that were seen there when nothing moved.
    samples: Vec<[[Lanes; 3]; SAMPLES]>,
    /// From the residual to the second nearest sample.
    distance: Plane<u8>,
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
    scratch: [Plane<f32>; 2],
    random: fastrand::Rng,
    /// Seconds learnt from, and samples that are due to be replaced.
    age: f32,
    due: f32,
}

impl Background {
    pub fn new(plate: Small) -> Self {
        let size = plate.size();
        let floats = || Plane::<f32>::new(size);
        Self {
            expected: plate.clone(),
            residual: [(); 3].map(|()| Plane::new(size)),
            samples: vec![[[[128; LANES]; 3]; SAMPLES]; plate.0[0].all().len() / LANES],
            distance: Plane::new(size),
            texture: floats(),
            usual: [floats(), floats()],
            evidence: floats(),
            change: floats(),
            quiet: Plane::new(size),
            scratch: [floats(), floats()],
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
        grid::blur(&Plane::from_fn(size, |x, y| f32::from(middle.at(x, y))), &mut self.scratch[0]);
        let typical = self.scratch[0].clone();
        let plausible = |frame: usize, cell: usize| {
            f32::from(strays[frame].all()[cell]) < p!("pl_a", 4.0) * typical.all()[cell] + p!("pl_b", 4.0)
        };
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
                Plane::from_fn(size, |x, y| byte(4.0 * self.texture.at(x, y)))
            })
            .collect();
        let texture = super::seed::median(&textures.iter().collect::<Vec<_>>());
        // One frame alone says nothing of its noise, so it starts out wary.
        let least = if frames.len() < 3 { 3.0 } else { 0.0 };
        self.usual = [
            Plane::from_fn(size, |x, y| least + 0.7 * typical.at(x, y)),
            Plane::from_fn(size, |x, y| least + 0.27 * f32::from(texture.at(x, y))),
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
        let [y, u, v] = self.residual.each_ref().map(|plane| plane.all().as_chunks::<LANES>().0);
        simd! {
            for ((((out, samples), y), u), v) in self.distance.all_mut().as_chunks_mut::<LANES>().0.iter_mut().zip(&self.samples).zip(y).zip(u).zip(v) {
                let (mut nearest, mut second) = ([255_u8; LANES], [255_u8; LANES]);
                for [sample_y, sample_u, sample_v] in samples {
                    for lane in 0..LANES {
                        let apart = |a: u8, b: u8| a.saturating_sub(b) | b.saturating_sub(a);
                        let distance = apart(y[lane], sample_y[lane]).saturating_add(apart(u[lane], sample_u[lane])).saturating_add(apart(v[lane], sample_v[lane]));
                        second[lane] = second[lane].min(nearest[lane].max(distance));
                        nearest[lane] = nearest[lane].min(distance);
                    }
                }
                *out = second;
            }
        }
    }

    /// The gradient of frame over plate, which a smooth shadow leaves at zero.
    fn compare_texture(&mut self, frame: &Small) {
        let Size { width, height } = frame.size();
        let [ratio, slope] = &mut self.scratch;
        simd! {
            for ((ratio, seen), expected) in ratio.all_mut().iter_mut().zip(frame.0[0].all()).zip(self.expected.0[0].all()) {
                *ratio = (seen - expected) / (seen + expected + 16.0);
            }
            for y in 0..height {
                let (above, own, below) = (ratio.row(y.saturating_sub(1)), ratio.row(y), ratio.row((y + 1).min(height - 1)));
                let (out, levels) = (slope.row_mut(y), frame.0[0].row(y).iter().zip(self.expected.0[0].row(y)).skip(1));
                let neighbours = own.iter().zip(&own[2..]).zip(above[1..].iter().zip(&below[1..]));
                for ((out, ((left, right), (above, below))), (seen, expected)) in out[1..].iter_mut().zip(neighbours).zip(levels) {
                    *out = ((right - left).abs() + (below - above).abs()) * 0.5 * (seen + expected + 16.0);
                }
                (out[0], out[width - 1]) = (out[1], out[width - 2]);
            }
        }
        grid::blur(slope, &mut self.texture);
    }

    /// Weighs a steadied frame: colour, texture, and whether the change could be a shadow.
    pub fn weigh(&mut self, frame: &Small, light: &Light) {
        self.subtract(frame, light);
        self.compare_samples();
        self.compare_texture(frame);
        let count = self.evidence.all().len();
        let (seen, expected) =
            (frame.all().map(|plane| &plane[..count]), self.expected.all().map(|plane| &plane[..count]));
        let (distance, texture) = (&self.distance.all()[..count], &self.texture.all()[..count]);
        let usual = self.usual.each_ref().map(|plane| &plane.all()[..count]);
        let (evidence, change) = (&mut self.evidence.all_mut()[..count], &mut self.change.all_mut()[..count]);
        let (c0, c1, c2, t0, t1) = (p!("c0", 5.0), p!("c1", 0.04), p!("c2", 2.5), p!("t0", 4.0), p!("t1", 2.0));
        let (cmax, tw, tmin, tmax) = (p!("cmax", 2.0), p!("tw", 0.7), p!("tmin", -0.5), p!("tmax", 1.0));
        let (s0, s1, sh0, sh1, sv, st) =
            (p!("s0", 0.42), p!("s1", 8.0), p!("sh0", 5.0), p!("sh1", 0.12), p!("sv", -0.3), p!("st", 0.15));
        simd! {
            for cell in 0..count {
                let colour = f32::from(distance[cell]) / (c0 + c1 * expected[0][cell] + c2 * usual[0][cell]);
                // A shadow dims the street by a moderate ratio and keeps its hue.
                let (ratio, dimmed) = (seen[0][cell] / (expected[0][cell] + 1.0), max(expected[0][cell] - seen[0][cell], 0.0));
                let off_hue = |plane: usize| (seen[plane][cell] - 128.0 - ratio * (expected[plane][cell] - 128.0)).abs();
                let same_hue = clamp(2.0 - 2.0 * (off_hue(1) + off_hue(2)) / (sh0 + sh1 * dimmed), 0.0, 1.0);
                let shadow = clamp((ratio - s0) * s1, 0.0, 1.0) * min(dimmed * 0.25, 1.0) * same_hue;
                let texture = texture[cell] / (t0 + t1 * usual[1][cell] + st * dimmed * shadow);
                let by_colour = min(colour - 1.0, cmax);
                evidence[cell] = by_colour + shadow * min(sv - by_colour, 0.0) + tw * clamp(texture - 1.0, tmin, tmax);
                change[cell] = colour;
            }
        }
    }

    /// Learns from the frame last weighed, wherever nothing moves.
    pub fn learn(&mut self, frame: &Small, light: &Light, shaper: &Shaper, step: f32) {
        self.age += step;
        let count = self.evidence.all().len();
        let (near, change) = (&shaper.near().all()[..count], &self.change.all()[..count]);
        let (rate, slow) = (step / p!("tau", 4.0), p!("slow", 0.25));
        let usual_rate = (step / p!("utau", 4.0).min(0.3 + self.age)).min(0.2);
        let cap = p!("cap", 3.0);
        let inverse = light.gain.recip();
        simd! {
            let rates = &mut self.scratch[0].all_mut()[..count];
            let [distances, textures] = self.usual.each_mut().map(|plane| &mut plane.all_mut()[..count]);
            let (distance, texture, quiet) = (&self.distance.all()[..count], &self.texture.all()[..count], &mut self.quiet.all_mut()[..count]);
            for cell in 0..count {
                let (free, same) = (near[cell] == 0, change[cell] < 1.0);
                // What has changed but is no object, such as a shadow, is learnt slowly.
                rates[cell] = if free { if same { rate } else { rate * slow } } else { 0.0 };
                quiet[cell] = if free && same { 255 } else { 0 };
                let usual_rate = if free { usual_rate } else { 0.0 };
                distances[cell] += usual_rate * (min(f32::from(distance[cell]), cap * distances[cell] + 2.0) - distances[cell]);
                textures[cell] += usual_rate * (min(texture[cell], cap * textures[cell] + 2.0) - textures[cell]);
            }
            for (index, plate) in self.plate.0.iter_mut().enumerate() {
                let errors = frame.0[index].all().iter().zip(self.expected.0[index].all());
                for ((plate, rate), (seen, expected)) in plate.all_mut().iter_mut().zip(&*rates).zip(errors) {
                    *plate += rate * inverse[index] * (seen - expected);
                }
            }
        }
        self.due += step * SAMPLES as f32 / p!("stau", 8.0).min(0.5 + self.age);
        if self.due >= 1.0 {
            self.due = self.due.fract();
            self.remember(shaper.near());
        }
    }

    /// Replaces one sample of each free cell.
    fn remember(&mut self, near: &Plane<u8>) {
        let residual = self.residual.each_ref().map(|plane| plane.all().as_chunks::<LANES>().0);
        simd! {
            for (run, (samples, near)) in self.samples.iter_mut().zip(near.all().as_chunks::<LANES>().0).enumerate() {
                for (sample, residual) in samples[self.random.usize(..SAMPLES)].iter_mut().zip(residual) {
                    for lane in 0..LANES {
                        sample[lane] = sample[lane] & near[lane] | residual[run][lane] & !near[lane];
                    }
                }
            }
        }
    }

    /// Takes the frame as the street wherever `cells` is set.
    pub fn absorb(&mut self, frame: &Small, light: &Light, cells: &Plane<u8>) {
        let back = light.inverse();
        for cell in (0..cells.all().len()).filter(|&cell| cells.all()[cell] != 0) {
            let seen = back.apply(frame.all().map(|plane| plane[cell]).into());
            self.plate.0.iter_mut().zip(seen.to_array()).for_each(|(plate, seen)| plate.all_mut()[cell] = seen);
            // Two samples are enough to match.
            self.samples[cell / LANES][..2].iter_mut().flatten().for_each(|sample| sample[cell % LANES] = 128);
        }
    }
}
