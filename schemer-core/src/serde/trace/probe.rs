//! A deserializer that leads a type to one of its sites, and makes up what it needs on the way.

use alloc::vec;
use core::any::type_name;
use core::hash::{Hash, Hasher};

use serde::de::value::BorrowedStrDeserializer;
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::sample::{Alike, Items};
use super::{Stop, Tracer};
use crate::serde::cache::Fold;
use crate::serde::part::Op;

/// A name that no field or case has.
const NO_NAME: &str = "\0";

/// What to do at the end of the route.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    /// Note what the type asks for, and stop.
    Record,
    /// See whether the struct does without this field, and stop.
    Default(usize),
    /// See whether the struct or enum takes a name that it lacks, and stop.
    UnknownName,
    /// See whether the struct or array takes the parts that the trace has found, and stop.
    Regular,
    /// Build the struct without this field.
    Omit(usize),
    /// Build a zero, `false`, `None` or something empty.
    Zero,
    /// Build something else.
    Full,
    Any,
}

impl Aim {
    fn stops(self) -> bool {
        matches!(self, Self::Record | Self::Default(_) | Self::UnknownName | Self::Regular)
    }
}

pub(super) struct Probe<'a> {
    pub tracer: &'a mut Tracer,
    pub site: usize,
    pub route: &'a [usize],
    pub aim: Aim,
}

/// Tells apart the values of the enum that serde's derive reads a name as. None for any other type.
fn tag_of<K>(key: &K) -> Option<u64> {
    let mut fold = Fold::default();
    core::mem::discriminant(key).hash(&mut fold);
    type_name::<K>().ends_with("::__Field").then(|| fold.finish())
}

impl<'a> Probe<'a> {
    /// Stops the run if this is the site to record.
    fn arrive<V>(&mut self, op: Op, name: &'static str, children: &[&'static str]) -> Result<(), Stop> {
        if self.route.is_empty() && self.aim == Aim::Record {
            let site = &mut self.tracer.sites[self.site];
            site.is_derived = type_name::<V>().contains("::__Visitor");
            site.is_built_in = type_name::<V>().contains("serde_core::de::impls::");
            self.tracer.record(self.site, op, (typeid::of::<V>(), name), children);
            return Err(Stop::Other);
        }
        Ok(())
    }

    /// The probe for the next site on the route.
    fn step(&mut self) -> Result<Probe<'_>, Stop> {
        let (&index, route) = self.route.split_first().ok_or(Stop::Other)?;
        let site = *self.tracer.sites[self.site].children.get(index).ok_or(Stop::Other)?;
        self.tracer.sites[site].is_reached = true;
        Ok(Probe { tracer: self.tracer, site, route, aim: self.aim })
    }

    fn run<S: DeserializeSeed<'static>>(self, seed: S) -> Result<S::Value, Stop> {
        self.tracer.sites[self.site].size = size_of::<S::Value>();
        seed.deserialize(self)
    }

    /// Gives the name of the child at `index`, and notes its tag.
    fn name<S: DeserializeSeed<'static>>(&mut self, index: usize, seed: S) -> Result<S::Value, Stop> {
        let child = *self.tracer.sites[self.site].children.get(index).ok_or(Stop::Other)?;
        let child = &mut self.tracer.sites[child];
        let key = seed.deserialize(BorrowedStrDeserializer::new(child.names[0]))?;
        child.tag = tag_of(&key);
        Ok(key)
    }

    fn parts(self, len: usize) -> Parts<'a> {
        Parts { probe: self, len, taken: 0, current: 0 }
    }

    /// A variable array or map, which has one item unless it is to be empty.
    fn collection(self) -> Parts<'a> {
        let is_empty = self.route.is_empty() && self.aim != Aim::Full;
        self.parts(usize::from(!is_empty))
    }

    fn find_default<V: Visitor<'static>>(self, index: usize, visitor: V) -> Result<V::Value, Stop> {
        let site = &self.tracer.sites[self.site];
        let is_derived = site.is_derived;
        let names = self.tracer.sites[site.children[index]].names.clone();
        let len = site.children.len();
        let mut parts = self.parts(len);
        // By position, the derive does not take a missing `Option` for `None`, so only true defaults show.
        let built = if is_derived { visitor.visit_seq(&mut parts) } else { visitor.visit_map(&mut parts) };
        parts.probe.tracer.verdict = match built {
            Ok(_) => Some(true),
            Err(Stop::TooShort(len)) if is_derived && len == index => Some(false),
            Err(Stop::Missing(name)) if names.contains(&name) => Some(false),
            Err(_) => (is_derived && parts.taken > index).then_some(true),
        };
        Err(Stop::Other)
    }
}

