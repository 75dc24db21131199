//! Finds the tables that make sense only together, in one database or in several files.
//!
//! Alone, each is refused for what it lacks. Only if a reading has refused both kinds is it worth another.

use std::sync::Arc;

use super::{Fault, Outcome};
use crate::ais::columns::{Layout, MessageIndex, Sample, key_column};
use crate::ais::{Answers, limits};
use crate::error::Preview;
use crate::words;

#[derive(Default)]
pub struct Linking {
    /// How many readings have ended.
    readings: usize,
    refused_messages: bool,
    refused_details: bool,
    /// Of the latest table of messages, since each database numbers its own.
    index: Arc<MessageIndex>,
}

impl Linking {
    /// [`Layout::infer`], with the help of the other tables.
    pub fn layout(&mut self, sample: &Sample, answers: &Answers) -> Result<Layout, Box<Preview>> {
        let question = match Layout::infer(sample, answers) {
            Ok(layout) => return Ok(layout),
            Err(question) => question,
        };
        if let Some(layout) = Layout::of_details(sample, answers, &self.index) {
            return layout;
        }
        match Layout::of_messages(sample, answers) {
            Some(mut layout) if self.readings > 0 && self.refused_messages => {
                self.index = Arc::default();
                layout.no_positions = Some(question);
                return Ok(layout);
            }
            Some(_) => self.refused_messages = self.readings == 0,
            None => {
                let has_position = question.columns.iter().any(|column| column.role.as_deref() == Some("lat"));
                self.refused_details |= has_position && sample.lacks_mmsi() && key_column(sample).is_some();
            }
        }
        Err(question)
    }

    pub fn add(&mut self, messages: &[(u64, (u64, f64))]) -> Outcome {
        if self.index.len() + messages.len() > limits::LINKED_MESSAGES {
            let limit = words::count(limits::LINKED_MESSAGES);
            return Err(Fault::Damaged(format!("it has more than {limit} messages, the most that can be joined")));
        } else if !messages.is_empty() {
            Arc::make_mut(&mut self.index).extend(messages.iter().copied());
        }
        Ok(())
    }

    /// Ends a reading. The second makes the index, and a third serves details that come before their messages.
    pub fn needs_another_reading(&mut self) -> bool {
        self.readings += 1;
        self.refused_messages &= self.readings > 1 || self.refused_details;
        let refused_details = std::mem::take(&mut self.refused_details);
        self.refused_messages && refused_details && self.readings < 3
    }
}
