//! Types that are stored through their serde impls.

macro_rules! types {
    ($($item:item)*) => {$(
        #[derive(serde::Serialize, serde::Deserialize, Clone, Debug, PartialEq)]
        $item
    )*};
}

mod crates;
mod disagreement;
mod evolution;
mod hand_written;
mod like_json;
mod limits;
mod one_sided;
mod twins;

use std::fmt::Debug;

use schemer_core::file::{Layout, Reader, WriteOptions, Writer};
use schemer_core::prelude::*;
use schemer_core::{Columns, Decoder, Result, Serde, stream};
use serde::Serialize;
use serde::de::DeserializeOwned;

trait Stored: Serialize + DeserializeOwned + Clone + PartialEq + Debug + Send + 'static {}

impl<T: Serialize + DeserializeOwned + Clone + PartialEq + Debug + Send + 'static> Stored for T {}

/// Checks that the values survive rows, columns, files, streams and `Value`.
fn survive<T: Stored>(values: &[T]) {
    let values: Vec<Serde<T>> = values.iter().cloned().map(Serde).collect();
    for value in values.iter().take(12) {
        schemer_tests::round_trip(value);
        assert_eq!(&value.to_value().unwrap().to_typed::<Serde<T>>().unwrap(), value);
    }
    let options: Vec<_> = values.iter().cloned().map(Some).chain([None]).collect();
    assert_eq!(Vec::<Option<Serde<T>>>::decode(&options.encode_to_vec().unwrap()).unwrap(), options);

    let columns = Columns(values.clone()).encode_to_vec().unwrap();
    assert_eq!(Columns::<Serde<T>>::decode(&columns).unwrap().0, values);

    for layout in [Layout::Rows, Layout::Columns] {
        let mut writer = Writer::with_options(Vec::new(), &WriteOptions::new().with_layout(layout)).unwrap();
        for value in &values {
            writer.write(value).unwrap();
        }
        let file = writer.finish().unwrap();
        assert_eq!(Reader::new(&file[..]).unwrap().collect::<Result<Vec<Serde<T>>>>().unwrap(), values);
    }

    let mut frames = Vec::new();
    let mut encoder = stream::FrameEncoder::<Serde<T>>::new().unwrap();
    for value in &values {
        encoder.encode(value, &mut frames).unwrap();
    }
    let mut rest = &frames[..];
    let mut decoder = stream::FrameDecoder::<Serde<T>>::new().unwrap();
    for value in &values {
        assert_eq!(decoder.decode(&mut rest).unwrap().as_ref(), Some(value));
    }
}

/// Checks that seeded values survive both serde_json and Schemer.
fn like_json<T: Stored>(make: impl Fn(&mut fastrand::Rng) -> T) {
    same_as_json(&seeded(make));
}

fn same_as_json<T: Stored>(values: &[T]) {
    for value in values {
        assert_eq!(&serde_json::from_str::<T>(&serde_json::to_string(value).unwrap()).unwrap(), value);
    }
    survive(values);
}

/// Writes `value`, and reads it as an `R`.
fn read_as<R: Schemer, W: Encode>(value: &W) -> Result<R> {
    Decoder::<R>::new(&W::schema())?.decode(&value.encode_to_vec()?)
}

fn seeded<T>(make: impl Fn(&mut fastrand::Rng) -> T) -> Vec<T> {
    (0..200).map(|seed| make(&mut fastrand::Rng::with_seed(seed))).collect()
}

fn text(rng: &mut fastrand::Rng) -> String {
    (0..rng.usize(..5)).map(|_| if rng.u8(..8) == 0 { 'é' } else { rng.alphanumeric() }).collect()
}

fn several<T, C: FromIterator<T>>(rng: &mut fastrand::Rng, most: usize, make: impl Fn(&mut fastrand::Rng) -> T) -> C {
    (0..rng.usize(..=most)).map(|_| make(rng)).collect()
}
