use std::ffi::{CStr, c_int};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, StructArray};
use arrow_schema::{DataType, Field};

use crate::Result;
use crate::boundary::*;

/// A function that gives one value for each group. Threads reduce their own rows to states, which
/// are then combined in no particular order. A state is one row: a one-element array per field.
pub trait Aggregate: Send + Sync + 'static {
    /// Checks the arguments when a query is built, and names and types the result.
    fn return_field(&self, args: &[Field]) -> Result<Field>;

    /// The fields of a state.
    fn state_fields(&self, args: &[Field]) -> Result<Vec<Field>>;

    /// Reduces some of a group's rows, perhaps none, to a state.
    fn aggregate(&self, args: &[ArrayRef]) -> Result<Vec<ArrayRef>>;

    /// Reduces several states, given as a column per field, to one.
    fn combine(&self, states: &[ArrayRef]) -> Result<Vec<ArrayRef>>;

    /// Turns one state into a one-element array.
    fn finalize(&self, state: &[ArrayRef]) -> Result<ArrayRef>;
}

#[repr(C)]
pub(crate) struct RawAggregate(
    Context,
    Name,
    Describe,
    Describe,
    Compute,
    Merge,
    Merge,
    Fini,
);

impl RawAggregate {
    pub(crate) fn new<F: Aggregate>(name: &'static CStr, function: F) -> Self {
        Self(
            Named { name, function }.into_context(),
            Named::<F>::name,
            return_field::<F>,
            state_schema::<F>,
            aggregate::<F>,
            combine::<F>,
            finalize::<F>,
            Named::<F>::fini,
        )
    }
}

fn to_struct(fields: Vec<Field>, state: Vec<ArrayRef>) -> Result<ArrayRef> {
    Ok(Arc::new(StructArray::try_new(fields.into(), state, None)?))
}

unsafe fn take_states(states: Arrays, schema: Schemas) -> Result<StructArray> {
    let arrays = unsafe { take_arrays(states, schema, 1) }?;
    let states = arrays[0].as_struct_opt().ok_or("the state is no struct")?;
    Ok(states.clone())
}

unsafe extern "C" fn return_field<F: Aggregate>(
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

unsafe extern "C" fn state_schema<F: Aggregate>(
    context: Context,
    args: Schemas,
    count: usize,
    out: OutSchema,
    error: Error,
) -> c_int {
    unsafe {
        let function = &Named::<F>::at(context).function;
        guard(error, || {
            let fields = function.state_fields(&read_fields(args, count)?)?;
            write_field(&Field::new("", DataType::Struct(fields.into()), false), out)
        })
    }
}

unsafe extern "C" fn aggregate<F: Aggregate>(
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
            let fields = read_fields(schemas, count);
            let args = take_arrays(args, schemas, count)?;
            let state = to_struct(function.state_fields(&fields?)?, function.aggregate(&args)?)?;
            write_array(state, out, out_schema)
        })
    }
}

unsafe extern "C" fn combine<F: Aggregate>(
    context: Context,
    states: Arrays,
    schema: Schemas,
    out: OutArray,
    out_schema: OutSchema,
    error: Error,
) -> c_int {
    unsafe {
        let function = &Named::<F>::at(context).function;
        guard(error, || {
            let states = take_states(states, schema)?;
            let fields = states.fields().iter().map(|field| (**field).clone());
            let state = to_struct(fields.collect(), function.combine(states.columns())?)?;
            write_array(state, out, out_schema)
        })
    }
}

unsafe extern "C" fn finalize<F: Aggregate>(
    context: Context,
    state: Arrays,
    schema: Schemas,
    out: OutArray,
    out_schema: OutSchema,
    error: Error,
) -> c_int {
    unsafe {
        let function = &Named::<F>::at(context).function;
        guard(error, || {
            let result = function.finalize(take_states(state, schema)?.columns())?;
            write_array(result, out, out_schema)
        })
    }
}