macro_rules! sampled {
    ($probe:ident, $method:ident($($argument:expr),*)) => {
        $probe.tracer.sampler.attempt(typeid::of::<(V, Aim)>(), |sample| sample.$method($($argument),*))
    };
}

macro_rules! leaves {
    ($($method:ident $op:ident $visit:ident $zero:expr $(, $full:expr)?;)*) => {$(
        fn $method<V: Visitor<'static>>(mut self, visitor: V) -> Result<V::Value, Stop> {
            self.tracer.sites[self.site].is_reference = type_name::<V::Value>().starts_with('&');
            self.arrive::<V>(Op::$op, "", &[])?;
            match self.aim {
                Aim::Zero => visitor.$visit($zero),
                $(Aim::Full => visitor.$visit($full),)?
                _ => sampled!(self, $method(visitor)),
            }
        }
    )*};
}

impl Deserializer<'static> for Probe<'_> {
    type Error = Stop;

    leaves! {
        deserialize_bool Bool visit_bool false, true;
        deserialize_u8 U8 visit_u8 0, 1; deserialize_u16 U16 visit_u16 0, 1; deserialize_u32 U32 visit_u32 0, 1;
        deserialize_u64 U64 visit_u64 0, 1; deserialize_u128 U128 visit_u128 0, 1;
        deserialize_i8 I8 visit_i8 0, 1; deserialize_i16 I16 visit_i16 0, 1; deserialize_i32 I32 visit_i32 0, 1;
        deserialize_i64 I64 visit_i64 0, 1; deserialize_i128 I128 visit_i128 0, 1;
        deserialize_f32 F32 visit_f32 0.0, 1.0; deserialize_f64 F64 visit_f64 0.0, 1.0;
        deserialize_char Text visit_borrowed_str ""; deserialize_str Text visit_borrowed_str "";
        deserialize_string Text visit_borrowed_str "";
        deserialize_bytes Bytes visit_borrowed_bytes &[]; deserialize_byte_buf Bytes visit_borrowed_bytes &[];
        deserialize_any Variant visit_u8 0; deserialize_ignored_any Variant visit_u8 0;
    }

