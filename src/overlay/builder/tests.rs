//! The masks against their formulas, and partial repaints against whole ones, on made-up layers.

use super::*;
use crate::overlay::Context;
use crate::style::{ContextSettings, Style};
use image::RgbImage;
use std::f32::consts::TAU;

/// At this size, lengths in the settings are pixels.
const SIZE: Size = Size::new(576, 576);
/// The layers' region.
const REGION: Rect = Rect { left: 0, top: 0, right: 256, bottom: 256 };
/// The columns of the main focus.
const MAIN: std::ops::Range<usize> = 32..160;
/// The columns of the second focus.
const SECOND: std::ops::Range<usize> = 200..240;
/// The most that the base of Equation 3.2 may be.
const CAP: f32 = 0.95;

fn inked() -> BlendSettings {
    BlendSettings { edge_color: EdgeColor::Ink(crate::picture::Color([0; 3])), ..BlendSettings::default() }
}

fn grey(size: Size, mut level: impl FnMut(f32, f32) -> f32) -> Frame {
    let pixel = |x: u32, y: u32| [(255.0 * level(x as f32, y as f32)).round() as u8; 3].into();
    Frame::from_rgb(&RgbImage::from_fn(size.width as u32, size.height as u32, pixel))
}

fn builder(gpu: &Gpu, settings: &BlendSettings, plate: &Frame) -> Builder {
    let size = REGION.size();
    let focus_at = |x: usize| [MAIN.contains(&x), SECOND.contains(&x), false, false].map(|set| 255 * u8::from(set));
    let focus: Vec<[u8; 4]> = (0..size.area()).map(|at| focus_at(at % size.width)).collect();
    let layers = Layers {
        region: REGION,
        look: crate::cutaway::Shading::Pr,
        shading: gpu.upload(size, Texels::Bytes, &vec![[200_u8, 200, 200, 0]; size.area()]),
        focus: gpu.upload(size, Texels::Bytes, &focus),
        strata: gpu.upload(size, Texels::Bytes, &vec![[0_u8; 4]; size.area()]),
    };
    let format = Format { size: SIZE, ..plate.format };
    Builder::new(gpu, layers, &Plane::new(size), settings, Kind::Tunnel, format, Quality::Full).unwrap()
}

/// `alpha_color` along the middle row, for a plate that varies from column to column.
fn alpha_color(settings: &BlendSettings, level: impl Fn(f32) -> f32) -> Vec<f32> {
    let plate = grey(REGION.size(), |x, _| level(x));
    let masks = builder(&Gpu::open().unwrap(), settings, &plate).masks(&plate).unwrap();
    masks[REGION.bottom / 2 * REGION.right..][..REGION.right].iter().map(|mask| mask[0]).collect()
}

#[test]
fn the_feather_is_twice_the_blurred_focus_less_one() {
    for sigma in [2, 4] {
        let settings = BlendSettings { feather: Some(sigma as f32), ..inked() };
        let alpha = alpha_color(&settings, |_| 0.5);
        let weight = |away: i32| (-0.5 * (away as f32 / sigma as f32).powi(2)).exp();
        let total: f32 = (-2 * sigma..=2 * sigma).map(weight).sum();
        for inside in 0..3 * sigma {
            let blurred = (-2 * sigma..=inside.min(2 * sigma)).map(weight).sum::<f32>() / total;
            let found = alpha[MAIN.start + inside as usize];
            assert!((found - CAP * (2.0 * blurred - 1.0)).abs() < 0.01, "{found}, {inside} pixels in, of {sigma}");
        }
        assert_eq!(alpha[MAIN.start - 1], 0.0);
    }
}

#[test]
fn the_feather_does_not_cross_an_edge_of_the_street() {
    let settings = BlendSettings { feather: Some(4.0), beta: 0.0, ..inked() };
    let alpha = alpha_color(&settings, |x| if x < MAIN.start as f32 { 0.1 } else { 0.9 });
    assert!((alpha[MAIN.start] - CAP).abs() < 0.01, "{}", alpha[MAIN.start]);
}

