//! Applying a plan to a [`Value`].

mod cases;
mod json;
mod objects;

use alloc::vec::Vec;

use super::scalar;
use super::{HookOp, Link, Op, Plan, Purpose, Step, in_unwrapped};
use crate::dynamic::{Walk, implied_schema, typed, wrong_kind};
use crate::limits::Budget;
use crate::schema::model::{Kind, NodeId, Type};
use crate::value::keys::check_keys;
use crate::value::unknown::no_place_for;
use crate::wire::wrong_length;
use crate::{Complex, Error, ErrorKind, Options, Result, Value};

/// Turns values of a plan's writer into values of its reader.
#[derive(Clone, Copy)]
pub struct Converter<'a> {
    plan: &'a Plan,
    options: &'a Options,
    budget: &'a Budget<'a>,
    walk: Walk<'a>,
    /// The value came with no schema, so a field without a place is more likely a slip than an old field.
    is_bare: bool,
    /// The value was kept as unknown, so no part of it may be lost.
    is_kept: bool,
}

impl Link {
    /// What the reader makes of a null.
    fn null(&self) -> Result<Value> {
        if self.takes_null { Ok(Value::Null) } else { Err(ErrorKind::UnexpectedNull.into()) }
    }
}

impl<'a> Converter<'a> {
    pub fn new(plan: &'a Plan, options: &'a Options, budget: &'a Budget<'a>) -> Self {
        Self { plan, options, budget, walk: Walk::new(&options.limits), is_bare: false, is_kept: false }
    }

    pub fn root(&self, value: Value) -> Result<Value> {
        self.convert(&self.plan.root, value)
    }

    fn deeper(&self) -> Result<Self> {
        Ok(Self { walk: self.walk.deeper()?, ..*self })
    }

    /// Whether a field that has no place is an error, and not just dropped.
    fn may_lose_nothing(&self) -> bool {
        self.is_kept || self.is_bare && self.plan.purpose == Purpose::Encoding
    }

    /// Converts a value that lies one level down.
    fn inside(&self, link: &Link, value: Value) -> Result<Value> {
        self.deeper()?.convert(link, value)
    }

    // Each rule has a function of its own, which keeps the frames of the recursion small.
    pub fn convert(&self, link: &Link, value: Value) -> Result<Value> {
        let step = self.plan.step(link);
        match &step.op {
            Op::Object(object) if step.wraps_null() || self.wraps_variant(link, step) => {
                self.object(step, object, value)
            }
            _ if matches!(value, Value::Null) => link.null(),
            // In a variant, a null may have a schema that is worth keeping.
            _ if value.is_null() && !matches!(self.plan.kinds(step).0, Kind::Variant) => link.null(),
            Op::Leaf(_) => self.leaf(step, value),
            Op::FromVariant => self.variant(link, value),
            Op::ToVariant => self.with_schema(link.writer.node, value),
            Op::Array(element) => self.array(step, element, value),
            Op::Map(key, item) => self.map(step, (key, item), value),
            Op::Object(object) => self.object(step, object, value),
            Op::Choice(cases) => self.case(step, cases, value),
            Op::Entries(entries) => self.entries(step, entries, value),
            Op::Unwrap(only) => self.unwrap(step, only, value),
            Op::FromArrayOfOne(only) => self.only_element(step, only, value),
            Op::ToArrayOfOne(only) => self.array_of_one(step, only, value),
            Op::Pair => self.pair(step, value),
            Op::Hook(hook) => self.hook(hook, value),
            Op::Json(op) => self.json(link, op, value),
            Op::Fail(reason) => Err(Error::new(ErrorKind::Incompatible, reason.clone())),
        }
    }

    /// Whether a variant goes into the reader's first field whole, even if it holds a null.
    fn wraps_variant(&self, link: &Link, step: &Step) -> bool {
        !link.writer.nullable && matches!(self.plan.kinds(step).0, Kind::Variant)
    }

    #[inline(never)]
    fn leaf(&self, step: &Step, value: Value) -> Result<Value> {
        let leaf = self.plan.leaf(step);
        leaf.convert(if matches!(leaf.wanted, Kind::Variant) { value } else { value.into_untyped() })
    }

    #[inline(never)]
    fn with_schema(&self, node: NodeId, value: Value) -> Result<Value> {
        self.budget.allocate(1, size_of::<Value>())?;
        Ok(typed(&self.plan.writer.part(Type::plain(node)), value))
    }

    #[inline(never)]
    fn variant(&self, link: &Link, value: Value) -> Result<Value> {
        let Some(schema) = implied_schema(&value)? else {
            return link.null();
        };
        let plan = self.plan.for_variant(schema, link, self.options)?;
        let is_bare = !matches!(value, Value::Typed(..));
        let value = if let Value::Typed(_, inner) = value { *inner } else { value };
        // A bare value's variants are not in the data, so they take no depth.
        let walk = if is_bare { self.walk } else { self.walk.deeper()? };
        Converter { plan: &plan, is_bare, walk, ..*self }.root(value)
    }

