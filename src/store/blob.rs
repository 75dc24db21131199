//! Bytes that never change, and that stay in the project's file until they are needed.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use sha2::{Digest as _, Sha256};

use crate::error::{Error, Result};

/// The SHA-256 of a blob's bytes, in hexadecimal. It names the blob, and shows any damage to it.
pub type Digest = String;

/// A file that holds blobs.
pub trait BlobFile: Send + Sync {
    fn path(&self) -> &std::path::Path;

    /// `name` says what the blob is, for messages.
    fn read(&self, digest: &str, name: &str) -> Result<Vec<u8>>;
}

#[derive(Clone)]
pub struct Blob(Arc<Inner>);

/// Follows a blob without keeping it alive.
#[derive(Clone)]
pub struct WeakBlob(Weak<Inner>);

struct Inner {
    name: String,
    digest: Digest,
    place: Mutex<Place>,
}

/// At least one of the two is there.
#[derive(Clone)]
struct Place {
    bytes: Option<Arc<[u8]>>,
    file: Option<Arc<dyn BlobFile>>,
}

impl Blob {
    pub fn new(name: impl Into<String>, bytes: Vec<u8>) -> Self {
        let digest = Self::digest_of(&bytes);
        let place = Mutex::new(Place { bytes: Some(bytes.into()), file: None });
        Self(Arc::new(Inner { name: name.into(), digest, place }))
    }

    pub fn in_file(name: impl Into<String>, digest: Digest, file: Arc<dyn BlobFile>) -> Self {
        Self(Arc::new(Inner { name: name.into(), digest, place: Mutex::new(Place { bytes: None, file: Some(file) }) }))
    }

    pub fn digest_of(bytes: &[u8]) -> Digest {
        format!("{:x}", Sha256::digest(bytes))
    }

    /// What it is, such as `models/forecaster.json`. Several blobs may have one name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn digest(&self) -> &Digest {
        &self.0.digest
    }

    /// May wait on the disk.
    pub fn read(&self) -> Result<Arc<[u8]>> {
        let place = self.place().clone();
        match (place.bytes, place.file) {
            (Some(bytes), _) => Ok(bytes),
            (None, Some(file)) => file.read(self.digest(), self.name()).map(Arc::from),
            (None, None) => Err(Error::other(format!("{} is missing", self.name()))),
        }
    }

    /// Whether it was read from this file, or last saved to it.
    pub fn is_in(&self, path: &std::path::Path) -> bool {
        self.place().file.as_ref().is_some_and(|file| file.path() == path)
    }

    /// Notes the file that it has been saved to.
    pub fn move_to(&self, file: Arc<dyn BlobFile>) {
        self.place().file = Some(file);
    }

    /// Takes the bytes into memory, because the file is about to lose them.
    pub fn detach(&self) -> Result<()> {
        let bytes = self.read()?;
        *self.place() = Place { bytes: Some(bytes), file: None };
        Ok(())
    }

    /// Frees the memory of bytes that a file has too.
    pub fn release(&self) {
        let mut place = self.place();
        if place.file.is_some() {
            place.bytes = None;
        }
    }

    /// Whether the two are clones of one blob, and not only equal.
    pub fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub fn downgrade(&self) -> WeakBlob {
        WeakBlob(Arc::downgrade(&self.0))
    }

    fn place(&self) -> MutexGuard<'_, Place> {
        self.0.place.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl WeakBlob {
    pub fn upgrade(&self) -> Option<Blob> {
        self.0.upgrade().map(Blob)
    }
}

impl PartialEq for Blob {
    fn eq(&self, other: &Self) -> bool {
        self.digest() == other.digest()
    }
}

impl std::fmt::Debug for Blob {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} {}", self.name(), self.digest())
    }
}
