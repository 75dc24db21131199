//! Timing loops for `benches/`. Not part of the public API.
