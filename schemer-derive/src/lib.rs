//! `#[derive(Schemer)]`. Use it through `schemer-core`, which re-exports and documents it.

// The stages are `attributes` and `model` (parse), `validate`, and `expand`.

mod attributes;
mod bounds;
mod checks;
mod counterparts;
mod culprits;
mod errors;
mod expand;
mod model;
mod rename;
mod spans;
mod style;
mod validate;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

use crate::errors::Errors;
use crate::model::Container;

/// Implements `Encode`, `Decode` and, for a type that borrows nothing, `Schemer`.
#[proc_macro_derive(Schemer, attributes(schemer))]
pub fn derive_schemer(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    let mut errors = Errors::default();
    let container = Container::parse(&input, &mut errors);
    validate::check(&container, &mut errors);
    match errors.finish() {
        None => expand::derive(&container),
        Some(error) => expand::stub(&container, &error),
    }
    .into()
}
