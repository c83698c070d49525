//! Positions: the camera model, and where the layers are drawn.

use crate::lab::{Lab, is_blue, seen};
use glam::{DVec2, DVec3, dvec2, dvec3};
use groundglass::camera::{Camera, Distortion, Lens, Pose};
use groundglass::picture::Size;

pub const CAMPUS: &str = "[camera]\nfile = '$ROOT/calibration/campus.toml'\n";

fn campus(lab: &Lab, rest: &str) -> groundglass::Scene {
    lab.write("scene.toml", CAMPUS.replace("$ROOT", crate::lab::ROOT) + rest);
    groundglass::Scene::open(lab.path("scene.toml"), &[]).unwrap()
}

/// The expected pixels are those of OpenCV's `projectPoints`.
#[test]
fn projection_agrees_with_opencv_and_scales_with_the_picture() {
    let lab = Lab::new();
    campus(&lab, "");
    for (place, pixel) in [("-10.9,-8.3,0", dvec2(399.966, 319.081)), ("-8.1,-14.3,-2", dvec2(753.296, 421.967))] {
        let found =
            |flags: &str| DVec2::from_slice(&lab.numbers(&format!("locate scene.toml --world={place} {flags}")));
        assert!(found("").distance(pixel) < 0.01);
        assert!(found("--size 1536x1152").distance(2.0 * pixel + 0.5) < 0.02);
    }
    let ground = DVec3::from_slice(&lab.numbers("locate scene.toml --pixel=399.966,319.081"));
    assert!(ground.distance(dvec3(-10.9, -8.3, 0.0)) < 0.001);
    lab.refuses("locate scene.toml --world=-60,-40,0", &["behind"]);
    lab.refuses("locate scene.toml --pixel=300,-200", &["horizon"]);
    lab.road(640, 360);
    lab.refuses("render scene.toml road.png -o out.png", &["768x576", "640x360"]);
}

#[test]
fn a_ray_leads_back_to_its_pixel_for_random_cameras() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut near = |reach: f64| (2.0 * random.f64() - 1.0) * reach;
    for round in 0..600 {
        let distortion = match round % 2 {
            0 => Distortion::Standard([0.1, 0.03, 0.002, 0.002, 0.005, 0.02, 0.0, 0.0].map(&mut near)),
            _ => Distortion::Fisheye([0.05, 0.01, 0.0, 0.0].map(&mut near)),
        };
        let lens = Lens::new(Size::new(1280, 720), DVec2::splat(1300.0 + near(300.0)), dvec2(640.0, 360.0), distortion);
        let pose = Pose {
            position: dvec3(near(1e6), near(1e6), 5.0),
            heading: near(180.0),
            tilt: near(90.0),
            roll: near(40.0),
        };
        let (camera, pixel) = (Camera::new(lens, pose), dvec2(640.0 + near(640.0), 360.0 + near(360.0)));
        let back = camera.project(pose.position + camera.ray(pixel).unwrap() * 20.0).unwrap();
        assert!(back.distance(pixel) < 1e-4, "{camera:?}");
    }
}

#[test]
fn the_layers_lie_within_a_pixel_up_to_the_corners() {
    let lab = Lab::new();
    let scene = campus(&lab, "");
    let camera = scene.camera(Size::new(768, 576)).unwrap();
    let ground = |u: f64, v: f64| scene.ground_at(&camera, dvec2(u, v)).unwrap();
    let walls = [(ground(4.0, 4.0), ground(764.0, 30.0)), (ground(4.0, 545.0), ground(764.0, 552.0))];
    let section = |(a, b): (DVec3, DVec3)| {
        format!("[[cutaway.section]]\nfrom = [{}, {}]\nto = [{}, {}]\ndepth = 1\n", a.x, a.y, b.x, b.y)
    };
    campus(&lab, &walls.map(section).concat());
    lab.road(768, 576);
    lab.ok("render scene.toml road.png -o out.png --layers layers --set cutaway.kind=section");
    let focus = lab.layer("main_focus");
    for ((a, b), share) in walls.into_iter().flat_map(|wall| (1..40).map(move |step| (wall, f64::from(step) / 40.0))) {
        let top = camera.project(a.lerp(b, share)).unwrap();
        let rows = (top.y - 4.0).max(0.0) as u32..top.y as u32 + 4;
        let covered: f32 = rows.clone().map(|y| focus[(top.x.round() as u32, y)][0]).sum();
        assert!((f64::from(rows.end) - 0.5 - f64::from(covered) - top.y).abs() < 0.5, "at {top}");
    }
}

