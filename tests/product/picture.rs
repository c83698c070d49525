//! The blend, and what the layers hold.

use crate::lab::{Lab, MAIN, Outcome, is_blue, mean_difference, pixel_of, seen};

const STREET: &str = "render $ROOT/scenes/street.toml";

#[test]
fn the_result_is_equation_3_3_of_the_layers() {
    let lab = Lab::new();
    for (flags, edge_color) in [("", 0.0), ("--set cutaway.kind=section --set look.shading=npr", 1.0)] {
        let ink = if edge_color == 0.0 { "#000000" } else { "#ffffff" };
        lab.ok(&format!(
            "{STREET} --at 4 -o out.png --layers layers --set blend.unsharp=0 --set blend.edge_color={ink} {flags}"
        ));
        let names =
            ["frame", "moving", "shading", "object_edges", "image_edges", "alpha_color", "alpha_edge", "result"];
        let layers = names.map(|name| lab.layer(name).into_raw());
        let mut errors: Vec<f32> = (0..layers[0].len())
            .map(|at| layers.each_ref().map(|layer| layer[at]))
            .filter(|&[_, moving, .., alpha_edge, _]| alpha_edge > 0.0 && (moving == 0.0 || moving == 1.0))
            .map(|[frame, moving, shading, object_edges, image_edges, alpha, alpha_edge, result]| {
                let line = alpha_edge * (1.0 - image_edges);
                let under = alpha * alpha * shading * object_edges + (1.0 - alpha) * frame;
                (moving * frame + (1.0 - moving) * (line * edge_color + (1.0 - line) * under) - result).abs()
            })
            .collect();
        errors.sort_by(f32::total_cmp);
        assert!(errors.len() > 30_000 && errors[errors.len() * 99 / 100] < 2.5 / 255.0);
        let (main, second) = (lab.layer("main_focus").into_raw(), lab.layer("second_focus").into_raw());
        assert!(main.iter().zip(&second).all(|(main, second)| main + second < 1.01));
    }
}

#[test]
fn lossless_output_keeps_every_frame_and_all_pixels_away_from_the_cutaway() {
    let lab = Lab::new();
    lab.ok("render scene.toml $ROOT/media/street.mp4 --lossless -o out.mkv --report report.json");
    let (input, output) = (lab.raw("$ROOT/media/street.mp4", "yuv420p"), lab.raw("out.mkv", "yuv420p"));
    assert_eq!(input.len(), output.len());
    for (input, output) in input.chunks(640 * 540).zip(output.chunks(640 * 540)) {
        assert!(input[..640 * 60] == output[..640 * 60] && input[640 * 280..640 * 380] == output[640 * 280..640 * 380]);
        assert!(input != output);
    }
    let report = lab.json("report.json");
    assert!(report["frames"] == 300 && report["dropped"] == 0 && report["latency_ms"]["p99"].as_f64() > Some(0.0));
    assert!(["decode", "segment", "blend", "encode"].iter().all(|stage| report["stages"][stage]["wall_ms"].is_f64()));
}

#[test]
fn every_run_and_every_simd_level_gives_the_same_pixels() {
    let lab = Lab::new();
    lab.ok(&format!("{STREET} --end 7 --lossless -o best.mkv"));
    let mut plain = lab.command(&format!("{STREET} --end 7 --lossless -o plain.mkv"));
    Outcome::of(plain.env("GROUNDGLASS_SIMD", "baseline")).is(0, &[]);
    Outcome::of(lab.command("doctor").env("GROUNDGLASS_SIMD", "baseline")).is(0, &["SIMD: baseline"]);
    assert!(lab.raw("best.mkv", "yuv420p") == lab.raw("plain.mkv", "yuv420p"));
}

#[test]
fn one_frame_shows_what_the_full_render_does() {
    let lab = Lab::new();
    lab.ok(&format!("{STREET} --at 6 -o one.png"));
    lab.ok(&format!("{STREET} --end 6.1 --lossless -o all.mkv"));
    assert!(mean_difference(&lab.photo("one.png"), &lab.frames("all.mkv")[150]) < 1.2);
}

