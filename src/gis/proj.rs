//! PROJ's coordinate systems and the operations between them.
//!
//! GDAL's C interface does not say which operation it chose or how accurate that is, and the `proj` crate needs a
//! newer PROJ than Debian 12 has. So the few calls that we need are declared here, from `proj.h`.

use glam::DVec2;
use std::ffi::{CStr, CString, c_char, c_double, c_int, c_void};
use std::ptr::{NonNull, null, null_mut};
use std::rc::Rc;

type Handle = *mut c_void;

/// `PJ_COORD`: x, y, z and time.
#[repr(C)]
struct Coordinate([c_double; 4]);

/// `PJ_INFO`.
#[repr(C)]
struct Info {
    numbers: [c_int; 3],
    release: *const c_char,
    version: *const c_char,
    search_path: *const c_char,
    paths: *const *const c_char,
    path_count: usize,
}

const LOG_NONE: c_int = 0;
const FORWARD: c_int = 1;
const PARTIAL_INTERSECTION: c_int = 1;
const DISCARD_IF_GRID_IS_MISSING: c_int = 1;
const IGNORE_MISSING_GRIDS: c_int = 2;
const EQUIVALENT: c_int = 1;

// The values of `PJ_TYPE` that matter here.
const GEOGRAPHIC_2D: c_int = 12;
const GEOGRAPHIC_3D: c_int = 13;
const VERTICAL: c_int = 14;
const PROJECTED: c_int = 15;
const COMPOUND: c_int = 16;
const ENGINEERING: c_int = 18;
const BOUND: c_int = 19;

/// Of 100. PROJ gives this much to a system that is the same in all but its name.
const SAME_SYSTEM: c_int = 70;

#[rustfmt::skip]
unsafe extern "C" {
    fn proj_info() -> Info;
    fn proj_context_create() -> Handle;
    fn proj_context_destroy(context: Handle) -> Handle;
    fn proj_context_set_enable_network(context: Handle, enabled: c_int) -> c_int;
    fn proj_log_level(context: Handle, level: c_int) -> c_int;
    fn proj_create(context: Handle, definition: *const c_char) -> Handle;
    fn proj_destroy(object: Handle) -> Handle;
    fn proj_get_type(object: Handle) -> c_int;
    fn proj_get_name(object: Handle) -> *const c_char;
    fn proj_get_id_auth_name(object: Handle, index: c_int) -> *const c_char;
    fn proj_get_id_code(object: Handle, index: c_int) -> *const c_char;
    fn proj_is_equivalent_to_with_ctx(context: Handle, one: Handle, other: Handle, criterion: c_int) -> c_int;
    fn proj_get_source_crs(context: Handle, object: Handle) -> Handle;
    fn proj_get_ellipsoid(context: Handle, object: Handle) -> Handle;
    fn proj_ellipsoid_get_parameters(
        context: Handle, ellipsoid: Handle, major: *mut c_double, minor: *mut c_double, computed: *mut c_int,
        inverse_flattening: *mut c_double,
    ) -> c_int;
    fn proj_get_area_of_use(
        context: Handle, object: Handle, west: *mut c_double, south: *mut c_double, east: *mut c_double,
        north: *mut c_double, name: *mut *const c_char,
    ) -> c_int;
    fn proj_crs_get_geodetic_crs(context: Handle, crs: Handle) -> Handle;
    fn proj_crs_get_sub_crs(context: Handle, crs: Handle, index: c_int) -> Handle;
    fn proj_crs_get_datum_forced(context: Handle, crs: Handle) -> Handle;
    fn proj_crs_get_coordinate_system(context: Handle, crs: Handle) -> Handle;
    fn proj_cs_get_axis_info(
        context: Handle, system: Handle, index: c_int, name: *mut *const c_char, abbreviation: *mut *const c_char,
        direction: *mut *const c_char, unit: *mut c_double, unit_name: *mut *const c_char,
        unit_authority: *mut *const c_char, unit_code: *mut *const c_char,
    ) -> c_int;
    fn proj_identify(
        context: Handle, object: Handle, authority: *const c_char, options: *const *const c_char,
        confidence: *mut *mut c_int,
    ) -> Handle;
    fn proj_int_list_destroy(list: *mut c_int);
    fn proj_list_get_count(list: Handle) -> c_int;
    fn proj_list_get(context: Handle, list: Handle, index: c_int) -> Handle;
    fn proj_list_destroy(list: Handle);
    fn proj_create_operation_factory_context(context: Handle, authority: *const c_char) -> Handle;
    fn proj_operation_factory_context_destroy(factory: Handle);
    fn proj_operation_factory_context_set_spatial_criterion(context: Handle, factory: Handle, criterion: c_int);
    fn proj_operation_factory_context_set_grid_availability_use(context: Handle, factory: Handle, usage: c_int);
    fn proj_create_operations(context: Handle, from: Handle, to: Handle, factory: Handle) -> Handle;
    fn proj_get_suggested_operation(context: Handle, list: Handle, direction: c_int, at: Coordinate) -> c_int;
    fn proj_coordoperation_get_accuracy(context: Handle, operation: Handle) -> c_double;
    fn proj_coordoperation_has_ballpark_transformation(context: Handle, operation: Handle) -> c_int;
    fn proj_coordoperation_get_grid_used(
        context: Handle, operation: Handle, index: c_int, short_name: *mut *const c_char,
        full_name: *mut *const c_char, package: *mut *const c_char, url: *mut *const c_char, direct: *mut c_int,
        open_licence: *mut c_int, available: *mut c_int,
    ) -> c_int;
    fn proj_normalize_for_visualization(context: Handle, object: Handle) -> Handle;
    fn proj_trans(operation: Handle, direction: c_int, at: Coordinate) -> Coordinate;
}

