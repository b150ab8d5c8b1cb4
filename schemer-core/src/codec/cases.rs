//! Enums. A type says how to reach the data of each case once, and visitors do the rest.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::marker::PhantomData;

use super::Write;
use super::input::UNKNOWN_CASE;
use super::record::names;
use crate::codec::gather::push_some;
use crate::dynamic::Walk;
use crate::error::mismatch;
use crate::schema::builder::{Builder, doc};
use crate::schema::model::{CaseNode, Choice, Kind, Object, Type};
use crate::wire::columns::{ColumnBuf, Rows};
use crate::wire::{Place, Writer};
use crate::{Error, ErrorKind, Result, UnknownCase, Value};

/// What a case's attributes say.
pub struct CaseInfo {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub doc: &'static str,
    /// The discriminant, in an enum without data.
    pub number: i128,
    pub fallback: bool,
}

impl CaseInfo {
    pub const fn named(name: &'static str, number: i128) -> Self {
        Self { name, aliases: &[], doc: "", number, fallback: false }
    }
}

/// The cases of an enum, in declared order, less any that are skipped or hold an `UnknownCase`.
pub trait Cases: Sized {
    const CASES: &'static [CaseInfo];
    /// Whether this is a union.
    const HAS_DATA: bool;
    const KEEPS_UNKNOWN: bool = false;
    /// The position of an `other` case that holds a string.
    const NAME_HOLDER: Option<usize> = None;
    const HAS_SKIPPED: bool = false;

    /// Each case's position in the schema, if that is not its index.
    const POSITIONS: &'static [usize] = &[];

    /// The index of this value's case in [`CASES`](Self::CASES), or [`UNKNOWN_CASE`].
    fn index(this: &Self) -> usize;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn position(this: &Self) -> usize {
        look_up(Self::POSITIONS, Self::index(this))
    }

    /// Shows the visitor the data of a union's case, if it has any.
    fn visit<V: CaseVisitor<Self>>(_position: usize, _visitor: &mut V) -> Result<()> {
        Ok(())
    }

    fn unknown(_this: &Self) -> Option<&UnknownCase> {
        None
    }

    /// The name of this value's case, if that is skipped.
    fn skipped(_this: &Self) -> Option<&'static str> {
        None
    }
}

pub trait CaseVisitor<T> {
    /// `index` is into [`Cases::CASES`]. `get` gives nothing for a value of another case.
    fn data<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> Option<&F> + Copy) -> Result<()>;
}

/// What `table` has for `index`, or else `index` itself.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn look_up(table: &[usize], index: usize) -> usize {
    table.get(index).copied().unwrap_or(index)
}

/// The declared index of the member at each position: members ascend by number.
pub const fn declared_order<const N: usize>(cases: &[CaseInfo]) -> [usize; N] {
    let mut order = [0; N];
    let mut next = 0;
    while next < N {
        let mut slot = next;
        while slot > 0 && cases[order[slot - 1]].number > cases[next].number {
            order[slot] = order[slot - 1];
            slot -= 1;
        }
        order[slot] = next;
        next += 1;
    }
    order
}

/// The position of each member, in declared order.
pub const fn positions<const N: usize>(cases: &[CaseInfo]) -> [usize; N] {
    let order = declared_order::<N>(cases);
    let mut positions = [0; N];
    let mut position = 0;
    while position < N {
        positions[order[position]] = position;
        position += 1;
    }
    positions
}

pub fn describe<T: Cases>(builder: &mut Builder) -> Kind {
    struct FindData {
        describe: Option<fn(&mut Builder) -> Type>,
    }

    impl<T> CaseVisitor<T> for FindData {
        fn data<F: Write<S>, S>(&mut self, _: usize, _: impl Fn(&T) -> Option<&F>) -> Result<()> {
            self.describe = Some(F::describe);
            Ok(())
        }
    }

    let mut types = Vec::new();
    for position in 0..if T::HAS_DATA { T::CASES.len() } else { 0 } {
        let mut visitor = FindData { describe: None };
        // This visitor never fails.
        let _ = T::visit(position, &mut visitor);
        types.push(match visitor.describe {
            Some(describe) => describe(builder),
            None => builder.add(Kind::Object(Object::default())),
        });
    }
    choice(T::CASES, &types, T::KEEPS_UNKNOWN, T::NAME_HOLDER)
}

