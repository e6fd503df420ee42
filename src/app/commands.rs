//! Every act that has a key, a menu entry or a button, and the list of them.

use std::path::PathBuf;

use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers, RichText, Ui};

use super::screen::Tab;
use super::{glass, inspection, theme, widgets};
use crate::panel::Panel;

#[derive(Clone, PartialEq)]
pub enum Command {
    File(FileCommand),
    Step(StepCommand),
    Show(Tab),
    Live,
    Send,
    PowerOff,
    EditPanel,
    /// Opens the panel editor on a copy of this panel.
    CopyPanel(Option<Box<Panel>>),
    ImportPanel,
    Help,
}

#[derive(Clone, PartialEq, Eq)]
pub enum FileCommand {
    New,
    Open,
    OpenFile(PathBuf),
    OpenBuiltIn(&'static str),
    Save,
    SaveAs,
    AddPictures,
    ReplacePicture,
    ExportFrame,
    ExportSet,
    OpenPanel,
    Quit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StepCommand {
    Previous,
    Next,
    First,
    Last,
    Play,
    Loop,
    Library,
    Duplicate,
    Rename,
    MoveUp,
    MoveDown,
    Remove,
    Undo,
    Redo,
}

struct Entry(Command, &'static str, &'static [(Modifiers, Key)]);

const PLAIN: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(Modifiers::SHIFT);

#[rustfmt::skip]
static GROUPS: [(&str, &[Entry]); 4] = {
    use Command::{File, Show, Step};
    use {FileCommand as F, StepCommand as S};
    [
        ("Steps", &[
            Entry(Step(S::Previous), "Previous step", &[(PLAIN, Key::ArrowUp), (PLAIN, Key::ArrowLeft)]),
            Entry(Step(S::Next), "Next step", &[(PLAIN, Key::ArrowDown), (PLAIN, Key::ArrowRight)]),
            Entry(Step(S::First), "First step", &[(PLAIN, Key::Home)]),
            Entry(Step(S::Last), "Last step", &[(PLAIN, Key::End)]),
            Entry(Step(S::Play), "Play or pause", &[(PLAIN, Key::Space)]),
            Entry(Step(S::Loop), "Loop", &[(CTRL, Key::R)]),
            Entry(Step(S::Library), "Add a pattern…", &[(CTRL, Key::L)]),
            Entry(File(F::AddPictures), "Add pictures…", &[(CTRL, Key::I)]),
            Entry(Step(S::Duplicate), "Duplicate", &[(CTRL, Key::D)]),
            Entry(Step(S::Rename), "Rename", &[(PLAIN, Key::F2)]),
            Entry(Step(S::MoveUp), "Move up", &[(CTRL, Key::ArrowUp)]),
            Entry(Step(S::MoveDown), "Move down", &[(CTRL, Key::ArrowDown)]),
            Entry(Step(S::Remove), "Remove", &[(PLAIN, Key::Delete)]),
            Entry(Step(S::Undo), "Undo", &[(CTRL, Key::Z)]),
            Entry(Step(S::Redo), "Redo", &[(CTRL, Key::Y), (CTRL_SHIFT, Key::Z)]),
        ]),
        ("Files", &[
            Entry(File(F::New), "New set", &[(CTRL, Key::N)]),
            Entry(File(F::Open), "Open…", &[(CTRL, Key::O)]),
            Entry(File(F::Save), "Save", &[(CTRL, Key::S)]),
            Entry(File(F::SaveAs), "Save as…", &[(CTRL_SHIFT, Key::S)]),
            Entry(File(F::ExportFrame), "Export the frame…", &[(CTRL, Key::E)]),
            Entry(File(F::ExportSet), "Export the set…", &[(CTRL_SHIFT, Key::E)]),
            Entry(File(F::Quit), "Quit", &[(CTRL, Key::Q)]),
        ]),
        ("Panel and bridge", &[
            Entry(Command::Live, "Live on or off", &[(PLAIN, Key::L)]),
            Entry(Command::Send, "Send this picture", &[(CTRL, Key::Enter)]),
            Entry(Command::PowerOff, "Power off", &[(PLAIN, Key::F12)]),
            Entry(Command::EditPanel, "Edit the panel…", &[(CTRL, Key::P)]),
            Entry(Command::ImportPanel, "Import a timing…", &[(CTRL_SHIFT, Key::P)]),
        ]),
        ("Views", &[
            Entry(Show(Tab::Pixels), "Pixels", &[(PLAIN, Key::Num1)]),
            Entry(Show(Tab::Glass), "Glass", &[(PLAIN, Key::Num2)]),
            Entry(Show(Tab::Datasheet), "Datasheet", &[(PLAIN, Key::Num3)]),
            Entry(Show(Tab::Timing), "Timing", &[(PLAIN, Key::Num4)]),
            Entry(Show(Tab::Inspect), "Inspect", &[(PLAIN, Key::Num5)]),
            Entry(Command::Help, "Keys", &[(PLAIN, Key::F1)]),
        ]),
    ]
};

fn entries() -> impl Iterator<Item = &'static Entry> {
    GROUPS.iter().flat_map(|(_, entries)| *entries)
}

impl Entry {
    fn keys(&self, context: &egui::Context) -> String {
        let name = |&(modifiers, key)| {
            let name = context.format_shortcut(&KeyboardShortcut::new(modifiers, key));
            [("Up", "↑"), ("Down", "↓"), ("Left", "←"), ("Right", "→")]
                .iter()
                .fold(name, |name, (word, arrow)| name.replace(word, arrow))
        };
        self.2.iter().map(name).collect::<Vec<_>>().join("  or  ")
    }
}

impl From<FileCommand> for Command {
    fn from(command: FileCommand) -> Self {
        Self::File(command)
    }
}

impl From<StepCommand> for Command {
    fn from(command: StepCommand) -> Self {
        Self::Step(command)
    }
}

/// Takes every key press that is a `wanted` command, in order, so that none is lost in a slow frame.
pub fn take_keys(context: &egui::Context, wanted: impl Fn(&Command) -> bool) -> Vec<Command> {
    let mut commands = Vec::new();
    context.input_mut(|input| {
        input.events.retain(|event| {
            let egui::Event::Key {
                key,
                pressed: true,
                modifiers,
                ..
            } = event
            else {
                return true;
            };
            let is_pressed = |entry: &&Entry| {
                entry
                    .2
                    .iter()
                    .any(|(its, known)| known == key && modifiers.matches_exact(*its))
            };
            let entry = entries().find(is_pressed).filter(|entry| wanted(&entry.0));
            commands.extend(entry.map(|entry| entry.0.clone()));
            entry.is_none()
        });
    });
    commands
}

/// Commands that wait for the end of the frame.
#[derive(Default)]
pub struct Queue(pub Vec<Command>);

impl Queue {
    pub fn push(&mut self, command: impl Into<Command>) {
        self.0.push(command.into());
    }

