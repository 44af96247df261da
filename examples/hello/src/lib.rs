//! The smallest useful extension: one scalar function and one aggregate.

use std::sync::Arc;

use weft_extension::arrow_array::cast::AsArray;
use weft_extension::arrow_array::types::Int64Type;
use weft_extension::arrow_array::{Array, ArrayRef, Int64Array, LargeStringArray};
use weft_extension::arrow_schema::{DataType, Field};
use weft_extension::{Aggregate, Result, Scalar, expect_types, module};

module!(c"hello", |session| {
    session.scalar(c"greet", Greet);
    session.aggregate(c"string_count", StringCount);
});

/// "Ada" gives "Hello, Ada!".
struct Greet;

impl Scalar for Greet {
    fn return_field(&self, args: &[Field]) -> Result<Field> {
        expect_types(args, &[DataType::LargeUtf8])?;
        Ok(Field::new("greet", DataType::LargeUtf8, true))
    }

    fn call(&self, args: &[ArrayRef]) -> Result<ArrayRef> {
        let names = args[0].as_string::<i64>().iter();
        let greetings = names.map(|name| name.map(|name| format!("Hello, {name}!")));
        Ok(Arc::new(LargeStringArray::from_iter(greetings)))
    }
}

/// Counts the strings that are not null.
struct StringCount;

impl Aggregate for StringCount {
    fn return_field(&self, args: &[Field]) -> Result<Field> {
        expect_types(args, &[DataType::LargeUtf8])?;
        Ok(Field::new("string_count", DataType::Int64, true))
    }

    fn state_fields(&self, _: &[Field]) -> Result<Vec<Field>> {
        Ok(vec![Field::new("count", DataType::Int64, true)])
    }

    fn aggregate(&self, args: &[ArrayRef]) -> Result<Vec<ArrayRef>> {
        let count = args[0].len() - args[0].null_count();
        Ok(vec![one_count(count.try_into()?)])
    }

    fn combine(&self, states: &[ArrayRef]) -> Result<Vec<ArrayRef>> {
        let counts = states[0].as_primitive::<Int64Type>();
        Ok(vec![one_count(counts.iter().flatten().sum())])
    }

    fn finalize(&self, state: &[ArrayRef]) -> Result<ArrayRef> {
        Ok(state[0].clone())
    }
}

fn one_count(count: i64) -> ArrayRef {
    Arc::new(Int64Array::from(vec![count]))
}
