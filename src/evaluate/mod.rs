//! How good the models are: forecast errors, classifier scores and drills.
