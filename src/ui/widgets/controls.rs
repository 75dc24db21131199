//! Buttons, sliders and choices. Each has an accessible name.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use eframe::egui::emath::Numeric;
use eframe::egui::{
    Align, Button, ComboBox, DragValue, Key, Layout, Response, RichText, Slider, SliderClamping, Stroke, TextEdit, Ui,
    vec2,
};

use crate::ui::theme::{self, BODY, tokens};

fn accented(ui: &Ui, text: &str) -> Button<'static> {
    let tokens = tokens(ui);
    Button::new(RichText::new(text).font(theme::bold(BODY)).color(tokens.on_accent))
        .fill(tokens.accent)
        .stroke(Stroke::NONE)
}

/// A step's one main button, as wide as the panel.
pub fn main_button(ui: &mut Ui, text: &str) -> Response {
    ui.add_sized([ui.available_width(), 30.0], accented(ui, text))
}

/// The button that a dialog expects to be pressed.
pub fn default_button(ui: &mut Ui, text: &str) -> Response {
    ui.add(accented(ui, text))
}

/// An ordinary button as wide as the panel.
pub fn wide_button(ui: &mut Ui, text: &str) -> Response {
    ui.add_sized([ui.available_width(), 26.0], Button::new(text))
}

/// A symbol that acts as a button. `name` is its tooltip and accessible name.
pub fn icon_button(ui: &mut Ui, symbol: &str, name: &str) -> Response {
    ui.add(Button::new(symbol).frame_when_inactive(false).min_size(vec2(22.0, 22.0)))
        .accessible_name(name)
        .on_hover_text(name)
}

/// A name on the left and a control on the right, which takes that name.
pub fn row<R>(ui: &mut Ui, name: &str, tip: &str, control: impl FnOnce(&mut Ui) -> R) -> R {
    let shown = ui.horizontal(|ui| {
        let label = ui.label(name);
        let id = if tip.is_empty() { label.id } else { label.on_hover_text(tip).id };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.label_inputs_by(id, control)).inner
    });
    shown.inner
}

/// A named number to drag or type. `unit` follows it, so begin that with a space. Returns whether it changed.
pub fn number<N: Numeric>(
    ui: &mut Ui,
    name: &str,
    tip: &str,
    value: &mut N,
    range: RangeInclusive<N>,
    unit: &str,
) -> bool {
    let speed = (value.to_f64().abs() / 100.0).max(if N::INTEGRAL { 0.1 } else { 1e-4 });
    let field = DragValue::new(value).range(range).clamp_existing_to_range(false).speed(speed).suffix(unit);
    row(ui, name, tip, |ui| ui.add(field).accessible_name(name).changed())
}

/// A named line of text. Without a name of its own, a screen reader would call it by its example.
pub fn field(ui: &mut Ui, name: &str, text: &mut String, example: &str, width: f32) -> Response {
    row(ui, name, "", |ui| {
        let field = TextEdit::singleline(text).hint_text(example).desired_width(ui.available_width().min(width));
        ui.add(field).accessible_name(name)
    })
}

/// A slider as wide as the panel, under its name and value. It is logarithmic where the range spans 1 to 16 or more.
/// Returns whether the value changed.
pub fn slider<N: Numeric>(
    ui: &mut Ui,
    name: &str,
    tip: &str,
    value: &mut N,
    range: RangeInclusive<N>,
    unit: &str,
) -> bool {
    let shown = ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        let typed = number(ui, name, tip, value, range.clone(), unit);
        let (low, high) = (range.start().to_f64(), range.end().to_f64());
        let accent = tokens(ui).accent;
        ui.visuals_mut().selection.bg_fill = accent;
        ui.spacing_mut().slider_width = ui.available_width();
        ui.spacing_mut().interact_size.y = 16.0;
        let rail = Slider::new(value, range)
            .show_value(false)
            .clamping(SliderClamping::Edits)
            .logarithmic(low > 0.0 && high >= 16.0 * low);
        ui.add(rail).accessible_name(name).changed() || typed
    });
    shown.inner
}

/// A drop-down list as wide as the space left. Returns whether the value changed.
pub fn choice<T: PartialEq, S: Into<String>>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    options: impl IntoIterator<Item = (T, S)>,
) -> bool {
    let options: Vec<(T, String)> = options.into_iter().map(|(option, text)| (option, text.into())).collect();
    let present = options.iter().find(|(option, _)| option == value).map_or("", |(_, text)| text).to_owned();
    let list = ComboBox::from_id_salt(name).selected_text(present).width(ui.available_width()).truncate();
    let shown = list.show_ui(ui, |ui| {
        let mut changed = false;
        for (option, text) in options {
            changed |= ui.selectable_value(value, option, text).changed();
        }
        changed
    });
    shown.response.accessible_name(name);
    shown.inner.unwrap_or(false)
}

/// A row of tabs, of which one is chosen. Returns whether the value changed.
pub fn tabs<'a, T: PartialEq>(ui: &mut Ui, value: &mut T, options: impl IntoIterator<Item = (T, &'a str)>) -> bool {
    let shown = ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let mut changed = false;
        for (option, text) in options {
            changed |= ui.selectable_value(value, option, text).changed();
        }
        changed
    });
    shown.inner
}

/// A tick that says whether `item` is in a set.
pub fn member<T: Ord>(ui: &mut Ui, set: &mut BTreeSet<T>, item: T, text: &str) -> Response {
    let mut ticked = set.remove(&item);
    let response = ui.checkbox(&mut ticked, text);
    set.extend(ticked.then_some(item));
    response
}

/// One line of a list, 22 points high: a name, and a quieter detail on the right.
pub fn list_row(ui: &mut Ui, selected: bool, name: &str, detail: &str) -> Response {
    let button = Button::selectable(selected, name).right_text(RichText::new(detail).color(tokens(ui).weak));
    ui.add_sized([ui.available_width(), 22.0], button.truncate())
}

/// Whether Enter asks for a dialog's default button. It does not while another control has the focus.
pub fn entered(ui: &Ui) -> bool {
    let unfocused = ui.memory(|memory| memory.focused().is_none());
    unfocused && !ui.is_sizing_pass() && ui.input(|input| input.key_pressed(Key::Enter))
}
