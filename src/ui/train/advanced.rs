//! The models' own terms. Each tooltip gives the paper's symbol and value.

use eframe::egui::Ui;
use strum::IntoEnumIterator;

use crate::detect::LearnSettings;
use crate::detect::paper::{PaperSettings, Uncertainty};
use crate::model::paper::{Preparation, RnnSettings};
use crate::model::{Architecture, Backend, Feature, ForecasterSettings};
use crate::ui::widgets::{self, number};

pub fn settings(ui: &mut Ui, settings: &mut LearnSettings) {
    number(ui, "Seed", "The same traffic, settings and seed give the same models", &mut settings.seed, 0..=1 << 32, "");
    backend(ui, &mut settings.backend);
    forecaster(ui, &mut settings.forecaster);
    segments(ui, &mut settings.paper);
    rnn(ui, &mut settings.paper.rnn);
    preparation(ui, &mut settings.paper.preparation);
    baselines(ui, &mut settings.paper);
    ui.add_space(6.0);
    if widgets::wide_button(ui, "Restore the defaults").clicked() {
        let (with, paper_forecaster) = (std::mem::take(&mut settings.with), settings.paper_forecaster);
        *settings = LearnSettings { with, paper_forecaster, ..LearnSettings::default() };
    }
}

fn backend(ui: &mut Ui, backend: &mut Backend) {
    let mut burn_alone = *backend == Backend::Burn;
    ui.checkbox(&mut burn_alone, "Run on burn alone")
        .on_hover_text("Trains and scores without the fused kernels. The networks are the same, and slower.");
    *backend = if burn_alone { Backend::Burn } else { Backend::Auto };
}

fn architecture(ui: &mut Ui, name: &str, value: &mut Architecture) {
    widgets::row(ui, name, "The paper uses an LSTM. Any other runs on burn alone, and so is slower.", |ui| {
        ui.set_max_width(110.0);
        widgets::choice(ui, name, value, Architecture::iter().map(|it| (it, it.to_string())));
    });
}

fn forecaster(ui: &mut Ui, settings: &mut ForecasterSettings) {
    widgets::section(ui, "Wakeline's forecaster");
    architecture(ui, "Architecture", &mut settings.architecture);
    number(ui, "Hidden units", "The size of its layers. The paper's has 128.", &mut settings.hidden, 8..=512, "");
    number(
        ui,
        "Most epochs",
        "Training stops sooner once the held-out loss stalls",
        &mut settings.max_epochs,
        1..=500,
        "",
    );
    let tip = "The most stretches of track drawn for one epoch";
    number(ui, "Windows an epoch", tip, &mut settings.windows_per_epoch, 1000..=10_000_000, "");
    ui.checkbox(&mut settings.use_network, "Use the network").on_hover_text("Off, every forecast is dead reckoning.");
    ui.checkbox(&mut settings.use_lanes, "Use the lanes")
        .on_hover_text("The paper's edge feature. Off is its ablation.");
}

fn segments(ui: &mut Ui, paper: &mut PaperSettings) {
    widgets::section(ui, "Anomalous segments (Eq. 13)");
    let segments = &mut paper.segments;
    ui.horizontal(|ui| {
        for feature in Feature::iter() {
            let tick = widgets::member(ui, &mut segments.features, feature, &feature.to_string());
            tick.on_hover_text("The features whose uncertainty is watched. The paper uses lon and lat.");
        }
    });
    uncertainty(ui, "Uncertainty", "The paper uses epistemic", &mut segments.uncertainty);
    uncertainty(ui, "For MC dropout", "The paper uses aleatoric", &mut paper.mc_dropout_uncertainty);
    number(ui, "Length N", "Forecasts in a segment. The paper's N is 30.", &mut segments.length, 2..=1440, " min");
    number(ui, "Stride", "From one segment to the next. The authors use 10.", &mut segments.stride, 1..=1440, " min");
}

fn uncertainty(ui: &mut Ui, name: &str, tip: &str, value: &mut Uncertainty) {
    widgets::row(ui, name, tip, |ui| {
        ui.set_max_width(110.0);
        widgets::choice(
            ui,
            name,
            value,
            [(Uncertainty::Epistemic, "Epistemic"), (Uncertainty::Aleatoric, "Aleatoric")],
        );
    });
}

fn rnn(ui: &mut Ui, rnn: &mut RnnSettings) {
    widgets::section(ui, "The paper's RNN-EDL and MC dropout");
    architecture(ui, "Recurrent layers", &mut rnn.architecture);
    number(ui, "History T", "Steps read. The paper's T is 10.", &mut rnn.steps, 2..=120, " min");
    number(ui, "Horizon L", "Steps forecast. The paper's L is 1.", &mut rnn.horizon, 1..=60, " min");
    number(ui, "LSTM size", "The paper has 128 units", &mut rnn.hidden, 8..=512, "");
    number(ui, "Dropout", "The paper uses 0.1", &mut rnn.dropout, 0.0..=0.9, "");
    number(ui, "Dropout passes", "The paper makes 50", &mut rnn.passes, 2..=500, "");
    let training = &mut rnn.training;
    number(ui, "Evidence penalty λ", "The paper's λ is 0.01", &mut training.lambda, 0.0..=10.0, "");
    number(ui, "Learning rate", "The authors use Adam at 0.001", &mut training.learning_rate, 1e-6..=1.0, "");
    number(ui, "Batch", "The authors use 32", &mut training.batch, 1..=4096, "");
    number(ui, "Epoch limit", "The authors allow 200", &mut training.max_epochs, 1..=1000, "");
    let tip = "The most windows in one epoch. The authors use them all.";
    number(ui, "Epoch size", tip, &mut training.windows_per_epoch, 1000..=100_000_000, "");
    number(
        ui,
        "Patience",
        "Epochs without a gain before it stops. The authors wait 10.",
        &mut training.patience,
        1..=100,
        "",
    );
}

fn preparation(ui: &mut Ui, preparation: &mut Preparation) {
    widgets::section(ui, "The paper's preparation");
    number(ui, "Top speed", "The paper keeps up to 30 kn", &mut preparation.max_speed, 1.0..=100.0, " kn");
    ui.checkbox(&mut preparation.under_engine_only, "Under engine only").on_hover_text("The paper keeps status 0");
    ui.checkbox(&mut preparation.merchant_only, "Learn from merchant ships only").on_hover_text("Types 60 to 89");
    number(ui, "Training share", "The paper uses 0.5", &mut preparation.training, 0.05..=0.9, "");
    number(
        ui,
        "Validation share",
        "The paper uses 0.1, and tests on the rest",
        &mut preparation.validation,
        0.05..=0.5,
        "",
    );
}

fn baselines(ui: &mut Ui, paper: &mut PaperSettings) {
    widgets::section(ui, "Classifiers and similarity");
    number(ui, "Unusual turn", "In three minutes. The paper uses 30°.", &mut paper.turn_angle, 5.0..=175.0, "°");
    number(ui, "Switched off after", "The paper uses 180 s", &mut paper.gap_seconds, 10.0..=3600.0, " s");
    number(ui, "Waypoint tolerance", "The paper's RDP uses 1,000 m", &mut paper.waypoint_tolerance, 1.0..=1e5, " m");
    number(ui, "Match within", "The paper uses 7,000 m", &mut paper.match_distance, 1.0..=1e5, " m");
}
