//! Making up a value of any type, by trying a few until the type takes one.
//!
//! Which types can be made decides some schemas, so these lists are part of the format.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::any::TypeId;

use serde::de::value::BorrowedStrDeserializer;
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, IgnoredAny, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::Stop;

const TEXTS: [&str; 13] = [
    "a",
    "1",
    "1.0.0",
    "00000000-0000-0000-0000-000000000001",
    "127.0.0.1",
    "::1",
    "127.0.0.1:1",
    "[::1]:1",
    "http://a/",
    "2000-01-01T00:00:00Z",
    "2000-01-01T00:00:00",
    "2000-01-01",
    "00:00:00",
];

#[derive(Default)]
pub struct Sampler {
    /// Which value to try, for the type of each seed.
    choices: BTreeMap<TypeId, usize>,
    /// The seeds that are being built.
    open: Vec<TypeId>,
    retry: bool,
}

impl Sampler {
    /// Whether a seed failed that has another value to try.
    pub fn take_retry(&mut self) -> bool {
        core::mem::take(&mut self.retry)
    }

    pub(super) fn make<S: DeserializeSeed<'static>>(&mut self, seed: S) -> Result<S::Value, Stop> {
        self.attempt(typeid::of::<S>(), |sample| seed.deserialize(sample))
    }

    pub(super) fn attempt<T>(
        &mut self,
        id: TypeId,
        build: impl FnOnce(&mut Sample<'_>) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        // A type that needs itself fails, so that an enum on the way takes another case.
        if self.open.contains(&id) {
            return Err(Stop::Other);
        }
        let choice = self.choices.get(&id).copied().unwrap_or(0);
        self.open.push(id);
        let mut sample = Sample { sampler: self, choice, choice_count: 0 };
        let built = build(&mut sample);
        let has_more = choice + 1 < sample.choice_count;
        self.open.pop();
        if built.is_err() && has_more && !self.retry {
            self.choices.insert(id, choice + 1);
            self.retry = true;
        }
        built.map_err(|_| Stop::Other)
    }
}

pub(super) struct Sample<'a> {
    sampler: &'a mut Sampler,
    choice: usize,
    choice_count: usize,
}

impl Sample<'_> {
    fn choose(&mut self, count: usize) -> usize {
        self.choice_count = count;
        self.choice.min(count.saturating_sub(1))
    }

    fn items(&mut self, left: usize) -> Items<'_> {
        Items { sampler: self.sampler, left, names: &[] }
    }
}

macro_rules! numbers {
    ($($method:ident $visit:ident $number:ty;)*) => {$(
        fn $method<V: Visitor<'static>>(self, visitor: V) -> Result<V::Value, Stop> {
            visitor.$visit(<$number>::from(self.choose(2) == 1))
        }
    )*};
}

impl Deserializer<'static> for &mut Sample<'_> {
    type Error = Stop;

    numbers! {
        deserialize_bool visit_bool bool;
        deserialize_u8 visit_u8 u8; deserialize_u16 visit_u16 u16; deserialize_u32 visit_u32 u32;
        deserialize_u64 visit_u64 u64; deserialize_u128 visit_u128 u128;
        deserialize_i8 visit_i8 i8; deserialize_i16 visit_i16 i16; deserialize_i32 visit_i32 i32;
        deserialize_i64 visit_i64 i64; deserialize_i128 visit_i128 i128;
        deserialize_f32 visit_f32 f32; deserialize_f64 visit_f64 f64;
    }

    serde::forward_to_deserialize_any! { <V: Visitor<'static>> identifier ignored_any }

    fn deserialize_any<V: Visitor<'static>>(self, visitor: V) -> Result<V::Value, Stop> {
        match self.choose(5 + TEXTS.len()) {
            0 => visitor.visit_u64(1),
            1 => visitor.visit_bool(true),
            2 => visitor.visit_seq(self.items(0)),
            3 => visitor.visit_map(self.items(0)),
            4 => visitor.visit_unit(),
            choice => visitor.visit_borrowed_str(TEXTS[choice - 5]),
        }
    }

