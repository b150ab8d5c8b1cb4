//! The rules that change a value's outline, whatever the reader's type is.

use super::{Source, run, run_own, settle_null};
use crate::codec::input::Target;
use crate::dynamic::{copy_of, elements_of, read_variant_schema, skip};
use crate::error::mismatch;
use crate::plan::{Link, Op, in_unwrapped};
use crate::read::value::read_value;
use crate::schema::model::{Kind, Layout, Type};
use crate::wire::{Place, Reader, Runs, wrong_length};
use crate::{Result, Value};

#[cold]
#[inline(never)]
pub(super) fn reshape<'de, T: Target<'de>>(input: Source<'_, '_, 'de>, target: T) -> Result<T::Output> {
    input.reader.context().check_stack()?;
    match &input.step().op {
        Op::Unwrap(inner) => unwrap(input, inner, target),
        Op::FromArrayOfOne(inner) => only_element(input, inner, target),
        Op::FromVariant => from_variant(input, target),
        Op::Pair | Op::Hook(_) | Op::Json(_) | Op::Fail(_) => through_value(input, target),
        Op::Leaf(_)
        | Op::Array(_)
        | Op::Map(..)
        | Op::Object(_)
        | Op::Choice(_)
        | Op::Entries(_)
        | Op::ToArrayOfOne(_)
        | Op::ToVariant => Err(mismatch()),
    }
}

/// Reads an object's first field, and skips any others.
fn unwrap<'de, T: Target<'de>>(input: Source<'_, '_, 'de>, inner: &Link, target: T) -> Result<T::Output> {
    let (first, others) = input.written().fields().split_first().ok_or_else(mismatch)?;
    let step = input.step();
    let Source { reader, plan, .. } = input;
    let graph = plan.writer.graph();
    let bits = reader.open_object(graph.object_shape(step.writer))?;
    let place = bits.place(graph.shape(first.ty), 0);
    let output = run(reader, plan, inner, place, target).map_err(|error| in_unwrapped(error, &first.names.name))?;
    let mut next_bit = graph.shape(first.ty).bit_count();
    for field in others {
        let shape = graph.shape(field.ty);
        skip(reader, graph, field.ty, bits.place(shape, next_bit))
            .map_err(|error| error.in_field(&field.names.name))?;
        next_bit += shape.bit_count();
    }
    reader.leave();
    Ok(output)
}

fn only_element<'de, T: Target<'de>>(input: Source<'_, '_, 'de>, inner: &Link, target: T) -> Result<T::Output> {
    let offset = input.reader.offset();
    let written = input.written();
    let step = input.step();
    let Source { reader, plan, place, .. } = input;
    let &Kind::Array { element, layout } = written else {
        return Err(mismatch());
    };
    if layout == Layout::Columns {
        let context = reader.context();
        let (array, _held) =
            context.budget.scratch(|| read_value(reader, &plan.writer, Type::plain(step.writer), place))?;
        let items = elements_of(written, &array)?;
        let [only]: &[Value; 1] = (*items).try_into().map_err(|_| wrong_length(1).at(offset))?;
        let bytes = copy_of(&plan.writer, element, only, context.limits())?;
        let output = run(&mut Reader::over_copy(&bytes, offset, context), plan, inner, Place::Alone, target);
        return output.map_err(|error| error.with_offset(Some(offset)));
    }
    let mut target = Some(target);
    let mut output = None;
    let mut runs = Runs::open(reader, place, layout, plan.writer.graph().shape(element))?;
    while let Some(count) = runs.next(reader)? {
        if count > 1 || output.is_some() {
            return Err(wrong_length(1).at(offset));
        }
        runs.each(reader, |reader, place| {
            let target = target.take().ok_or_else(mismatch)?;
            run(reader, plan, inner, place, target).map(|read| output = Some(read))
        })?;
    }
    output.ok_or_else(|| wrong_length(1).at(offset))
}

fn from_variant<'de, T: Target<'de>>(input: Source<'_, '_, 'de>, target: T) -> Result<T::Output> {
    let offset = input.reader.offset();
    let context = input.reader.context();
    let step = input.step();
    let Source { reader, plan, link, .. } = input;
    let (Some(schema), _parsed) = context.budget.scratch(|| read_variant_schema(reader))? else {
        let place = settle_null(reader, link, step, Place::Null)?;
        return run_own(reader, place, target);
    };
    let plan = plan.for_variant(schema, link, context.options).map_err(|error| error.at(offset))?;
    reader.nested(|reader| run(reader, &plan, &plan.root, Place::Alone, target))
}

/// Converts the value as a [`Value`], and reads the reader's type from a copy of the result.
fn through_value<'de, T: Target<'de>>(input: Source<'_, '_, 'de>, target: T) -> Result<T::Output> {
    let offset = input.reader.offset();
    let context = input.reader.context();
    let schema = &input.plan.reader;
    let ty = input.link.reader;
    let value = input.converted()?;
    copy_of(schema, ty, &value, context.limits())
        .and_then(|bytes| run_own(&mut Reader::over_copy(&bytes, offset, context), Place::Alone, target))
        .map_err(|error| error.with_offset(Some(offset)))
}
