//! What GDAL may see and do while it reads one input.
//!
//! - Files are copied into a folder in memory, so it finds no neighbour that we did not give it, and writes nothing.
//! - Only the [`Driver`] for the file's format may open it. That leaves out VRT, which can name any file or address.
//! - Every HTTP request is refused, and so is every `/vsicurl/` path.
//!
//! All of this holds for the calling thread only, so a program that also uses GDAL is not disturbed.

use gdal::{Dataset, DatasetOptions, GdalOpenFlags};
use gdal_sys::{CPLErr, CPLErrorNum};
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering};

/// The formats that GDAL may read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Driver {
    Shapefile,
    GeoPackage,
    FileGeodatabase,
    MapInfo,
    Kml,
    Gml,
    EsriJson,
    Dxf,
    GeoTiff,
    /// Any of [`PICTURES`].
    Picture,
}

/// The drivers of pictures that hold all of their own pixels. A GDAL may lack some.
const PICTURES: [&str; 10] = ["GTiff", "PNG", "JPEG", "JP2OpenJPEG", "WEBP", "BMP", "GIF", "GPKG", "ECW", "MrSID"];

impl Driver {
    /// What a message calls a file of this format.
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Shapefile => "shapefile",
            Self::GeoPackage => "GeoPackage",
            Self::FileGeodatabase => "file geodatabase",
            Self::MapInfo => "MapInfo table",
            Self::Kml => "KML file",
            Self::Gml => "GML file",
            Self::EsriJson => "Esri JSON file",
            Self::Dxf => "DXF drawing",
            Self::GeoTiff | Self::Picture => "GeoTIFF",
        }
    }

    /// GDAL's name for it, and its options.
    fn terms(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Shapefile => ("ESRI Shapefile", &[]),
            Self::GeoPackage => ("GPKG", &[]),
            Self::FileGeodatabase => ("OpenFileGDB", &[]),
            Self::MapInfo => ("MapInfo File", &[]),
            // GDAL's other KML driver drops a placemark's fields.
            Self::Kml => ("LIBKML", &[]),
            Self::Gml => ("GML", &["DOWNLOAD_SCHEMA=NO", "WRITE_GFS=NO", "FORCE_SRS_DETECTION=YES"]),
            Self::EsriJson => ("ESRIJSON", &["FEATURE_SERVER_PAGING=NO"]),
            Self::Dxf => ("DXF", &[]),
            Self::GeoTiff | Self::Picture => ("GTiff", &[]),
        }
    }
}

/// Degrees of an arc for each straight piece. At a radius of 500 m, that strays by 5 mm.
pub(super) const ARC_STEP: f64 = 0.5;

/// These also override what the environment says.
const SETTINGS: [(&str, &str); 11] = [
    ("CPL_VSIL_CURL_ALLOWED_FILENAME", "none"),
    ("GDAL_PAM_ENABLED", "NO"),
    ("OGR_SQLITE_ALLOW_EXTERNAL_ACCESS", "NO"),
    ("GML_SKIP_RESOLVE_ELEMS", "ALL"),
    ("GML_FIELDTYPES", "ALWAYS_STRING"),
    ("LIBKML_EXTERNAL_STYLE", "NO"),
    ("LIBKML_RESOLVE_STYLE", "NO"),
    ("LIBKML_READ_GROUND_OVERLAY", "NO"),
    ("DXF_INLINE_BLOCKS", "FALSE"),
    ("GTIFF_REPORT_COMPD_CS", "YES"),
    ("OGR_GEOJSON_MAX_OBJ_SIZE", "0"),
];

/// `CPLHTTPResult` of `cpl_http.h`, which the bindings leave out.
#[repr(C)]
struct HttpResult {
    status: c_int,
    content_type: *mut c_char,
    error: *mut c_char,
    length: c_int,
    allocated: c_int,
    data: *mut u8,
    headers: *mut *mut c_char,
    part_count: c_int,
    parts: *mut c_void,
}

type Opaque = *const c_void;
type Fetch = extern "C" fn(Opaque, Opaque, Opaque, Opaque, Opaque, Opaque, Opaque) -> *mut HttpResult;

unsafe extern "C" {
    fn CPLHTTPPushFetchCallback(fetch: Fetch, data: Opaque) -> c_int;
    fn CPLHTTPPopFetchCallback() -> c_int;
}

/// Answers every request with a failure. Null would tell GDAL to make the request itself.
extern "C" fn refuse(_: Opaque, _: Opaque, _: Opaque, _: Opaque, _: Opaque, _: Opaque, _: Opaque) -> *mut HttpResult {
    // SAFETY: CPLCalloc gives zeroed memory or ends the process, and GDAL frees it. Zero is valid for each field.
    unsafe {
        let result = gdal_sys::CPLCalloc(1, size_of::<HttpResult>()).cast::<HttpResult>();
        (*result).status = 1;
        result
    }
}

