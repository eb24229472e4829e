#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| polyqent_smt::fuzzing::config(bytes));
