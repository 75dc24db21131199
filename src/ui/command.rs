//! Every command of the window, declared once with its name, tooltip and shortcut.

use eframe::egui::{Key, KeyboardShortcut, Modifiers};

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::EnumIter)]
pub enum Command {
    OpenFiles,
    OpenFolder,
    OpenProject,
    OpenRealSample,
    OpenSimulatedSample,
    AddFiles,
    ImportVerdicts,
    Save,
    SaveAs,
    ExportReport,
    ExportCsv,
    ExportGeoJson,
    ExportPicture,
    Close,
    Quit,
    Undo,
    Redo,
    /// Runs every stale stage.
    Update,
    /// Extracts the lanes again, with the project's present lane settings, and goes no further.
    ExtractLanes,
    Train,
    /// Scores the viewed traffic with the chosen detector, unless that is done.
    Score,
    WatchFeed,
    Replay,
    ReplayFaster,
    ReplaySample,
    StopWatch,
    ShowTraffic,
    ShowLanes,
    ShowTrain,
    ShowReview,
    ShowEvaluate,
    ShowLogbook,
    FitTraffic,
    SwitchTheme,
    ResetLayout,
    Search,
    Confirm,
    Dismiss,
    ClearVerdict,
    Note,
    Reorder,
    Next,
    Previous,
    Flag,
    Play,
    Shortcuts,
    About,
}

