//! A camera from the footage: metadata, the mark of a guess, starter scenes, and placing by two points.

use crate::lab::{Lab, MAIN, apart, is_blue};
use exif::{Field, In, Rational, Tag, Value};
use glam::{DVec2, DVec3};
use groundglass::Scene;
use groundglass::picture::Size;
use std::io::Cursor;

const SIZE: Size = Size::new(640, 480);
/// A 26 mm equivalent lens, by the diagonals of the picture and of 35 mm film.
const FOCAL: f64 = 26.0 * 800.0 / 43.267;

fn field(tag: Tag, value: Value) -> Field {
    Field { tag, ifd_num: In::PRIMARY, value }
}

fn whole(tag: Tag, number: u16) -> Field {
    field(tag, Value::Short(vec![number]))
}

fn ratios(tag: Tag, numbers: &[u32]) -> Field {
    field(tag, Value::Rational(numbers.iter().map(|&num| Rational { num, denom: 1 }).collect()))
}

fn letter(tag: Tag, letter: &str) -> Field {
    field(tag, Value::Ascii(vec![letter.into()]))
}

fn lens() -> Vec<Field> {
    vec![whole(Tag::FocalLengthIn35mmFilm, 26), whole(Tag::PixelXDimension, 4000), whole(Tag::PixelYDimension, 3000)]
}

/// The lens, at 60° and 29° 30′ on the given sides of the globe.
fn placed(north: &str, east: &str) -> Vec<Field> {
    let place = [
        ratios(Tag::GPSLatitude, &[60, 0, 0]),
        letter(Tag::GPSLatitudeRef, north),
        ratios(Tag::GPSLongitude, &[29, 30, 0]),
        letter(Tag::GPSLongitudeRef, east),
    ];
    lens().into_iter().chain(place).collect()
}

fn gimbal(tilt: f64, height: f64) -> String {
    format!(
        "<rdf:Description drone-dji:RelativeAltitude=\"{height:+}\" drone-dji:GimbalRollDegree=\"+0.00\" \
         drone-dji:GimbalYawDegree='-90.0'><drone-dji:GimbalPitchDegree>-{tilt}</drone-dji:GimbalPitchDegree>\
         </rdf:Description>"
    )
}

fn tiff(fields: &[Field]) -> Vec<u8> {
    let (mut writer, mut bytes) = (exif::experimental::Writer::new(), Cursor::new(Vec::new()));
    fields.iter().for_each(|field| writer.push_field(field));
    writer.write(&mut bytes, false).unwrap();
    bytes.into_inner()
}

/// A plain grey JPEG with EXIF and XMP.
fn jpeg((width, height): (u32, u32), tiff: &[u8], xmp: &[u8]) -> Vec<u8> {
    let mut plain = Cursor::new(Vec::new());
    image::RgbImage::from_pixel(width, height, [120; 3].into()).write_to(&mut plain, image::ImageFormat::Jpeg).unwrap();
    let segment = |name: &[u8], body: &[u8]| {
        [&[0xff, 0xe1], &((name.len() + body.len() + 2) as u16).to_be_bytes(), name, body].concat()
    };
    let (start, rest) = plain.get_ref().split_at(2);
    [start, &segment(b"Exif\0\0", tiff), &segment(b"http://ns.adobe.com/xap/1.0/\0", xmp), rest].concat()
}

/// A folder with `drone.jpg`.
fn flown(fields: &[Field], xmp: &str) -> Lab {
    let lab = Lab::new();
    lab.write("drone.jpg", jpeg((640, 480), &tiff(fields), xmp.as_bytes()));
    lab
}

fn table(lab: &Lab, name: &str) -> toml::Table {
    lab.text(name).parse().unwrap()
}

#[track_caller]
fn assert_near(value: &toml::Value, wanted: f64, within: f64) {
    assert!((value.as_float().unwrap() - wanted).abs() <= within, "{value} is not {wanted}");
}

