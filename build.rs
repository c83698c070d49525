//! Finds PROJ, which `src/gis/proj.rs` calls directly.

fn main() {
    // 7.1 brought proj_get_suggested_operation, and 8.0 proj_crs_get_datum_forced.
    if let Err(error) = pkg_config::Config::new().atleast_version("8.0").probe("proj") {
        println!("cargo::error=PROJ 8.0 or later is needed; run scripts/setup.sh, or install libgdal-dev");
        eprintln!("{error}");
    }
}
