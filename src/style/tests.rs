//! The flow fields and the styles, on analytic patterns.

use super::*;
use crate::gpu::{Gpu, Texels};
use crate::picture::Size;
use glam::{Vec2, vec2};

const SIDE: usize = 128;
const FLOWS: [Flow; 3] = [Flow::Etf, Flow::Tensor, Flow::Mls];

struct Studio(Gpu, Easel<'static>);
struct Image(Vec<[f32; 4]>);

fn places() -> impl Iterator<Item = Vec2> {
    (0..SIDE * SIDE).map(|at| vec2((at % SIDE) as f32, (at / SIDE) as f32) - 64.0)
}

impl Image {
    fn of(texture: &Texture) -> Self {
        Self(texture.read_floats().unwrap())
    }

    /// The first channel, at a place counted from the middle.
    fn at(&self, x: i32, y: i32) -> f32 {
        self.0[(y + 64) as usize * SIDE + (x + 64) as usize][0]
    }

    fn mean(&self, within: impl Fn(Vec2) -> bool, value: impl Fn(Vec2, [f32; 4]) -> f32) -> f32 {
        let inside = places().zip(&self.0).filter(|(at, _)| at.abs().max_element() < 48.0 && within(*at));
        let values: Vec<f32> = inside.map(|(at, &pixel)| value(at, pixel)).collect();
        values.iter().sum::<f32>() / values.len() as f32
    }

    /// The mean change from each pixel to the next along `step`.
    fn roughness(&self, within: impl Fn(Vec2) -> bool, step: (i32, i32)) -> f32 {
        self.mean(within, |at, pixel| (self.at(at.x as i32 + step.0, at.y as i32 + step.1) - pixel[0]).abs())
    }
}

impl Studio {
    fn new(flow: Flow) -> Self {
        let gpu = Gpu::open().unwrap();
        let canvas = Canvas::whole(&gpu, Size::new(SIDE, SIDE));
        Self(gpu, Easel { canvas, flow, scale: 1.0, washes: None })
    }

    fn pattern(&self, noise: f32, grey: impl Fn(Vec2) -> f32) -> Texture {
        let mut random = fastrand::Rng::with_seed(5);
        let pixel = |at| [half::f16::from_f32(grey(at) + noise * (2.0 * random.f32() - 1.0)); 4];
        self.0.upload(Size::new(SIDE, SIDE), Texels::Halves, &places().map(pixel).collect::<Vec<_>>())
    }

    fn paint(&self, name: &str, picture: &Texture) -> Image {
        let style = Style::try_from(name.to_owned()).unwrap();
        Image::of(&(style.0.paint)(&self.1, picture, ContextSettings::default().values(style)).unwrap())
    }
}

fn tangent(flow: [f32; 4]) -> Vec2 {
    Vec2::from_angle(flow[1].atan2(flow[0]) / 2.0).perp()
}

fn step(at: Vec2) -> f32 {
    if at.x < 0.0 { 0.3 } else { 0.7 }
}

/// Figure 7 of Chen et al. 2013, on its three height fields with a radius of 12 pixels.
#[test]
fn the_linear_basis_has_a_smaller_angular_error_than_the_constant_one() {
    let studio = Studio::new(Flow::Tensor);
    for (name, wide, bent) in [("spherical", 1.0, 0.0), ("elliptical", 2.0, 0.0), ("croissant", 2.0, 1.0)] {
        let height = |at: Vec2| {
            let x = (at.x / 12.0 / wide).powi(2);
            0.2 + 0.6 * (-x - (at.y / 12.0 + bent * (-x).exp()).powi(2)).exp()
        };
        let slope = |at: Vec2| {
            vec2(
                height(at + Vec2::X * 0.05) - height(at - Vec2::X * 0.05),
                height(at + Vec2::Y * 0.05) - height(at - Vec2::Y * 0.05),
            )
        };
        let picture = studio.pattern(0.01, height);
        let errors = FLOWS.map(|flow| {
            let field = Image::of(&flow.of(&studio.1.canvas, &picture, OUTLINE_FLOW));
            field.mean(|at| (0.26..0.79).contains(&height(at)), |at, own| slope(at).normalize().dot(tangent(own)).abs())
        });
        println!("{name}: etf {:.3}, tensor {:.3}, mls {:.3}", errors[0], errors[1], errors[2]);
        assert!(errors[2] < errors[1] && errors.iter().all(|&error| error < 0.25), "{name}: {errors:?}");
    }
}

#[test]
fn the_curvature_of_a_circle_is_one_over_its_radius() {
    let studio = Studio::new(Flow::Mls);
    let field = Image::of(&studio.1.flow(&studio.pattern(0.0, |at| 0.5 + 0.3 * (0.7 * at.length()).sin()), 3.0));
    for radius in [12.0, 30.0] {
        assert!(
            (field.mean(|at| (at.length() - radius).abs() < 1.0, |_, own| own[2].abs()) * radius - 1.0).abs() < 0.12
        );
    }
}

#[test]
fn relaxation_carries_a_direction_into_flat_regions() {
    let studio = Studio::new(Flow::Tensor);
    let field = Image::of(&studio.1.flow(&studio.pattern(0.002, |at| 0.5 + 0.2 * (at.x + at.y).clamp(-1.0, 1.0)), 2.0));
    assert!(field.mean(|at| (at.x + at.y).abs() > 30.0, |_, own| tangent(own).element_sum().abs()) < 0.1);
}

#[test]
fn lines_lie_on_the_edge_and_are_unbroken_through_noise() {
    for flow in FLOWS {
        let studio = Studio::new(flow);
        let disc = studio.pattern(0.04, |at| 0.5 + 0.15 * (at.length() - 30.0).clamp(-1.0, 1.0));
        for (name, paper) in [("fdog", 0.97), ("xdog", 0.9), ("brush", 0.75), ("abstraction", 0.3)] {
            let drawn = studio.paint(name, &disc);
            for turn in (0..90).map(|step| Vec2::from_angle(step as f32 * 0.07)) {
                let across = (56..=62)
                    .map(|half| (turn * half as f32 / 2.0).round())
                    .map(|at| drawn.at(at.x as i32, at.y as i32));
                assert!(across.fold(1.0, f32::min) < 0.5 * paper, "{name} by {flow:?} has a gap at {turn}");
            }
            assert!(drawn.mean(|at| (at.length() - 30.0).abs() > 6.0, |_, own| own[0]) > paper, "{name} by {flow:?}");
        }
    }
}

#[test]
fn the_shock_filter_steepens_a_ramp_without_overshoot() {
    let studio = Studio::new(Flow::Tensor);
    let ramp = |at: Vec2| 0.5 + 0.2 * ((at.x + 0.5) / 4.0).tanh();
    let sharp = studio.paint("coherence", &studio.pattern(0.0, ramp));
    assert!(sharp.at(0, 0) - sharp.at(-1, 0) > 3.0 * (ramp(Vec2::ZERO) - ramp(Vec2::NEG_X)));
    assert!(sharp.0.iter().all(|pixel| (0.297..0.703).contains(&pixel[0])));
}

#[test]
fn smoothing_goes_along_the_flow_and_not_across_it() {
    for flow in FLOWS {
        let studio = Studio::new(flow);
        let stripes = studio.pattern(0.05, |at| 0.5 + 0.25 * (0.6 * at.x).sin());
        let field = studio.1.flow(&stripes, 2.5);
        for smoothed in [
            coherence::smooth(&studio.1, &stripes, &field, 4.0, true),
            abstraction::bilateral(&studio.1, &stripes, &field, 3.0),
        ] {
            let [along, across] = [(0, 1), (1, 0)].map(|step| Image::of(&smoothed).roughness(|_| true, step));
            // Unsmoothed, noise gives 0.033 along the stripes and the sine 0.094 across them.
            assert!(along < 0.01 && across > 0.08, "{flow:?}: {along} along, {across} across");
        }
    }
}

#[test]
fn kuwahara_and_simplify_remove_grain_and_keep_a_step() {
    let studio = Studio::new(Flow::Tensor);
    for name in ["kuwahara", "simplify"] {
        let flat = studio.paint(name, &studio.pattern(0.05, step));
        assert!(flat.roughness(|at| at.x.abs() > 16.0, (1, 0)) < 0.006, "{name}");
        assert!(flat.mean(|at| at.x.abs() > 2.0, |at, own| (own[0] - step(at)).abs()) < 0.02, "{name}");
        assert!(flat.mean(|at| at.x == 1.0, |at, own| own[0] - flat.at(-2, at.y as i32)) > 0.35, "{name}");
    }
}

#[test]
fn the_overlays_quick_lifetime_ranks_kerb_crack_and_grain() {
    let studio = Studio::new(Flow::Tensor);
    let street = studio.pattern(0.04, |at| if at.x == -30.0 { 0.1 } else { 0.45 + 0.25 * f32::from(at.x > 25.0) });
    let lifetime = Image::of(&crate::filter::lifetime(&studio.1.canvas, &street, 1.0));
    let [grain, crack, kerb] = [0.0, -30.0, 25.0].map(|x| lifetime.mean(|at| at.x == x, |_, own| own[0]));
    assert!(grain < 0.05 && (0.1..0.6).contains(&crack) && kerb > 0.95, "{grain} {crack} {kerb}");
}

#[test]
fn glass_strokes_follow_the_flow() {
    let studio = Studio::new(Flow::Tensor);
    let painted = studio.paint("glass", &studio.pattern(0.0, step));
    let [along, across] = [(0, 1), (1, 0)].map(|step| painted.roughness(|at| at.x.abs() > 8.0, step));
    assert!(across > 0.01 && across > 3.0 * along, "{along} along, {across} across");
}

#[test]
fn watercolor_drops_specks_and_darkens_edges() {
    let studio = Studio::new(Flow::Tensor);
    let specks = studio
        .pattern(0.0, |at| if (at.abs() - 20.0).abs().max_element() < 1.5 { f32::from(at.y > 0.0) } else { step(at) });
    let simple = Image::of(&watercolor::simplified(&studio.1, studio.1.blur(&specks, 0.0), 2.5));
    assert!(simple.mean(|_| true, |at, own| (own[0] - step(at)).abs()) < 0.003);
    let painted = studio.paint("watercolor", &specks);
    let column = |x: f32| painted.mean(|at| at.x == x, |_, own| own[0]);
    assert!(
        column(-1.0).min(column(-2.0)) < column(-8.0) - 0.01 && painted.roughness(|at| at.x < -8.0, (2, 0)) > 0.004
    );
}

#[test]
fn watercolor_closes_before_it_opens() {
    let studio = Studio::new(Flow::Tensor);
    // Whichever comes first decides what fine stripes become.
    let stripes = studio.pattern(0.0, |at| if at.x.rem_euclid(2.0) < 1.0 { 0.2 } else { 0.8 });
    let simple = Image::of(&watercolor::simplified(&studio.1, stripes, 2.5));
    assert!((simple.mean(|_| true, |_, own| own[0]) - 0.8).abs() < 0.01);
}

#[test]
fn the_walker_stays_on_a_circle() {
    let studio = Studio::new(Flow::Tensor);
    let flow = studio.1.flow(&studio.pattern(0.0, |at| 0.5 + 0.3 * (0.7 * at.length()).sin()), 1.0);
    let radii = studio.pattern(0.0, |at| at.length() / 64.0);
    // Euler's steps of 4 pixels would drift outward by about 2 pixels on average.
    let mean = Image::of(&coherence::smooth(&studio.1, &radii, &flow, 16.0, false));
    let drift = mean.mean(|at| (10.0..14.0).contains(&at.length()), |at, own| 64.0 * own[0] - at.length());
    assert!(drift.abs() < 0.2, "{drift}");
}

#[test]
fn the_shock_is_wider_in_a_bend() {
    let studio = Studio::new(Flow::Mls);
    let gain = |away: fn(Vec2) -> f32| {
        let ramp = studio.pattern(0.0, |at| 0.5 + 0.3 * (away(at) / 6.0).tanh());
        let flow = studio.1.flow(&ramp, 2.0);
        let [plain, widened] = [0.0, 4.0].map(|more| Image::of(&coherence::shock(&studio.1, &ramp, &flow, 1.0, more)));
        let contrast = |image: &Image| image.mean(|at| (2.0..4.0).contains(&away(at)), |_, own| own[0] - 0.5);
        contrast(&widened) / contrast(&plain)
    };
    let (round, straight) = (gain(|at| at.length() - 12.0), gain(|at| at.x));
    assert!(round > 1.2 && straight < 1.02, "{round} {straight}");
}

#[test]
fn a_glass_pattern_is_the_maximum_along_the_flow() {
    let studio = Studio::new(Flow::Tensor);
    let (flow, dot) =
        (studio.1.flow(&studio.pattern(0.0, step), 2.0), studio.pattern(0.0, |at| f32::from(at.length() < 2.0)));
    let drawn = Image::of(&glass::pattern(&studio.1, &dot, &flow, 2.0, 12.0));
    assert!([-11, -5, 0, 11].iter().all(|&y| drawn.at(0, y) > 0.99) && drawn.at(0, 16) < 0.01 && drawn.at(4, 0) < 0.01);
}

#[test]
fn ridges_draw_a_light_line_once_and_valleys_a_dark_one() {
    let studio = Studio::new(Flow::Tensor);
    let lines = studio
        .pattern(0.01, |at| 0.5 + 0.3 * (f32::from((at.x + 20.0).abs() < 1.5) - f32::from((at.x - 20.0).abs() < 1.5)));
    for (name, drawn, left) in [("ridges", -20.0, 20.0), ("valleys", 20.0, -20.0)] {
        let painted = studio.paint(name, &lines);
        let [ink, paper] = [drawn, left].map(|x| painted.mean(|at| at.x == x, |_, own| own[0]));
        assert!(ink < 0.3 && paper > 0.6, "{name}: {ink} {paper}");
    }
}

#[test]
fn a_profile_stops_short_of_a_singularity() {
    let studio = Studio::new(Flow::Tensor);
    // To the right the direction turns a right angle from each pixel to the next.
    let turn = |(x, y): (usize, usize)| if x >= 64 && (x + y) % 2 == 1 { -1.0 } else { 1.0 };
    let flow = studio.1.canvas.upload(&Grid::from_fn(Size::new(SIDE, SIDE), |at| Vec4::new(turn(at), 0.0, 0.0, 1.0)));
    let profiles = Image::of(&brush::profiles(&studio.1, &studio.pattern(0.0, step), &flow));
    let [clear, singular] = [-20.0, 20.0].map(|x| profiles.mean(|at| at.x == x, |_, own| own[2]));
    assert!(clear == 1.0 && singular < 0.5, "{clear} {singular}");
}

#[test]
fn desaturating_keeps_the_lightness_and_blurring_is_a_gaussian() {
    let studio = Studio::new(Flow::Tensor);
    let red = studio.1.canvas.upload(&Grid::filled(Size::new(SIDE, SIDE), Vec4::X));
    let grey = studio.paint("desaturate", &red).0[0];
    assert!(grey[..3].iter().all(|own| (own - 0.2126_f32.powf(1.0 / 2.2)).abs() < 0.005), "{grey:?}");
    // 84% of a Gaussian lies below one standard deviation, which is 4 pixels.
    let blurred = studio.paint("blur", &studio.pattern(0.0, step));
    let quick = Image::of(&crate::filter::broad(&studio.1.canvas, &studio.pattern(0.0, step), 1, 12.0));
    for level in [blurred.at(3, 0).midpoint(blurred.at(4, 0)), quick.at(11, 0).midpoint(quick.at(12, 0))] {
        assert!((level - (0.3 + 0.4 * 0.841)).abs() < 0.008, "{level}");
    }
}
