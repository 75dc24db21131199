//! Taking verdicts back from an exported list.

use crate::casebook::CaseEdit;
use crate::project::Edit;
use crate::ui::widgets::Tone;
use crate::ui::{Cx, Message};
use crate::words;

/// The dialog names this many rows. `wakeline judge` names them all.
const MOST_NAMED: usize = 200;

pub fn import(cx: &mut Cx) {
    let mut project = cx.project.clone();
    cx.open_file("Import verdicts", &["csv", "xlsx", "txt"], move |path, progress| {
        let taken = project.read_verdicts(path, progress)?;
        let place = format!("{}: line", path.display());
        let rows = taken.unmatched.iter().chain(&taken.replaced).map(|sentence| sentence.replacen(&place, "Line", 1));
        let mut rows: Vec<String> = rows.collect();
        let more = rows.split_off(rows.len().min(MOST_NAMED)).len();
        rows.extend((more > 0).then(|| format!("And {} more.", words::count(more))));
        let said = match rows.is_empty() {
            true => Message::Say(Tone::Good, taken.summary()),
            false => Message::Tell("Imported verdicts".into(), format!("{}\n\n{}", taken.summary(), rows.join("\n"))),
        };
        Ok(Message::All(vec![Message::Edit(Edit::Casebook(CaseEdit::Take(taken.cases))), said]))
    });
}