thread_local! {
    /// GDAL's first failure since it was last asked for.
    static FAILURE: RefCell<Option<String>> = const { RefCell::new(None) };
}

unsafe extern "C" fn listen(class: CPLErr::Type, _: CPLErrorNum, message: *const c_char) {
    // SAFETY: GDAL passes a C string that lasts for the call.
    let message = unsafe { CStr::from_ptr(message) }.to_string_lossy();
    if class >= CPLErr::CE_Failure {
        FAILURE.with_borrow_mut(|first| *first = first.take().or_else(|| Some(message.into_owned())));
    } else {
        tracing::debug!("GDAL: {message}");
    }
}

pub(crate) struct Sandbox {
    folder: String,
    settings: Vec<&'static str>,
    /// It belongs to the thread that made it.
    _thread: PhantomData<*const ()>,
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        // SAFETY: both callbacks have the signatures of GDAL's headers, and `drop` takes them off this thread's stacks.
        unsafe {
            gdal_sys::CPLPushErrorHandler(Some(listen));
            CPLHTTPPushFetchCallback(refuse, std::ptr::null());
        }
        FAILURE.take();
        let folder = format!("/vsimem/groundglass-{}", COUNT.fetch_add(1, Ordering::Relaxed));
        let mut sandbox = Self { folder, settings: Vec::new(), _thread: PhantomData };
        SETTINGS.iter().for_each(|(key, value)| sandbox.set(key, value));
        sandbox.set("OGR_ARC_STEPSIZE", &ARC_STEP.to_string());
        sandbox
    }

    fn set(&mut self, key: &'static str, value: &str) {
        // This fails only on a NUL, which our own settings do not hold.
        gdal::config::set_thread_local_config_option(key, value).ok();
        self.settings.push(key);
    }

    pub(super) fn path(&self, name: &str) -> String {
        format!("{}/{name}", self.folder)
    }

    /// Gives GDAL a file.
    pub(crate) fn put(&mut self, name: &str, bytes: Vec<u8>) -> Result<(), String> {
        // An empty `Vec` has no buffer that GDAL could take over.
        let bytes = if bytes.is_empty() { vec![b'\n'] } else { bytes };
        if let Some((folder, _)) = self.path(name).rsplit_once('/') {
            let folder = CString::new(folder).map_err(|error| error.to_string())?;
            // SAFETY: the name is a C string. A geodatabase is known by being a folder, which a file does not imply.
            unsafe { gdal_sys::VSIMkdirRecursive(folder.as_ptr(), 0o755) };
        }
        gdal::vsi::create_mem_file(self.path(name), bytes).map_err(|error| error.to_string())
    }

    /// Lets a shapefile be read without its index.
    pub(crate) fn rebuild_index(&mut self) {
        self.set("SHAPE_RESTORE_SHX", "YES");
    }

    /// Lets a picture's place be read from an `.aux.xml` that has been put beside it.
    pub(super) fn read_auxiliary_files(&mut self) {
        self.set("GDAL_PAM_ENABLED", "YES");
    }

    pub(super) fn open(&self, name: &str, driver: Driver) -> Result<Dataset, String> {
        let (driver_name, options) = driver.terms();
        if gdal::DriverManager::get_driver_by_name(driver_name).is_err() {
            return Err(format!("this GDAL was built without its {driver_name} driver"));
        }
        let options = DatasetOptions {
            open_flags: match driver {
                Driver::GeoTiff | Driver::Picture => GdalOpenFlags::GDAL_OF_RASTER,
                _ => GdalOpenFlags::GDAL_OF_VECTOR,
            },
            allowed_drivers: Some(if driver == Driver::Picture {
                &PICTURES
            } else {
                std::slice::from_ref(&driver_name)
            }),
            open_options: Some(options),
            sibling_files: None,
        };
        let dataset = Dataset::open_ex(self.path(name), options);
        dataset.map_err(|_| self.failure().unwrap_or_else(|| "it is not in that format".into()))
    }

    /// What has gone wrong since the last call. GDAL ends a damaged layer just as it ends a whole one.
    pub(super) fn failure(&self) -> Option<String> {
        FAILURE.take().map(|message| message.replace(&self.path(""), "").trim_end_matches(['.', '\n']).into())
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        self.settings.iter().for_each(|key| drop(gdal::config::clear_thread_local_config_option(key)));
        // GDAL may have added files of its own, such as a shapefile's index.
        for file in gdal::vsi::read_dir(&self.folder, true).unwrap_or_default() {
            gdal::vsi::unlink_mem_file(self.path(&file.to_string_lossy())).ok();
        }
        let folder = CString::new(&*self.folder).unwrap_or_default();
        // SAFETY: the name is a C string, and the two callbacks are those that `new` pushed on this thread.
        unsafe {
            gdal_sys::VSIRmdirRecursive(folder.as_ptr());
            CPLHTTPPopFetchCallback();
            gdal_sys::CPLPopErrorHandler();
        }
    }
}
