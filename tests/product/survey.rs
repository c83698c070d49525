//! Utility records: formats, coordinate systems, levels, and what is drawn of them.

use crate::lab::{CAMERA, Lab, MAIN, is_blue, pixel_of, seen};
use serde_json::{Value, json};

pub fn import(lab: &Lab, file: &str, text: impl AsRef<[u8]>, keys: &str) -> Value {
    lab.write(file, text);
    lab.write("scene.toml", format!("[[import]]\nfile = '{file}'\n{keys}"));
    lab.check("scene.toml")
}

#[track_caller]
pub fn holds(summary: &Value, counts: [u64; 2], length: f64, diameters: [f64; 2]) {
    let same = summary["pipes"] == counts[0]
        && summary["structures"] == counts[1]
        && summary["diameter_mm"] == json!(diameters);
    assert!(same && (summary["length_m"].as_f64().unwrap() / length - 1.0).abs() < 2e-4, "{summary:#}");
}

pub fn warns(summary: &Value, words: &str) -> bool {
    summary["warnings"].to_string().contains(words)
}

pub fn geojson(crs: &str, features: &[(Value, Value)]) -> String {
    let feature = |(properties, coordinates): &(Value, Value)| {
        let kind = if coordinates[0].is_number() {
            "Point"
        } else if coordinates[0][0].is_number() {
            "LineString"
        } else {
            "MultiLineString"
        };
        json!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}})
    };
    let crs = if crs.is_empty() { Value::Null } else { json!({"type": "name", "properties": {"name": crs}}) };
    format!(
        "{:#}",
        json!({"type": "FeatureCollection", "crs": crs, "features": features.iter().map(feature).collect::<Vec<_>>()})
    )
}

pub const LANDXML: &str = r#"<?xml version="1.0" encoding="ISO-8859-1"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2"><Units><Imperial linearUnit="USSurveyFoot" diameterUnit="inch"/></Units>
<CgPoints><CgPoint name="c">400 500</CgPoint></CgPoints>
<PipeNetworks><PipeNetwork name="N" pipeNetType="storm"><Structs>
<Struct name="A" elevRim="100" elevSump="94"><Center>0 100</Center><CircStruct diameter="48"/><Invert elev="95" refPipe="1"/></Struct>
<Struct name="B" elevRim="100" elevSump="94"><Center>400 400</Center><RectStruct length="3" width="2"/><Invert elev="94" refPipe="1"/></Struct>
<Struct name="C" elevRim="0."><Center pntRef="c"/><Connection/></Struct></Structs><Pipes>
<Pipe name="1" refStart="A" refEnd="B"><CircPipe diameter="12."/></Pipe>
<Pipe name="2" refStart="B" refEnd="C"><EggPipe height="36" span="24"/></Pipe>
<Pipe name="3" refStart="B" refEnd="C"><RectPipe height="24" width="30"/></Pipe>
<Pipe name="4" refStart="B" refEnd="C"><Channel height="12" widthTop="20" widthBottom="10"/></Pipe>
<Pipe name="5" refStart="B" refEnd="Z"><CircPipe diameter="12."/></Pipe>
</Pipes></PipeNetwork></PipeNetworks></LandXML>"#;

#[test]
fn lengths_are_true_ground_metres_in_every_system() {
    let lab = Lab::new();
    let line = |crs: &str, coordinates: Value| {
        import(&lab, "a.geojson", geojson(crs, &[(json!({"DN": "12 in"}), coordinates)]), "")
    };
    // A degree of latitude at 60 degrees north is 111,412.3 m, and one of longitude 55,800.0 m.
    holds(&line("", json!([[10.0, 60.0], [10.0, 60.001], [10.001, 60.001]])), [1, 0], 167.2123, [304.8; 2]);
    holds(
        &line("urn:ogc:def:crs:EPSG::3857", json!([[0.0, 8_399_737.89], [111.319_49, 8_399_737.89]])),
        [1, 0],
        55.8,
        [304.8; 2],
    );
    holds(&line("EPSG:32633", json!([[500_000, 6e6], [500_000, 6_000_999.6]])), [1, 0], 1000.0, [304.8; 2]);
    holds(&line("EPSG:2263", json!([[984_250, 200_000], [985_250, 200_000]])), [1, 0], 304.8, [304.8; 2]);
    holds(&line("local", json!([[[0, 0], [3, 4]], [[10, 0], [10, 5]]])), [1, 0], 10.0, [304.8; 2]);
    lab.write("scene.toml", "[[pipe]]\ndiameter = '1 1/2\"'\ncover = '3 ft'\npath = [[0, 0], [0, 2]]");
    holds(&lab.check("scene.toml"), [1, 0], 2.0, [38.1; 2]);
}