/// A context serves one thread. Each object keeps its context alive.
struct Context(Handle);

thread_local! {
    static CONTEXT: Rc<Context> = {
        // SAFETY: the setters get the context that was just made. If that is null, PROJ uses its default one.
        unsafe {
            let context = proj_context_create();
            proj_log_level(context, LOG_NONE);
            proj_context_set_enable_network(context, 0);
            Rc::new(Context(context))
        }
    };
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: every object of this context held a count on it, so none is left.
        unsafe { proj_context_destroy(self.0) };
    }
}

/// # Safety
/// The pointer is null, or a C string that is alive.
unsafe fn text(pointer: *const c_char) -> Option<String> {
    // SAFETY: the caller's promise.
    (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned())
}

pub(super) fn version() -> String {
    // SAFETY: the version is a static string of the library's.
    unsafe { text(proj_info().version) }.unwrap_or_default()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Geographic,
    Projected,
    Vertical,
    Compound,
    /// A site's own grid.
    Engineering,
    /// Another system, with a datum shift of its own attached.
    Bound,
    Other,
}

pub(crate) struct Axis {
    /// Such as `east`, `north`, `up` or `down`.
    pub direction: String,
    /// In metres or radians.
    pub unit: f64,
}

/// A coordinate system, a part of one, or an operation. PROJ answers null or 0 where a call does not suit the object.
pub(crate) struct Object {
    pointer: NonNull<c_void>,
    context: Rc<Context>,
}

impl Drop for Object {
    fn drop(&mut self) {
        // SAFETY: the object is ours alone, and its context is dropped after it.
        unsafe { proj_destroy(self.pointer.as_ptr()) };
    }
}

impl Object {
    /// From a code, a name, well-known text or a PROJ string.
    pub(crate) fn new(definition: &str) -> Option<Self> {
        let (definition, context) = (CString::new(definition).ok()?, CONTEXT.with(Rc::clone));
        // SAFETY: the context and the string are alive.
        let pointer = NonNull::new(unsafe { proj_create(context.0, definition.as_ptr()) })?;
        Some(Self { pointer, context })
    }

    fn handles(&self) -> (Handle, Handle) {
        (self.context.0, self.pointer.as_ptr())
    }

    /// Takes over an object that a call has made.
    fn adopt(&self, made: Handle) -> Option<Self> {
        Some(Self { pointer: NonNull::new(made)?, context: self.context.clone() })
    }

    fn derived(&self, call: unsafe extern "C" fn(Handle, Handle) -> Handle) -> Option<Self> {
        let (context, object) = self.handles();
        // SAFETY: each such call reads a live object and returns a new one, or null.
        self.adopt(unsafe { call(context, object) })
    }

