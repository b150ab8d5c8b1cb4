//! Printing, which on `wasm32-unknown-unknown` has to go through the JavaScript that runs the program.

#[cfg(target_arch = "wasm32")]
#[allow(unsafe_code)]
pub fn print(line: &str) {
    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        fn print_line(address: *const u8, length: usize);
    }
    // SAFETY: `run.mjs` only reads these bytes, and does so before it returns.
    unsafe { print_line(line.as_ptr(), line.len()) }
}

#[cfg(not(target_arch = "wasm32"))]
pub fn print(line: &str) {
    println!("{line}");
}