#[test]
fn a_drone_photo_gives_its_camera() {
    let lab = flown(&placed("S", "W"), &gimbal(49.0, 120.0));
    lab.run("calibrate --picture drone.jpg -o camera.toml").is(0, &["26 mm equivalent", "tilt 49.0", "a guess"]);
    let camera = table(&lab, "camera.toml");
    assert_near(&camera["focal"][0], FOCAL, 0.03 * FOCAL);
    assert_near(&camera["tilt"], 49.0, 0.2);
    assert_near(&camera["heading"], 270.0, 1e-6);
    assert_near(&camera["position"][2], 120.0, 1.0);
    assert_near(&camera["origin"][0], -29.5, 1e-9);
    assert_near(&camera["origin"][1], -60.0, 1e-9);
    assert!(lab.path("camera.still.png").exists() && lab.path("camera.check.png").exists());

    lab.ok("calibrate --picture drone.jpg -o camera.toml --height 80 --fov 90");
    assert_near(&table(&lab, "camera.toml")["position"][2], 80.0, 0.0);
    assert_near(&table(&lab, "camera.toml")["focal"][0], 320.0, 1e-3);
    lab.refuses("calibrate --picture drone.jpg -o camera.toml --height -3", &["--height", "metres"]);
}

#[test]
fn the_lens_survives_turning_and_resizing_but_not_cropping() {
    let (lab, xmp) = (Lab::new(), gimbal(49.0, 120.0));
    let turned: Vec<Field> = lens().into_iter().chain([whole(Tag::Orientation, 6)]).collect();
    lab.write("turned.jpg", jpeg((320, 240), &tiff(&turned), xmp.as_bytes()));
    lab.ok("calibrate --picture turned.jpg -o camera.toml");
    assert_eq!(table(&lab, "camera.toml")["size"][0].as_integer(), Some(240));
    assert_near(&table(&lab, "camera.toml")["focal"][0], FOCAL / 2.0, 0.015 * FOCAL);

    lab.write("cropped.jpg", jpeg((320, 320), &tiff(&lens()), xmp.as_bytes()));
    assert!(!lab.ok("init cropped.toml --from cropped.jpg").contains("equivalent"));
}

#[test]
fn a_drone_photo_and_a_gis_file_give_a_picture() {
    let lab = flown(&placed("N", "E"), &gimbal(45.0, 20.0));
    lab.ok("calibrate --picture drone.jpg -o camera.toml");
    // A degree of longitude is 55,800 m here, so this runs north and south, 20 m to the west.
    let line = "{\"type\":\"LineString\",\"coordinates\":[[29.4996416,59.9999],[29.4996416,60.0001]]}";
    lab.write("main.geojson", format!("{{\"type\":\"Feature\",\"properties\":{{}},\"geometry\":{line}}}"));
    // In this zone of UTM, grid north is 2.5° × sin 60° east of true north.
    for (site, heading) in [("", 270.0), ("crs = \"EPSG:32635\"\norigin = [639440, 6654050]", 270.0 - 2.165)] {
        let import = "[[import]]\nfile = \"main.geojson\"\nutility = \"water\"\ndiameter = 1.0\n";
        lab.write(
            "scene.toml",
            format!("[camera]\nfile = \"camera.toml\"\n[site]\nground_level = 7\n{site}\n{import}"),
        );
        let scene = Scene::open(lab.path("scene.toml"), &[]).unwrap();
        let camera = scene.camera(SIZE).unwrap();
        let (pose, ground) = (camera.pose(), scene.ground_at(&camera, DVec2::new(319.5, 239.5)).unwrap());
        assert!((pose.heading.rem_euclid(360.0) - heading).abs() < 0.02, "{pose:?}");
        assert!((pose.position.z - ground.z - 20.0).abs() < 0.3, "{pose:?} over {ground}");
        lab.ok("render scene.toml drone.jpg -o out.png");
        let picture = lab.photo("out.png");
        // Its axis, 1.3 m down, is 1.8° below the middle. It is striped, since its depth is assumed.
        assert!((300..340).filter(|&column| is_blue(picture[(column, 254)].0)).count() > 10);
    }
}

