//! Stand-ins for the steps that are not built yet.

use std::sync::Arc;

use eframe::egui::Ui;

use super::{Cx, StepView};

#[derive(Default)]
pub struct Pending {}

impl Pending {
    pub fn survey(&self) -> Option<&Arc<crate::lanes::Survey>> {
        None
    }

    pub fn reading(&mut self, _: &mut Ui, _: &mut Cx) {}
}

impl StepView for Pending {
    fn panel(&mut self, _: &mut Ui, _: &mut Cx) {}
}
