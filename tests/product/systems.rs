//! Coordinate systems, datums and units. PROJ's and GDAL's own tools give the right answers.

use crate::lab::Lab;
use crate::survey::{geojson, import, warns};
use serde_json::{Value, json};

/// A system, and a longitude and latitude in it.
const SYSTEMS: [(u32, f64, f64); 20] = [
    (27700, -0.12, 51.5),
    (2157, -6.26, 53.35),
    (29903, -5.93, 54.6),
    (2154, 2.35, 48.85),
    (28992, 4.9, 52.37),
    (31370, 4.35, 50.85),
    (25832, 8.68, 50.11),
    (31467, 9.18, 48.78),
    (2056, 7.45, 46.95),
    (5514, 14.42, 50.08),
    (3006, 18.07, 59.33),
    (2180, 21.01, 52.23),
    (2263, -73.98, 40.75),
    (2229, -118.24, 34.05),
    (26917, -79.38, 43.65),
    (31983, -46.63, -23.55),
    (28355, 144.96, -37.81),
    (2193, 174.76, -36.85),
    (6677, 139.69, 35.69),
    (3414, 103.85, 1.29),
];

fn cs2cs(lab: &Lab, code: u32, longitude: f64, latitude: f64) -> [f64; 2] {
    lab.write("place.txt", format!("{latitude} {longitude}\n"));
    let out = lab.tool("cs2cs", &format!("-f %.4f EPSG:4326 EPSG:{code} place.txt"));
    let numbers: Vec<f64> = out.split_whitespace().map(|number| number.parse().unwrap()).collect();
    let is_north_first = [31467, 3006, 2180, 2193, 6677, 3414].contains(&code);
    if is_north_first { [numbers[1], numbers[0]] } else { [numbers[0], numbers[1]] }
}

/// A dig of 4 cm square at the origin, which tells how far the pipes are from it.
const PROBE: &str = "[[cutaway.dig]]\npolygon = [[-0.02, -0.02], [0.02, -0.02], [0.02, 0.02], [-0.02, 0.02]]\n\
                     depth = 3\nclearance = 0.1\n";

#[test]
fn a_point_lands_alike_as_degrees_by_code_and_by_an_esri_prj() {
    let lab = Lab::new();
    for (code, longitude, latitude) in SYSTEMS {
        let [east, north] = cs2cs(&lab, code, longitude, latitude);
        // Each is an upright pipe, 2 mm thick.
        let riser = |x: f64, y: f64| [(json!({"diameter": "2 mm"}), json!([[x, y, -1], [x, y, -2]]))];
        lab.write("a.geojson", geojson("", &riser(longitude, latitude)));
        lab.write("b.geojson", geojson(&format!("EPSG:{code}"), &riser(east, north)));
        lab.tool("ogr2ogr", "-overwrite c.shp b.geojson");
        assert!(!lab.text("c.prj").contains("AUTHORITY"));
        let imports: String =
            ["a.geojson", "b.geojson", "c.shp"].map(|file| format!("[[import]]\nfile = '{file}'\n")).concat();
        lab.write("scene.toml", format!("[site]\ncrs = {code}\norigin = [{east}, {north}]\n{imports}{PROBE}"));
        let summary = lab.check("scene.toml");
        let near = |conflict: &&Value| conflict["distance_m"].as_f64().unwrap() < 0.02;
        assert_eq!(summary["conflicts"].as_array().unwrap().iter().filter(near).count(), 3, "{code}: {summary:#}");
        assert_eq!(summary["list"][2]["datum_shift_m"], 0.0, "{code}");
    }
}

#[test]
fn a_datum_shift_is_named_and_its_accuracy_widens_the_dig_check() {
    let lab = Lab::new();
    let [east, north] = cs2cs(&lab, 27700, -0.12, 51.5);
    let site = format!("[site]\ncrs = 27700\norigin = [{}, {north}]\n{PROBE}", east + 1.5);
    let summary = import(
        &lab,
        "a.geojson",
        geojson("", &[(json!({"cover": 1}), json!([[-0.12, 51.5], [-0.12, 51.5001]]))]),
        &site,
    );
    assert!(warns(&summary, "OSGB36 to WGS 84") && warns(&summary, "stated accuracy is"), "{summary:#}");
    let accuracy = summary["list"][0]["datum_shift_m"].as_f64().unwrap();
    assert!(accuracy >= 1.0 && summary["conflicts"][0]["by_tolerance"] == true);
    let line = json!([[east, north], [east, north + 10.0]]);
    let unshifted = import(&lab, "a.geojson", geojson("EPSG:27700", &[(json!({"cover": 1}), line)]), &site);
    assert!(unshifted["conflicts"] == json!([]) && !warns(&unshifted, "datum"));
}

