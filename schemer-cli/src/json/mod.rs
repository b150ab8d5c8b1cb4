//! The passes over JSON input.

mod report;
mod text;

use schemer_core::__internal::json::{Inferrer, JsonShape, RecordReader, RepeatedKeys, ShapeHints};
use schemer_core::view::TypeKind;
use schemer_core::{ErrorKind, Result, Schema};

pub use self::report::note_omissions;
use self::text::Text;
use crate::args::{JsonArgs, Winner};
use crate::failure::{About, Outcome};
use crate::input::{Input, Inputs};
use crate::settings::Settings;
use crate::sniff;

pub type Records<'a> = RecordReader<Text<'a>>;

/// The JSON inputs of a command, and what is known of their shapes.
pub struct JsonInputs<'a> {
    pub inputs: Inputs,
    pub how: Reading<'a>,
    /// For each input, none if its start is to tell.
    shapes: Vec<Option<JsonShape>>,
}

/// How records are read.
pub struct Reading<'a> {
    args: &'a JsonArgs,
    pub hints: ShapeHints,
    pub settings: &'a Settings,
}

impl Reading<'_> {
    /// Runs `work` on the records of `input`. Its own failures go in the inner result.
    fn read<T>(
        &self,
        input: &mut Input,
        shape: Option<JsonShape>,
        work: impl FnOnce(&mut Records<'_>) -> Result<Outcome<T>>,
    ) -> Outcome<T> {
        let name = input.name.clone();
        let (text, limit) = Text::open(input, self.settings.limits())?;
        let mut records = RecordReader::with_shape(text, shape.unwrap_or(JsonShape::Lines))
            .with_limits(self.settings.limits())
            .with_expansion_limit(limit)
            .with_repeated_keys(match self.args.repeated_keys {
                None => RepeatedKeys::Refuse,
                Some(Winner::First) => RepeatedKeys::First,
                Some(Winner::Last) => RepeatedKeys::Last,
            });
        if self.args.skip_bad_lines {
            records = records.skipping_bad_lines();
        }
        if let Some(path) = &self.args.records {
            records = records.with_path(path);
        }
        let detected = if shape.is_none() { records.detect(&self.hints) } else { Ok(()) };
        detected.and_then(|()| work(&mut records)).map_err(|error| report::explain(&error, &records, &name))?
    }

    /// Whether only reading to the end of an opening array would show the shape.
    fn is_guess(&self, input: &mut Input) -> Outcome<bool> {
        input.rewind_after(|input| self.read(input, None, |records| Ok(Ok(records.is_guess()))))
    }
}

impl<'a> JsonInputs<'a> {
    pub fn new(inputs: Inputs, args: &'a JsonArgs, settings: &'a Settings) -> Self {
        let shapes = vec![args.lines.then_some(JsonShape::Lines); inputs.len()];
        Self { inputs, how: Reading { args, hints: ShapeHints::default(), settings }, shapes }
    }

    /// Takes each input for one value, even if that is an array.
    pub fn of_documents(inputs: Inputs, args: &'a JsonArgs, settings: &'a Settings) -> Self {
        Self { shapes: vec![Some(JsonShape::Document); inputs.len()], ..Self::new(inputs, args, settings) }
    }