#[test]
fn what_lies_far_outside_the_view_does_not_fold_back_in() {
    let lab = Lab::new();
    lab.road(320, 240);
    lab.scene("distortion = [-0.25, 0, 0, 0]\n[[pipe]]\nutility = 'water'\npath = [[17, 6], [21, 12]]");
    lab.run("render scene.toml road.png -o out.png").is(0, &["no pipe is in view"]);
    assert_eq!(lab.photo("out.png"), lab.photo("road.png"));
}

#[test]
fn a_pipe_across_the_line_of_sight_shows_its_colour_near_and_far() {
    let lab = Lab::new();
    let scene = campus(&lab, "");
    let camera = scene.camera(Size::new(768, 576)).unwrap();
    lab.road(768, 576);
    for row in [130.0, 220.0, 330.0, 470.0] {
        let [a, b] = [100.0, 660.0].map(|u| scene.ground_at(&camera, dvec2(u, row)).unwrap() - DVec3::Z);
        campus(
            &lab,
            &format!("[[pipe]]\nutility = 'water'\ndiameter = 0.2\npath = [{:?}, {:?}]", a.to_array(), b.to_array()),
        );
        lab.ok("render scene.toml road.png -o out.png");
        let out = lab.photo("out.png");
        let pixels = (0..100).map(|step| camera.project(a.lerp(b, f64::from(step) / 99.0)).unwrap().round());
        assert!(pixels.filter(|at| is_blue(out[(at.x as u32, at.y as u32)].0)).count() >= 95, "row {row}");
    }
}

/// A red square of one metre, lying flat, under a parent that moves it and a node that doubles it.
fn square(uri: &str) -> String {
    format!(
        r#"{{"asset":{{"version":"2.0"}},"scenes":[{{"nodes":[0]}}],
        "nodes":[{{"translation":[2,0,0],"children":[1]}},{{"scale":[2,2,2],"mesh":0}}],
        "meshes":[{{"primitives":[{{"attributes":{{"POSITION":0,"TEXCOORD_0":1}},"mode":5,"material":0}}]}}],
        "materials":[{{"pbrMetallicRoughness":{{"baseColorTexture":{{"index":0}}}}}}],
        "textures":[{{"source":0}}],"images":[{{"uri":"paint.png"}}],
        "accessors":[{{"bufferView":0,"componentType":5126,"count":4,"type":"VEC3","min":[0,0,-1],"max":[1,0,0]}},
        {{"bufferView":0,"byteOffset":12,"componentType":5126,"count":4,"type":"VEC2"}}],
        "bufferViews":[{{"buffer":0,"byteLength":80,"byteStride":20}}],"buffers":[{{"uri":"{uri}","byteLength":80}}]}}"#
    )
}

#[test]
fn a_model_is_placed_by_its_nodes_and_textured_and_reads_only_its_own_folder() {
    let lab = Lab::new();
    std::fs::create_dir(lab.path("model")).unwrap();
    let corners = [(0.0_f32, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)].map(|(u, v)| [u, 0.0, -v, u, v]);
    lab.write("model/square.bin", bytemuck::cast_slice(&corners));
    lab.write("outside.bin", bytemuck::cast_slice(&corners));
    let paint = image::RgbImage::from_fn(8, 1, |x, _| if x < 4 { [255, 0, 0] } else { [0, 0, 255] }.into());
    paint.save(lab.path("model/paint.png")).unwrap();
    lab.write("model/square.gltf", square("square.bin"));
    lab.scene("[[model]]\nfile = 'model/square.gltf'\nposition = [-3, 9, -0.5]");
    lab.road(320, 240);
    lab.ok("render scene.toml road.png -o out.png");
    let out = lab.photo("out.png");
    let [red, _, blue] = seen(&out, [-0.5, 10.0, -0.5]);
    assert!(red > 150 && blue < 80 && is_blue(seen(&out, [0.5, 10.0, -0.5])));
    for uri in ["../outside.bin", "%2e%2e/outside.bin", "file:///outside.bin"] {
        lab.write("model/square.gltf", square(uri));
        lab.refuses("check scene.toml", &["square.gltf", "outside the model's folder"]);
    }
    lab.write("model/square.gltf", square("square.bin").replace("\"mesh\":0", "\"children\":[0]"));
    lab.refuses("check scene.toml", &["ancestor"]);
}