    #[inline(never)]
    fn unwrap(&self, step: &Step, only: &Link, value: Value) -> Result<Value> {
        let mut fields = self.fields_of(self.plan.kinds(step).0, value, false)?.into_iter();
        let (name, value) = fields.next().ok_or_else(crate::error::mismatch)?;
        if let Some((other, _)) = fields.next().filter(|_| self.may_lose_nothing()) {
            return Err(no_place_for(&other));
        }
        self.inside(only, value).map_err(|error| in_unwrapped(error, &name))
    }

    #[inline(never)]
    fn only_element(&self, step: &Step, only: &Link, value: Value) -> Result<Value> {
        let items = elements(self.plan.kinds(step).0, value)?;
        let [item] = items.try_into().map_err(|_| wrong_length(1))?;
        self.inside(only, item).map_err(|error| error.in_item(0))
    }

    #[inline(never)]
    fn array_of_one(&self, step: &Step, only: &Link, value: Value) -> Result<Value> {
        self.budget.allocate(1, size_of::<Value>())?;
        self.finish_array(self.plan.kinds(step).1, alloc::vec![self.inside(only, value)?])
    }

    #[inline(never)]
    fn hook(&self, hook: &HookOp, value: Value) -> Result<Value> {
        let value = Converter { plan: &hook.before, ..*self }.root(value)?;
        Converter { plan: &hook.after, ..*self }.root((hook.convert)(&value)?)
    }

    #[inline(never)]
    fn pair(&self, step: &Step, value: Value) -> Result<Value> {
        let (written, wanted) = self.plan.kinds(step);
        let Kind::Array { element, .. } = wanted else {
            let parts: [Value; 2] = elements(written, value)?.try_into().map_err(|_| wrong_length(2))?;
            let [re, im] = parts.map(|part| match *part.untyped() {
                Value::F32(float) => Ok(float.into()),
                Value::F64(float) => Ok(float),
                _ => Err(wrong_kind(&part, wanted)),
            });
            return scalar::number(&Complex::<f64>::new(re?, im?).into(), wanted, true);
        };
        let parts: [Value; 2] = match *value.untyped() {
            Value::ComplexF32(complex) => [complex.re.into(), complex.im.into()],
            Value::ComplexF64(complex) => [complex.re.into(), complex.im.into()],
            _ => return Err(wrong_kind(&value, written)),
        };
        let float = self.plan.reader.graph().bare(element.node);
        parts.iter().map(|part| scalar::number(part, float, true)).collect::<Result<_>>().map(Value::Array)
    }

    #[inline(never)]
    fn array(&self, step: &Step, element: &Link, value: Value) -> Result<Value> {
        let (written, wanted) = self.plan.kinds(step);
        if let (Value::Bytes(bytes), Kind::Array { element, layout }) = (&value, wanted) {
            if self.plan.reader.graph().is_byte(*element) {
                return layout.check_len(bytes.len()).map(|()| value);
            }
            self.budget.allocate(bytes.len(), size_of::<Value>())?;
        }
        let inside = self.deeper()?;
        let mut items = elements(written, value)?;
        for (index, item) in items.iter_mut().enumerate() {
            *item = inside.convert(element, core::mem::take(item)).map_err(|error| error.in_item(index))?;
        }
        self.finish_array(wanted, items)
    }

    /// The reader's array of elements that are converted already.
    fn finish_array(&self, wanted: &Kind, items: Vec<Value>) -> Result<Value> {
        if let Kind::Array { element, layout } = wanted {
            layout.check_len(items.len())?;
            if self.plan.reader.graph().is_byte(*element) {
                return Value::from_bytes(items.into_iter().map(Ok));
            }
        }
        Ok(Value::Array(items))
    }

    #[inline(never)]
    fn map(&self, step: &Step, (key_link, value_link): (&Link, &Link), value: Value) -> Result<Value> {
        let inside = self.deeper()?;
        let mut entries = entries_of(self.plan.kinds(step).0, value)?;
        for (index, (key, value)) in entries.iter_mut().enumerate() {
            for (link, side) in [(key_link, key), (value_link, value)] {
                *side = inside.convert(link, core::mem::take(side)).map_err(|error| error.in_item(index))?;
            }
        }
        check_keys(&entries).map(|()| Value::Map(entries))
    }

    /// Converts the data of an unknown field or case, which brings its own schema.
    #[inline(never)]
    fn unknown(&self, value: Value, ty: Type) -> Result<Value> {
        let plan = self.plan.for_unknown(ty, self.options)?;
        Converter { plan: &plan, is_kept: true, ..*self }.root(value)
    }
}

fn elements(written: &Kind, value: Value) -> Result<Vec<Value>> {
    match value.into_untyped() {
        Value::Array(items) => Ok(items),
        Value::Bytes(bytes) => Ok(bytes.into_iter().map(Value::from).collect()),
        other => Err(wrong_kind(&other, written)),
    }
}

fn entries_of(written: &Kind, value: Value) -> Result<Vec<(Value, Value)>> {
    match value.into_untyped() {
        Value::Map(entries) => Ok(entries),
        other => Err(wrong_kind(&other, written)),
    }
}