#[test]
fn a_section_is_a_wall_with_a_bore_and_a_ghost_behind() {
    let lab = Lab::new();
    lab.road(960, 540);
    lab.scene(
        "[[pipe]]\nutility = 'water'\ndiameter = 0.6\npath = [[0, 5, -1], [0, 20, -1]]\n\
         [cutaway]\nkind = 'section'\n[[cutaway.section]]\nfrom = [-3, 9]\nto = [3, 9]\ndepth = 2",
    );
    lab.ok("render scene.toml road.png -o out.png --layers layers");
    let at = |name: &str, place: [f64; 3]| lab.layer(name)[pixel_of(place, (960, 540))].0;
    assert_eq!([at("main_focus", [2.0, 9.0, -1.0])[0], at("second_focus", [2.0, 9.0, -1.0])[0]], [1.0, 0.0]);
    assert_eq!([at("main_focus", [0.0, 17.0, -1.0])[0], at("second_focus", [0.0, 17.0, -1.0])[0]], [0.0, 1.0]);
    assert!(at("shading", [0.0, 8.0, -0.9])[2] < 0.5 * at("shading", [0.0, 8.5, -0.7])[2], "the bore is dark");
    assert!(at("shading", [2.0, 9.0, -1.9])[0] < at("shading", [2.0, 9.0, -0.8])[0], "depth darkens the soil");
    let outline = (0..100).map(|step| [f64::from(step) / 100.0 + 1.0, 9.0, -0.01]);
    let edges = lab.layer("object_edges");
    assert!(outline.into_iter().all(|place| edges[pixel_of(place, (960, 540))][0] == 1.0), "the cut has no silhouette");
}

#[test]
fn inked_lines_cross_the_cutaway_and_grain_does_not() {
    let (lab, mut random) = (Lab::new(), fastrand::Rng::with_seed(1));
    let road = image::RgbImage::from_fn(768, 576, |x, _| {
        [random.u8(..14) + if (380..386).contains(&x) { 20 } else { 130 }; 3].into()
    });
    road.save(lab.path("road.png")).unwrap();
    // A black line that is plumb from the top of the picture to its foot would be taken for a post.
    lab.ok("render scene.toml road.png -o out.png --layers layers --set blend.edge_color=#000000 --set street.standing=off");
    let (edges, row) = (lab.layer("image_edges"), pixel_of([0.0, 11.0, -0.8], (768, 576)).1);
    assert!((row - 20..row + 10).all(|y| (378..388).any(|x| edges[(x, y)][0] < 0.8)));
    assert!((row - 20..row + 10).all(|y| (290..365).all(|x| edges[(x, y)][0] > 0.97)));
}

#[test]
fn occluders_stay_in_front_by_polygon_line_and_mask() {
    let lab = Lab::new();
    lab.road(320, 240);
    image::GrayImage::from_fn(160, 120, |x, _| [255 * u8::from((90..95).contains(&x))].into())
        .save(lab.path("mask.png"))
        .unwrap();
    lab.scene(&format!(
        "{MAIN}[[occluder]]\npolygon = [[130, 0], [140, 0], [140, 239], [130, 239]]\n\
         [[occluder]]\nline = [[170, 0], [170, 239]]\nwidth = 4\n[[occluder]]\nmask = 'mask.png'"
    ));
    lab.ok("render scene.toml road.png -o out.png");
    let (out, row) = (lab.photo("out.png"), pixel_of([0.0, 11.0, -0.8], (320, 240)).1);
    assert_eq!([135, 170, 185].map(|x| out[(x, row)].0), [[120; 3]; 3]);
    assert!(is_blue(seen(&out, [0.0, 11.0, -0.8])));
}

#[test]
fn the_command_quietens_the_driver_and_the_library_sets_no_variable() {
    let lab = Lab::new();
    let doctor = lab.command("doctor").env_remove("XDG_RUNTIME_DIR").env_remove("NODEVICE_SELECT").output().unwrap();
    assert!(doctor.status.success() && !String::from_utf8_lossy(&doctor.stderr).contains("XDG_RUNTIME_DIR"));

    // A program that calls the library may have threads, which could be reading the environment.
    let mut pending = vec![std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src")];
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if !path.ends_with("src/main.rs") {
            assert!(!String::from_utf8_lossy(&std::fs::read(&path).unwrap()).contains("set_var("), "{path:?}");
        }
    }
}
