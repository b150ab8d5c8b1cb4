//! Guards the stack, since a depth limit alone cannot know how large a user's frames are.

#![allow(unsafe_code)]

use core::ops::Range;

use crate::{Error, ErrorKind, Limits, Result};

/// The most that is kept free at the end of a thread's stack, for the calls between two checks.
const MAX_MARGIN: usize = 128 << 10;

/// The lowest address that one call may push the stack down to.
#[derive(Clone, Copy)]
pub struct StackFloor(usize);

impl StackFloor {
    /// A floor that every check fails.
    pub(super) const UNREACHABLE: Self = Self(usize::MAX);

    #[inline]
    pub fn new(limits: &Limits) -> Self {
        let here = stack_pointer();
        Self(here.saturating_sub(limits.stack()).max(thread_floor(here)))
    }

    #[inline]
    pub fn check(self, limits: &Limits) -> Result<()> {
        if stack_pointer() < self.0 { Err(self.error(limits)) } else { Ok(()) }
    }

    #[cold]
    #[inline(never)]
    fn error(self, limits: &Limits) -> Error {
        if self.0 == thread_floor(stack_pointer()) { thread_too_small() } else { limits.stack_error() }
    }
}

/// Refuses to go on unless this thread has so many bytes of stack left, as far as that is known.
#[inline]
pub fn check_room(bytes: usize) -> Result<()> {
    let here = stack_pointer();
    if here.saturating_sub(bytes) < thread_floor(here) { Err(thread_too_small()) } else { Ok(()) }
}

#[cold]
fn thread_too_small() -> Error {
    let message = "the thread has too little stack left (use a thread with more, and set Limits::with_stack to match)";
    Error::new(ErrorKind::LimitExceeded, message)
}

/// The lowest address that is safe to use on the stack that `here` is in, or 0 if that is unknown.
#[cfg(all(feature = "std", not(target_family = "wasm")))]
#[inline]
fn thread_floor(here: usize) -> usize {
    use core::cell::Cell;

    /// The end of the stack, the floor above it, and the start. All are 0 until they are looked up.
    #[derive(Clone, Copy)]
    struct Known {
        low: usize,
        floor: usize,
        high: usize,
    }

    std::thread_local! {
        static KNOWN: Cell<Known> = const { Cell::new(Known { low: 0, floor: 0, high: 0 }) };
    }

    #[cold]
    #[inline(never)]
    fn look_up(here: usize) -> usize {
        if KNOWN.get().high == 0 {
            let stack = thread_stack().unwrap_or(0..1);
            KNOWN.set(Known { low: stack.start, floor: floor_of(&stack), high: stack.end });
        }
        let Known { low, floor, high } = KNOWN.get();
        // A coroutine runs on a stack of its own, which the system knows nothing of.
        if (low..high).contains(&here) { floor } else { 0 }
    }

    let Known { low, floor, high } = KNOWN.get();
    if (low..high).contains(&here) { floor } else { look_up(here) }
}

/// WebAssembly's stack comes first in memory, and runs down to address 0.
#[cfg(target_family = "wasm")]
fn thread_floor(here: usize) -> usize {
    use core::sync::atomic::{AtomicUsize, Ordering};

    static HIGHEST: AtomicUsize = AtomicUsize::new(0);
    floor_of(&(0..HIGHEST.fetch_max(here, Ordering::Relaxed).max(here)))
}

#[cfg(not(any(feature = "std", target_family = "wasm")))]
fn thread_floor(_: usize) -> usize {
    0
}

#[cfg_attr(not(any(feature = "std", target_family = "wasm")), expect(dead_code, reason = "no stack is known"))]
fn floor_of(stack: &Range<usize>) -> usize {
    stack.start + MAX_MARGIN.min(stack.len() / 4)
}

/// The addresses of this thread's stack, where the system tells them.
#[cfg(all(feature = "std", not(target_family = "wasm")))]
fn thread_stack() -> Option<Range<usize>> {
    core::cfg_select! {
        miri => None,
        any(target_os = "linux", target_os = "android") => {
            // SAFETY: these calls take no pointers, and cannot fail.
            let is_main = unsafe { libc::syscall(libc::SYS_gettid) == libc::getpid() as libc::c_long };
            // musl reports only as much of the main thread's stack as has been used so far.
            if cfg!(target_env = "musl") && is_main {
                return None;
            }
            let mut attributes = core::mem::MaybeUninit::uninit();
            let mut low = core::ptr::null_mut();
            let mut size = 0;
            // SAFETY: the attributes are used only after the first call has initialised them, and
            // are destroyed once. The other pointers are to locals.
            let found = unsafe {
                libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) == 0 && {
                    let status = libc::pthread_attr_getstack(attributes.as_ptr(), &mut low, &mut size);
                    libc::pthread_attr_destroy(attributes.as_mut_ptr());
                    status == 0
                }
            };
            found.then(|| low.addr()..low.addr().saturating_add(size))
        }
        target_vendor = "apple" => {
            // SAFETY: both calls ask about the thread that makes them.
            let (high, size) = unsafe {
                let thread = libc::pthread_self();
                (libc::pthread_get_stackaddr_np(thread).addr(), libc::pthread_get_stacksize_np(thread))
            };
            Some(high.checked_sub(size)?..high)
        }
        windows => {
            #[link(name = "kernel32")]
            unsafe extern "system" {
                fn GetCurrentThreadStackLimits(low: *mut usize, high: *mut usize);
            }
            let mut low = 0;
            let mut high = 0;
            // SAFETY: both pointers are to locals.
            unsafe { GetCurrentThreadStackLimits(&mut low, &mut high) };
            Some(low..high)
        }
        _ => None,
    }
}

/// Reads the register where it can: sanitizers move locals off the stack.
#[inline(always)]
fn stack_pointer() -> usize {
    let address: usize;
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    // SAFETY: copies one register to another and touches nothing else.
    unsafe {
        core::arch::asm!("mov {}, rsp", out(reg) address, options(nomem, nostack, preserves_flags));
    }
    #[cfg(all(target_arch = "aarch64", not(miri)))]
    // SAFETY: copies one register to another and touches nothing else.
    unsafe {
        core::arch::asm!("mov {}, sp", out(reg) address, options(nomem, nostack, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64", miri)))]
    {
        let local = 0u8;
        address = core::ptr::from_ref(core::hint::black_box(&local)).addr();
    }
    #[cfg(miri)]
    {
        address = usize::MAX;
    }
    address
}
