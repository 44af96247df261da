//! What every function of the ABI does on its way in and out.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi};
use arrow_array::{ArrayRef, make_array};
use arrow_data::transform::MutableArrayData;
use arrow_schema::Field;

use crate::Result;

pub type Context = *const c_void;
pub type Error = *mut *mut c_char;
pub type Schemas = *const FFI_ArrowSchema;
pub type Arrays = *const FFI_ArrowArray;
pub type OutSchema = *mut FFI_ArrowSchema;
pub type OutArray = *mut FFI_ArrowArray;

pub type Name = unsafe extern "C" fn(Context) -> *const c_char;
pub type Describe = unsafe extern "C" fn(Context, Schemas, usize, OutSchema, Error) -> c_int;
pub type Compute =
    unsafe extern "C" fn(Context, Arrays, Schemas, usize, OutArray, OutSchema, Error) -> c_int;
pub type Merge =
    unsafe extern "C" fn(Context, Arrays, Schemas, OutArray, OutSchema, Error) -> c_int;
pub type Fini = unsafe extern "C" fn(Context);

/// What a function's context points at.
pub struct Named<F> {
    pub name: &'static CStr,
    pub function: F,
}

impl<F> Named<F> {
    pub fn into_context(self) -> Context {
        Box::into_raw(Box::new(self)).cast()
    }

    /// `context` comes from `into_context`, and `fini` has not run.
    pub unsafe fn at<'a>(context: Context) -> &'a Self {
        unsafe { &*context.cast() }
    }

    pub unsafe extern "C" fn name(context: Context) -> *const c_char {
        unsafe { Self::at(context) }.name.as_ptr()
    }

    pub unsafe extern "C" fn fini(context: Context) {
        let boxed = unsafe { Box::from_raw(context.cast::<Self>().cast_mut()) };
        // There is nobody to tell, and a panic must not unwind into the host.
        let _ = catch_unwind(AssertUnwindSafe(|| drop(boxed)));
    }
}

/// Runs `work`, and turns an error or a panic into a status and a message for the host.
pub unsafe fn guard(error: Error, work: impl FnOnce() -> Result<()>) -> c_int {
    let message = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => return 0,
        Ok(Err(failure)) => failure.to_string(),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied());
            format!("it panicked: {}", text.unwrap_or("no message"))
        }
    };
    let message = CString::new(message.replace('\0', "\u{fffd}")).unwrap_or_default();
    unsafe { error.write(message.into_raw()) };
    1
}

/// Borrows `count` schemas.
pub unsafe fn read_fields(schemas: Schemas, count: usize) -> Result<Vec<Field>> {
    (0..count)
        .map(|i| Ok(Field::try_from(unsafe { &*schemas.add(i) })?))
        .collect()
}

/// Takes over `count` arrays and their schemas, and gives them all one length.
pub unsafe fn take_arrays(arrays: Arrays, schemas: Schemas, count: usize) -> Result<Vec<ArrayRef>> {
    // All are owned before any can fail, so that all are released.
    let owned: Vec<_> = (0..count)
        .map(|i| unsafe { (arrays.add(i).read(), schemas.add(i).read()) })
        .collect();
    let lengths = owned.iter().map(|(array, _)| array.len());
    let rows = lengths.filter(|&length| length != 1).max().unwrap_or(1);
    let import = |(array, schema)| {
        let data = unsafe { from_ffi(array, &schema) }?;
        if data.len() != 1 || rows == 1 {
            return Ok(make_array(data));
        }
        // Daft sends a literal as a single row.
        let mut repeated = MutableArrayData::new(vec![&data], false, rows);
        (0..rows).for_each(|_| repeated.extend(0, 0, 1));
        Ok(make_array(repeated.freeze()))
    };
    owned.into_iter().map(import).collect()
}

pub unsafe fn write_field(field: &Field, out: OutSchema) -> Result<()> {
    unsafe { out.write(FFI_ArrowSchema::try_from(field)?) };
    Ok(())
}

pub unsafe fn write_array(array: ArrayRef, out: OutArray, out_schema: OutSchema) -> Result<()> {
    let field = Field::new("", array.data_type().clone(), true);
    let exported = FFI_ArrowArray::new(&array.to_data());
    unsafe { write_field(&field, out_schema) }?;
    unsafe { out.write(exported) };
    Ok(())
}