    fn deserialize_str<V: Visitor<'static>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_borrowed_str(TEXTS[self.choose(TEXTS.len())])
    }

    fn deserialize_string<V: Visitor<'static>>(self, visitor: V) -> Result<V::Value, Stop> {
        self.deserialize_str(visitor)
    }

    fn deserialize_char<V: Visitor<'static>>(self, visitor: V) -> Result<V::Value, Stop> {
        self.deserialize_str(visitor)
    }

    fn deserialize_bytes<V: Visitor<'static>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_borrowed_bytes(&[1; 64][..[1, 16, 32, 64][self.choose(4)]])
    }

    fn deserialize_byte_buf<V: Visitor<'static>>(self, visitor: V) -> Result<V::Value, Stop> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_option<V: Visitor<'static>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_none()
    }

    fn deserialize_unit<V: Visitor<'static>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'static>>(self, _: &str, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'static>>(self, _: &str, visitor: V) -> Result<V::Value, Stop> {
        self.sampler.attempt(typeid::of::<V>(), |sample| visitor.visit_newtype_struct(sample))
    }

    fn deserialize_seq<V: Visitor<'static>>(self, visitor: V) -> Result<V::Value, Stop> {
        let len = self.choose(2);
        visitor.visit_seq(self.items(len))
    }

    fn deserialize_tuple<V: Visitor<'static>>(self, len: usize, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_seq(self.items(len))
    }

    fn deserialize_tuple_struct<V: Visitor<'static>>(self, _: &str, len: usize, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_seq(self.items(len))
    }

    fn deserialize_map<V: Visitor<'static>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_map(self.items(0))
    }

    fn deserialize_struct<V: Visitor<'static>>(
        self,
        _: &str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        // A derived visitor would refuse a field that came under its aliases too.
        if core::any::type_name::<V>().contains("::__Visitor") {
            return visitor.visit_seq(self.items(names.len()));
        }
        visitor.visit_map(Items { sampler: self.sampler, left: names.len(), names })
    }

    fn deserialize_enum<V: Visitor<'static>>(
        self,
        _: &str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        let names = &names[self.choose(names.len())..];
        visitor.visit_enum(Items { sampler: self.sampler, left: 1, names })
    }
}

/// Made-up elements, for as long as the visitor asks for the same type.
pub(super) struct Alike<'a> {
    pub sampler: &'a mut Sampler,
    pub left: usize,
    pub first: Option<TypeId>,
    pub is_mixed: bool,
}

impl SeqAccess<'static> for Alike<'_> {
    type Error = Stop;

    fn next_element_seed<S: DeserializeSeed<'static>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        // A visitor that has all it wants may ask for an `IgnoredAny`, to see that nothing follows.
        let id = typeid::of::<S::Value>();
        if self.left == 0 || id == typeid::of::<IgnoredAny>() {
            return Ok(None);
        }
        self.left -= 1;
        self.is_mixed |= *self.first.get_or_insert(id) != id;
        self.sampler.make(seed).map(Some)
    }
}

/// Made-up elements, fields, or the case that `names` begins with.
pub(super) struct Items<'a> {
    pub sampler: &'a mut Sampler,
    pub left: usize,
    pub names: &'static [&'static str],
}

impl SeqAccess<'static> for Items<'_> {
    type Error = Stop;

    fn next_element_seed<S: DeserializeSeed<'static>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        if self.left == 0 {
            return Ok(None);
        }
        self.left -= 1;
        self.sampler.make(seed).map(Some)
    }
}

impl MapAccess<'static> for Items<'_> {
    type Error = Stop;

    fn next_key_seed<S: DeserializeSeed<'static>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        self.names.split_off_first().map(|name| seed.deserialize(BorrowedStrDeserializer::new(name))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'static>>(&mut self, seed: S) -> Result<S::Value, Stop> {
        self.sampler.make(seed)
    }
}

impl EnumAccess<'static> for Items<'_> {
    type Error = Stop;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'static>>(mut self, seed: S) -> Result<(S::Value, Self), Stop> {
        Ok((self.next_key_seed(seed)?.ok_or(Stop::Other)?, self))
    }
}

impl VariantAccess<'static> for Items<'_> {
    type Error = Stop;

    fn unit_variant(self) -> Result<(), Stop> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'static>>(self, seed: S) -> Result<S::Value, Stop> {
        self.sampler.make(seed)
    }

    fn tuple_variant<V: Visitor<'static>>(self, left: usize, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_seq(Items { left, ..self })
    }

    fn struct_variant<V: Visitor<'static>>(self, names: &'static [&'static str], visitor: V) -> Result<V::Value, Stop> {
        self.sampler.attempt(typeid::of::<V>(), |sample| sample.deserialize_struct("", names, visitor))
    }
}