#[test]
fn two_systems_and_the_camera_meet_in_one_frame() {
    let lab = Lab::new();
    // On the equator at the zone's central meridian, a metre of UTM is 1 / 0.9996 on the ground.
    lab.write(
        "a.geojson",
        geojson(
            "",
            &[(
                json!({"diameter_mm": 500, "cover": 0.55}),
                json!([[14.999_982, 0.000_099_5], [15.000_018, 0.000_099_5]]),
            )],
        ),
    );
    lab.write("b.geojson", geojson("EPSG:32633", &[(json!({}), json!([500_003, 8]))]));
    lab.road(480, 270);
    let imports = "[[import]]\nfile = 'a.geojson'\nutility = 'water'\n[[import]]\nfile = 'b.geojson'\n";
    for scene in [format!("{CAMERA}[site]\norigin = [500000, 0]\n"), CAMERA.replace("[0, 0,", "[500000, 0,")] {
        lab.write("scene.toml", scene + imports);
        lab.ok("render scene.toml road.png -o out.png");
        assert!(
            is_blue(seen(&lab.photo("out.png"), [1.0, 11.0, -0.8]))
                && seen(&lab.photo("out.png"), [3.0, 8.0, 0.0])[0] < 110
        );
    }
}

#[test]
fn each_kind_of_level_puts_the_pipe_at_the_same_depth() {
    let lab = Lab::new();
    let dig = "[site]\nground_level = 50\n[[cutaway.dig]]\npolygon = [[4, -1], [6, -1], [6, 1], [4, 1]]\ndepth = 0.5\nclearance = 2";
    let flat = json!([[0, 0], [1, 0], [10, 0]]);
    let at = |z: f64| json!([[0, 0, z], [10, 0, z]]);
    for (properties, line, keys) in [
        (json!({}), at(48.6), ""),
        (json!({}), at(48.4), "level = 'invert'"),
        (json!({}), at(48.8), "level = 'crown'"),
        (json!({}), at(1.2), "level = 'cover'"),
        (json!({"C": 120}), flat.clone(), "cover_field = 'C'\nheight_unit = 'cm'"),
        (json!({"START_INVELEV": 48.4, "END_INVELEV": "48,4", "START_COVELEV": 50}), flat.clone(), ""),
        (json!({}), flat, "cover = 1.2"),
    ] {
        let summary = import(
            &lab,
            "a.geojson",
            geojson("local", &[(properties, line)]),
            &format!("diameter = '400 mm'\n{keys}\n{dig}"),
        );
        assert_eq!(summary["conflicts"][0]["distance_m"], 0.7, "{keys}");
        assert_eq!(warns(&summary, "1 pipes have no depth"), keys == "cover = 1.2");
    }
}

#[test]
fn landxml_gives_every_shape_in_its_own_units_and_says_what_it_skips() {
    let summary = import(&Lab::new(), "a.xml", LANDXML, "");
    holds(&summary, [4, 3], 800.0 * 1200.0 / 3937.0, [304.8, 914.4]);
    assert!(
        warns(&summary, "1 pipes were skipped")
            && warns(&summary, "line 12")
            && warns(&summary, "3 pipes have no depth")
    );
}

