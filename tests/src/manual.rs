//! Runs the examples in the README and the manual as doctests.

#[doc = include_str!("../../docs/hooks.md")]
mod hooks {}

#[doc = include_str!("../../docs/guide.md")]
mod guide {}

#[doc = include_str!("../../docs/attributes.md")]
mod attributes {}

#[doc = include_str!("../../docs/wire-format.md")]
mod wire_format {}

#[doc = include_str!("../../docs/json.md")]
mod json {}

#[doc = include_str!("../../docs/schemas.md")]
mod schemas {}

#[doc = include_str!("../../docs/display.md")]
mod display {}

#[doc = include_str!("../../docs/go.md")]
mod go {}

#[doc = include_str!("../../docs/coda.md")]
mod coda {}

#[doc = include_str!("../../docs/orient.md")]
mod orient {}

#[doc = include_str!("../../docs/columns.md")]
mod columns {}

#[doc = include_str!("../../docs/evolution.md")]
mod evolution {}

#[doc = include_str!("../../docs/files.md")]
mod files {}

#[doc = include_str!("../../docs/file-format.md")]
mod file_format {}

#[doc = include_str!("../../docs/limits.md")]
mod limits {}

#[doc = include_str!("../../README.md")]
mod readme {}
