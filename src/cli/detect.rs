//! `wakeline detect`

use super::Terminal;
use crate::error::Result;

#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_args: Args, _terminal: &Terminal) -> Result<()> {
    todo!()
}
