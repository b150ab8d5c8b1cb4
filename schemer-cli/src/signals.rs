//! Catching the signals that ask a program to stop, so that it can leave its file in order first.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::low_level;

/// The number of the latest signal, or 0.
static CAUGHT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// From now on, these signals only show in [`caught`].
pub fn catch() -> io::Result<()> {
    for signal in [Some(SIGINT), Some(SIGTERM), hangup()].into_iter().flatten() {
        signal_hook::flag::register_usize(signal, Arc::clone(&CAUGHT), signal as usize)?;
    }
    Ok(())
}

pub fn caught() -> Option<c_int> {
    Some(CAUGHT.load(Ordering::SeqCst) as c_int).filter(|&signal| signal != 0)
}

pub fn name_of(signal: c_int) -> &'static str {
    low_level::signal_name(signal).unwrap_or("a signal")
}

/// Ends the process as the signal would have, which is what makes a shell stop its loop.
pub fn die_of(signal: c_int) {
    // The caller exits with the usual status if this fails.
    let _ = low_level::emulate_default_handler(signal);
}

/// SIGHUP, unless `nohup` has asked the program to outlive its terminal.
#[cfg(unix)]
fn hangup() -> Option<c_int> {
    // SAFETY: zeros are a valid `sigaction`. With no new action, the call only fills in the current one.
    let is_ignored = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    };
    (!is_ignored).then_some(libc::SIGHUP)
}

#[cfg(not(unix))]
fn hangup() -> Option<c_int> {
    None
}
