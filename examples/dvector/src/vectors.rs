//! Reads the rows of a list, a large list or a fixed-size list as slices.

use std::ops::Range;

use weft_extension::Result;
use weft_extension::arrow_array::cast::AsArray;
use weft_extension::arrow_array::types::{Float32Type, Float64Type, Int64Type};
use weft_extension::arrow_array::{Array, ArrayRef};
use weft_extension::arrow_schema::DataType;

/// What a distance works on.
pub trait Element: Sized + 'static {
    const NAMES: &str;
    fn accepts(item: &DataType) -> bool;
    fn read(items: &ArrayRef, range: Range<usize>, into: &mut Vec<Self>);
}

impl Element for f64 {
    const NAMES: &str = "Float32, Float64 or Int64";

    fn accepts(item: &DataType) -> bool {
        matches!(
            item,
            DataType::Float32 | DataType::Float64 | DataType::Int64
        )
    }

    fn read(items: &ArrayRef, range: Range<usize>, into: &mut Vec<Self>) {
        if let Some(floats) = items.as_primitive_opt::<Float32Type>() {
            into.extend(floats.values()[range].iter().map(|&x| f64::from(x)));
        } else if let Some(integers) = items.as_primitive_opt::<Int64Type>() {
            into.extend(integers.values()[range].iter().map(|&x| x as f64));
        } else {
            into.extend(&items.as_primitive::<Float64Type>().values()[range]);
        }
    }
}

impl Element for bool {
    const NAMES: &str = "Boolean";

    fn accepts(item: &DataType) -> bool {
        *item == DataType::Boolean
    }

    fn read(items: &ArrayRef, range: Range<usize>, into: &mut Vec<Self>) {
        let bits = items.as_boolean();
        into.extend(range.map(|i| bits.value(i)));
    }
}

pub fn item_type(list: &DataType) -> Option<&DataType> {
    match list {
        DataType::List(item) | DataType::LargeList(item) | DataType::FixedSizeList(item, _) => {
            Some(item.data_type())
        }
        _ => None,
    }
}

pub struct Vectors<'a, T> {
    lists: &'a ArrayRef,
    current: Vec<T>,
}

impl<'a, T: Element> Vectors<'a, T> {
    pub fn new(lists: &'a ArrayRef) -> Self {
        let current = Vec::new();
        Self { lists, current }
    }

    /// The vector of one row, or `None` if the row is null.
    pub fn get(&mut self, row: usize) -> Result<Option<&[T]>> {
        if self.lists.is_null(row) {
            return Ok(None);
        }
        let (items, range) = locate(self.lists, row);
        if items.null_count() > 0 && range.clone().any(|i| items.is_null(i)) {
            return Err("a vector has a null element".into());
        }
        self.current.clear();
        T::read(items, range, &mut self.current);
        Ok(Some(&self.current))
    }
}

fn locate(lists: &ArrayRef, row: usize) -> (&ArrayRef, Range<usize>) {
    if let Some(lists) = lists.as_list_opt::<i32>() {
        let offsets = &lists.offsets()[row..];
        (lists.values(), offsets[0] as usize..offsets[1] as usize)
    } else if let Some(lists) = lists.as_list_opt::<i64>() {
        let offsets = &lists.offsets()[row..];
        (lists.values(), offsets[0] as usize..offsets[1] as usize)
    } else {
        let lists = lists.as_fixed_size_list();
        let size = lists.value_length() as usize;
        (lists.values(), row * size..(row + 1) * size)
    }
}
