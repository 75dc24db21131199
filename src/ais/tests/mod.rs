//! Reading, end to end.
