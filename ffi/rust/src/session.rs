use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::aggregate::{Aggregate, RawAggregate};
use crate::scalar::{RawScalar, Scalar};

const ABI_VERSION: u32 = 1;

type Init = unsafe extern "C" fn(*mut c_void) -> c_int;

#[repr(C)]
pub struct Module(u32, *const c_char, Init, unsafe extern "C" fn(*mut c_char));

impl Module {
    pub fn new(name: &'static CStr, init: Init) -> Self {
        Self(ABI_VERSION, name.as_ptr(), init, free_string)
    }
}

#[repr(C)]
struct RawSession {
    context: *mut c_void,
    define_scalar: unsafe extern "C" fn(*mut c_void, RawScalar) -> c_int,
    define_aggregate: unsafe extern "C" fn(*mut c_void, RawAggregate) -> c_int,
}

/// Where an extension defines its functions. Give their names a prefix of your own.
pub struct Session {
    // A pointer and no reference: a host from before aggregates has no third member.
    raw: *const RawSession,
    status: c_int,
}

impl Session {
    /// Defines a scalar function.
    pub fn scalar(&mut self, name: &'static CStr, function: impl Scalar) {
        let function = RawScalar::new(name, function);
        // SAFETY: a `Session` exists only during `init`, while the host's session is live.
        self.status |= unsafe { ((*self.raw).define_scalar)((*self.raw).context, function) };
    }

    /// Defines an aggregate function.
    pub fn aggregate(&mut self, name: &'static CStr, function: impl Aggregate) {
        let function = RawAggregate::new(name, function);
        // SAFETY: as above.
        self.status |= unsafe { ((*self.raw).define_aggregate)((*self.raw).context, function) };
    }
}

/// # Safety
/// `raw` is the session that the host passed to `init`.
pub unsafe fn run_init(raw: *mut c_void, install: fn(&mut Session)) -> c_int {
    let raw = raw.cast_const().cast();
    let mut session = Session { raw, status: 0 };
    match catch_unwind(AssertUnwindSafe(|| install(&mut session))) {
        Ok(()) => session.status,
        Err(_) => 1,
    }
}

unsafe extern "C" fn free_string(text: *mut c_char) {
    if !text.is_null() {
        drop(unsafe { CString::from_raw(text) });
    }
}
