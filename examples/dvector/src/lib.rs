//! The six vector distances that pgvector has, over lists of any kind.

mod vectors;

use std::sync::Arc;

use weft_extension::arrow_array::{ArrayRef, Float64Array};
use weft_extension::arrow_schema::{DataType, Field};
use weft_extension::{Result, Scalar, module};

use vectors::{Element, Vectors, item_type};

module!(c"dvector", |session| {
    session.scalar(c"dvector_l2", Distance("l2", l2));
    session.scalar(
        c"dvector_inner_product",
        Distance("inner_product", negative_inner_product),
    );
    session.scalar(c"dvector_cosine", Distance("cosine", cosine));
    session.scalar(c"dvector_l1", Distance("l1", l1));
    session.scalar(c"dvector_hamming", Distance("hamming", hamming));
    session.scalar(c"dvector_jaccard", Distance("jaccard", jaccard));
});

fn sum(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (&x, &y)| sum + term(x, y))
}

fn count(a: &[bool], b: &[bool], test: impl Fn(bool, bool) -> bool) -> f64 {
    a.iter().zip(b).filter(|&(&x, &y)| test(x, y)).count() as f64
}

fn l2(a: &[f64], b: &[f64]) -> f64 {
    sum(a, b, |x, y| (x - y) * (x - y)).sqrt()
}

/// Negative, so that nearer is smaller here as with the others.
fn negative_inner_product(a: &[f64], b: &[f64]) -> f64 {
    -sum(a, b, |x, y| x * y)
}

/// NaN if either vector is zero, as it then has no direction.
fn cosine(a: &[f64], b: &[f64]) -> f64 {
    let dot = |a, b| sum(a, b, |x, y| x * y);
    1.0 - (dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()).clamp(-1.0, 1.0)
}

fn l1(a: &[f64], b: &[f64]) -> f64 {
    sum(a, b, |x, y| (x - y).abs())
}

fn hamming(a: &[bool], b: &[bool]) -> f64 {
    count(a, b, |x, y| x != y)
}

/// 1 if the vectors share no set bit, even if neither has any.
fn jaccard(a: &[bool], b: &[bool]) -> f64 {
    let shared = count(a, b, |x, y| x && y);
    1.0 - shared / count(a, b, |x, y| x || y).max(1.0)
}

/// The name of the result, and how to measure one pair of vectors.
struct Distance<T>(&'static str, fn(&[T], &[T]) -> f64);

impl<T: Element> Scalar for Distance<T> {
    fn return_field(&self, args: &[Field]) -> Result<Field> {
        let fits = |arg: &Field| item_type(arg.data_type()).is_some_and(T::accepts);
        if args.len() != 2 || !args.iter().all(fits) {
            return Err(format!("expected two lists of {}", T::NAMES).into());
        }
        if let (DataType::FixedSizeList(_, a), DataType::FixedSizeList(_, b)) =
            (args[0].data_type(), args[1].data_type())
            && a != b
        {
            return Err(format!("the vectors have {a} and {b} dimensions").into());
        }
        Ok(Field::new(self.0, DataType::Float64, true))
    }

    fn call(&self, args: &[ArrayRef]) -> Result<ArrayRef> {
        let (mut left, mut right) = (Vectors::new(&args[0]), Vectors::new(&args[1]));
        let measure = |row| match (left.get(row)?, right.get(row)?) {
            (Some(a), Some(b)) if a.len() == b.len() => Ok(Some(self.1(a, b))),
            (Some(a), Some(b)) => {
                Err(format!("the vectors have {} and {} dimensions", a.len(), b.len()).into())
            }
            _ => Ok(None),
        };
        let distances: Result<Float64Array> = (0..args[0].len()).map(measure).collect();
        Ok(Arc::new(distances?))
    }
}
