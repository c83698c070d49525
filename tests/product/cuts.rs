//! The shape of the cuts: whole walls, sections that show every pipe, and the marks above them.

use crate::lab::{CAMERA, Lab, MAIN, apart, pixel_of, seen};
use glam::{DVec3, dvec3};
use groundglass::picture::Size;

const SIZE: (u32, u32) = (640, 480);
const EYE_LEVEL: &str = "[camera]\nposition = [0, 0, 1.6]\ntilt = 0\nfov = 55\n";

fn pipe(path: &[DVec3]) -> String {
    let path: Vec<_> = path.iter().map(DVec3::to_array).collect();
    format!("[[pipe]]\nutility = 'water'\ndiameter = 0.25\npath = {path:?}\n")
}

/// Renders a scene on a plain road, and gives the pixel of a place if it is well within the picture.
fn render(lab: &Lab, scene: &str) -> impl Fn(DVec3) -> Option<(u32, u32)> + use<> {
    lab.write("scene.toml", scene);
    lab.road(SIZE.0, SIZE.1);
    lab.ok("render scene.toml road.png -o out.png --layers layers");
    let scene = groundglass::Scene::open(lab.path("scene.toml"), &[]).unwrap();
    let camera = scene.camera(Size::new(SIZE.0 as usize, SIZE.1 as usize)).unwrap();
    move |place| {
        let pixel = camera.project(place)?.round().as_uvec2();
        ((4..SIZE.0 - 4).contains(&pixel.x) && (4..SIZE.1 - 4).contains(&pixel.y)).then_some(pixel.into())
    }
}

#[test]
fn walls_are_whole_round_manholes_and_at_bends_and_junctions() {
    let (lab, mut random) = (Lab::new(), fastrand::Rng::with_seed(3));
    let mut near = |reach: f64| (2.0 * random.f64() - 1.0) * reach;
    for round in 0..6 {
        let mut place = |x: f64, y: f64| dvec3(x + near(0.6), y + near(0.6), -1.0 + near(0.3));
        let main = [place(-1.0, 6.0), place(0.0, 9.0), place(0.0, 12.0), place(1.0, 16.0)];
        let branches = pipe(&[main[1], place(4.0, 8.0)]) + &pipe(&[main[2], place(-4.0, 13.0)]);
        let manhole =
            format!("[[structure]]\nposition = [{}, {}]\ndepth = {}\n", main[1].x, main[1].y, 1.8 + near(0.5));
        let pixel = render(&lab, &format!("{CAMERA}{}{branches}{manhole}", pipe(&main)));
        let focus = lab.layer("main_focus");
        let full = |x: u32, y: u32| focus[(x, y)][0] > 0.99;
        assert!(main.iter().filter_map(|&place| pixel(place)).all(|(x, y)| full(x, y)), "round {round}");

        // All that is not soil or pipe must be street, which reaches the border.
        let (mut reached, mut pending) = (std::collections::HashSet::new(), vec![(0, 0), (SIZE.0 - 1, SIZE.1 - 1)]);
        while let Some((x, y)) = pending.pop() {
            if x < SIZE.0 && y < SIZE.1 && !full(x, y) && reached.insert((x, y)) {
                let around = [-1, 0, 1].into_iter().flat_map(|right| [-1, 0, 1].map(|down| (right, down)));
                pending.extend(around.map(|(right, down)| (x.wrapping_add_signed(right), y.wrapping_add_signed(down))));
            }
        }
        let pixels = focus.enumerate_pixels().map(|(x, y, _)| (x, y));
        let gaps: Vec<_> = pixels.filter(|&(x, y)| !full(x, y) && !reached.contains(&(x, y))).collect();
        assert!(gaps.is_empty(), "round {round}: {gaps:?}");
    }
}

#[test]
fn no_sliver_of_street_is_left_between_trenches_side_by_side() {
    let lab = Lab::new();
    // Each rim is 0.125 + 0.3 + 0.25 * 1.23 = 0.73 m from its pipe, which would leave 0.2 m between them.
    let pipes = [-0.83, 0.83].map(|x| pipe(&[dvec3(x, 7.0, -1.0), dvec3(x, 14.0, -1.0)]));
    let pixel = render(&lab, &format!("{CAMERA}{}", pipes.concat()));
    let focus = lab.layer("main_focus");
    assert!((8..14).all(|y| focus[pixel(dvec3(0.0, y.into(), 0.0)).unwrap()][0] == 1.0));
}

