use std::ffi::{CStr, c_int};

use arrow_array::ArrayRef;
use arrow_schema::Field;

use crate::Result;
use crate::boundary::*;

/// A function that gives one value for each row.
pub trait Scalar: Send + Sync + 'static {
    /// Checks the arguments when a query is built, and names and types the result.
    fn return_field(&self, args: &[Field]) -> Result<Field>;

    /// Computes one batch. The arguments all have one length, which the result must have too.
    fn call(&self, args: &[ArrayRef]) -> Result<ArrayRef>;
}

#[repr(C)]
pub(crate) struct RawScalar(Context, Name, Describe, Compute, Fini);

impl RawScalar {
    pub(crate) fn new<F: Scalar>(name: &'static CStr, function: F) -> Self {
        Self(
            Named { name, function }.into_context(),
            Named::<F>::name,
            return_field::<F>,
            call::<F>,
            Named::<F>::fini,
        )
    }
}

unsafe extern "C" fn return_field<F: Scalar>(
    context: Context,
    args: Schemas,
    count: usize,
    out: OutSchema,
    error: Error,
) -> c_int {
    unsafe {
        let function = &Named::<F>::at(context).function;
        guard(error, || {
            write_field(&function.return_field(&read_fields(args, count)?)?, out)
        })
    }
}

unsafe extern "C" fn call<F: Scalar>(
    context: Context,
    args: Arrays,
    schemas: Schemas,
    count: usize,
    out: OutArray,
    out_schema: OutSchema,
    error: Error,
) -> c_int {
    unsafe {
        let function = &Named::<F>::at(context).function;
        guard(error, || {
            let result = function.call(&take_arrays(args, schemas, count)?)?;
            write_array(result, out, out_schema)
        })
    }
}