    /// The last pass, which runs `work` on the records of each input. It is given the input's name too.
    pub fn each(
        &mut self,
        task: &'static str,
        mut work: impl FnMut(&mut Records<'_>, &str) -> Result<Outcome>,
    ) -> Outcome {
        let mut shapes = self.shapes.iter();
        self.inputs.each(self.how.settings, |input| {
            let name = input.name.clone();
            input.progress.set_task(task);
            self.how.read(input, *shapes.next().expect("each input has a shape"), |records| work(records, &name))
        })
    }

    /// A pass after which the inputs can be read again. `work` may change what is known of the shape.
    fn pass(
        &mut self,
        task: &'static str,
        mut work: impl FnMut(&mut Records<'_>, &mut Option<JsonShape>) -> Result<()>,
    ) -> Outcome {
        let mut shapes = self.shapes.iter_mut();
        self.inputs.each(self.how.settings, |input| {
            let shape = shapes.next().expect("each input has a shape");
            input.pass(task, |input| self.how.read(input, *shape, |records| work(records, shape).map(Ok)))
        })
    }

    /// The schema of one record, from those of all the inputs.
    pub fn infer(&mut self) -> Outcome<Schema> {
        let mut inferrer = Inferrer::new();
        let mut was_misled = false;
        self.pass("inferring", |records, shape| {
            let added = records.add_to(&mut inferrer);
            // What looked like one large array was the first of several lines.
            let is_misled = records.was_lines() && shape.is_none();
            was_misled |= is_misled;
            *shape = Some(if is_misled { JsonShape::Lines } else { records.shape() });
            if is_misled { Ok(()) } else { added }
        })?;
        if was_misled { self.infer() } else { inferrer.finish().about("the inferred schema") }
    }

    /// Like [`infer`](Self::infer), as the last pass, so that a pipe is seldom copied.
    pub fn infer_only(&mut self) -> Outcome<Schema> {
        let settings = self.how.settings;
        let mut is_in_doubt = false;
        for index in (0..self.shapes.len()).filter(|&index| self.shapes[index].is_none()) {
            is_in_doubt |= self.inputs.with(index, settings, |input| self.how.is_guess(input))?;
        }
        if is_in_doubt {
            return self.infer();
        }
        let mut inferrer = Inferrer::new();
        self.each("inferring", |records, name| {
            records.add_to(&mut inferrer).map(|()| note_omissions(records, name, settings))
        })?;
        inferrer.finish().about("the inferred schema")
    }

    /// Makes sure of the shapes, where records of `schema` could be mistaken for the array around them.
    pub fn settle_shapes(&mut self, schema: &Schema) -> Outcome {
        let may_be_array = matches!(
            schema.view().without_custom().kind(),
            TypeKind::Array { .. } | TypeKind::Map { .. } | TypeKind::Union(_) | TypeKind::Variant
        );
        let how = &self.how;
        let mut shapes = self.shapes.iter_mut();
        self.inputs.each(how.settings, |input| {
            let shape = shapes.next().expect("each input has a shape");
            if may_be_array && shape.is_none() && how.is_guess(input)? {
                let settle = |input: &mut Input| how.read(input, None, |records| records.settle_shape().map(Ok));
                *shape = Some(input.pass("reading", settle)?);
            }
            Ok(())
        })
    }

    /// Whether `schema` would give every record back as it is.
    pub fn are_kept_by(&mut self, schema: &Schema) -> Outcome<bool> {
        let limits = self.how.settings.limits();
        let mut are_kept = true;
        self.pass("comparing", |records, _| {
            are_kept = are_kept && records.all_kept_by(schema, limits)?;
            Ok(())
        })?;
        Ok(are_kept)
    }

    /// The text of the only input, for a format that reads JSON itself.
    pub fn text(&mut self) -> Outcome<String> {
        let how = &self.how;
        self.inputs.with(0, how.settings, |input| {
            if how.args.repeated_keys.is_some() || sniff::Binary::of_input(input)?.is_some() {
                let document = how.read(input, Some(JsonShape::Document), |records| records.next_json().map(Ok))?;
                return Ok(document.unwrap_or_default().to_string());
            }
            input.read_text()
        })
    }
}

/// Explains an error of a format that has read `text` itself.
pub fn explain_text<T>(result: Result<T>, text: &str, name: &str) -> Outcome<T> {
    result.about(name).map_err(|failure| match failure.kind {
        Some(ErrorKind::InvalidJson) => sniff::name_other_format(failure, text.as_bytes(), name),
        _ => failure.hint_for(&[ErrorKind::DuplicateKey], report::REPEATED_KEYS_HINT),
    })
}