#[test]
fn levels_take_the_unit_of_their_vertical_system_or_of_the_site() {
    let lab = Lab::new();
    let cover = |crs: &str, fields: Value, line: Value, site: &str| {
        let summary =
            import(&lab, "a.geojson", geojson(crs, &[(fields, line)]), &format!("diameter = 0.2\n[site]\n{site}"));
        (summary["list"][0]["cover_m"][0].as_f64().unwrap(), summary)
    };
    let (utm, plane) = (
        json!([[583_000, 4_507_000, 15], [583_020, 4_507_000, 15]]),
        json!([[987_000, 212_000, 15], [987_060, 212_000, 15]]),
    );
    // Five feet are 1.524 m.
    let compound = "urn:ogc:def:crs,crs:EPSG::26918,crs:EPSG::6360";
    assert_eq!(cover(compound, json!({}), utm.clone(), "ground_level = '20 us-ft'").0, 1.424);
    assert_eq!(cover("ESRI:102718", json!({}), plane, "origin = [987030, 212000, 20]").0, 1.424);
    let fields = json!({"UPINV": 15, "DNINV": 15, "UPRIM": 20, "DNRIM": 20});
    let (found, summary) = cover("", fields, json!([[-73.98, 40.75], [-73.9798, 40.75]]), "crs = 2263");
    assert!(found == 1.324 && warns(&summary, "taken as the site's, feet"));
    assert!(warns(&cover(compound, json!({}), utm, "crs = 'EPSG:26918+5702'").1, "not converted"));
}

#[test]
fn numbers_that_cannot_be_what_they_claim_are_caught() {
    let lab = Lab::new();
    let length = |summary: &Value| summary["length_m"].as_f64().unwrap();
    // A degree of longitude at 60 degrees north is 55,800 m.
    for keys in ["", "crs = 'EPSG:25832'"] {
        let summary = import(&lab, "a.csv", "X,Y,code\n10.000,60,WM\n10.001,60,WM\n", keys);
        assert!((length(&summary) - 55.8).abs() < 0.01 && warns(&summary, "can only be degrees"));
    }
    let summary = import(&lab, "a.geojson", geojson("", &[(json!({}), json!([[5, 5], [25, 5]]))]), "");
    assert!(length(&summary) == 20.0 && warns(&summary, "plain grid"));
    let in_feet = geojson("EPSG:27700", &[(json!({}), json!([[1_738_845, 590_587], [1_738_850, 590_587]]))]);
    let summary = import(&lab, "a.geojson", in_feet, "");
    assert!(warns(&summary, "outside the area of EPSG:27700") && warns(&summary, "would fit as feet"), "{summary:#}");
}

#[test]
fn a_receivers_export_gives_its_system_or_its_unit() {
    let lab = Lab::new();
    let list = |grid: [&str; 2], system: &str| {
        let header = "Name,Code,Easting,Northing,Longitude,Latitude,CS name";
        let text = format!(
            "{header}\n1,WM,{},-73.9900750,40.7485671,{system}\n2,WM,{},-73.9897141,40.7485671,{system}\n",
            grid[0], grid[1]
        );
        let summary = import(&lab, "a.csv", text, "");
        assert!((summary["length_m"].as_f64().unwrap() - 30.48).abs() < 0.02, "{summary:#}");
        summary["crs"].clone()
    };
    let feet = ["987000,212000", "987100,212000"];
    assert_eq!(list(feet, "NAD83 / New York Long Island (ftUS)"), "EPSG:2263");
    assert_eq!(list(feet, "Our own grid"), "local");
    assert_eq!(list([",", ","], "Global CS"), "EPSG:4326");
}
