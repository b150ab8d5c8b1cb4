//! Writing a Rust value in another schema, along the `Routes` of a plan.
//!
//! Only an `Encoder` leads here, so a program without one has none of this code.

mod cases;
mod items;
mod numbers;
mod record;

pub use self::cases::case;
pub use self::items::{entries, items};
pub use self::numbers::number;
pub use self::record::{option, record};
use super::Write;
use crate::dynamic::{Tally, Walk, write_value};
use crate::limits::Budget;
use crate::plan::{Converter, Parts, Route, Routes, Way};
use crate::schema::model::Kind;
use crate::wire::{Place, Writer};
use crate::{Options, Result, Value};

/// The route that one value takes.
#[derive(Clone, Copy)]
pub struct Via<'a> {
    routes: &'a Routes,
    route: &'a Route,
}

impl<'a> Via<'a> {
    pub(crate) fn root(routes: &'a Routes) -> Self {
        Self { routes, route: &routes.root }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn parts(self) -> &'a Parts {
        self.routes.parts(self.route)
    }

    fn target(self) -> &'a Kind {
        self.routes.plan.reader.graph().bare(self.route.link.reader.node)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn along(self, route: &'a Route) -> Self {
        Self { route, ..self }
    }
}

/// Writes a value and its null marker.
#[inline(never)]
pub fn write<T: Write<S> + ?Sized, S>(this: &T, writer: &mut Writer<'_>, via: Via<'_>, place: Place) -> Result<()> {
    write_inline::<T, S>(this, writer, via, place)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn write_inline<T: Write<S> + ?Sized, S>(
    this: &T,
    writer: &mut Writer<'_>,
    via: Via<'_>,
    mut place: Place,
) -> Result<()> {
    // An `Option` deals with a null, and comes back here with anything else.
    if const { T::NULLABLE } {
        return T::write_planned(this, writer, via, place);
    }
    if via.route.way == Way::Value {
        return through_value::<T, S>(this, writer, via, place);
    }
    if place == Place::Alone
        && let Some(form) = via.route.null_form
    {
        place = writer.null_marker(place, form, false)?;
    }
    if via.route.way == Way::Own {
        return T::write(this, writer, place);
    }
    T::write_planned(this, writer, via, place)
}

/// Writes a value by any rule, at the cost of making a [`Value`] of it.
#[cold]
#[inline(never)]
pub fn through_value<T: Write<S> + ?Sized, S>(
    this: &T,
    writer: &mut Writer<'_>,
    via: Via<'_>,
    place: Place,
) -> Result<()> {
    write_converted(&|walk| T::to_value(this, walk), T::as_value(this).is_some(), writer, via, place)
}

/// A value in its own schema, and the budget for converting it.
pub fn with_budget(value: Value, options: &Options) -> (Value, Budget<'_>) {
    // The value stands for the input: what defaults add to it must be in proportion.
    let weight = Walk::new(&options.limits).weigh(&value).unwrap_or(usize::MAX);
    (value, Budget::new(&options.limits, weight))
}

fn write_converted(
    to_value: &dyn Fn(Walk<'_>) -> Result<Value>,
    is_dynamic: bool,
    writer: &mut Writer<'_>,
    via: Via<'_>,
    place: Place,
) -> Result<()> {
    let plan = &*via.routes.plan;
    let link = &via.route.link;
    let options = writer.account().options;
    let before = writer.account().memory;
    let tally = Tally::default();
    let (value, budget) = with_budget(to_value(Walk::new(&options.limits).with_tally(&tally))?, options);
    let (value, _) = budget.scratch(|| Converter::new(plan, options, &budget).convert(link, value))?;
    write_value(writer, &plan.reader, link.reader, &value, place)?;
    let is_root = core::ptr::eq(via.route, &via.routes.root);
    if !(is_dynamic && is_root) {
        // The `Value` was only a copy. What counts is what reading the Rust type back would take.
        let account = writer.account();
        let mut memory = tally.memory.get();
        if via.routes.drops_fields && is_root {
            memory = memory.min(account.memory - before);
        }
        account.memory = before.saturating_add(memory).saturating_add(tally.hooks.get());
    }
    Ok(())
}
