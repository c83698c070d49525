//! Solving a camera, and reading other programs' camera files.

use crate::lab::{Lab, MAIN, ROOT};
use glam::{DVec2, DVec3, dvec2, dvec3};
use groundglass::camera::{Camera, ControlPoint, Distortion, Lens, Optics, Pose, solve};
use groundglass::picture::Size;

const SIZE: Size = Size::new(1280, 720);
const PLACES: [[f64; 3]; 8] = [
    [-3., 7., 0.],
    [3., 6.5, 0.],
    [0., 9., 0.],
    [-5., 12., 0.],
    [5.5, 13., 0.],
    [1., 16., 0.],
    [-8., 22., 0.],
    [7., 20., 0.],
];

/// The pixel of a place for the street's camera at 1280x720, by the pinhole formula.
fn pinhole([x, y, z]: [f64; 3]) -> DVec2 {
    let (sin, cos) = 28_f64.to_radians().sin_cos();
    dvec2(639.5, 359.5) + dvec2(x, (5.0 - z) * cos - y * sin) / (y * cos + (5.0 - z) * sin) * 640.0 * 3_f64.sqrt()
}

fn points(lab: &Lab, header: &str, places: &[[f64; 3]], written: impl Fn(usize, [f64; 3]) -> [f64; 3]) {
    let row = |(index, &place): (usize, &[f64; 3])| {
        let (pixel, [x, y, z]) = (pinhole(place), written(index, place));
        format!("{:.2},{:.2},{x},{y},{z}\n", pixel.x, pixel.y)
    };
    lab.write("points.csv", format!("{header}\n{}", places.iter().enumerate().map(row).collect::<String>()));
    lab.write("scene.toml", format!("[camera]\nfile = 'camera.toml'\n{MAIN}"));
}

const CALIBRATE: &str = "calibrate points.csv --size 1280x720 -o camera.toml";

fn locate(lab: &Lab, [x, y, z]: [f64; 3]) -> DVec2 {
    DVec2::from_slice(&lab.numbers(&format!("locate scene.toml --world={x},{y},{z}")))
}

fn gaussian(random: &mut fastrand::Rng) -> DVec2 {
    DVec2::from_angle(std::f64::consts::TAU * random.f64()) * (-2.0 * (1.0 - random.f64()).ln()).sqrt()
}

#[test]
fn ten_noisy_ground_points_of_the_campus_place_what_lies_below_within_three_pixels() {
    let scene = groundglass::Scene::open(format!("{ROOT}/scenes/campus.toml"), &[]).unwrap();
    let truth = scene.camera(Size::new(768, 576)).unwrap();
    let ground = |u: f64, v: f64| scene.ground_at(&truth, dvec2(u, v)).unwrap();
    let spread = [
        (60., 200.),
        (380., 170.),
        (700., 190.),
        (200., 300.),
        (560., 310.),
        (40., 420.),
        (390., 400.),
        (730., 430.),
        (170., 540.),
        (600., 550.),
    ];
    let below = [(200., 260., 1.0), (400., 300., 1.5), (600., 350., 1.0), (300., 420., 1.5), (550., 230., 1.2)]
        .map(|(u, v, depth)| ground(u, v) - DVec3::Z * depth);
    let mut worst: Vec<f64> = (0..60)
        .map(|seed| {
            let mut random = fastrand::Rng::with_seed(seed);
            let points = spread.map(|(u, v)| ControlPoint {
                name: String::new(),
                pixel: dvec2(u, v) + 0.5 * gaussian(&mut random),
                position: ground(u, v),
            });
            let fit = solve(&points, Optics::Unknown(Size::new(768, 576))).unwrap();
            assert_eq!(fit.warnings, [""; 0]);
            below
                .iter()
                .map(|&place| fit.camera.project(place).unwrap().distance(truth.project(place).unwrap()))
                .fold(0.0, f64::max)
        })
        .collect();
    worst.sort_by(f64::total_cmp);
    println!("median {:.2} px, worst {:.2} px", worst[30], worst[59]);
    assert!(worst[59] < 3.0, "{worst:.1?}");
}