#[test]
fn alpha_color_is_equation_3_2() {
    let (amplitude, frequency) = (0.1, TAU / 8.0);
    // A blur scales a sine by the Gaussian's transform, and a second difference scales it by 2 - 2 cos.
    let peak = amplitude * (-0.5 * (DENOISE * frequency).powi(2)).exp() * (2.0 - 2.0 * frequency.cos());
    // The departures: curvature up to that of grain is left out, and a hidden pipe feels only a share of the rest.
    let (grain, pipe_share) = (0.012, 0.3);
    for (beta, gamma) in [(0.0, 0.5), (40.0, 0.5), (150.0, 0.8)] {
        let settings = BlendSettings { beta, gamma, detail: 1.0, ..inked() };
        let alpha = alpha_color(&settings, |x| 0.5 + amplitude * (frequency * x).sin());
        for (columns, base, share) in [(MAIN, CAP, 1.0), (SECOND, gamma, pipe_share)] {
            for (x, found) in alpha.iter().enumerate().take(columns.end - 8).skip(columns.start + 8) {
                let curvature = (peak * (frequency * x as f32).sin().abs() - grain).max(0.0);
                let expected = base.powf(1.0 + beta * share * curvature);
                assert!((found - expected).abs() < 0.015, "{found} for {expected} at {x}, with beta {beta}");
            }
        }
    }
}

/// A street with grain, and the same with a patch in one tile. `paint` adds to its level.
fn before_and_after(size: Size, paint: fn(f32, f32) -> f32) -> [Frame; 2] {
    [0.0, 0.3].map(|patch| {
        let mut random = fastrand::Rng::with_seed(3);
        grey(size, |x, y| {
            let in_patch = (x - 104.0).hypot(y - 104.0) < 3.0;
            0.6 + paint(x, y) + 0.02 * random.f32() - patch * f32::from(in_patch)
        })
    })
}

/// Edges everywhere, so that no direction is filled in from afar.
fn rings(x: f32, y: f32) -> f32 {
    0.2 * (0.5 * x.hypot(y)).sin()
}

/// No edge at all, so that a false one would set the direction everywhere.
fn plain(_: f32, _: f32) -> f32 {
    0.0
}

/// The greatest difference, in steps of 255, between two overlays on a frame, in the tiles round the patch.
fn apart(overlays: [&Overlay; 2], frame: &Frame) -> u8 {
    let repainted = Rect { left: 80, top: 80, right: 128, bottom: 128 };
    let [first, second] = overlays.map(|overlay| {
        let mut frame = frame.clone();
        overlay.apply(&mut frame, None);
        frame.crop(repainted).to_rgb().into_raw()
    });
    first.iter().zip(second).map(|(first, second)| first.abs_diff(second)).max().unwrap()
}

#[test]
fn a_partial_build_equals_a_whole_one() {
    let gpu = Gpu::open().unwrap();
    let difference = |settings: &BlendSettings, paint| {
        let [before, after] = before_and_after(SIZE, paint);
        let mut builder = builder(&gpu, settings, &after);
        builder.build(&before.crop(REGION), true).unwrap();
        assert!(builder.build(&after.crop(REGION), false).unwrap());
        let partial = builder.overlay().clone();
        builder.build(&after.crop(REGION), true).unwrap();
        apart([&partial, builder.overlay()], &after)
    };
    let all = [BlendSettings::default(), BlendSettings { smooth: 20.0, detail: 1.0, ..inked() }];
    let differences = all.map(|settings| [rings, plain].map(|paint| difference(&settings, paint)));
    assert!(differences.as_flattened().iter().all(|&apart| apart <= 1), "{differences:?}");
}

#[test]
fn a_partial_repaint_equals_a_whole_one_in_every_style() {
    let gpu = Gpu::open().unwrap();
    let difference = |name: &str, paint| {
        let [before, after] = before_and_after(Size::new(352, 352), paint);
        let settings: ContextSettings = toml::from_str(&format!("style = '{name}'")).unwrap();
        let mut context = Context::new(&gpu, &settings, None, None, after.format);
        context.build(&before, true).unwrap();
        assert!(context.build(&after, false).unwrap());
        let partial = context.overlay().clone();
        context.build(&after, true).unwrap();
        apart([&partial, context.overlay()], &after)
    };
    let differences: Vec<_> =
        Style::names().map(|name| (name, [rings, plain].map(|paint| difference(name, paint)))).collect();
    assert!(differences.iter().flat_map(|(_, apart)| apart).all(|&apart| apart <= 1), "{differences:?}");
}
