//! Drawings and models: DXF, LandXML, EPANET, SWMM and IFC.

use crate::lab::Lab;
use crate::survey::{DXF, LANDXML, geojson, holds, import, shapefile, warns};
use proptest::prelude::*;
use serde_json::{Value, json};
use std::f64::consts::PI;

fn drawing(header: &str, entities: &str, objects: &str) -> String {
    let text = format!(
        "0|SECTION|2|HEADER|{header}0|ENDSEC|0|SECTION|2|ENTITIES|{entities}0|ENDSEC|0|SECTION|2|OBJECTS|{objects}0|ENDSEC|0|EOF|"
    );
    text.replace('|', "\r\n")
}

const METRES: &str = "9|$INSUNITS|70|6|";
const LINE: &str = "0|LINE|8|WATER|10|0|20|0|30|-1|11|20|21|0|31|-1|";

#[test]
fn a_drawing_gives_its_code_page_and_its_place_and_names_what_it_hides() {
    let lab = Lab::new();
    let text =
        drawing(&format!("9|$DWGCODEPAGE|3|ANSI_1251|{METRES}"), &LINE.replace("WATER", "Вода"), "0|XRECORD|300|я|");
    let summary = import(&lab, "a.dxf", encoding_rs::WINDOWS_1251.encode(&text).0, "layers = { 'Вода' = 'water' }");
    holds(&summary, [1, 0], 20.0, [200.0; 2]);
    let civil = import(&lab, "a.dxf", drawing(METRES, &format!("{LINE}0|AECC_PIPE|8|SSWR|"), ""), "");
    assert!(warns(&civil, "Civil 3D") && warns(&civil, "LandXML"));

    // North is along the drawing's x, so the line runs north from the reference point.
    let geodata =
        "0|GEODATA|70|2|10|0|20|0|11|400000|21|180000|12|1|22|0|301|<Alias id=\"27700\" type=\"CoordinateSystem\">|";
    let dig = "[[cutaway.dig]]\npolygon = [[-1, 18], [1, 18], [1, 19], [-1, 19]]\ndepth = 2";
    let placed = import(&lab, "a.dxf", drawing(METRES, LINE, geodata), dig);
    assert!(
        placed["crs"] == "EPSG:27700"
            && placed["origin"][1] == 180_000.0
            && placed["conflicts"][0]["distance_m"] == 0.0
    );

    let on_map = "0|LINE|8|WATER|10|500000|20|5500000|11|500019.992|21|5500000|";
    let summary = import(&lab, "a.dxf", drawing("9|$INSUNITS|70|4|", on_map, ""), "crs = 25832");
    holds(&summary, [1, 0], 20.0, [200.0; 2]);
    assert!(warns(&summary, "gives millimetres"));
}

fn binary_drawing() -> Vec<u8> {
    let text = |code: u16, value: &str| [&code.to_le_bytes(), value.as_bytes(), b"\0"].concat();
    let number = |code: u16, value: f64| [&code.to_le_bytes()[..], &value.to_le_bytes()].concat();
    let arc = [text(0, "ARC"), number(10, 5.0), number(20, 5.0), number(40, 10.0), number(50, 0.0), number(51, 90.0)];
    let start = [b"AutoCAD Binary DXF\r\n\x1a\0".to_vec(), text(0, "SECTION"), text(2, "ENTITIES")];
    [start.concat(), arc.concat(), text(0, "ENDSEC"), text(0, "EOF")].concat()
}

#[test]
fn a_binary_drawing_is_read() {
    holds(&import(&Lab::new(), "a.dxf", binary_drawing(), ""), [1, 0], 5.0 * PI, [200.0; 2]);
}

const CURVE: &str = r#"<LandXML><Units><Metric linearUnit="meter" diameterUnit="millimeter"/></Units><PipeNetwork><Structs>
<Struct name="A"><Center>0 20.4</Center></Struct><Struct name="B"><Center>20 0</Center></Struct></Structs>
<Pipes><Units><Metric linearUnit="meter" diameterUnit="meter"/></Units>
<Pipe refStart="A" refEnd="B" length="31.7"><CircPipe diameter="0.3"/><Center>0 0</Center></Pipe></Pipes></PipeNetwork></LandXML>"#;

#[test]
fn a_landxml_curve_keeps_its_course_and_its_own_units() {
    let lab = Lab::new();
    holds(&import(&lab, "a.xml", CURVE, ""), [1, 2], 20.2 * PI / 2.0, [300.0; 2]);
    holds(&import(&lab, "a.xml", CURVE.replace("31.7", "40.4"), ""), [1, 2], 40.4, [300.0; 2]);
    let broken = import(&lab, "a.xml", CURVE.replace(">0 0<", ">NaN NaN<"), "");
    holds(&broken, [1, 2], 20.4_f64.hypot(20.0), [300.0; 2]);
    assert!(warns(&broken, "drawn straight"));
}

