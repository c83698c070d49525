//! The scene file and the small commands.

use crate::lab::{CAMERA, Lab, MAIN, ROOT};
use proptest::prelude::*;

#[test]
fn mistakes_are_reported_with_line_and_remedy() {
    let lab = Lab::new();
    for (text, words) in [
        ("[blend]\nbetta = 3", &["scene.toml, line 6", "did you mean `beta`"][..]),
        ("[blend]\n\ngamma = \"high\"", &["line 7", "expected a number"]),
        ("[blend]\ngamma = 1.5", &["line 6", "from 0 to 1"]),
        ("[blend]\nbeta = nan", &["line 6", "impossible"]),
        ("[cutaway]\nkind = \"tunel\"", &["line 6", "did you mean `tunnel`"]),
        ("[[pipe]]\ndiameter = -1\npath = [[0, 0], [1, 1]]", &["line 6", "diameter"]),
        ("[[pipe]]\npath = [[0, 0], [0, 0]]", &["line 6", "two different points"]),
        ("[pipe]\npath = [[0, 0], [1, 0]]", &["line 5", "[[double brackets]]"]),
        ("[video]\ninput = \"C:\\Users\\a.mp4\"", &["line 6", "single quotes"]),
        ("[blend]\nedge_color = \"red\"", &["line 6", "#rrggbb"]),
    ] {
        lab.scene(text);
        lab.refuses("check scene.toml", words);
    }
    lab.write("scene.toml", "format = 2\nnew_key = 1");
    lab.refuses("check scene.toml", &["line 1", "newer"]);
    lab.refuses("check absent.toml", &["absent.toml", "no such file"]);
}

#[test]
fn set_overrides_any_key_and_takes_the_blame() {
    let lab = Lab::new();
    assert_eq!(lab.check("scene.toml --set pipe.0.diameter=0.25")["diameter_mm"][1], 250.0);
    lab.refuses("check scene.toml --set blend.gama=1", &["--set blend.gama", "`gamma`"]);
    lab.refuses("check scene.toml --set pipe.3.cover=1", &["no such entry"]);
    lab.refuses("check scene.toml --set nonsense", &["key=value"]);
}

#[test]
fn check_measures_in_plan_and_needs_no_camera() {
    let lab = Lab::new();
    lab.write("scene.toml", format!("{MAIN}[[pipe]]\ndiameter = 0.1\npath = [[0, 0, -1], [3, 4, -9]]"));
    let summary = lab.check("scene.toml");
    assert_eq!((&summary["pipes"], &summary["length_m"]), (&2.into(), &9.0.into()));
    assert_eq!(summary["diameter_mm"], serde_json::json!([100.0, 500.0]));
    lab.road(64, 48);
    lab.refuses("render scene.toml road.png -o out.png", &["[camera]"]);
}

#[test]
fn files_saved_by_windows_editors_open() {
    let (lab, text) = (Lab::new(), format!("{CAMERA}{MAIN}").replace('\n', "\r\n"));
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [wide, format!("\u{feff}{text}").into_bytes()] {
        lab.write("scene.toml", bytes);
        assert_eq!(lab.check("scene.toml")["length_m"], 4.0);
    }
    lab.write("scene.toml", b"\n# Stra\xdfe\n");
    lab.refuses("check scene.toml", &["line 2", "UTF-8"]);
}

#[test]
fn init_writes_a_scene_that_renders_and_never_overwrites() {
    let lab = Lab::new();
    lab.road(320, 180);
    lab.ok("init new.toml");
    assert_eq!(lab.run("render new.toml road.png -o out.png").is(0, &[]).err, "");
    assert!(lab.photo("out.png").pixels().any(|pixel| crate::lab::is_blue(pixel.0)));
    lab.refuses("init new.toml", &["exists"]);
}

#[test]
fn doctor_names_adapter_and_encoders_or_what_to_install() {
    let lab = Lab::new();
    lab.run("doctor").is(0, &["Adapter", "FFmpeg", "libx264"]);
    crate::lab::Outcome::of(lab.command("doctor").env("WGPU_BACKEND", "noop")).is(1, &["mesa-vulkan-drivers"]);
}

#[test]
fn files_of_format_1_open_whole() {
    let (lab, scene) = (Lab::new(), "$ROOT/tests/formats/1/scene.toml");
    let summary = lab.check(scene);
    assert!(summary["pipes"] == 2 && summary["structures"] == 2 && summary["length_m"] == 11.002, "{summary:#}");
    assert!(
        summary["diameter_mm"] == serde_json::json!([150.0, 609.6]) && summary["conflicts"][0]["pipe"] == "Culvert"
    );
    assert!((lab.numbers(&format!("locate {scene} --pixel=319.5,179.5"))[1] - 9.4036).abs() < 1e-3);
    lab.ok(&format!("render {scene} -o out.png"));
}

#[test]
fn every_example_opens_without_a_warning() {
    for entry in std::fs::read_dir(format!("{ROOT}/scenes")).unwrap().map(|entry| entry.unwrap().path()) {
        if entry.is_file() {
            assert_eq!(groundglass::Scene::open(&entry, &[]).unwrap().summary().warnings, [""; 0], "{entry:?}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_mangled_scene_opens_or_names_its_file(at in 0..120_usize, cut in 0..6_usize, junk in "[\\[\\]=\"0-9e.,\\n-]{0,4}") {
        let (lab, mut text) = (Lab::new(), format!("{CAMERA}{MAIN}"));
        text.replace_range(at..at + cut, &junk);
        lab.write("scene.toml", text);
        match groundglass::Scene::open(lab.path("scene.toml"), &[]) {
            Ok(scene) => prop_assert!(scene.summary().length_m.is_finite()),
            Err(error) => prop_assert!(error.to_string().contains("scene.toml")),
        }
    }
}
