//! Prints errors and warnings in Godot's log, and keeps them for `SoundEngine.get_report()`.

macro_rules! log_with {
    ($print:ident, $($argument:tt)*) => {{
        let text = format!($($argument)*);
        clangor_engine::report::note_fault(text.trim_start_matches("Clangor: "));
        godot::prelude::$print!("{text}");
    }};
}

macro_rules! log_error {
    ($($argument:tt)*) => { log_with!(godot_error, $($argument)*) };
}

macro_rules! log_warning {
    ($($argument:tt)*) => { log_with!(godot_warn, $($argument)*) };
}
