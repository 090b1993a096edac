//! The kernel's interface.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| derivant_fuzz::run(
    derivant_fuzz::kernel::nothing_false,
    bytes
));
