//! Zones and a watch list that hold for one run, and are not saved.

use std::path::PathBuf;

use crate::casebook::{CaseEdit, WatchList, Zone, ZoneDefaults};
use crate::error::Result;
use crate::jobs::Progress;
use crate::project::{Edit, Project};

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "For this run only")]
pub struct ListArgs {
    /// More zones, from GeoJSON, KML, a shapefile or any other file that `zones` reads; lines are protected cables unless their rule says otherwise
    #[arg(long, value_name = "FILE")]
    zones: Vec<PathBuf>,
    /// More ships for the watch list, from a table or a text with their MMSIs or IMO numbers
    #[arg(long, value_name = "FILE")]
    watch_list: Vec<PathBuf>,
}

pub struct Lists(Vec<Zone>, WatchList);

impl ListArgs {
    pub fn read(&self, progress: &Progress) -> Result<Lists> {
        let zones =
            self.zones.iter().map(|path| ZoneDefaults::default().read(path, progress)).collect::<Result<Vec<_>>>()?;
        let mut lists = self.watch_list.iter().map(|path| WatchList::read(path, progress));
        Ok(Lists(zones.concat(), lists.try_fold(WatchList::default(), |all, more| all.extended(more?))?))
    }
}

impl Lists {
    pub fn add_to(self, project: &mut Project) -> Result<()> {
        let ships = project.casebook().watch_list().extended(self.1)?;
        project.edit(Edit::Casebook(CaseEdit::AddZones(self.0)))?;
        project.edit(Edit::Casebook(CaseEdit::SetWatchList(ships))).map(drop)
    }
}
