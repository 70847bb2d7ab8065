//! The processor's floating-point state: which exceptions trap, which have occurred, and how results are rounded.
//!
//! The lanes divide by zero and compare NaN as a matter of course, and ball arithmetic is rigorous only if results round to
//! nearest and tiny ones are not flushed to zero. So every call runs in the default state, and gives the host its own back. Threads
//! that the call starts inherit the default.
//!
//! `fegetenv` and `fesetenv` would add more than 100 ns to each call. Here a register is written only if it differs.

pub use processor::FloatState;

#[cfg(target_arch = "x86_64")]
mod processor {
    use std::arch::asm;

    /// The bits of MXCSR, and of the x87 status word, that record the exceptions so far.
    const SSE_FLAGS: u32 = 0x3f;
    const X87_FLAGS: u16 = 0x80ff;
    /// Every exception masked, and rounding to nearest.
    const SSE_DEFAULT: u32 = 0x1f80;
    const X87_DEFAULT: u16 = 0x037f;

    /// The library computes with SSE and AVX alone, but OpenBLAS takes some norms on the x87 unit.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct FloatState {
        sse: u32,
        x87_control: u16,
        x87_flags: u16,
    }

    impl FloatState {
        #[inline]
        pub fn current() -> Self {
            let mut sse = 0u32;
            let mut x87_control = 0u16;
            let x87_status: u16;
            // SAFETY: the instructions only store registers, into places of their sizes.
            unsafe {
                asm!(
                    "stmxcsr [{sse}]",
                    "fnstcw [{control}]",
                    "fnstsw ax",
                    sse = in(reg) &raw mut sse,
                    control = in(reg) &raw mut x87_control,
                    out("ax") x87_status,
                    options(nostack),
                );
            }
            Self { sse, x87_control, x87_flags: x87_status & X87_FLAGS }
        }

        /// The default modes. The record of exceptions stays, so that an ordinary host's state needs no change.
        #[inline]
        pub fn with_default_modes(self) -> Self {
            Self { sse: SSE_DEFAULT | (self.sse & SSE_FLAGS), x87_control: X87_DEFAULT, ..self }
        }

        /// Makes this the processor's state, which is `current` so far.
        #[inline]
        pub fn replace(self, current: Self) {
            if self.sse != current.sse {
                // SAFETY: the value was read from this register, or is its default.
                unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const self.sse, options(nostack)) }
            }
            if (self.x87_control, self.x87_flags) != (current.x87_control, current.x87_flags) {
                // The flags must change with the masks, or an exception of ours would trap later in the host.
                let mut environment = [0u16; 14];
                // SAFETY: the environment has 28 bytes. Its first word is the control word, and its third the status word.
                unsafe {
                    asm!("fnstenv [{}]", in(reg) environment.as_mut_ptr(), options(nostack));
                    environment[0] = self.x87_control;
                    environment[2] = (environment[2] & !X87_FLAGS) | self.x87_flags;
                    asm!("fldenv [{}]", in(reg) environment.as_ptr(), options(nostack));
                }
            }
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod processor {
    use std::arch::asm;

    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct FloatState {
        control: u64,
        flags: u64,
    }

    impl FloatState {
        pub fn current() -> Self {
            let control: u64;
            let flags: u64;
            // SAFETY: the instructions only read registers.
            unsafe { asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) flags, options(nostack)) }
            Self { control, flags }
        }

        pub fn with_default_modes(self) -> Self {
            Self { control: 0, ..self }
        }

        /// Makes this the processor's state, which is `current` so far.
        pub fn replace(self, current: Self) {
            if self != current {
                // SAFETY: the values were read from these registers, or are their defaults.
                unsafe {
                    asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) self.control, in(reg) self.flags, options(nostack))
                }
            }
        }
    }
}

/// On other processors the host must keep the default state itself.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod processor {
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct FloatState;

    impl FloatState {
        pub fn current() -> Self {
            Self
        }

        pub fn with_default_modes(self) -> Self {
            self
        }

        pub fn replace(self, _current: Self) {}
    }
}