#[test]
fn a_section_draws_the_pipes_before_it_too() {
    let lab = Lab::new();
    let across = |y: f64| [dvec3(-6.0, y, -0.5), dvec3(6.0, y, -0.5)];
    // They are seen below the wall, against it, and behind it.
    let paths = [across(7.0), across(11.0), across(18.0)];
    let section = "[cutaway]\nkind = 'section'\n[[cutaway.section]]\nfrom = [-3, 12]\nto = [3, 12]\ndepth = 2\n";
    let pixel = render(&lab, &format!("{CAMERA}{}{section}", paths.map(|path| pipe(&path)).concat()));
    let shading = lab.layer("shading");
    for [a, b] in paths {
        let pixels: Vec<_> = (1..50).filter_map(|step| pixel(a.lerp(b, f64::from(step) / 50.0))).collect();
        assert!(pixels.len() > 30 && pixels.iter().all(|&at| shading[at][2] > shading[at][0] + 0.1), "{a}");
    }
}

#[test]
fn a_cut_pipe_goes_on_across_the_wall_toward_the_camera() {
    let lab = Lab::new();
    let section = "[cutaway]\nkind = 'section'\n[[cutaway.section]]\nfrom = [-3, 12]\nto = [3, 12]\ndepth = 3\n";
    let main = pipe(&[dvec3(0.0, 2.0, -0.6), dvec3(0.0, 30.0, -0.6)]);
    let pixel = render(&lab, &format!("{EYE_LEVEL}{main}{section}"));
    let shading = lab.layer("shading");
    let blueness = |x: f64| {
        let at = |step: u32| shading[pixel(dvec3(x, 7.0 + 0.1 * f64::from(step), -0.6)).unwrap()];
        (0..20).map(at).map(|color| color[2] - color[0]).sum::<f32>() / 20.0
    };
    assert!(blueness(0.0) > blueness(-0.8).max(blueness(0.8)) + 0.05);
}

#[test]
fn at_eye_level_the_automatic_section_is_large_whole_and_cuts_both_mains() {
    let lab = Lab::new();
    let main = |x: f64, from: f64| pipe(&[dvec3(x, from, -1.0), dvec3(x, 60.0, -1.0)]);
    // The second main starts 12 m off, so a wall that is any nearer cuts only one.
    let pixel = render(&lab, &format!("{EYE_LEVEL}{}{}[cutaway]\nkind = 'section'", main(-1.0, 2.0), main(1.0, 12.0)));
    let focus = lab.layer("main_focus");
    let wall: Vec<_> = focus.enumerate_pixels().filter(|(.., own)| own[0] > 0.5).map(|(x, y, _)| (x, y)).collect();
    assert!(wall.len() as u32 > SIZE.0 * SIZE.1 / 12, "{} pixels", wall.len());
    assert!(wall.iter().all(|&(x, y)| x > 0 && x < SIZE.0 - 1 && y < SIZE.1 - 1));
    let top = wall.iter().map(|at| at.1).min().unwrap();
    let row = |y: f64| pixel(dvec3(0.0, y, 0.0)).unwrap().1;
    assert!((row(16.0)..=row(12.0)).contains(&top), "its top is at row {top}");
}

#[test]
fn paint_lies_above_a_pipe_and_a_plumb_line_joins_them() {
    let lab = Lab::new();
    lab.road(960, 540);
    lab.scene(&MAIN.replace("-0.8", "-1.5"));
    lab.ok("render scene.toml road.png -o plain.png");
    lab.ok("render scene.toml road.png -o out.png --set annotate.marks=true");
    let (plain, out) = (lab.photo("plain.png"), lab.photo("out.png"));
    let along = || (-200..=200).map(|step| f64::from(step) / 100.0);
    let changed = |place: [f64; 3]| apart(seen(&plain, place), seen(&out, place)) > 40;
    let painted = along().filter(|&x| changed([x, 11.0, 0.0])).count();
    assert!((160..360).contains(&painted), "a broken line, not {painted} of 401 places");
    let is_white = |place: [f64; 3]| {
        let (x, y) = pixel_of(place, out.dimensions());
        (x - 1..=x + 1).any(|x| out[(x, y)].0.iter().all(|&channel| channel > 170))
    };
    assert!(along().any(|x| (1..12).all(|step| is_white([x, 11.0, -0.1 * f64::from(step)]))));
    assert!(along().all(|x| !changed([x, 11.0, -1.6])), "it ends on the pipe's top");
}