    pub(crate) fn kind(&self) -> Kind {
        // SAFETY: the object is alive.
        match unsafe { proj_get_type(self.pointer.as_ptr()) } {
            GEOGRAPHIC_2D | GEOGRAPHIC_3D => Kind::Geographic,
            PROJECTED => Kind::Projected,
            VERTICAL => Kind::Vertical,
            COMPOUND => Kind::Compound,
            ENGINEERING => Kind::Engineering,
            BOUND => Kind::Bound,
            _ => Kind::Other,
        }
    }

    pub(crate) fn name(&self) -> String {
        // SAFETY: the name lives as long as the object.
        unsafe { text(proj_get_name(self.pointer.as_ptr())) }.unwrap_or_default()
    }

    /// Such as `EPSG:27700`.
    pub(crate) fn code(&self) -> Option<String> {
        let object = self.pointer.as_ptr();
        // SAFETY: both strings live as long as the object.
        let (authority, code) =
            unsafe { (text(proj_get_id_auth_name(object, 0))?, text(proj_get_id_code(object, 0))?) };
        Some(format!("{authority}:{code}"))
    }

    /// The system without a datum shift that is attached to it.
    pub(crate) fn unbound(self) -> Self {
        if self.kind() == Kind::Bound { self.derived(proj_get_source_crs).unwrap_or(self) } else { self }
    }

    /// The horizontal part of a compound system is 0, and the vertical one 1.
    pub(crate) fn part(&self, index: c_int) -> Option<Self> {
        let (context, object) = self.handles();
        // SAFETY: the object is alive, and PROJ checks the index.
        self.adopt(unsafe { proj_crs_get_sub_crs(context, object, index) })
    }

    /// Longitude and latitude on the system's own datum.
    pub(crate) fn geodetic(&self) -> Option<Self> {
        self.derived(proj_crs_get_geodetic_crs)
    }

    pub(crate) fn datum(&self) -> Option<Self> {
        self.derived(proj_crs_get_datum_forced)
    }

    pub(crate) fn is_equivalent(&self, other: &Self) -> bool {
        let (context, object) = self.handles();
        // SAFETY: both objects are alive.
        unsafe { proj_is_equivalent_to_with_ctx(context, object, other.pointer.as_ptr(), EQUIVALENT) != 0 }
    }

    /// The major and the minor radius, in metres.
    pub(crate) fn ellipsoid(&self) -> Option<[f64; 2]> {
        let ellipsoid = self.derived(proj_get_ellipsoid)?;
        let ((context, object), mut major, mut minor) = (ellipsoid.handles(), 0.0, 0.0);
        // SAFETY: the outputs are live numbers, or null where they are not wanted.
        let found =
            unsafe { proj_ellipsoid_get_parameters(context, object, &mut major, &mut minor, null_mut(), null_mut()) };
        (found != 0).then_some([major, minor])
    }

    pub(crate) fn axis(&self, index: c_int) -> Option<Axis> {
        let system = self.derived(proj_crs_get_coordinate_system)?;
        let ((context, object), mut direction, mut unit, none) = (system.handles(), null(), 0.0, null_mut());
        // SAFETY: the outputs are live or null, and the direction lives as long as `system`.
        unsafe {
            proj_cs_get_axis_info(context, object, index, none, none, &mut direction, &mut unit, none, none, none);
            Some(Axis { direction: text(direction)?, unit })
        }
    }

    /// West, south, east and north, in degrees. West is the greater where the area spans the date line.
    pub(crate) fn area(&self) -> Option<[f64; 4]> {
        let ((context, object), mut area) = (self.handles(), [0.0; 4]);
        let [west, south, east, north] = &mut area;
        // SAFETY: the outputs are live numbers.
        let found = unsafe { proj_get_area_of_use(context, object, west, south, east, north, null_mut()) };
        // PROJ gives -1000 for an area that has only a name.
        (found != 0 && area[0] >= -180.0).then_some(area)
    }

    /// The registered system that this one is the same as.
    pub(crate) fn identified(&self, authority: &CStr) -> Option<Self> {
        let ((context, object), mut confidence) = (self.handles(), null_mut());
        // SAFETY: the list has one confidence for each entry, the best first. Both are freed here, once.
        unsafe {
            let list = NonNull::new(proj_identify(context, object, authority.as_ptr(), null(), &mut confidence))?;
            let sure = proj_list_get_count(list.as_ptr()) > 0 && *confidence >= SAME_SYSTEM;
            let best = if sure { self.adopt(proj_list_get(context, list.as_ptr(), 0)) } else { None };
            proj_int_list_destroy(confidence);
            proj_list_destroy(list.as_ptr());
            best
        }
    }

