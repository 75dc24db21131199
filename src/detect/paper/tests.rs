//! The detectors from traffic to findings.
