//! Settings, the pipeline's stages and the saved form.