const EPANET: &str = "[JUNCTIONS]\n;ID Elev\nA 100\nB 100\n[PIPES]\n1 A B 700 12 100 0 Open ;main\n[PUMPS]\n2 A B HEAD 1\n\
                      [OPTIONS]\nUnits GPM\n[COORDINATES]\nA 1000 0\nB 1300 400\n[VERTICES]\n1 1300 0\n[END]\n";
const SWMM: &str = "[OPTIONS]\nFLOW_UNITS CMS\n[JUNCTIONS]\n\"M 1\" 47 3\nM2 46.5 3.5\n[CONDUITS]\nC1 \"M 1\" M2 50 0.01 0.5 0\n\
                    [XSECTIONS]\nC1 RECT_CLOSED 0.6 0.9 0 0 1\n[COORDINATES]\n\"M 1\" 0 0\nM2 30 40\n";

#[test]
fn hydraulic_models_give_their_units_bends_and_inverts() {
    let lab = Lab::new();
    let summary = import(&lab, "a.inp", EPANET, "");
    holds(&summary, [1, 0], 700.0 * 0.3048, [304.8; 2]);
    assert!(warns(&summary, "1 pumps were skipped") && !warns(&summary, "sketch"));
    assert!(warns(&import(&lab, "a.inp", EPANET.replace("700", "90"), ""), "sketch"));
    for (text, covers) in [
        (SWMM.into(), [1.9, 2.9]),
        (SWMM.replace("0.5 0\n", "48 *\n").replace("CMS", "CMS\nLINK_OFFSETS ELEVATION"), [1.4, 2.9]),
    ] {
        let summary = import(&lab, "a.inp", text, "");
        holds(&summary, [1, 2], 50.0, [900.0; 2]);
        assert_eq!(summary["list"][0]["cover_m"], json!(covers));
    }
}

/// A project in millimetres whose x points north. Its pipe starts 2 m along x, with its axis at the level 48.5.
fn ifc(kind: &str, item: &str) -> String {
    format!(
        "ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;/* a; comment */
#1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);#2=IFCUNITASSIGNMENT((#1));#3=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#4=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,#3);#5=IFCMAPCONVERSION($,#4,500000.,5500000.,50.,0.,1.,0.0009996);
#6=IFCCARTESIANPOINT((0.,0.,0.));#7=IFCCARTESIANPOINT((2000.,0.,-1500.));#8=IFCDIRECTION((1.,0.,0.));#9=IFCDIRECTION((0.,0.,1.));
#10=IFCAXIS2PLACEMENT3D(#7,$,$);#11=IFCLOCALPLACEMENT($,#10);#12=IFCCIRCLEPROFILEDEF(.AREA.,$,$,150.);
#13=IFCCARTESIANPOINT((6000.,0.,0.));#14=IFCPOLYLINE((#6,#13));#15=IFCAXIS2PLACEMENT3D(#6,#8,#9);
#20=IFCSHAPEREPRESENTATION($,'{kind}','',(#50));#21=IFCPRODUCTDEFINITIONSHAPE($,$,(#20));
#22=IFCPIPESEGMENT('a',$,'S\\X2\\00FC\\X0\\d; it''s',$,$,#11,#21,$,$);
#23=IFCDISTRIBUTIONSYSTEM('b',$,$,$,$,$,.SEWAGE.);#24=IFCRELASSIGNSTOGROUP('c',$,$,$,(#22),$,#23);
#30=IFCEXTRUDEDAREASOLID(#12,$,#9,1500.);#31=IFCSHAPEREPRESENTATION($,'Body','',(#30));
#32=IFCPRODUCTDEFINITIONSHAPE($,$,(#31));#33=IFCDISTRIBUTIONCHAMBERELEMENT('d',$,'MH',$,$,#11,#32,$,$);
{item}
ENDSEC;END-ISO-10303-21;"
    )
}

fn cylinder() -> String {
    let corner = |index: usize| {
        let (sin, cos) = (PI / 8.0 * (index / 2) as f64).sin_cos();
        format!("({}.,{:.3},{:.3})", 6000 * (index % 2), 150.0 * cos, 150.0 * sin)
    };
    let points: Vec<String> = (0..32).map(corner).collect();
    let faces: Vec<String> =
        (0..32).map(|face| format!("({},{},{})", face + 1, (face + 1) % 32 + 1, (face + 2) % 32 + 1)).collect();
    format!(
        "#51=IFCCARTESIANPOINTLIST3D(({}));#50=IFCTRIANGULATEDFACESET(#51,$,$,({}),$);",
        points.join(","),
        faces.join(",")
    )
}

