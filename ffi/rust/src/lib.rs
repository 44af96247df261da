//! Native functions for Weft, written against arrow-rs. The same library loads in Daft.
//!
//! Implement [`Scalar`] or [`Aggregate`] and register it with [`module!`]. An `Err` or a panic
//! fails the query with its message. Functions are called from several threads at once.

mod aggregate;
mod boundary;
mod scalar;
mod session;

pub use aggregate::Aggregate;
pub use arrow_array;
pub use arrow_schema;
pub use scalar::Scalar;
pub use session::Session;

#[doc(hidden)]
pub use session::{Module, run_init};

use arrow_schema::{DataType, Field};

/// Any error that has a message. Text converts to one: `Err("no such unit".into())`.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Checks that the arguments have exactly these types. Text arrives as `LargeUtf8`.
pub fn expect_types(args: &[Field], types: &[DataType]) -> Result<()> {
    if args.iter().map(Field::data_type).eq(types) {
        return Ok(());
    }
    let names: Vec<String> = types.iter().map(DataType::to_string).collect();
    Err(format!("expected ({})", names.join(", ")).into())
}

/// Makes the crate an extension: `module!(c"name", |session| session.scalar(c"f", F));`
#[macro_export]
macro_rules! module {
    ($name:expr, $install:expr) => {
        #[unsafe(no_mangle)]
        pub extern "C" fn daft_module_magic() -> $crate::Module {
            unsafe extern "C" fn init(session: *mut ::std::ffi::c_void) -> ::std::ffi::c_int {
                let install: fn(&mut $crate::Session) = $install;
                // SAFETY: the host passes a live session.
                unsafe { $crate::run_init(session, install) }
            }
            $crate::Module::new($name, init)
        }
    };
}