    /// The operation to another system that `cs2cs` would take at a place, which is given east first.
    pub(crate) fn operation_to(&self, target: &Self, near: DVec2) -> Option<Operation> {
        let chosen = self.suggested(target, near, DISCARD_IF_GRID_IS_MISSING)?;
        let (context, object) = chosen.handles();
        // SAFETY: the operation is alive.
        let ballpark = unsafe { proj_coordoperation_has_ballpark_transformation(context, object) } != 0;
        let east_first = chosen.derived(proj_normalize_for_visualization)?;
        Some(Operation { name: chosen.name(), accuracy: chosen.accuracy(), ballpark, east_first })
    }

    /// The grid file that the best operation of all needs, if it is not installed, and the accuracy with it.
    pub(crate) fn missing_grid(&self, target: &Self, near: DVec2) -> Option<(String, f64)> {
        let best = self.suggested(target, near, IGNORE_MISSING_GRIDS)?;
        let ((context, object), mut name, mut available) = (best.handles(), null(), 1);
        let (no_text, no_flag) = (null_mut(), null_mut());
        // SAFETY: the outputs are live or null, and the name lives as long as the operation.
        let name = unsafe {
            proj_coordoperation_get_grid_used(
                context,
                object,
                0,
                &mut name,
                no_text,
                no_text,
                no_text,
                no_flag,
                no_flag,
                &mut available,
            );
            text(name)?
        };
        (available == 0).then_some(name).zip(best.accuracy())
    }

    fn accuracy(&self) -> Option<f64> {
        let (context, object) = self.handles();
        // SAFETY: the operation is alive.
        Some(unsafe { proj_coordoperation_get_accuracy(context, object) }).filter(|&metres| metres >= 0.0)
    }

    fn suggested(&self, target: &Self, near: DVec2, grids: c_int) -> Option<Self> {
        let points = |index: c_int, way: &str| self.axis(index).is_some_and(|axis| axis.direction == way);
        let at = if points(0, "north") && points(1, "east") { [near.y, near.x] } else { [near.x, near.y] };
        let (context, object) = self.handles();
        // SAFETY: all objects are alive and of this thread. The factory and the list are freed here, once.
        unsafe {
            let factory = NonNull::new(proj_create_operation_factory_context(context, null()))?.as_ptr();
            proj_operation_factory_context_set_spatial_criterion(context, factory, PARTIAL_INTERSECTION);
            proj_operation_factory_context_set_grid_availability_use(context, factory, grids);
            let list = proj_create_operations(context, object, target.pointer.as_ptr(), factory);
            proj_operation_factory_context_destroy(factory);
            let list = NonNull::new(list)?.as_ptr();
            let index = proj_get_suggested_operation(context, list, FORWARD, Coordinate::of(at));
            // Outside the area of every operation none is suggested, and the first is the most general.
            let chosen = self.adopt(proj_list_get(context, list, index.max(0)));
            proj_list_destroy(list);
            chosen
        }
    }
}

impl Coordinate {
    /// An infinite time is PROJ's way to say that none is known.
    fn of([x, y]: [f64; 2]) -> Self {
        Self([x, y, 0.0, f64::INFINITY])
    }
}

/// A way from one system to another, with east first on both sides.
pub(crate) struct Operation {
    pub name: String,
    /// In metres, as the registry states it.
    pub accuracy: Option<f64>,
    /// Whether it leaves out a datum shift because none is known.
    pub ballpark: bool,
    east_first: Object,
}

impl Operation {
    pub(crate) fn apply(&self, at: DVec2) -> Option<DVec2> {
        // SAFETY: the operation is alive. A point that fails comes back infinite.
        let Coordinate([x, y, ..]) =
            unsafe { proj_trans(self.east_first.pointer.as_ptr(), FORWARD, Coordinate::of(at.into())) };
        Some(DVec2::new(x, y)).filter(|found| found.is_finite())
    }
}
