use std::sync::Arc;

use weft_extension::arrow_array::cast::AsArray;
use weft_extension::arrow_array::{ArrayRef, LargeStringArray};
use weft_extension::arrow_schema::{DataType, Field};
use weft_extension::{Result, Scalar, expect_types, module};

module!(c"my_extension", |session| {
    session.scalar(c"my_extension_greet", Greet);
});

struct Greet;

impl Scalar for Greet {
    fn return_field(&self, args: &[Field]) -> Result<Field> {
        expect_types(args, &[DataType::LargeUtf8])?;
        Ok(Field::new("my_extension_greet", DataType::LargeUtf8, true))
    }

    // An `Err` or a panic fails the query with its message.
    fn call(&self, args: &[ArrayRef]) -> Result<ArrayRef> {
        let names = args[0].as_string::<i64>().iter();
        let greetings = names.map(|name| name.map(|name| format!("Hello, {name}!")));
        Ok(Arc::new(LargeStringArray::from_iter(greetings)))
    }
}
