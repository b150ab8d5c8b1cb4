//! The slow way to store a value. Where it is unsure that nothing is lost, it reads the value back to see.

use alloc::vec::Vec;

use serde::Serialize;

use super::conform::{Conform, Doubts};
use super::error::disagreement;
use super::from_value::FromValue;
use super::hold::Hold;
use super::model::Model;
use super::to_value::{ToValue, count_unlike_json};
use crate::codec::input::Target;
use crate::dynamic::{Walk, write_value};
use crate::read::row::Row;
use crate::wire::{Context, Place, Writer};
use crate::{Options, Result, Value};

/// The value that decoding `value`'s bytes would give.
pub fn value_of<T: Serialize>(value: &T, model: &Model, walk: Walk<'_>) -> Result<Value> {
    checked(&|walk| value.serialize(ToValue(walk)), model, walk)
}

fn checked(serialize: &dyn Fn(Walk<'_>) -> Result<Value>, model: &Model, walk: Walk<'_>) -> Result<Value> {
    let mut doubts = Doubts::default();
    let mut stored = Conform::root(model, serialize(walk)?, walk, &mut doubts)?;
    // A type that borrows cannot be built from a `Value`, so there is no trial to choose a form by.
    doubts.is_unlike_json &= !model.borrows;
    if doubts.extras.is_empty() && !doubts.is_unlike_json {
        return Ok(stored);
    }
    // What follows is only a trial, so it must not add to the walk's tally.
    let walk = Walk::new(walk.limits());
    let mut again = reread(&stored, model, walk);
    if doubts.is_unlike_json {
        let given = serialize(walk)?;
        let count = count_unlike_json(&given);
        let is_kept = |again: &Option<Value>| again.as_ref().is_some_and(|again| count_unlike_json(again) == count);
        if !is_kept(&again) {
            // The type may rely on JSON's having one null, no bytes, and only text for keys.
            stored = Conform::root(model, given, walk, &mut Doubts { imitates_json: true, ..Doubts::default() })?;
            again = reread(&stored, model, walk);
        }
        if !is_kept(&again) {
            return Err(disagreement("a variant in this value does not read back as it is written"));
        }
    }
    if !doubts.extras.is_empty() {
        let mut regained = Doubts::default();
        if let Some(again) = again {
            Conform::root(model, again, walk, &mut regained)?;
        }
        if regained.extras != doubts.extras {
            // This pass fails at the first field that does not come back, and so has its path.
            let mut strict = Doubts { allowed: Some(regained.extras), ..Doubts::default() };
            Conform::root(model, serialize(walk)?, walk, &mut strict)?;
        }
    }
    Ok(stored)
}

/// What the Rust value that a reader builds from `stored` serializes as. None if there is no such value.
fn reread(stored: &Value, model: &Model, walk: Walk<'_>) -> Option<Value> {
    let options = Options::new().with_limits(*walk.limits());
    let mut bytes = Vec::new();
    let write = |writer: &mut Writer<'_>| write_value(writer, &model.schema, model.root.ty, stored, Place::Alone);
    Writer::run(Some(&mut bytes), &options, write).ok()?;
    let context = Context::new(&bytes, &options);
    let hold = || context.read_all(|reader| Hold(model.root).run(Row::alone(reader)));
    let (held, _memory) = context.budget.scratch(hold).ok()?;
    (model.rebuild)(FromValue::new(held, &context), walk).ok()
}