    fn deserialize_identifier<V: Visitor<'static>>(mut self, visitor: V) -> Result<V::Value, Stop> {
        // A map whose keys are names is a struct with `flatten`, and its values have many types.
        if let Some((parent, 0)) = self.tracer.sites[self.site].parent
            && self.tracer.sites[parent].op == Op::Map
        {
            self.tracer.sites[parent].op = Op::Variant;
        }
        self.arrive::<V>(Op::Variant, "", &[])?;
        sampled!(self, deserialize_str(visitor))
    }

    fn deserialize_unit<V: Visitor<'static>>(self, visitor: V) -> Result<V::Value, Stop> {
        self.deserialize_unit_struct("", visitor)
    }

    fn deserialize_unit_struct<V: Visitor<'static>>(
        mut self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        self.arrive::<V>(Op::Unit, name, &[])?;
        visitor.visit_unit()
    }

    fn deserialize_option<V: Visitor<'static>>(mut self, visitor: V) -> Result<V::Value, Stop> {
        self.arrive::<V>(Op::Optional, "", &[""])?;
        match self.aim {
            _ if !self.route.is_empty() => visitor.visit_some(self.step()?),
            Aim::Full => self.tracer.sampler.attempt(typeid::of::<V>(), |sample| visitor.visit_some(sample)),
            _ => visitor.visit_none(),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'static>>(
        mut self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        self.arrive::<V>(Op::Wrapper, name, &[""])?;
        match self.aim {
            _ if !self.route.is_empty() => visitor.visit_newtype_struct(self.step()?),
            Aim::Any => sampled!(self, deserialize_newtype_struct(name, visitor)),
            // The aim is for the content, unless the newtype has no end.
            _ if super::resolve(&self.tracer.sites, self.site).is_some() => visitor.visit_newtype_struct(self),
            _ => Err(Stop::Other),
        }
    }

    fn deserialize_seq<V: Visitor<'static>>(mut self, visitor: V) -> Result<V::Value, Stop> {
        self.arrive::<V>(Op::Seq, "", &[""])?;
        if self.route.is_empty() && self.aim == Aim::Regular {
            let mut alike = Alike { sampler: &mut self.tracer.sampler, left: 32, first: None, is_mixed: false };
            let _ = visitor.visit_seq(&mut alike);
            self.tracer.verdict = Some(!alike.is_mixed);
            return Err(Stop::Other);
        }
        visitor.visit_seq(self.collection())
    }

    fn deserialize_tuple<V: Visitor<'static>>(mut self, len: usize, visitor: V) -> Result<V::Value, Stop> {
        // serde asks for arrays and tuples in the same words. An empty array has no element to trace.
        if len == 0 || !type_name::<V::Value>().starts_with('[') {
            return self.deserialize_tuple_struct("", len, visitor);
        }
        self.tracer.sites[self.site].len = len;
        self.arrive::<V>(Op::Array, "", &[""])?;
        visitor.visit_seq(self.parts(len))
    }

    fn deserialize_tuple_struct<V: Visitor<'static>>(
        mut self,
        name: &'static str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        // Some types claim an endless tuple in order to stop where they like.
        if len > 1 << 12 {
            return Err(Stop::Other);
        }
        self.arrive::<V>(Op::Tuple, name, &vec![""; len])?;
        if self.route.is_empty() && matches!(self.aim, Aim::Default(_)) {
            let mut parts = self.parts(len);
            let is_built = visitor.visit_seq(&mut parts).is_ok();
            parts.probe.tracer.verdict = Some(is_built);
            return Err(Stop::Other);
        }
        visitor.visit_seq(self.parts(len))
    }

    fn deserialize_map<V: Visitor<'static>>(mut self, visitor: V) -> Result<V::Value, Stop> {
        self.arrive::<V>(Op::Map, "", &["", ""])?;
        visitor.visit_map(MapItem { parts: self.collection(), is_pair: false })
    }

    fn deserialize_struct<V: Visitor<'static>>(
        mut self,
        name: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        self.arrive::<V>(Op::Struct, name, names)?;
        match self.aim {
            Aim::Default(index) if self.route.is_empty() => self.find_default(index, visitor),
            Aim::UnknownName if self.route.is_empty() => {
                let built = visitor.visit_map(Items { sampler: &mut self.tracer.sampler, left: 1, names: &[NO_NAME] });
                self.tracer.verdict = Some(!matches!(built, Err(Stop::UnknownField)));
                Err(Stop::Other)
            }
            Aim::Regular if self.route.is_empty() => {
                let len = self.tracer.sites[self.site].children.len();
                let mut parts = self.parts(len);
                // A made-up value that fails is not the visitor's doing, and gives `Other`.
                let is_refused = visitor.visit_map(&mut parts).is_err_and(|stop| stop != Stop::Other);
                parts.probe.tracer.verdict = Some(!is_refused);
                Err(Stop::Other)
            }
            Aim::Full | Aim::Any if self.route.is_empty() => sampled!(self, deserialize_struct(name, names, visitor)),
            _ => {
                let len = self.tracer.sites[self.site].children.len();
                visitor.visit_map(self.parts(len))
            }
        }
    }

    fn deserialize_enum<V: Visitor<'static>>(
        mut self,
        name: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        self.arrive::<V>(Op::Enum, name, names)?;
        if self.route.is_empty() && self.aim != Aim::UnknownName {
            return sampled!(self, deserialize_enum(name, names, visitor));
        }
        visitor.visit_enum(self)
    }
}

/// The elements of an array or tuple, or the fields of a struct.
struct Parts<'a> {
    probe: Probe<'a>,
    len: usize,
    taken: usize,
    /// The field whose name was given last.
    current: usize,
}