#[test]
fn random_cameras_are_recovered() {
    let mut random = fastrand::Rng::with_seed(9);
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
    for round in 0..150 {
        let (count, raised, fisheye) = ([4, 5, 9, 14][round % 4], round % 3 == 0, round % 10 == 3);
        let k1 = if count > 5 { between(-0.12, 0.05) } else { 0.0 };
        let distortion = if fisheye {
            Distortion::Fisheye([0.2 * k1, 0.0, 0.0, 0.0])
        } else {
            Distortion::Standard([k1, 0., 0., 0., 0., 0., 0., 0.])
        };
        let lens = Lens::new(SIZE, DVec2::splat(between(850.0, 2500.0)), dvec2(639.5, 359.5), distortion);
        let position = dvec3(between(0.0, 2e7), between(0.0, 7e6), between(4.0, 30.0));
        let truth = Camera::new(
            lens,
            Pose { position, heading: between(-180.0, 180.0), tilt: between(30.0, 65.0), roll: between(-10.0, 10.0) },
        );
        let point = |index: usize| {
            let corner =
                DVec2::from_angle(std::f64::consts::TAU * index as f64 / count as f64 + 0.7) * between(0.55, 1.0);
            let (pixel, height) =
                (dvec2(640.0, 360.0) + corner * dvec2(600.0, 330.0), if raised { between(0.0, 2.0) } else { 0.0 });
            let ray = truth.ray(pixel).unwrap();
            ControlPoint { name: index.to_string(), pixel, position: position + ray * (height - position.z) / ray.z }
        };
        let points: Vec<_> = (0..count).map(point).collect();
        let fit = solve(&points, if fisheye { Optics::Fisheye(SIZE) } else { Optics::Unknown(SIZE) }).unwrap();
        assert!(
            fit.rms < 0.05 && fit.camera.pose().position.distance(position) < 0.01 * position.z,
            "round {round}: {fit:#?} against {truth:#?}"
        );
    }
}

#[test]
fn local_projected_and_geographic_points_give_one_camera() {
    let (lab, under) = (Lab::new(), [1.0, 10.0, -1.5]);
    points(&lab, "u,v,x,y,z", &PLACES, |_, place| place);
    lab.run(CALIBRATE).is(0, &["0.00 px", "0.000 m", "height 5.00 m", "leave-one-out"]);
    assert!(locate(&lab, under).distance(pinhole(under)) < 0.05 && lab.text("camera.toml").contains("[[fit.point]]"));
    assert!(lab.photo("camera.check.png").pixels().any(|pixel| matches!(pixel.0, [240..=255, 200..=255, ..60])));

    let mapped = |[x, y, z]: [f64; 3]| [x + 24_525_600.0, y + 6_876_900.0, z + 126.0];
    points(&lab, "U;V;Easting;Northing;Level".replace(';', ",").as_str(), &PLACES, |_, place| mapped(place));
    lab.ok(CALIBRATE);
    assert!(locate(&lab, mapped(under)).distance(pinhole(under)) < 0.05);
    assert!((lab.numbers("locate scene.toml --pixel=600,400")[2] - 126.0).abs() < 1e-3);

    // At 45 degrees north, a degree is 78,846.8 m of longitude and 111,131.8 m of latitude.
    points(&lab, "pixel_x,pixel_y,lat,lon,alt", &PLACES, |_, [x, y, z]| [45.0 + y / 111_131.8, 7.0 + x / 78_846.8, z]);
    lab.run(CALIBRATE).is(0, &["height 5.00 m", "60.0° across"]);
    let at_origin =
        |flags: &str| DVec2::from_slice(&lab.numbers(&format!("locate scene.toml --world=1,10,-1.5 {flags}")));
    assert!(at_origin("--set site.origin=[7.0,45.0]").distance(pinhole(under)) < 0.1);
}

#[test]
fn blunders_are_named_and_left_out() {
    let lab = Lab::new();
    for slip in [1.0, 100.0] {
        points(&lab, "u,v,x,y,z", &PLACES, |index, [x, y, z]| [x + if index == 3 { slip } else { 0.0 }, y, z]);
        lab.run(CALIBRATE).is(0, &["point 4 is a likely blunder", "height 5.00 m"]);
    }
    points(&lab, "u,v,x,y,z", &PLACES, |index, _| PLACES[[0, 1, 5, 3, 4, 2, 6, 7][index]]);
    lab.run(CALIBRATE).is(0, &["swapped with point 3", "swapped with point 6", "height 5.00 m"]);
}

