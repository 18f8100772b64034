//! What can be wrong with a patch. The messages follow the name of its file.

const INSTALL_HINT: &str = "Pure Data patches need libpd, built with MULTI=true. On Debian, install libpd0; \
elsewhere put the library beside the program, or name it in CLANGOR_LIBPD";

/// Why libpd cannot be used.
#[derive(Debug, thiserror::Error)]
pub(super) enum LibraryError {
    #[error("{INSTALL_HINT}")]
    NotFound,
    #[error("{0}. {INSTALL_HINT}")]
    MissingFunction(#[from] libloading::Error),
}

#[derive(Debug, thiserror::Error)]
pub(super) enum PatchError {
    #[error("this is not a Pd patch")]
    NotAPatch,
    #[error("it has a control inlet or outlet; use [receive name] for parameters")]
    ControlPort,
    #[error("it is cut short")]
    Truncated,
    #[error("it has no [outlet~], so nothing would be heard")]
    NoOutlet,
    #[error("{0}")]
    Library(&'static LibraryError),
    #[error("{INSTALL_HINT}")]
    SingleInstance,
    /// With what Pd printed.
    #[error("Pd cannot open it: {0}")]
    Refused(String),
    #[error("Pd has no object [{0}]")]
    UnknownObject(String),
    #[error("it has no [receive {0}]")]
    UnknownParameter(String),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
