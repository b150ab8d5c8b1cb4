//! What the compiler says about misuse. `TRYBUILD=overwrite` renews the expected text.

#[test]
fn misuse_is_one_error_on_the_offending_token() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("fail/*.rs");
    // With a case to run, the others are built and not only checked, which `endless.rs` needs.
    cases.pass("pass/*.rs");
}