fn choice(cases: &[CaseInfo], types: &[Type], keeps_unknown: bool, name_holder: Option<usize>) -> Kind {
    let mut sorted: Vec<&CaseInfo> = cases.iter().collect();
    sorted.sort_by_key(|case| case.number);
    let node = |(position, case): (usize, &&CaseInfo)| CaseNode {
        names: names(case.name, case.aliases),
        number: case.number,
        ty: types.get(position).copied(),
        doc: doc(case.doc),
    };
    let cases = sorted.iter().enumerate().map(node).collect();
    let choice = Choice { cases, fallback: sorted.iter().position(|case| case.fallback), keeps_unknown, name_holder };
    if types.is_empty() { Kind::Enum(choice) } else { Kind::Union(choice) }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn known_position<T: Cases>(this: &T) -> Result<usize> {
    match T::position(this) {
        UNKNOWN_CASE if T::KEEPS_UNKNOWN || T::HAS_SKIPPED => Err(refusal(T::unknown(this), T::skipped(this))),
        position => Ok(position),
    }
}

#[cold]
fn refusal(unknown: Option<&UnknownCase>, skipped: Option<&str>) -> Error {
    match skipped {
        Some(name) => Error::new(ErrorKind::UnknownCase, "a case marked `skip` cannot be written").in_field(name),
        None => unknown.map_or_else(mismatch, UnknownCase::refusal),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn write<T: Cases>(this: &T, writer: &mut Writer<'_>, place: Place) -> Result<()> {
    struct WriteData<'a, 'w, T> {
        this: &'a T,
        writer: &'a mut Writer<'w>,
    }

    impl<T: Cases> CaseVisitor<T> for WriteData<'_, '_, T> {
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn data<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> Option<&F>) -> Result<()> {
            let data = get(self.this).ok_or_else(mismatch)?;
            let written = match self.writer.enter() {
                Ok(()) => F::write(data, self.writer, Place::Alone),
                failed => failed,
            };
            match written {
                Ok(()) => self.writer.leave(),
                // The compiler knows the name here, and so needs no table of the cases.
                Err(error) => return Err(error.in_field(T::CASES[index].name)),
            }
            Ok(())
        }
    }

    let position = known_position(this)?;
    writer.position(place, position, T::CASES.len())?;
    T::visit(position, &mut WriteData { this, writer })
}

pub fn to_value<T: Cases>(this: &T, walk: Walk<'_>) -> Result<Value> {
    struct ToValue<'a, T> {
        this: &'a T,
        walk: Walk<'a>,
        data: Option<Value>,
    }

    impl<T> CaseVisitor<T> for ToValue<'_, T> {
        fn data<F: Write<S>, S>(&mut self, _: usize, get: impl Fn(&T) -> Option<&F>) -> Result<()> {
            let value = F::to_value(get(self.this).ok_or_else(mismatch)?, self.walk.deeper()?)?;
            let is_unit = F::MIN_LEN == 0 && matches!(&value, Value::Object(fields) if fields.is_empty());
            self.data = (!is_unit).then_some(value);
            Ok(())
        }
    }

    if let Some(unknown) = T::unknown(this) {
        return walk.clone_value(&unknown.clone().into_value());
    }
    known_position(this)?;
    let declared = T::index(this);
    let name = T::CASES[declared].name;
    let mut visitor = ToValue { this, walk, data: None };
    T::visit(declared, &mut visitor).map_err(|error| error.in_field(name))?;
    Ok(match visitor.data {
        Some(data) => Value::Case(name.into(), Box::new(data)),
        None => Value::Enum(name.into()),
    })
}

#[inline]
pub fn push_column<'a, T: Cases + 'a>(
    rows: impl Rows<'a, T>,
    column: &mut ColumnBuf,
    writer: &mut Writer<'_>,
) -> Result<()> {
    struct PushData<'a, 'r, 'w, R> {
        rows: R,
        column: &'a mut ColumnBuf,
        writer: &'a mut Writer<'w>,
        row_lifetime: PhantomData<&'r ()>,
    }

    impl<'r, T: 'r, R: Rows<'r, T>> CaseVisitor<T> for PushData<'_, 'r, '_, R> {
        fn data<F: Write<S>, S>(&mut self, _: usize, get: impl Fn(&T) -> Option<&F> + Copy) -> Result<()> {
            self.writer.enter()?;
            #[expect(clippy::redundant_closure, reason = "it shortens the rows' lifetime to one that `F` outlives")]
            let rows = self.rows.clone().map(|row| get(row));
            push_some::<F, S>(rows, self.column, self.writer)?;
            self.writer.leave();
            Ok(())
        }
    }

    if T::KEEPS_UNKNOWN || T::HAS_SKIPPED {
        rows.clone().try_for_each(|row| known_position(row).map(drop))?;
    }
    column.push_positions(rows.clone().map(T::position), T::CASES.len());
    if !T::HAS_DATA {
        return Ok(());
    }
    // Only the cases that occur are visited, so that a large union costs no more than a small one.
    let mut seen = alloc::vec::Vec::new();
    let mut seen_low = 0u64;
    for position in rows.clone().map(T::position) {
        if position < 64 {
            seen_low |= 1 << position;
        } else if !seen.contains(&position) {
            seen.push(position);
        }
    }
    let low = core::iter::from_fn(|| {
        let position = (seen_low != 0).then(|| seen_low.trailing_zeros() as usize)?;
        seen_low &= seen_low - 1;
        Some(position)
    });
    low.chain(seen).try_for_each(|position| {
        let mut visitor =
            PushData { rows: rows.clone(), column: column.case(position), writer, row_lifetime: PhantomData };
        T::visit(position, &mut visitor).map_err(|error| error.in_field(T::CASES[position].name))
    })
}
