//! `schemer gen`.

mod names;
mod rust;
mod typescript;

use schemer_core::file::Reader;
use schemer_core::{Result, Value};

pub use self::names::is_type_name;
use self::rust::Widths;
use crate::args::{Generate, Language};
use crate::failure::{About, Outcome};
use crate::input::{Input, Inputs};
use crate::output::{Content, Output};
use crate::settings::Settings;
use crate::{merge, schemas};

pub fn run(args: &Generate, settings: &Settings) -> Outcome {
    let mut inputs = Inputs::open(args.schema.as_slice(), settings)?;
    let output = Output::open(args.to.output.as_deref(), Content::Text, &inputs.ids)?;
    let (schema, widths) = if inputs.with(0, settings, Input::is_schemer_file)? {
        let parts = merge::parts_of(&mut inputs, settings)?;
        let schema = merge::common_schema(&parts, &mut inputs, settings)?;
        let measure = |input: &mut Input| widths_in(input, settings).about(&input.name);
        (schema, matches!(args.lang, Language::Rust).then(|| inputs.with(0, settings, measure)).transpose()?)
    } else {
        (inputs.with(0, settings, |input| schemas::read(input, settings))?, None)
    };
    let code = match args.lang {
        Language::Rust => rust::generate(&schema, &args.name, widths, &settings.registry),
        Language::TypeScript => Ok(typescript::generate(&schema, &args.name, &settings.registry)),
    };
    output.finish_with(code.about(&inputs.ids[0].name)?.as_bytes())
}

/// How wide the integers of a file are, which its schema does not say.
fn widths_in(input: &mut Input, settings: &Settings) -> Result<Widths> {
    let mut widths = Widths { passes_i64: false, passes_u64: false };
    for record in Reader::<Value, _>::with_options(input, &settings.options)? {
        let record = record?;
        let mut pending = vec![&record];
        while let Some(value) = pending.pop() {
            match value.untyped() {
                Value::Int(int) => {
                    widths.passes_i64 |= !int.fits(true, 64);
                    widths.passes_u64 |= !int.is_negative() && !int.fits(false, 64);
                }
                Value::Array(items) => pending.extend(items),
                Value::Object(fields) => pending.extend(fields.iter().map(|(_, field)| field)),
                Value::Map(entries) => pending.extend(entries.iter().flat_map(|(key, item)| [key, item])),
                Value::Case(_, data) => pending.push(data),
                _ => {}
            }
        }
    }
    Ok(widths)
}