#[test]
fn an_ifc_pipe_lies_alike_as_an_axis_an_extrusion_a_swept_disk_and_a_mesh() {
    let lab = Lab::new();
    let mapped = "#51=IFCSWEPTDISKSOLID(#14,150.,$,$,$);#52=IFCSHAPEREPRESENTATION($,'Body','',(#51));#53=IFCREPRESENTATIONMAP($,#52);\
                  #54=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#6,$,$);#50=IFCMAPPEDITEM(#53,#54);";
    let site = "diameter = 0.3\n[site]\norigin = [500000, 5500000]\n[[cutaway.dig]]\npolygon = [[-1, 7], [1, 7], [1, 7.5], [-1, 7.5]]\ndepth = 1";
    for (kind, item) in [
        ("Axis", "#50=IFCPOLYLINE((#6,#13));"),
        ("Body", "#50=IFCEXTRUDEDAREASOLID(#12,#15,#9,6000.);"),
        ("Body", mapped),
        ("Body", &cylinder()),
    ] {
        let summary = import(&lab, "a.ifc", ifc(kind, item), site);
        holds(&summary, [1, 1], 6.0, [300.0; 2]);
        let pipe = &summary["list"][0];
        assert!(
            pipe["name"] == "Süd; it's" && pipe["utility"] == "sewer" && pipe["cover_m"] == json!([1.35, 1.35]),
            "{pipe}"
        );
        assert!(summary["conflicts"][0]["distance_m"] == 0.35 && warns(&summary, "no diameter") == (kind == "Axis"));
    }
    let bend = "#51=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(5000.,5000.,0.),(10000.,0.,0.)));\
                #52=IFCINDEXEDPOLYCURVE(#51,(IFCARCINDEX((1,2,3))),$);#50=IFCSWEPTDISKSOLID(#52,150.,$,$,$);";
    holds(&import(&lab, "a.ifc", ifc("Body", bend), ""), [1, 1], 5.0 * PI, [300.0; 2]);
    for item in ["#50=IFCADVANCEDBREP(#6);", "#50=IFCBOOLEANRESULT(.DIFFERENCE.,#50,#50);"] {
        assert!(warns(&import(&lab, "a.ifc", ifc("Body", item), ""), "1 pipes were skipped"));
    }
}

fn samples() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("a.xml", LANDXML.into()),
        ("a.xml", CURVE.into()),
        ("a.dxf", DXF.replace(' ', "\n").into()),
        ("a.dxf", binary_drawing()),
        ("a.shp", shapefile(&[[[0.0, 0.0], [3.0, 4.0]]])),
        ("a.csv", "x,y,z,code,depth\n0,0,1,A,1\n3,4,1,A,2\n9,9,2,MH,3\n".into()),
        ("a.csv", "wkt,dn\n\"LINESTRING Z (0 0 1,3 4 1)\",90\n".into()),
        ("a.geojson", geojson("EPSG:3857", &[(json!({"dn": 90}), json!([[0, 0, 5], [3, 4, 5]]))]).into()),
        ("a.inp", EPANET.into()),
        ("a.inp", SWMM.into()),
        ("a.ifc", ifc("Body", "#50=IFCEXTRUDEDAREASOLID(#12,#15,#9,6000.);").into()),
        ("a.ifc", ifc("Body", &cylinder()).into()),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_mangled_file_is_read_or_refused_by_name(
        sample: prop::sample::Index,
        at: prop::sample::Index,
        junk in "[0-9e.,\"'<(#é\\n-]{0,3}|NaN|inf|1e308|-1e99",
        whole_number: bool,
    ) {
        let (file, mut bytes) = sample.get(&samples()).clone();
        let (lab, mut at) = (Lab::new(), at.index(bytes.len()));
        let mut end = at + 1;
        if whole_number {
            let is_numeric = |byte: &&u8| byte.is_ascii_digit() || **byte == b'.';
            at += bytes[at..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
            end = at + bytes[at..].iter().take_while(is_numeric).count();
        }
        bytes.splice(at..end, junk.bytes());
        lab.write(file, bytes);
        lab.scene(&format!("[[import]]\nfile = '{file}'"));
        match groundglass::Scene::open(lab.path("scene.toml"), &[]) {
            Ok(scene) => {
                let pipes: Value = serde_json::to_value(scene.pipes()).unwrap();
                // JSON writes null for a number that is not finite.
                prop_assert!(scene.summary().length_m.is_finite() && !pipes.to_string().contains("null"), "{pipes}");
            }
            Err(error) => prop_assert!(error.to_string().contains(file) || error.to_string().contains("below the ground"), "{error}"),
        }
    }
}