#[test]
fn point_lists_are_joined_by_their_code() {
    let lab = Lab::new();
    let list = "1,0,0,9,WM\n2,5,5,10,GS\n3,0,10,9,WM valve\n4,9,9,10,MH\n5,20,0,9,WM B\n6,23,4,9,WM\n7,1,1,9,TREE\n";
    let summary =
        import(&lab, "a.csv", list, "columns = 'PNEZD'\ncodes = { WM = 'water', GS = 'ground', MH = 'manhole' }");
    holds(&summary, [2, 1], 15.0, [200.0; 2]);
    assert!(summary["points"] == 7 && warns(&summary, "TREE, line 7") && warns(&summary, "2 pipes have no diameter"));
    assert!(warns(&import(&lab, "a.csv", list, ""), "taken as PNEZD"));
    let named = "id;y;x;z;code;diameter_mm\n1;6406977,5;157899,0;20,1;GAS;90\n2;6406980,5;157903,0;20,1;GAS;90\n";
    let summary = import(&lab, "a.csv", named, "");
    holds(&summary, [1, 0], 5.0, [90.0; 2]);
    assert_eq!(summary["origin"][0], 157_899.0);
}

pub fn shapefile(lines: &[[[f64; 2]; 2]]) -> Vec<u8> {
    let mut bytes = [9994, 0, 0, 0, 0, 0, 50 + 44 * lines.len() as u32].map(u32::to_be_bytes).concat();
    bytes.extend([[1000, 3].map(u32::to_le_bytes).concat(), vec![0; 64]].concat());
    for (number, line) in (1..).zip(lines) {
        bytes.extend([number, 40].map(u32::to_be_bytes).concat());
        bytes.extend(
            [&3_u32.to_le_bytes()[..], &[0; 32], &[1, 2, 0].map(u32::to_le_bytes).concat(), bytemuck::cast_slice(line)]
                .concat(),
        );
    }
    bytes
}

