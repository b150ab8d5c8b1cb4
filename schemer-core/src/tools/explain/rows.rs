//! A tour of values in the row layout.

use alloc::format;

use super::{PathStep, Tour};
use crate::dynamic::{read_variant_schema, skip};
use crate::read::value::read_value;
use crate::schema::model::{Kind, Layout, NodeId, Type};
use crate::wire::{NullForm, Place, Reader, Runs, Shape, strip_padding};
use crate::{Result, Schema, Value};

impl Tour<'_> {
    pub fn value(&mut self, reader: &mut Reader<'_, '_>, schema: &Schema, ty: Type, mut place: Place) -> Result<()> {
        reader.context().check_stack()?;
        let kind = schema.graph().bare(ty.node);
        if ty.nullable {
            place = reader.null_marker(place, kind.null_form())?;
            if place == Place::Null {
                return self.mark(reader, format_args!("null"));
            } else if matches!(kind.null_form(), NullForm::Flag) {
                self.mark_any(reader, format_args!("not null"))?;
            }
        }
        match *kind {
            Kind::Array { element, layout: Layout::Columns } => self.columns(reader, schema, element, place),
            Kind::Array { element, layout } => self.array(reader, schema, element, layout, place),
            Kind::Map { key, value, blocks } => self.map(reader, schema, [key, value], Layout::of_map(blocks), place),
            Kind::Object(_) => self.object(reader, schema, ty.node),
            Kind::Enum(_) | Kind::Union(_) => self.case(reader, schema, kind, place),
            _ if !self.is_detailed => {
                skip(reader, schema.graph(), Type::plain(ty.node), place)?;
                self.mark(reader, format_args!("value"))
            }
            Kind::Variant => self.variant(reader),
            _ => self.leaf(reader, schema, ty.node, place),
        }
    }

    #[inline(never)]
    fn leaf(&mut self, reader: &mut Reader<'_, '_>, schema: &Schema, node: NodeId, place: Place) -> Result<()> {
        let value = if let Kind::String { length } = *schema.graph().bare(node) {
            let len = reader.text_len(place, length)?;
            self.mark_any(reader, format_args!("length {len}"))?;
            strip_padding(reader.text(len)?, length).into()
        } else {
            read_value(reader, schema, Type::plain(node), place)?
        };
        let text = if let Value::Schema(schema) = &value {
            format!("{schema}")
        } else {
            let registry = reader.context().options.registry().cloned();
            value.to_json(&schema.part(Type::plain(node)), &registry.unwrap_or_default())?
        };
        self.mark(reader, format_args!("{text}"))
    }

    #[inline(never)]
    fn variant(&mut self, reader: &mut Reader<'_, '_>) -> Result<()> {
        let Some(schema) = read_variant_schema(reader)? else {
            return self.mark(reader, format_args!("null"));
        };
        self.mark(reader, format_args!("variant of {schema}"))?;
        reader.nested(|reader| self.value(reader, &schema, schema.root(), Place::Alone))
    }

    #[inline(never)]
    fn object(&mut self, reader: &mut Reader<'_, '_>, schema: &Schema, node: NodeId) -> Result<()> {
        let graph = schema.graph();
        let bits = reader.open_object(graph.object_shape(node))?;
        self.mark_any(reader, format_args!("bit map of nulls and bools"))?;
        let mut next_bit = 0;
        for (position, field) in graph.bare(node).fields().iter().enumerate() {
            let shape = graph.shape(field.ty);
            self.inside(PathStep::Member(position, &field.names.name), |tour| {
                tour.value(reader, schema, field.ty, bits.place(shape, next_bit))
            })?;
            next_bit += shape.bit_count();
        }
        reader.leave();
        Ok(())
    }

    #[inline(never)]
    fn case(&mut self, reader: &mut Reader<'_, '_>, schema: &Schema, kind: &Kind, place: Place) -> Result<()> {
        let position = reader.position(place, kind.cases().len())?;
        let case = &kind.cases()[position];
        self.mark(reader, format_args!("case {}", case.names.name))?;
        let Some(ty) = schema.graph().payload(case) else {
            return Ok(());
        };
        self.inside(PathStep::Member(position, &case.names.name), |tour| {
            reader.nested(|reader| tour.value(reader, schema, ty, Place::Alone))
        })
    }

    /// The length of the next run of an array or a map.
    fn next_run(&mut self, reader: &mut Reader<'_, '_>, runs: &mut Runs) -> Result<Option<usize>> {
        let count = runs.next(reader)?;
        self.mark_any(reader, format_args!("count {}", count.unwrap_or(0)))?;
        Ok(count)
    }

    #[inline(never)]
    fn array(
        &mut self,
        reader: &mut Reader<'_, '_>,
        schema: &Schema,
        element: Type,
        layout: Layout,
        place: Place,
    ) -> Result<()> {
        let mut runs = Runs::open(reader, place, layout, schema.graph().shape(element))?;
        let mut index = 0;
        while let Some(count) = self.next_run(reader, &mut runs)? {
            if schema.graph().is_byte(element) {
                reader.skip(count)?;
                self.mark_any(reader, format_args!("bytes"))?;
                continue;
            }
            runs.each(reader, |reader, place| {
                self.mark_any(reader, format_args!("bits of the next 8 elements"))?;
                index += 1;
                self.inside(PathStep::Item(Some(index - 1)), |tour| tour.value(reader, schema, element, place))
            })?;
        }
        Ok(())
    }

    #[inline(never)]
    fn map(
        &mut self,
        reader: &mut Reader<'_, '_>,
        schema: &Schema,
        [key, value]: [Type; 2],
        layout: Layout,
        place: Place,
    ) -> Result<()> {
        let shape = Shape::entry(schema.graph().shape(key), schema.graph().shape(value));
        let mut runs = Runs::open(reader, place, layout, shape)?;
        let mut index = 0;
        while self.next_run(reader, &mut runs)?.is_some() {
            runs.each(reader, |reader, _| {
                index += 1;
                self.inside(PathStep::Item(Some(index - 1)), |tour| {
                    tour.inside(PathStep::Key, |tour| tour.value(reader, schema, key, Place::Alone))?;
                    tour.inside(PathStep::Value, |tour| tour.value(reader, schema, value, Place::Alone))
                })
            })?;
        }
        Ok(())
    }
}
