//! Runs the examples in every Markdown page as doctests. The test `manual` checks that none is missing.

#[doc = include_str!("../../docs/hooks.md")]
mod hooks {}

#[doc = include_str!("../../docs/guide.md")]
mod guide {}

#[doc = include_str!("../../docs/attributes.md")]
mod attributes {}

#[doc = include_str!("../../docs/serde.md")]
mod serde {}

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

#[doc = include_str!("../../CHANGELOG.md")]
mod changelog {}

#[doc = include_str!("../../CONTRIBUTING.md")]
mod contributing {}

#[doc = include_str!("../../docs/architecture.md")]
mod architecture {}

#[doc = include_str!("../../docs/cli.md")]
mod cli {}

#[doc = include_str!("../../docs/logs.md")]
mod logs {}

#[doc = include_str!("../../docs/column-format.md")]
mod column_format {}

#[doc = include_str!("../../docs/comparison.md")]
mod comparison {}

#[doc = include_str!("../../docs/glossary.md")]
mod glossary {}

#[doc = include_str!("../../docs/performance.md")]
mod performance {}

#[doc = include_str!("../../fuzz/README.md")]
mod fuzz_readme {}

#[doc = include_str!("../../schemer-bench/README.md")]
mod schemer_bench_readme {}

#[doc = include_str!("../../schemer-cli/README.md")]
mod schemer_cli_readme {}

#[doc = include_str!("../../schemer-core/README.md")]
mod schemer_core_readme {}

#[doc = include_str!("../../schemer-derive/README.md")]
mod schemer_derive_readme {}

#[doc = include_str!("../../schemer-formats/README.md")]
mod schemer_formats_readme {}

#[doc = include_str!("../../schemer-hooks/README.md")]
mod schemer_hooks_readme {}

#[doc = include_str!("../../tests/golden/README.md")]
mod tests_golden_readme {}

#[doc = include_str!("../../docs/limits.md")]
mod limits {}

#[doc = include_str!("../../README.md")]
mod readme {}

#[doc = include_str!("../../docs/arrow.md")]
mod arrow {}

#[doc = include_str!("../../docs/python.md")]
mod python {}

#[doc = include_str!("../../python/README.md")]
mod python_readme {}

#[doc = include_str!("../../schemer-arrow/README.md")]
mod schemer_arrow_readme {}

#[doc = include_str!("../../docs/typescript.md")]
mod typescript {}

#[doc = include_str!("../../js/README.md")]
mod js_readme {}