#[test]
fn a_shapefile_brings_its_projection_and_its_deleted_rows_stay_in_step() {
    let lab = Lab::new();
    let field = [&b"DIAMETER\0\0\0N\0\0\0\0\x04"[..], &[0; 15]].concat();
    lab.write(
        "a.dbf",
        [&b"\x03\x7c\x01\x01\x03\0\0\0\x41\0\x05\0"[..], &[0; 20], &field, b"\r* 100  150 9000\x1a"].concat(),
    );
    lab.write("a.prj", r#"PROJCS["UTM_10N",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["Degree",0.017453292519943295]],PROJECTION["Transverse_Mercator"],PARAMETER["latitude_of_origin",0],PARAMETER["central_meridian",-123],PARAMETER["scale_factor",0.9996],PARAMETER["false_easting",500000],PARAMETER["false_northing",0],UNIT["Meter",1]]"#);
    let whole = shapefile(&[7.0, 999.6, 0.0].map(|length| [[5e5, 5e6], [5e5, 5e6 + length]]));
    let summary = import(&lab, "a.shp", &whole, "diameter_unit = 'mm'");
    holds(&summary, [2, 0], 1000.0, [150.0, 9000.0]);
    assert!(["marked as deleted", "implausible size", "no length in plan"].iter().all(|words| warns(&summary, words)));
    lab.refuses("check scene.toml --set import.0.diameter_field=DIAMTER", &["did you mean `DIAMETER`"]);
    lab.write("a.shp", [&whole[..236], &[0xff, 0xff, 0xff, 0x7f], &whole[240..]].concat());
    lab.refuses("check scene.toml", &["a.shp", "record 2"]);
}

pub const DXF: &str = "0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC 0 SECTION 2 ENTITIES 0 LINE 8 KERB 10 0 20 0 11 7000 21 0 \
    0 LWPOLYLINE 8 GAS 90 2 10 0 20 0 42 1 10 2000 20 0 0 POLYLINE 8 P 66 1 70 8 0 VERTEX 10 0 20 0 30 -900 70 32 \
    0 VERTEX 10 3000 20 4000 30 -900 70 32 0 SEQEND 0 POLYLINE 8 P 66 1 70 16 0 SEQEND 0 CIRCLE 8 MH 40 600 0 ENDSEC 0 EOF ";

#[test]
fn a_drawing_gives_its_pipes_and_not_its_meshes() {
    let (lab, text) = (Lab::new(), DXF.replace(' ', "\n"));
    let summary = import(&lab, "a.dxf", &text, "");
    holds(&summary, [2, 0], 5.0 + std::f64::consts::PI, [200.0; 2]);
    assert!(warns(&summary, "meshes") && warns(&summary, "layer KERB"));
    holds(&import(&lab, "a.dxf", &text, "layers = { KERB = 'water', MH = 'manhole' }"), [1, 1], 7.0, [200.0; 2]);
}

#[test]
fn malformed_and_deeply_nested_files_are_refused_with_their_place() {
    let lab = Lab::new();
    for (file, text, place) in [
        (
            "a.geojson",
            format!("{{\"features\":[\n{{\"type\":\"Feature\",\"properties\":{{\"a\":{}", "[".repeat(200_000)),
            "line 2",
        ),
        (
            "a.geojson",
            "{\"features\":[\n\n{\"type\":\"Feature\",\"geometry\":{\"type\":\"Point\",\"coordinates\":\"x\"}}]}"
                .into(),
            "line 3",
        ),
        ("a.xml", format!("<LandXML>\n{}", "<a b='/>'>".repeat(200_000)), "line 2"),
        ("a.xml", LANDXML.replace("0 100", "0 l00"), "line 5"),
        ("a.xml", LANDXML[..600].into(), "line 7"),
        ("a.csv", "x,y\n1,2\n3,oops\n".into(), "line 3"),
        ("a.dxf", DXF[..200].replace(' ', "\n"), "DXF"),
    ] {
        lab.write(file, text);
        lab.write("scene.toml", format!("[[import]]\nfile = '{file}'"));
        lab.refuses("check scene.toml", &[file, place]);
    }
}

#[test]
fn a_surveyed_slope_carries_cover_and_locate_and_map_coordinates_draw_like_local_ones() {
    let lab = Lab::new();
    lab.road(480, 270);
    let render = |east: f64, north: f64| {
        let corner = |(id, (x, y)): (usize, (f64, f64))| {
            format!("<P id='{id}'>{} {} {}</P>", north + y, east + x, 100.0 + 0.1 * x)
        };
        let points: String =
            [(-30.0, -30.0), (30.0, -30.0), (30.0, 40.0), (-30.0, 40.0)].into_iter().enumerate().map(corner).collect();
        lab.write("a.xml", format!("<LandXML><Units><Metric linearUnit='meter'/></Units><Surface><Pnts>{points}</Pnts><F>0 1 2</F><F>0 2 3</F></Surface></LandXML>"));
        lab.scene(&format!("[site]\norigin = [{east}, {north}, 100]\n[[import]]\nfile = 'a.xml'\n[[pipe]]\nutility = 'water'\ncover = 0.7\npath = [[-4, 11], [4, 11]]"));
        lab.ok("render scene.toml road.png -o out.png");
        lab.photo("out.png")
    };
    let local = render(0.0, 0.0);
    assert!(crate::lab::mean_difference(&local, &render(24_525_600.0, 6_876_900.0)) < 0.05);
    assert!(is_blue(seen(&local, [3.0, 11.0, -0.5])) && is_blue(seen(&local, [-3.0, 11.0, -1.1])));
    let place = lab.numbers("locate scene.toml --size 480x270 --pixel=400,200");
    assert!(place[0] > 1.0 && (place[2] - 0.1 * place[0]).abs() < 1e-3);
}

#[test]
fn check_lists_what_a_dig_hits_or_nears_and_the_picture_marks_it() {
    let lab = Lab::new();
    let pipe = |name: &str, y: f64, more: &str| {
        format!("[[pipe]]\nname = '{name}'\ndiameter = 0.2\ncover = 0.5\npath = [[-9, {y}], [9, {y}]]\n{more}\n")
    };
    let dig =
        "[[cutaway.dig]]\nname = 'Pit'\npolygon = [[-2, 8], [2, 8], [2, 11], [0, 11], [0, 9], [-2, 9]]\ndepth = 1\n";
    lab.scene(
        &[
            pipe("Hit", 10.0, ""),
            pipe("Near", 11.4, ""),
            pipe("Clear", 12.0, ""),
            pipe("Vague", 7.1, "quality = 'QL-B3'"),
            dig.into(),
        ]
        .concat(),
    );
    let listed =
        |conflict: &Value| (conflict["pipe"].as_str().unwrap().to_owned(), conflict["distance_m"].as_f64().unwrap());
    let found: Vec<_> = lab.check("scene.toml")["conflicts"].as_array().unwrap().iter().map(listed).collect();
    assert_eq!(found, [("Hit".into(), 0.0), ("Near".into(), 0.3), ("Vague".into(), 0.8)]);
    lab.road(640, 360);
    lab.ok("render scene.toml road.png -o out.png --set cutaway.kind=dig --layers layers");
    let open = |place: [f64; 3]| lab.layer("main_focus")[pixel_of(place, (640, 360))][0];
    assert_eq!([open([1.0, 10.0, 0.0]), open([-1.0, 8.5, 0.0]), open([-1.0, 10.0, 0.0])], [1.0, 1.0, 0.0]);
    assert!(lab.photo("out.png").pixels().filter(|pixel| matches!(pixel.0, [235..=255, ..110, ..100])).count() > 100);
    lab.refuses("check scene.toml --set cutaway.dig.0.polygon=[[0,0],[2,2],[2,0],[0,3]]", &["cross"]);
}

#[test]
fn check_says_why_nothing_is_in_view_and_draws_a_plan() {
    let lab = Lab::new();
    for (line, cause) in [
        (json!([[180_011, 530_000], [180_011, 530_002]]), "axes seem swapped"),
        (json!([[1_738_845, 590_587], [1_738_850, 590_587]]), "feet were read as metres"),
        (json!([[9e5, 1e3], [9e5, 2e3]]), "different coordinate systems"),
    ] {
        lab.write("a.geojson", geojson("local", &[(json!({}), line)]));
        lab.scene("[site]\norigin = [530000, 180000]\n[[import]]\nfile = 'a.geojson'\nutility = 'water'");
        lab.run("check scene.toml --plan plan.png").is(0, &["no pipe is in view", " m from the camera", cause]);
    }
    assert!(lab.photo("plan.png").pixels().any(|pixel| pixel.0 == [20, 115, 245]));
}

#[test]
fn annotations_are_off_until_asked_for_and_people_pass_in_front_of_marks() {
    let lab = Lab::new();
    lab.scene(&format!("{MAIN}name = '<b>水道</b> Ωé'\nquality = 'QL-B2'"));
    lab.road(640, 360);
    let render = |flags: &str| {
        lab.ok(&format!("render scene.toml road.png -o out.png {flags}"));
        lab.photo("out.png")
    };
    let plain = render("");
    let changed = |flags: &str| render(flags).pixels().zip(plain.pixels()).filter(|(a, b)| a != b).count();
    assert!(
        ["labels", "legend", "marks", "bands"].iter().all(|key| changed(&format!("--set annotate.{key}=true")) > 200)
    );
    // At 0.8 m deep, QL-B2 reaches 0.32 m beyond the pipe. This place is 0.2 m beyond it, square to the line of sight.
    let beside = |level: &str| {
        seen(&render(&format!("--set annotate.bands=true --set pipe.0.quality={level}")), [0.0, 11.21, -0.4])
    };
    assert!(beside("QL-A") == seen(&plain, [0.0, 11.21, -0.4]) && beside("QL-B2")[2] > beside("QL-A")[2] + 8);
    assert_ne!(
        render("--set annotate.labels=true"),
        render("--set annotate.labels=true --set annotate.units=imperial")
    );
    let colour = |flags: &str| seen(&render(&format!("--set pipe.0.utility=telecom {flags}")), [0.0, 11.0, -0.8]);
    assert!(matches!(
        [colour(""), colour("--set look.palette=uk"), colour("--set look.colors.telecom=#ff00ff")],
        [[140..=255, _, ..60], [120..=255, 120..=255, 120..=255], [140..=255, ..60, 140..=255]]
    ));

    let passing = "color=0x787878:s=640x360:r=10:d=3[a];color=0xb02020:s=90x300:r=10:d=3[b];[a][b]overlay=t*200-25:20";
    lab.make(&format!("{passing} -c:v ffv1 in.mkv"));
    lab.ok("render scene.toml in.mkv --at 1.5 -o out.png --set annotate.marks=true --set annotate.bands=true");
    let out = lab.photo("out.png");
    assert!((40..300).all(|y| (290..350).all(|x| crate::lab::apart(out[(x, y)].0, [176, 32, 32]) < 5)));
}