#[test]
fn a_phone_video_gives_its_place() {
    let lab = Lab::new();
    let tags = [
        ("mp4", "-metadata location=+55.5000-013.2500/"),
        ("mov", "-movflags use_metadata_tags -metadata com.apple.quicktime.location.ISO6709=+5530-0131500.0+036.0/"),
    ];
    for (kind, tag) in tags {
        lab.make(&format!("color=gray:s=160x120:d=0.2 {tag} in.{kind}"));
        lab.run(&format!("init {kind}.toml --from in.{kind}")).is(0, &["no heading"]);
        let scene = table(&lab, &format!("{kind}.toml"));
        assert_near(&scene["camera"]["origin"][0], -13.25, 1e-4);
        assert_near(&scene["camera"]["origin"][1], 55.5, 1e-4);
        lab.run(&format!("check {kind}.toml")).is(0, &["heading unknown"]);
    }
}

#[test]
fn too_little_evidence_is_said_with_the_next_step() {
    let lab = Lab::new();
    lab.road(640, 480);
    lab.refuses("calibrate --picture road.png -o camera.toml", &["road.png", "too few", "4 known points"]);
    assert!(!lab.path("camera.toml").exists());
    lab.run("init own.toml --from road.png").is(0, &["warning", "may be far off", "scale is assumed", "--height"]);
    lab.run("check own.toml").is(0, &["pipes: 2", "scale assumed"]);
}

#[test]
fn a_starter_scene_names_its_footage_and_shows_pipes_at_any_height() {
    for (tilt, height) in [(3.0, 1.5), (25.0, 8.0), (90.0, 60.0)] {
        let lab = flown(&placed("N", "E"), &gimbal(tilt, height));
        std::fs::rename(lab.path("drone.jpg"), lab.path("{camera}'s.jpg")).unwrap();
        lab.ok("init own.toml --from {camera}'s.jpg");
        assert_eq!(table(&lab, "own.toml")["video"]["input"].as_str(), Some("{camera}'s.jpg"));
        lab.run("check own.toml --list").is(0, &["Example main", "Example service"]);
        lab.ok("render own.toml -o out.png --set annotate.labels=false");
        let picture = lab.photo("out.png");
        let blue = picture.enumerate_pixels().filter(|(_, row, pixel)| *row > 200 && is_blue(pixel.0)).count();
        assert!(blue > 500, "{blue} pixels of the main from {height} m");
    }
}

#[test]
fn live_guesses_the_camera_of_a_file() {
    let lab = flown(&lens(), &gimbal(30.0, 6.0));
    lab.run("live --source drone.jpg --record out.mp4 --duration 0.3").is(0, &["camera is guessed"]);
}

#[test]
fn a_guess_is_marked_until_it_is_confirmed() {
    let lab = flown(&lens(), &gimbal(28.0, 5.0));
    lab.ok("calibrate --picture drone.jpg -o camera.toml");
    lab.write("scene.toml", format!("[camera]\nfile = \"camera.toml\"\n{MAIN}"));
    let marks = |flags: &str| {
        lab.ok(&format!("render scene.toml drone.jpg -o out.png {flags}"));
        let picture = lab.photo("out.png");
        // The row between the top of the badge and its letters.
        let has_badge = (560..625).all(|column| apart(picture[(column, 8)].0, [120; 3]) > 20);
        (has_badge, lab.ok(&format!("check scene.toml {flags}")).contains("the camera is a guess (tilt ±"))
    };
    assert_eq!(marks(""), (true, true));
    assert_eq!(marks("--set camera.guess=false"), (false, false));
    let text = lab.text("camera.toml");
    assert!(text.contains("delete the next line.\nguess = true\n"), "{text}");
    lab.write("camera.toml", text.replace("guess = true\n", ""));
    assert_eq!(marks(""), (false, false));
}