impl Parts<'_> {
    fn is_left_out(&self, index: usize) -> bool {
        self.probe.route.is_empty() && matches!(self.probe.aim, Aim::Default(at) | Aim::Omit(at) if at == index)
    }

    fn part<S: DeserializeSeed<'static>>(&mut self, index: usize, seed: S) -> Result<S::Value, Stop> {
        if self.probe.route.first() == Some(&index) {
            return self.probe.step()?.run(seed);
        }
        self.probe.tracer.sampler.make(seed)
    }
}

impl SeqAccess<'static> for Parts<'_> {
    type Error = Stop;

    fn next_element_seed<S: DeserializeSeed<'static>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        let index = self.taken;
        if index >= self.len {
            return Ok(None);
        }
        let element = if self.is_left_out(index) { None } else { Some(self.part(index, seed)?) };
        self.taken += 1;
        Ok(element)
    }
}

impl MapAccess<'static> for Parts<'_> {
    type Error = Stop;

    fn next_key_seed<S: DeserializeSeed<'static>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        self.taken += usize::from(self.is_left_out(self.taken));
        if self.taken >= self.len {
            return Ok(None);
        }
        // The field on the route comes first, so that no other can end the run before it.
        self.current = (self.probe.route.first().unwrap_or(&0) + self.taken) % self.len;
        self.taken += 1;
        self.probe.name(self.current, seed).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'static>>(&mut self, seed: S) -> Result<S::Value, Stop> {
        self.part(self.current, seed)
    }
}

/// The only entry of a map.
struct MapItem<'a> {
    parts: Parts<'a>,
    /// Whether the type asked for key and value at once, so that the value's type cannot depend on the key.
    is_pair: bool,
}

impl MapAccess<'static> for MapItem<'_> {
    type Error = Stop;

    fn next_key_seed<S: DeserializeSeed<'static>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        self.parts.next_element_seed(seed)
    }

    fn next_value_seed<S: DeserializeSeed<'static>>(&mut self, seed: S) -> Result<S::Value, Stop> {
        if !self.is_pair && self.parts.probe.aim == Aim::Record {
            return Err(Stop::Other);
        }
        self.parts.part(1, seed)
    }

    fn next_entry_seed<K: DeserializeSeed<'static>, S: DeserializeSeed<'static>>(
        &mut self,
        key: K,
        seed: S,
    ) -> Result<Option<(K::Value, S::Value)>, Stop> {
        self.is_pair = true;
        let probe = &self.parts.probe;
        if probe.route.first() == Some(&1) && probe.aim.stops() {
            // These runs end inside the value, and need no key.
            return self.next_value_seed(seed).and(Err(Stop::Other));
        }
        let Some(key) = self.next_key_seed(key)? else {
            return Ok(None);
        };
        Ok(Some((key, self.next_value_seed(seed)?)))
    }
}

impl EnumAccess<'static> for Probe<'_> {
    type Error = Stop;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'static>>(mut self, seed: S) -> Result<(S::Value, Self), Stop> {
        let Some(&index) = self.route.first() else {
            self.tracer.tag = tag_of(&seed.deserialize(BorrowedStrDeserializer::new(NO_NAME))?);
            return Err(Stop::Other);
        };
        Ok((self.name(index, seed)?, self))
    }
}

impl VariantAccess<'static> for Probe<'_> {
    type Error = Stop;

    fn unit_variant(mut self) -> Result<(), Stop> {
        let mut case = self.step()?;
        case.tracer.sites[case.site].is_unit_case = true;
        case.arrive::<()>(Op::Unit, "", &[])
    }

    fn newtype_variant_seed<S: DeserializeSeed<'static>>(mut self, seed: S) -> Result<S::Value, Stop> {
        self.step()?.run(seed)
    }

    fn tuple_variant<V: Visitor<'static>>(mut self, len: usize, visitor: V) -> Result<V::Value, Stop> {
        let case = self.step()?;
        case.tracer.sites[case.site].is_unit_case = len == 0;
        case.deserialize_tuple_struct("", len, visitor)
    }

    fn struct_variant<V: Visitor<'static>>(
        mut self,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        let case = self.step()?;
        case.tracer.sites[case.site].is_unit_case = names.is_empty();
        case.deserialize_struct("", names, visitor)
    }
}
