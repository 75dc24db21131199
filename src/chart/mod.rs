//! The coastline, and charts drawn as pictures.
