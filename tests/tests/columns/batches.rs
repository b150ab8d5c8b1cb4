//! Structs that need no drop are built a field at a time, many rows at once.

use std::num::{NonZeroU16, TryFromIntError};

use schemer_core::prelude::*;
use schemer_core::{Columns, Decoder};

#[derive(Schemer, Clone, Copy, Debug, PartialEq)]
enum Mark {
    Plain,
    Scored(i32),
}

#[derive(Schemer, Clone, Copy, Debug, PartialEq)]
struct Place<N> {
    floor: N,
    spot: [f32; 2],
}

#[derive(Schemer, Clone, Copy, Debug, PartialEq)]
struct Visit<'a, N> {
    name: &'a str,
    #[schemer(skip)]
    seen: u8,
    place: Place<N>,
    note: Option<&'a str>,
    mark: Mark,
    paid: bool,
}

fn visits(count: u16) -> Columns<Visit<'static, u16>> {
    let visit = |index: u16| Visit {
        name: ["", "Ada", "a name that is longer than thirty-two bytes"][usize::from(index % 3)],
        seen: 0,
        place: Place { floor: index + 1, spot: [index.into(), 0.5] },
        note: index.is_multiple_of(5).then_some("déjà vu"),
        mark: if index.is_multiple_of(2) { Mark::Plain } else { Mark::Scored(-i32::from(index)) },
        paid: index.is_multiple_of(7),
    };
    (0..count).map(visit).collect()
}

#[test]
fn any_number_of_rows_comes_back() {
    for count in [1, 23, 24, 127, 128, 129, 4096, 4096 + 23, 9000] {
        let rows = visits(count);
        assert_eq!(Columns::decode(&rows.encode_to_vec().unwrap()).unwrap(), rows);
    }
}

#[test]
fn a_changed_reader_gets_its_defaults_and_conversions() {
    #[derive(Schemer, Debug, PartialEq)]
    struct Later<'a> {
        #[schemer(default)]
        added: u32,
        place: Place<f64>,
        name: Option<&'a str>,
    }
    let rows = visits(300);
    let bytes = rows.encode_to_vec().unwrap();
    let read = Decoder::<Vec<Later>>::new(&Columns::<Visit<u16>>::schema()).unwrap().decode(&bytes).unwrap();
    let later = |visit: &Visit<'static, u16>| Later {
        added: 0,
        place: Place { floor: visit.place.floor.into(), spot: visit.place.spot },
        name: Some(visit.name),
    };
    assert_eq!(read, rows.iter().map(later).collect::<Vec<_>>());
}

/// Its schema allows a 0, so only building it finds the fault.
#[derive(Schemer, Clone, Copy, Debug)]
#[schemer(try_from = u16, into = u16)]
struct Floor(NonZeroU16);

impl TryFrom<u16> for Floor {
    type Error = TryFromIntError;

    fn try_from(floor: u16) -> Result<Self, TryFromIntError> {
        floor.try_into().map(Self)
    }
}

impl From<Floor> for u16 {
    fn from(floor: Floor) -> Self {
        floor.0.get()
    }
}

#[test]
fn an_error_names_its_row() {
    for row in [0, 127, 128, 4095, 4096, 4500] {
        let mut rows = visits(5000);
        rows[row].place.floor = 0;
        let bytes = rows.encode_to_vec().unwrap();
        let error = Columns::<Visit<Floor>>::decode(&bytes).unwrap_err();
        assert_eq!(error.path(), format!("[{row}].place.floor"), "{error}");
    }
}