    /// A menu entry with the command's own label and key.
    pub fn menu_entry(&mut self, ui: &mut Ui, command: impl Into<Command>) {
        let command = command.into();
        if let Some(entry) = entries().find(|entry| entry.0 == command)
            && ui
                .add(egui::Button::new(entry.1).shortcut_text(entry.keys(ui.ctx())))
                .clicked()
        {
            self.push(command);
        }
    }

    /// `button`, with the command's label and key as its tip.
    pub fn button(
        &mut self,
        ui: &mut Ui,
        enabled: bool,
        button: egui::Button,
        command: impl Into<Command>,
    ) {
        let command = command.into();
        let mut response = ui.add_enabled(enabled, button);
        if let Some(entry) = entries().find(|entry| entry.0 == command) {
            response = response.on_hover_text(format!(
                "{} ({})",
                entry.1.trim_end_matches('…'),
                entry.keys(ui.ctx())
            ));
        }
        if response.clicked() {
            self.push(command);
        }
    }
}

/// Shows the list of keys, and returns whether it stays open.
pub fn show_keys(context: &egui::Context) -> bool {
    let own = |index: usize| {
        let (title, entries) = GROUPS[index];
        (
            title,
            entries
                .iter()
                .map(|entry| (entry.keys(context), entry.1.trim_end_matches('…')))
                .collect::<Vec<_>>(),
        )
    };
    let of_tab = |title, keys: &[(&str, &'static str)]| {
        (
            title,
            keys.iter()
                .map(|&(key, act)| (key.to_owned(), act))
                .collect(),
        )
    };
    let columns = [
        [own(0), own(2)],
        [own(1), own(3)],
        [
            of_tab("Glass tab", glass::KEYS),
            of_tab("Inspect tab", inspection::KEYS),
        ],
    ];
    let shown = widgets::modal(context, "Keys", 930.0, |ui| {
        let height = context.viewport_rect().height() - 120.0;
        egui::ScrollArea::vertical()
            .min_scrolled_height(height)
            .max_height(height)
            .show(ui, |ui| {
                ui.spacing_mut().interact_size.y = 0.0;
                ui.columns(columns.len(), |uis| {
                    for (ui, groups) in uis.iter_mut().zip(&columns) {
                        for (title, rows) in groups {
                            widgets::subheading(ui, title);
                            for (keys, act) in rows {
                                ui.horizontal_top(|ui| {
                                    widgets::cell(
                                        ui,
                                        140.0,
                                        egui::Align::Min,
                                        RichText::new(keys).font(theme::bold(12.0)),
                                    );
                                    ui.vertical(|ui| ui.weak(*act));
                                });
                            }
                            ui.add_space(6.0);
                        }
                    }
                });
            });
        ui.input(|input| input.key_pressed(Key::F1))
    });
    shown == Some(false)
}
