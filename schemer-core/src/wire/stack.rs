//! Guards the stack, since a depth limit alone cannot know how large a user's frames are.

#![allow(unsafe_code)]

use crate::{Limits, Result};

/// The lowest address that one call may push the stack down to.
#[derive(Clone, Copy)]
pub struct StackFloor(usize);

impl StackFloor {
    #[inline]
    pub fn new(limits: &Limits) -> Self {
        Self(stack_pointer().saturating_sub(limits.stack()))
    }

    #[inline]
    pub fn check(self, limits: &Limits) -> Result<()> {
        if stack_pointer() < self.0 { Err(limits.stack_error()) } else { Ok(()) }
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
