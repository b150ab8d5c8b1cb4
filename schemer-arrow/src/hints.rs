//! The units, zones and scales of Arrow's types. A schema has no place for them, so a file's metadata has.

use std::collections::BTreeMap;

use arrow_schema::{DataType, Field, Fields, TimeUnit};
use schemer_core::file::{Part, WriteOptions};
use schemer_core::{Encode, Registry, Result, Schemer, Value};

const KEY: &str = "arrow.types";

/// The units, by the number of digits that they have after the second, divided by 3.
const UNITS: [TimeUnit; 4] = [TimeUnit::Second, TimeUnit::Millisecond, TimeUnit::Microsecond, TimeUnit::Nanosecond];

/// The hint at each path. A path names fields and cases, has `key` or `value` for a map, and passes through arrays.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hints(BTreeMap<Vec<String>, Hint>);

#[derive(Schemer, Clone, Debug, PartialEq)]
#[schemer(rename_all = "snake_case")]
pub(crate) enum Hint {
    Time { digits: u8, zone: Option<String> },
    Decimal { precision: u8, scale: i8 },
}

type Stored = BTreeMap<Vec<String>, Hint>;

impl Hint {
    fn of(data_type: &DataType) -> Option<Self> {
        let time = |unit, zone: Option<&str>| {
            let digits = 3 * UNITS.iter().position(|known| known == unit)? as u8;
            Some(Self::Time { digits, zone: zone.map(str::to_owned) })
        };
        match *data_type {
            DataType::Timestamp(ref unit, ref zone) => time(unit, zone.as_deref()),
            DataType::Time32(ref unit) | DataType::Time64(ref unit) | DataType::Duration(ref unit) => time(unit, None),
            DataType::Decimal32(precision, scale)
            | DataType::Decimal64(precision, scale)
            | DataType::Decimal128(precision, scale)
            | DataType::Decimal256(precision, scale) => Some(Self::Decimal { precision, scale }),
            _ => None,
        }
    }

    pub(crate) fn unit(&self) -> Option<TimeUnit> {
        if let Self::Time { digits, .. } = self { UNITS.get(usize::from(digits / 3)).copied() } else { None }
    }

    /// A hint that holds the values of both.
    fn join(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Self::Time { digits, zone }, Self::Time { digits: other_digits, zone: other_zone }) => Some(Self::Time {
                digits: *digits.max(other_digits),
                zone: zone.clone().filter(|_| zone == other_zone),
            }),
            (&Self::Decimal { precision, scale }, &Self::Decimal { precision: other, scale: other_scale }) => {
                let whole = (i16::from(precision) - i16::from(scale)).max(i16::from(other) - i16::from(other_scale));
                let scale = scale.max(other_scale);
                // Types are often declared wider than their values, so two that fit Arrow's 38 digits still do.
                let most = if precision.max(other) <= 38 { 38 } else { u8::MAX.into() };
                Some(Self::Decimal { precision: (whole + i16::from(scale)).clamp(1, most) as u8, scale })
            }
            _ => None,
        }
    }
}

impl Hints {
    /// Those that give these fields their types back.
    pub fn of_fields(fields: &Fields) -> Self {
        let mut hints = Self::default();
        hints.add_fields(fields.iter().map(|field| &**field), &mut Vec::new());
        hints
    }

    fn add_fields<'f>(&mut self, fields: impl Iterator<Item = &'f Field>, path: &mut Vec<String>) {
        for field in fields {
            self.add_named(field.name(), field.data_type(), path);
        }
    }

    fn add_named(&mut self, name: &str, data_type: &DataType, path: &mut Vec<String>) {
        path.push(name.to_owned());
        self.add(data_type, path);
        path.pop();
    }

    /// Notes the type at a path, and those inside it.
    pub fn add(&mut self, data_type: &DataType, path: &mut Vec<String>) {
        match data_type {
            DataType::Struct(fields) => self.add_fields(fields.iter().map(|field| &**field), path),
            DataType::Union(cases, _) => self.add_fields(cases.iter().map(|(_, case)| &**case), path),
            DataType::Map(entries, _) => {
                if let DataType::Struct(sides) = entries.data_type() {
                    for (name, side) in ["key", "value"].into_iter().zip(sides) {
                        self.add_named(name, side.data_type(), path);
                    }
                }
            }
            DataType::List(item)
            | DataType::LargeList(item)
            | DataType::ListView(item)
            | DataType::LargeListView(item)
            | DataType::FixedSizeList(item, _)
            | DataType::RunEndEncoded(_, item) => self.add(item.data_type(), path),
            DataType::Dictionary(_, values) => self.add(values, path),
            leaf => self.0.extend(Hint::of(leaf).map(|hint| (path.clone(), hint))),
        }
    }

    /// A part's own. They only choose among types that all hold a value exactly, so damaged ones are ignored.
    pub(crate) fn of_part(part: &Part) -> Self {
        let text = part.metadata().get(KEY).and_then(|bytes| str::from_utf8(bytes).ok());
        text.and_then(|text| Self::from_json(text).ok()).unwrap_or_default()
    }

    /// Reads what [`to_json`](Self::to_json) gave.
    pub fn from_json(text: &str) -> Result<Self> {
        Value::from_json(text, &Stored::schema(), &Registry::new())?.to_typed().map(Self)
    }

    /// The text that a file's metadata holds.
    pub fn to_json(&self) -> Result<String> {
        self.0.to_value()?.to_json(&Stored::schema(), &Registry::new())
    }

    /// Puts these in a file's metadata.
    pub fn store(&self, options: WriteOptions) -> Result<WriteOptions> {
        Ok(if self.0.is_empty() { options } else { options.with_metadata(KEY, self.to_json()?) })
    }

    pub(crate) fn get(&self, path: &[String]) -> Option<&Hint> {
        self.0.get(path)
    }

    /// Widens these to hold the values of `other` too.
    pub(crate) fn join(&mut self, other: Self) {
        for (path, hint) in other.0 {
            let joined = self.0.remove(&path).and_then(|own| own.join(&hint));
            self.0.insert(path, joined.unwrap_or(hint));
        }
    }
}
