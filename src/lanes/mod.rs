//! The lane graph: extraction, association and edits.