#[test]
fn each_hopeless_set_of_points_is_told_its_cause() {
    let lab = Lab::new();
    let raised = PLACES.map(|[x, y, _]| [x, y, x.abs() % 0.9]);
    let line = [6.0, 8.0, 11.0, 15.0, 20.0].map(|y| [0.2 * y, y, 0.0]);
    type Writer = fn(usize, [f64; 3]) -> [f64; 3];
    let cases: [(&[[f64; 3]], Writer, &str); 7] = [
        (&PLACES[..3], |_, place| place, "too few"),
        (&line, |_, place| place, "on a line"),
        (&PLACES, |_, [x, y, z]| [y, x, z], "swapped"),
        (&raised, |_, [x, y, z]| [y, x, z], "swapped"),
        (&raised, |_, [x, y, z]| [y, x, -z], "below the ground"),
        (&PLACES, |_, place| [pinhole(place).x / 100.0, -pinhole(place).y / 100.0, 0.0], "straight down"),
        (&PLACES, |index, _| PLACES[[5, 0, 7, 1, 3, 6, 4, 2][index]], "points.csv"),
    ];
    for (places, written, cause) in cases {
        points(&lab, "u,v,x,y,z", places, written);
        lab.refuses(CALIBRATE, &["points.csv", cause]);
    }
    assert!(!lab.path("camera.toml").exists());
    points(&lab, "u,v,x,y,z", &PLACES, cases[5].1);
    lab.run(&format!("{CALIBRATE} --fov 60")).is(0, &["height 11.09 m", "tilt 90.0°"]);
    lab.write("points.csv", "u,v,x,y,z\n\n1,2,3,4,0\n5,6,7,8.O,0\n");
    lab.refuses(CALIBRATE, &["line 4", "8.O"]);
}

#[test]
fn points_are_read_as_spreadsheets_save_them() {
    let lab = Lab::new();
    points(&lab, "u,v,x,y,z", &PLACES, |_, place| place);
    let (plain, wanted) = (lab.text("points.csv"), lab.ok(CALIBRATE));
    let european = format!(
        "\u{feff}sep=;\r\nMill Lane;;;;\r\n{}",
        plain.replace(',', ";").replace('.', ",").replace('\n', "\r\n;;;;\r\n")
    );
    for text in [
        european,
        plain.replace(',', "\t"),
        plain.replace(',', "   ").replace('-', "−"),
        plain.replace("u,v,x,y,z\n", ""),
    ] {
        lab.write("points.csv", text);
        assert_eq!(lab.ok(CALIBRATE), wanted);
    }
}

#[test]
fn check_warns_of_a_cutaway_far_outside_the_points_and_render_of_a_moved_tripod() {
    let lab = Lab::new();
    points(&lab, "u,v,x,y,z", &PLACES, |_, place| place);
    lab.ffmpeg("-i $ROOT/media/street.mp4 -t 4 -vf scale=1280:720 in.mp4");
    lab.ok("calibrate points.csv --picture in.mp4 -o camera.toml");
    assert_eq!(lab.check("scene.toml")["warnings"], serde_json::json!([]));
    lab.run("check scene.toml --set pipe.0.path=[[0,9],[0,70]]").is(0, &["outside the control points"]);
    let render = |filter: &str| {
        lab.ffmpeg(&format!("-i in.mp4 -t 0.4 -vf {filter} later.mp4"));
        lab.run("render scene.toml later.mp4 -o out.png").is(0, &[]).err
    };
    assert_eq!(render("eq=brightness=-0.15:gamma=0.7"), "");
    assert!(render("crop=1272:714:0:0,pad=1280:720:8:6").contains("moved by 10 pixels (8 right, 6 down)"));
    let said = render("crop=1180:720:100:0,pad=1280:720");
    assert!(said.contains("moved by 100 pixels"), "{said}");
}

