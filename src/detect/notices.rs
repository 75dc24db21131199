//! Notices that differ only in their times, summed up.

use crate::words;

#[derive(Debug, PartialEq)]
pub struct SummedNotice<'a> {
    pub summary: String,
    /// As in `from 2024-03-01 14:00 to 2024-03-01 15:00 UTC`. It is empty where the summary says all.
    pub times: Vec<&'a str>,
}

/// What happened, when, and what follows from it. Projects store notices as sentences.
fn parts(notice: &str) -> Option<[&str; 3]> {
    let (event, effect) = notice.split_once(": ")?;
    let (what, when) = event.split_at(event.find(" from ")?);
    Some([what, when.trim_start(), effect])
}

impl<'a> SummedNotice<'a> {
    pub fn all_of(notices: &'a [String]) -> Vec<Self> {
        let mut kinds: Vec<(&str, &str, Vec<&str>)> = Vec::new();
        for notice in notices {
            let [what, when, effect] = parts(notice).unwrap_or([notice, "", ""]);
            match kinds.iter_mut().find(|kind| (kind.0, kind.1) == (what, effect)) {
                Some(kind) => kind.2.push(when),
                None => kinds.push((what, effect, vec![when])),
            }
        }
        let summed = |(what, effect, times): (&str, &str, Vec<&'a str>)| match times[..] {
            ["", ..] => Self { summary: what.into(), times: Vec::new() },
            [when] => Self { summary: format!("{what} {when}: {effect}"), times: Vec::new() },
            _ => Self { summary: format!("{what} in {}: {effect}", words::counted(times.len(), "period")), times },
        };
        kinds.into_iter().map(summed).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notices_of_one_kind_become_one_and_a_lone_one_keeps_its_words() {
        let notices = [
            "Too little to learn from",
            "Reception failed from 01:00 to 02:00: not flagged",
            "The feed was down from 03:00 to 04:00: not flagged",
            "Reception failed from 05:00 to 06:00: not flagged",
        ]
        .map(String::from);
        let summed = SummedNotice::all_of(&notices);
        let summaries: Vec<&str> = summed.iter().map(|it| it.summary.as_str()).collect();
        assert_eq!(summaries, [&notices[0], "Reception failed in 2 periods: not flagged", &notices[2]]);
        assert_eq!(summed[1].times, ["from 01:00 to 02:00", "from 05:00 to 06:00"]);
    }
}
