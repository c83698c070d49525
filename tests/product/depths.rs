//! Levels and depths: each is kept where it was measured, and doubt makes a pipe shallower.

use crate::lab::Lab;
use crate::survey::{geojson, import, warns};
use serde_json::{Value, json};

const STREET: &str = "[site]\ncrs = 'local'\norigin = [0, 0, 30]\n";

#[track_caller]
fn lies(summary: &Value, covers: [f64; 2], assumed: bool) {
    let pipe = &summary["list"][0];
    assert!(
        pipe["cover_m"] == json!(covers) && pipe["assumed"].to_string().contains("its depth") == assumed,
        "{summary:#}"
    );
}

fn list(headings: &str, cells: [&str; 3], keys: &str) -> Value {
    let rows: String = (0..3).map(|row| format!("{row},{},0,GAS,{}\n", 10 * row, cells[row])).collect();
    import(
        &Lab::new(),
        "a.csv",
        format!("Point,Easting,Northing,Code,{headings}\n{rows}"),
        &format!("diameter = 0.4\n{keys}\n{STREET}"),
    )
}

fn line(fields: Value, heights: [f64; 3]) -> Value {
    let points: Vec<[f64; 3]> = (0..3).map(|index| [8.0 * index as f64, 0.0, heights[index]]).collect();
    let mut fields = fields;
    fields["name"] = json!("W7");
    import(&Lab::new(), "a.geojson", geojson("local", &[(fields, json!(points))]), &format!("diameter = 0.4\n{STREET}"))
}

#[test]
fn headings_say_what_a_level_is_and_its_unit() {
    lies(&list("Invert", ["28", "28.5", "28"], ""), [1.1, 1.6], false);
    lies(&list("Top of pipe", ["28", "28.5", "28"], ""), [1.5, 2.0], false);
    lies(&list("Elevation,IL", ["30,28", "30,28.5", "30,28"], ""), [1.1, 1.6], false);
    lies(&list("Depth (cm)", ["140", "40", "90"], ""), [0.4, 1.4], false);
    lies(&list("Depth to invert [ft]", ["5", "5", "10"], ""), [1.124, 2.648], false);
    lies(&list("Invert,Diameter (mm)", ["28,300", "28,900", "28,300"], ""), [1.1, 1.1], false);
}

#[test]
fn a_depth_at_each_point_is_kept_at_each_point() {
    for keys in ["level = 'ground'", ""] {
        lies(&list("Elevation,Depth [m]", ["30,1.4", "30,0.4", "30,0.9"], keys), [0.4, 1.4], false);
    }
    let units_below = "WKT,depth\n,cm\n\"LINESTRING (0 0, 9 0)\",140\n";
    lies(&import(&Lab::new(), "a.csv", units_below, ""), [1.4, 1.4], false);
    let uncoded = import(&Lab::new(), "a.csv", "x,y,depth\n0,0,1.4\n9,0,0.4\n", "utility = 'gas'");
    lies(&uncoded, [0.4, 1.4], false);
    lies(&line(json!({"US_DEPTH": 1.4, "DS_DEPTH": 2.4}), [0.0; 3]), [1.0, 2.0], false);
    lies(&line(json!({"UPELEV": 28.6, "DOWNELEV": 28.1}), [0.0; 3]), [1.0, 1.5], false);
}

#[test]
fn an_absurd_level_counts_as_none_and_its_pipe_is_named() {
    for (fields, heights, covers) in [
        (json!({}), [29.0, 0.0, 29.0], [0.8, 0.8]),
        (json!({}), [29.3, 29.3, 2.93], [0.5, 0.5]),
        (json!({}), [28.0, 28.0, 21.0], [0.8, 1.8]),
        (json!({}), [95.0, 95.0, 95.0], [0.8, 0.8]),
        (json!({"depth": 120}), [0.0; 3], [0.8, 0.8]),
        (json!({"cover": 0.6}), [27.0; 3], [0.6, 0.6]),
    ] {
        let summary = line(fields, heights);
        lies(&summary, covers, true);
        assert!(warns(&summary, "`W7`, feature 1"), "{summary:#}");
    }
    lies(&line(json!({}), [-0.012; 3]), [0.8, 0.8], true);
    // A drop at a manhole is steep, and true.
    let drop = geojson("local", &[(json!({}), json!([[0, 0, 29], [9, 0, 29], [9.2, 0, 25]]))]);
    lies(&import(&Lab::new(), "a.geojson", drop, STREET), [0.9, 4.9], false);
}

#[test]
fn under_a_guessed_ground_every_depth_is_assumed_and_hills_do_not_bury_pipes() {
    let pipe = |x: f64, z: f64| (json!({}), json!([[x, 0, z], [x + 10.0, 0, z]]));
    let summary = import(
        &Lab::new(),
        "a.geojson",
        geojson("local", &[pipe(0.0, 400.0), pipe(500.0, 412.0), pipe(1000.0, 400.0)]),
        "",
    );
    let first = &summary["list"][0];
    assert!(
        first["cover_m"][1].as_f64().unwrap() < 1.1 && first["assumed"].to_string().contains("ground's level"),
        "{summary:#}"
    );
}

#[test]
fn check_lists_each_pipe_with_its_source() {
    let lab = Lab::new();
    lab.write("a.csv", b"x;y;z;code\n0;0;-1,0;Wasser S\xfcd\n10;0;-1,5;Wasser S\xfcd\n");
    lab.write("scene.toml", "[[import]]\nfile\u{a0}=\u{a0}'a.csv'\n\n[[pipe]]\nname = 'Own'\ndiameter = 0.1\ncover = 2\npath = [[0, 0], [1, 0]]");
    lab.run("check scene.toml --list").is(
        0,
        &[
            "pipe: Own (unknown; scene.toml, line 4): 100 mm, cover 2.00 to 2.00 m\n",
            "pipe: Wasser Süd (unknown; a.csv, line 2): 200 mm, cover 0.90 to 1.40 m; assumed: its size\n",
            "code page is guessed as windows-125",
        ],
    );
}