/// A points file for a camera at (500, 300, 46) with heading 70° and tilt 40°, by the pinhole formula.
fn points(places: &[[f64; 3]]) -> String {
    let (heading, (sin, cos)) = (70_f64.to_radians(), 40_f64.to_radians().sin_cos());
    let row = |&[x, y, z]: &[f64; 3]| {
        let away = DVec3::new(x - 500.0, y - 300.0, z - 46.0);
        let right = away.x * heading.cos() - away.y * heading.sin();
        let along = away.x * heading.sin() + away.y * heading.cos();
        let (ahead, down) = (along * cos - away.z * sin, -away.z * cos - along * sin);
        format!("{},{},{x},{y},{z}\n", 319.5 + FOCAL * right / ahead, 239.5 + FOCAL * down / ahead)
    };
    format!("u,v,x,y,z\n{}", places.iter().map(row).collect::<String>())
}

#[test]
fn two_or_three_points_place_a_guess() {
    // The drone says 8 m, but took off 2 m below the street.
    let lab = flown(&lens(), &gimbal(40.0, 8.0));
    let places = [[505.0, 299.5, 40.0], [509.0, 307.0, 40.2], [512.0, 301.0, 39.9]];
    for count in [2, 3] {
        lab.write("points.csv", points(&places[..count]));
        lab.run("calibrate points.csv --picture drone.jpg -o camera.toml").is(0, &["still a guess"]);
        let camera = table(&lab, "camera.toml");
        for (axis, wanted) in [500.0, 300.0, 46.0].into_iter().enumerate() {
            assert_near(&camera["position"][axis], wanted, 0.1);
        }
        assert_near(&camera["heading"], 70.0, 0.5);
        assert_eq!(camera["guess"].as_bool(), Some(true));
    }
    lab.run("calibrate points.csv --picture drone.jpg -o camera.toml --height 12").is(0, &["height 12.00", "against"]);
    lab.refuses("calibrate points.csv --size 640x480 -o camera.toml", &["too few", "at least 4"]);
    lab.write("points.csv", points(&places[..1]));
    lab.refuses("calibrate points.csv --picture drone.jpg -o camera.toml", &["points.csv", "too few"]);
    lab.write("points.csv", points(&[places[0], [505.02, 299.5, 40.0]]));
    lab.refuses("calibrate points.csv --picture drone.jpg -o camera.toml", &["points.csv", "too close"]);
}

#[test]
fn damaged_metadata_still_gives_a_scene_that_opens() {
    let (lab, mut random) = (Lab::new(), fastrand::Rng::with_seed(6709));
    let mut mutated = |bytes: &[u8], letters: &[u8]| {
        let mut bytes = bytes.to_vec();
        for _ in 0..random.usize(1..5) {
            let at = random.usize(..bytes.len());
            bytes[at] = *random.choice(letters).unwrap();
        }
        bytes
    };
    let any: Vec<u8> = (0..=255).collect();
    for round in 0..40 {
        let footage = if round % 4 == 0 {
            let tag = String::from_utf8(mutated(b"+553012.5-0131500.0+036.0/", b"+-.0699/e")).unwrap();
            lab.make(&format!("color=gray:s=96x64:d=0.1 -metadata location={tag} in.mkv"));
            "in.mkv"
        } else {
            let xmp = mutated(gimbal(49.0, 120.0).as_bytes(), b"+-.09e\"'<>=\xff");
            lab.write("in.jpg", jpeg((96, 72), &mutated(&tiff(&placed("N", "E")), &any), &xmp));
            "in.jpg"
        };
        lab.ok(&format!("init {round}.toml --from {footage}"));
        assert_eq!(Scene::open(lab.path(&format!("{round}.toml")), &[]).unwrap().summary().pipes, 2);
    }
}
