//! What is exported, as other programs read it and as it imports back.

use crate::lab::{CAMERA, Lab, is_blue, seen};
use serde_json::Value;

const SITE: &str = r##"
[[pipe]]
name = "Main <A> & \"B\" 100% + ^ü"
utility = "water"
diameter = 0.5
cover = 0.6
material = "DI"
owner = "Städtische Werke"
quality = "PAS 128 QL-A"
path = [[-2, 11], [2, 11], [30, 25]]
[[pipe]]
shape = "egg"
height = 0.9
tolerance = 0.2
color = "#123456"
path = [[4, 2, -2.5], [5, 30, -1.5]]
[[structure]]
name = "MH 1"
utility = "sewer"
position = [4, 2]
size = [1.2, 1.8]
heading = 30
depth = 3.2
[[cutaway.dig]]
name = "Pit"
polygon = [[-1, 10], [1, 10], [1, 12], [-1, 12]]
depth = 0.4
clearance = 0.3
[[import]]
file = "gas.csv"
"##;

fn site(lab: &Lab, place: &str, [east, north]: [f64; 2], step: f64) {
    lab.write("gas.csv", format!("wkt,utility\n\"LINESTRING({east} {north},{} {north})\",gas\n", east + step));
    lab.scene(&format!("[site]\n{place}\nground_slope = [0.02, -0.01]\n{SITE}"));
}

#[track_caller]
fn agrees(own: &Value, wanted: &Value, what: &str) {
    match (own, wanted) {
        (Value::Array(own), Value::Array(wanted)) if own.len() == wanted.len() => {
            own.iter().zip(wanted).for_each(|(own, wanted)| agrees(own, wanted, what));
        }
        (Value::Object(own), Value::Object(wanted)) => {
            // A shift on the way through WGS 84 is real, and a record's place is in the new file.
            let kept = |key: &&String| !["source", "datum_shift_m"].contains(&key.as_str());
            let keys = own.keys().chain(wanted.keys()).filter(kept);
            keys.for_each(|key| {
                agrees(
                    own.get(key).unwrap_or(&Value::Null),
                    wanted.get(key).unwrap_or(&Value::Null),
                    &format!("{what}.{key}"),
                )
            });
        }
        (Value::Number(own), Value::Number(wanted)) => {
            assert!((own.as_f64().unwrap() - wanted.as_f64().unwrap()).abs() < 0.002, "{what}: {own} against {wanted}");
        }
        _ => assert_eq!(own, wanted, "{what}"),
    }
}

/// The features of a scene, in its own coordinates, as GDAL reads them from a GeoPackage.
fn features(lab: &Lab, scene: &str) -> Value {
    lab.ok(&format!("export {scene} -o compared.gpkg"));
    let layer = |name: &str| {
        serde_json::from_str::<Value>(&lab.tool("ogr2ogr", &format!("-f GeoJSON /vsistdout/ compared.gpkg {name}")))
    };
    ["pipes", "structures", "digs"].map(|name| layer(name).unwrap()["features"].clone()).into()
}

#[test]
fn every_format_imports_back_the_same() {
    let places = [
        ("crs = 'EPSG:27700'\norigin = [530000, 180000, 21.5]", [530_000.0, 180_005.0], 9.0),
        ("crs = 'EPSG:2263'\norigin = [990000, 200000, 65]", [990_000.0, 200_015.0], 30.0),
        ("crs = 'EPSG:4326'\norigin = [151.2, -33.87, 12]", [151.2, -33.86995], 0.0001),
        ("origin = [0, 0, 0]", [0.0, 5.0], 9.0),
    ];
    let lab = Lab::new();
    for (place, start, step) in places {
        site(&lab, place, start, step);
        let (wanted, conflicts) = (features(&lab, "scene.toml"), lab.check("scene.toml")["conflicts"].clone());
        assert_eq!(wanted[0][2]["properties"]["assumed"], "size and depth");
        for format in ["gpkg", "geojson", "kml", "dxf", "glb"] {
            if format == "kml" && !place.contains("crs") {
                lab.refuses("export scene.toml -o out.kml", &["KML needs a place on the globe"]);
                continue;
            }
            lab.ok(&format!("export scene.toml -o out.{format}"));
            lab.write("back.toml", format!("[site]\n{place}\n[[import]]\nfile = 'out.{format}'\n"));
            agrees(&features(&lab, "back.toml"), &wanted, &format!("{place} {format}"));
            agrees(&lab.check("back.toml")["conflicts"][0], &conflicts[0], format);
        }
    }
}

#[test]
fn other_programs_find_a_pipe_where_the_scene_has_it() {
    let lab = Lab::new();
    // On its central meridian, UTM's metres are 0.9996 of true ones.
    lab.scene("[site]\ncrs = 'EPSG:32633'\norigin = [500000, 6000000, 40]\n[[pipe]]\ndiameter = 0.4\ncover = 1\npath = [[0, 1000], [50, 1000]]");
    for (format, system) in [("gpkg", ""), ("geojson", ""), ("kml", ""), ("dxf", "-s_srs EPSG:32633")] {
        lab.ok(&format!("export scene.toml -o out.{format}"));
        let layer = if format == "gpkg" { "pipes" } else { "" };
        let read =
            lab.tool("ogr2ogr", &format!("-f GeoJSON {system} -t_srs EPSG:32633 /vsistdout/ out.{format} {layer}"));
        let line = &serde_json::from_str::<Value>(&read).unwrap()["features"][0]["geometry"]["coordinates"];
        agrees(line, &serde_json::json!([[500_000.0, 6_000_999.6, 38.8], [500_049.98, 6_000_999.6, 38.8]]), format);
    }
    lab.refuses("export scene.toml -o out.shp", &[".gpkg"]);
}

#[test]
fn an_exported_model_shows_its_pipe_in_place() {
    let lab = Lab::new();
    lab.road(640, 480);
    lab.ok("export scene.toml -o out.glb");
    lab.write("model.toml", format!("{CAMERA}[[model]]\nfile = 'out.glb'\n"));
    lab.ok("render model.toml road.png -o out.png");
    let out = lab.photo("out.png");
    assert!(
        [-1.7, 1.7].iter().all(|&x| is_blue(seen(&out, [x, 11.0, -0.8]))) && !is_blue(seen(&out, [2.4, 11.0, -0.8]))
    );
}