impl Command {
    pub fn label(self) -> &'static str {
        self.words().0
    }

    pub fn tip(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::OpenFiles => ("Open AIS files…", "Tables, JSON, NMEA or archives, one or many"),
            Self::OpenFolder => ("Open a folder…", "Every AIS file in a folder"),
            Self::OpenProject => ("Open a project…", "A .wakeline file saved earlier"),
            Self::OpenRealSample => ("New York Harbor", "A week of real traffic, December 2020"),
            Self::OpenSimulatedSample => ("Western Baltic (simulated)", "Simulated traffic with planted incidents"),
            Self::AddFiles => ("Add files…", "Add traffic to this project, and score it without training"),
            Self::ImportVerdicts => ("Import verdicts…", "Take the verdicts and notes from an exported list"),
            Self::Save => ("Save", "Save the traffic, lanes, models and verdicts in one file"),
            Self::SaveAs => ("Save as…", "Save the project under another name"),
            Self::ExportReport => ("Export a report…", "One HTML file with a map, curves and verdict for each finding"),
            Self::ExportCsv => ("Export findings as CSV…", "For a spreadsheet"),
            Self::ExportGeoJson => ("Export findings as GeoJSON…", "For QGIS and other GIS"),
            Self::ExportPicture => ("Export a picture of the map…", "The map as it is now, as PNG"),
            Self::Close => ("Close project", "Return to the welcome page"),
            Self::Quit => ("Quit", "Close Wakeline"),
            Self::Undo => ("Undo", "Take back the last change in this step"),
            Self::Redo => ("Redo", "Make that change again"),
            Self::Update => ("Bring up to date", "Run every step that is missing or stale"),
            Self::ExtractLanes => ("Extract the lanes again", "Learn the lanes afresh from the traffic"),
            Self::Train => {
                ("Train again", "Train on the history and the present lanes, leaving out confirmed incidents")
            }
            Self::Score => ("Score this traffic", "Find what the chosen detector flags in this traffic"),
            Self::WatchFeed => ("Watch a live feed…", "Follow a receiver or a shore network, and record it"),
            Self::Replay => ("Replay this traffic", "Play it as a live feed from the playhead, five minutes a second"),
            Self::ReplayFaster => ("Replay this traffic fast", "The same at half an hour a second"),
            Self::ReplaySample => ("Watch a simulated feed", "The Western Baltic sample, played as if live"),
            Self::StopWatch => ("Stop watching", "Close the feeds, and score what was recorded"),
            Self::ShowTraffic => ("Traffic", "What was read, and what was left out"),
            Self::ShowLanes => ("Lanes", "See and correct the sea lanes"),
            Self::ShowTrain => ("Train", "Teach the models what is normal here"),
            Self::ShowReview => ("Review", "Judge the findings"),
            Self::ShowEvaluate => ("Evaluate", "Measure the models in these waters"),
            Self::ShowLogbook => ("Logbook", "What each vessel is and did, and the places that it used"),
            Self::FitTraffic => ("Show all traffic", "Zoom the map to the whole of the traffic"),
            Self::SwitchTheme => ("Switch day and night", "Change between the light and the dark theme"),
            Self::ResetLayout => ("Reset the layout", "Give the panels their first sizes"),
            Self::Search => ("Find a vessel", "By name or MMSI, flagged or not"),
            Self::Confirm => ("Confirm", "This finding deserves attention"),
            Self::Dismiss => ("Dismiss", "This finding is harmless"),
            Self::ClearVerdict => ("Clear the verdict", "Leave this finding unjudged"),
            Self::Note => ("Write a note", "Notes go into the exports and the report"),
            Self::Reorder => ("Show the new order", "Rank the list as your verdicts now have it"),
            Self::Next => ("Next finding", "Move down the list"),
            Self::Previous => ("Previous finding", "Move up the list"),
            Self::Flag => ("Flag a stretch", "Mark a part of this voyage that Wakeline missed"),
            Self::Play => ("Play or pause", "Play the traffic back"),
            Self::Shortcuts => ("Shortcuts", "Every key and gesture"),
            Self::About => ("About Wakeline", "Version, licence and credits"),
        }
    }

    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        let (plain, command) = (Modifiers::NONE, Modifiers::COMMAND);
        let shifted = command | Modifiers::SHIFT;
        let (modifiers, key) = match self {
            Self::OpenFiles => (command, Key::O),
            Self::OpenProject => (shifted, Key::O),
            Self::AddFiles => (command, Key::I),
            Self::Save => (command, Key::S),
            Self::SaveAs => (shifted, Key::S),
            Self::ExportReport => (command, Key::E),
            Self::Close => (command, Key::W),
            Self::Quit => (command, Key::Q),
            Self::Undo => (command, Key::Z),
            Self::Redo => (shifted, Key::Z),
            Self::Update => (plain, Key::F5),
            Self::ShowTraffic => (command, Key::Num1),
            Self::ShowLanes => (command, Key::Num2),
            Self::ShowTrain => (command, Key::Num3),
            Self::ShowReview => (command, Key::Num4),
            Self::ShowEvaluate => (command, Key::Num5),
            Self::ShowLogbook => (command, Key::Num6),
            Self::FitTraffic => (plain, Key::Home),
            Self::SwitchTheme => (command, Key::T),
            Self::Search => (command, Key::F),
            Self::Confirm => (plain, Key::C),
            Self::Dismiss => (plain, Key::D),
            Self::ClearVerdict => (plain, Key::U),
            Self::Note => (plain, Key::N),
            Self::Reorder => (plain, Key::R),
            Self::Next => (plain, Key::J),
            Self::Previous => (plain, Key::K),
            Self::Flag => (plain, Key::F),
            Self::Play => (plain, Key::Space),
            Self::Shortcuts => (plain, Key::F1),
            _ => return None,
        };
        Some(KeyboardShortcut::new(modifiers, key))
    }

    /// Whether it belongs to the Review step, whose single keys other steps may use for their own ends.
    pub fn is_for_review(self) -> bool {
        use Command::*;
        matches!(self, Confirm | Dismiss | ClearVerdict | Note | Reorder | Next | Previous | Flag | Play)
    }
}

#[cfg(test)]
mod tests {
    use strum::IntoEnumIterator;

    use super::*;

    #[test]
    fn no_two_commands_share_a_name_or_a_shortcut() {
        for (a, b) in Command::iter().flat_map(|a| Command::iter().map(move |b| (a, b))).filter(|(a, b)| a != b) {
            assert_ne!(a.label(), b.label());
            assert!(a.shortcut().is_none() || a.shortcut() != b.shortcut(), "{a:?} and {b:?}");
        }
    }
}
