//! The formats that GDAL reads, in files that its own tools write, and what an input may not make it do.

use crate::lab::Lab;
use crate::survey::{geojson, holds, import, warns};
use serde_json::{Value, json};
use std::net::TcpListener;

/// A main of 20 m on the central meridian of its zone, where the grid's scale is 0.9996.
fn main_in(lab: &Lab, name: &str) {
    let fields = json!({"name": name, "DIAM_MM": 150, "COVER": 1.25});
    lab.write(
        "main.geojson",
        geojson("EPSG:25832", &[(fields, json!([[500_000, 5_500_000], [500_019.992, 5_500_000]]))]),
    );
}

fn open(lab: &Lab, file: &str, keys: &str) -> Value {
    lab.write("scene.toml", format!("[[import]]\nfile = '{file}'\n{keys}"));
    lab.check("scene.toml")
}

/// An archive, by a writer other than GDAL's.
fn zip(files: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        std::io::Write::write_all(&mut archive, bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn every_gis_format_gives_the_same_pipe() {
    let lab = Lab::new();
    main_in(&lab, "Süd");
    let mapinfo = "-lco ENCODING=CP1252 -lco BOUNDS=400000,5400000,600000,5600000";
    for (file, options) in [
        ("a.gpkg", ""),
        ("a.gdb", "-f OpenFileGDB"),
        ("a.tab", mapinfo),
        ("a.mif", "-lco ENCODING=CP1252"),
        ("a.gml", ""),
        ("a.kml", "-f LIBKML"),
        ("a.kmz", "-f LIBKML"),
        ("a.shp", ""),
        ("a.shp.zip", ""),
        ("b.csv", "-lco GEOMETRY=AS_WKT -lco CREATE_CSVT=YES"),
    ] {
        lab.tool("ogr2ogr", &format!("{options} {file} main.geojson"));
        let summary = open(&lab, file, "");
        holds(&summary, [1, 0], 20.0, [150.0; 2]);
        assert!(summary["list"][0]["name"] == "Süd" && summary["list"][0]["cover_m"][0] == 1.25, "{file}: {summary:#}");
    }
    let tables = std::fs::read_dir(lab.path("a.gdb"))
        .unwrap()
        .map(|entry| format!("a.gdb/{}", entry.unwrap().file_name().display()));
    let names: Vec<String> = tables.collect();
    lab.write("b.zip", zip(&names.iter().map(|name| (&**name, lab.bytes(name))).collect::<Vec<_>>()));
    holds(&open(&lab, "b.zip", ""), [1, 0], 20.0, [150.0; 2]);
}

#[test]
fn several_layers_are_listed_and_can_be_chosen() {
    let lab = Lab::new();
    main_in(&lab, "W1");
    lab.write("lid.geojson", geojson("EPSG:25832", &[(json!({"kind": "lid"}), json!([500_000, 5_500_000]))]));
    for arguments in [
        "a.gpkg main.geojson -nln gas_mains",
        "-update a.gpkg main.geojson -nln kerbs",
        "-update a.gpkg lid.geojson -nln lids",
    ] {
        lab.tool("ogr2ogr", arguments);
    }
    assert!(warns(&open(&lab, "a.gpkg", ""), "gas_mains (1), kerbs (1), lids (1)"));
    for keys in
        ["layers = ['gas*', 'lids']", "layers = { gas_mains = 'gas', lids = 'manhole' }\ndiameter_field = 'diam_mm'"]
    {
        let summary = open(&lab, "a.gpkg", keys);
        holds(&summary, [1, 1], 20.0, [150.0; 2]);
        assert!(warns(&summary, "were skipped: kerbs") && summary["list"][0]["utility"] == "gas");
        assert_eq!(summary["list"][0]["row"], "feature 1 of gas_mains");
    }
}

#[test]
fn a_shapefiles_names_come_in_its_code_page() {
    let lab = Lab::new();
    for (name, encoding, keep_page) in
        [("水道管", "CP932", true), ("Водопровод", "LDID/201", true), ("Водопровод главный", "CP1251", false)]
    {
        main_in(&lab, name);
        lab.tool("ogr2ogr", &format!("-overwrite -lco ENCODING={encoding} a.shp main.geojson"));
        if !keep_page {
            std::fs::remove_file(lab.path("a.cpg")).unwrap();
        }
        let summary = open(&lab, "a.shp", "");
        assert!(summary["list"][0]["name"] == name && warns(&summary, "guessed") != keep_page, "{summary:#}");
    }
}

fn kml(inner: &str) -> String {
    format!("<?xml version='1.0'?><kml xmlns='http://www.opengis.net/kml/2.2'><Document>{inner}</Document></kml>")
}

const KML_LINE: &str = "<LineString><coordinates>10,60,0 10.001,60,0</coordinates></LineString>";

#[test]
fn kml_gives_the_fields_of_its_description() {
    let table = "<table><tr><td><b>Size</b></td><td>DN300</td></tr><tr><td>Invert up / down</td><td>48.7 / 48.2 m</td></tr></table>";
    let text = kml(&format!(
        "<Placemark><name>S&amp;1</name><description><![CDATA[{table}]]></description>{KML_LINE}</Placemark>"
    ));
    let summary = import(&Lab::new(), "a.kml", text, "[site]\nground_level = 50");
    holds(&summary, [1, 0], 55.8, [300.0; 2]);
    assert!(summary["list"][0]["name"] == "S&1" && summary["list"][0]["cover_m"] == json!([1.0, 1.5]));
}

#[test]
fn a_geotiff_is_the_ground() {
    let lab = Lab::new();
    // It rises by a tenth to the east, and has a gap.
    let grid = "ncols 3\nnrows 3\nxllcorner 499985\nyllcorner 5499985\ncellsize 10\nNODATA_value -1\n49 50 51\n49 50 51\n49 50 -1\n";
    lab.write("ground.asc", grid);
    lab.tool("gdal_translate", "-a_srs EPSG:25832 ground.asc ground.tif");
    let line = json!([[499_992, 5_500_002, 48], [500_006, 5_500_002, 48]]);
    let summary =
        import(&lab, "a.geojson", geojson("EPSG:25832", &[(json!({}), line)]), "[[import]]\nfile = 'ground.tif'");
    assert_eq!(summary["list"][0]["cover_m"], json!([1.1, 2.5]));
}

#[test]
fn what_cannot_be_read_is_named_with_what_to_export() {
    let lab = Lab::new();
    for (file, bytes, words) in [
        ("a.dwg", b"AC1032".to_vec(), "save it as DXF"),
        ("a.zip", zip(&[("plan.dwg", vec![1])]), "save it as DXF"),
        ("a.zip", zip(&[("inner.zip", zip(&[("a.csv", vec![1])]))]), "archive within an archive"),
        ("a.zip", zip(&[("a.geojson", vec![b' '; 513 << 20])]), "512 MiB once unpacked"),
        ("a.zip", zip(&[("a.csv", vec![b'1'; 999])])[..60].into(), "not a whole zip"),
        ("a.kmz", zip(&[("doc.kml", "<Folder>".repeat(100_000).into())]), "nested over"),
        ("a.gpkg", b"SQLite format 3\0".to_vec(), "no GeoPackage"),
    ] {
        lab.write(file, bytes);
        lab.write("scene.toml", format!("[[import]]\nfile = '{file}'"));
        lab.refuses("check scene.toml", &[file, words]);
    }
}

#[test]
fn an_input_opens_no_address_and_no_other_file() {
    let (lab, server) = (Lab::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let address = format!("http://{}", server.local_addr().unwrap());
    let (sender, calls) = std::sync::mpsc::channel();
    std::thread::spawn(move || server.incoming().try_for_each(|_| sender.send(())));
    main_in(&lab, "Secret");
    let other = lab.path("main.geojson").display().to_string();
    let vrt = |source: &str| {
        format!(
            "<OGRVRTDataSource><OGRVRTLayer name='main'><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
        )
    };
    let gml = format!(
        "<wfs:FeatureCollection xmlns:wfs='http://www.opengis.net/wfs' xmlns:gml='http://www.opengis.net/gml' \
         xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xmlns:xlink='http://www.w3.org/1999/xlink' \
         xsi:schemaLocation=\"a {address}/wfs?SERVICE=WFS&amp;VERSION=1.0.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=a\">\
         <gml:featureMember><a><b xlink:href='{address}/b.gml#1'/><g><gml:Point srsName='{address}/crs'>\
         <gml:pos>1 2</gml:pos></gml:Point></g></a></gml:featureMember></wfs:FeatureCollection>"
    );
    let esri = json!({"geometryType": "esriGeometryPolyline", "spatialReference": {"wkid": 4326}, "exceededTransferLimit": true,
        "fields": [], "features": [{"attributes": {}, "geometry": {"paths": [[[10, 60], [10.001, 60]]]}}]});
    let linked =
        json!({"type": "FeatureCollection", "crs": {"type": "link", "properties": {"href": address}}, "features": []});
    let link = format!("<NetworkLink><Link><href>{address}/a.kml</href></Link></NetworkLink>");
    let styled = format!("<Placemark><styleUrl>{address}/s.kml#a</styleUrl>{KML_LINE}</Placemark>");
    let mut files: Vec<(String, String, &str)> = vec![
        ("a.kml".into(), kml(&(link + &styled)), "links to other files"),
        ("a.json".into(), esri.to_string(), "more features"),
        ("a.geojson".into(), linked.to_string(), ""),
        ("a.gml".into(), gml, ""),
        ("a.xml".into(), format!("<!DOCTYPE a [<!ENTITY b SYSTEM '{address}'>]><LandXML>&b;</LandXML>"), "DOCTYPE"),
        ("a.tab".into(), format!("!Table\nOpen Table \"{other}\" Hide\nCreate View a As\n"), "view of other"),
    ];
    for extension in ["vrt", "gpkg", "gml", "kml", "tab", "tif", "json"] {
        files.push((format!("b.{extension}"), vrt(&format!("/vsicurl/{address}/a.geojson")), ""));
        files.push((format!("c.{extension}"), vrt(&other), ""));
    }
    let run = |file: &str, keys: &str| {
        lab.write("scene.toml", format!("[[import]]\nfile = '{file}'\n{keys}"));
        let mut command = lab.command("check scene.toml --list");
        crate::lab::Outcome::of(command.env("PROJ_NETWORK", "ON").env("PROJ_NETWORK_ENDPOINT", &address))
    };
    for (file, text, words) in files {
        lab.write(&file, text);
        let outcome = run(&file, "");
        assert!(!outcome.out.contains("Secret") && (outcome.out + &outcome.err).contains(words), "{file}");
    }
    run(&format!("/vsicurl/{address}/a.gpkg"), "").is(2, &["no such file"]);
    // The best shift into Britain's system needs a grid, which PROJ would fetch.
    lab.write("a.geojson", geojson("", &[(json!({}), json!([[-0.12, 51.5], [-0.12, 51.5001]]))]));
    run("a.geojson", "[site]\ncrs = 27700\norigin = [530000, 180000]").is(0, &["datum shift"]);
    assert!(calls.try_recv().is_err());
    // GDAL on its own does call, so the server can tell.
    lab.program("ogrinfo", "b.vrt main").env("NO_PROXY", "127.0.0.1").output().unwrap();
    assert!(calls.recv_timeout(std::time::Duration::from_secs(60)).is_ok());
}
