//! Writing and skipping by a schema that is known only at run time, and the schemas of variants.

pub mod columns;
mod form;
mod parse_schema;
mod skip;
mod variant;
mod walk;
mod write;

pub use self::form::has_form;
pub use self::skip::skip;
pub use self::variant::{
    implied_schema, is_null_of, may_be_implied, read_variant_schema, typed, with_schema, write_schema,
    write_schema_value, write_variant,
};
pub use self::walk::{Tally, Walk};
pub use self::write::{case_of, check_fields, copy_of, elements_of, int_of, write_int, write_value, wrong_kind};