/// A camera at the origin's (0, 0, 5) that looks along +y, level, sees (1, 4, 3) at the ideal point (0.25, 0.5).
#[test]
fn other_programs_camera_files_project_by_their_own_formulas() {
    let lab = Lab::new();
    let r2: f64 = 0.3125;
    let angle = r2.sqrt().atan();
    let lands = |file: &str, text: &[u8], keys: &str, factor: f64| {
        lab.write(file, text);
        lab.write("scene.toml", format!("[camera]\nfile = '{file}'\n{keys}"));
        assert!(
            locate(&lab, [1.0, 4.0, 3.0]).distance(dvec2(320.0, 240.0) + dvec2(100.0, 200.0) * factor) < 0.001,
            "{file}"
        );
    };
    let pose = "position = [0, 0, 5]\ntilt = 0";
    let matrix =
        |name: &str, data: &str| format!("{name}: !!opencv-matrix\n   rows: 1\n   dt: d\n   data: [ {data} ]\n");
    let lens = format!(
        "image_width: 640\nimage_height: 480\n{}",
        matrix("camera_matrix", "400., 0., 320., 0.,\n       400., 240., 0., 0., 1.")
    );
    let posed = [
        matrix("distortion_coefficients", "0.2, 0., 0., 0., 0., 1.e-01, 0., 0."),
        matrix("rvec", "1.5707963268, 0., 0."),
        matrix("tvec", "0., 5., 0."),
    ];
    lands(
        "a.yml",
        format!("%YAML:1.0\n---\n{lens}{}", posed.concat()).as_bytes(),
        "",
        (1.0 + 0.2 * r2) / (1.0 + 0.1 * r2),
    );
    let ros =
        |model: &str| format!("{lens}distortion_model: {model}\ndistortion_coefficients:\n  data: [0.1, 0, 0, 0]\n");
    lands("ros.yaml", ros("plumb_bob").as_bytes(), pose, 1.0 + 0.1 * r2);
    lands("ros.yaml", ros("equidistant").as_bytes(), pose, angle * (1.0 + 0.1 * angle * angle) / r2.sqrt());
    let xml = "<?xml version=\"1.0\"?><opencv_storage><image_width>640</image_width><image_height>480</image_height>\
        <fisheye_model>1</fisheye_model><camera_matrix><rows>3</rows><data>400. 0. 320. 0. 400. 240. 0. 0. 1.</data></camera_matrix></opencv_storage>";
    lands("a.xml", xml.as_bytes(), pose, angle / r2.sqrt());
    let export = format!(
        r#"{{"principalPoint":{{"x":0.0015625,"y":-0.0015625}},"cameraTransform":{{"rows":[[1,0,0,0],[0,0,-1,0],[0,1,0,500],[0,0,0,1]]}},
        "horizontalFieldOfView":{},"imageWidth":640,"imageHeight":480}}"#,
        2.0 * 0.8_f64.atan()
    );
    lands("a.json", export.as_bytes(), "unit = 'cm'", 1.0);
    let state = format!(
        r#"{{"calibrationSettingsBase":{{"referenceDistanceAxis":"xAxis","referenceDistanceUnit":"Centimeters"}},"cameraParameters":{export}}}"#
    );
    lands(
        "a.fspy",
        &[&b"fspy\x01\0\0\0"[..], &(state.len() as u32).to_le_bytes(), &[0; 4], state.as_bytes()].concat(),
        "",
        1.0,
    );

    lab.run("check scene.toml --set camera.file=a.json").is(0, &["no length unit"]);
    lab.refuses("check scene.toml --set camera.file=ros.yaml", &["pose is missing"]);
    lab.write("ros.yaml", ros("double_sphere"));
    lab.refuses("check scene.toml --set camera.file=ros.yaml", &["ros.yaml", "double_sphere"]);
    lab.write("lens.toml", "size = [640, 360]\nfov = 60");
    points(&lab, "u,v,x,y,z", &PLACES[..4], |_, place| place);
    lab.run(&format!("{CALIBRATE} --lens lens.toml")).is(0, &["height 5.00 m"]);
}

#[test]
fn an_upright_fspy_picture_has_its_field_of_view_along_its_longer_side() {
    let lab = Lab::new();
    for focal in ["", r#""relativeFocalLength":1.25,"#] {
        let pose = r#""cameraTransform":{"rows":[[1,0,0,0],[0,0,-1,0],[0,1,0,5],[0,0,0,1]]}"#;
        let lens =
            format!(r#"{focal}"horizontalFieldOfView":{},"imageWidth":480,"imageHeight":640"#, 2.0 * 0.8_f64.atan());
        lab.write("a.json", format!(r#"{{"principalPoint":{{"x":0,"y":0}},{pose},{lens}}}"#));
        lab.write("scene.toml", format!("[camera]\nfile = 'a.json'\n{MAIN}"));
        // The focal length is 1.25 times 320 pixels.
        assert!(locate(&lab, [2.0, 10.0, 0.0]).distance(dvec2(239.5 + 80.0, 319.5 + 200.0)) < 0.01);
    }
}

#[test]
fn headings_give_the_unit_of_control_points() {
    let lab = Lab::new();
    points(&lab, "u,v,Easting (ft),Northing (ft),Elevation (ft)", &PLACES, |_, place| {
        place.map(|metres| metres / 0.3048)
    });
    lab.run(CALIBRATE).is(0, &["height 5.00 m"]);
}
