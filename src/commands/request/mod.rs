//! What a command is: a struct of settings, and the work that turns them into an outcome.

mod kept;
mod setting;
mod value;

pub use kept::Kept;
pub(crate) use setting::{Field, Setting, Settings, Visitor, check_together, settings};
pub use value::Given;
pub(crate) use value::{Choices, Value};

use super::context::Context;
use crate::base::error::Result;

/// A typed request.
pub(crate) trait Command: Settings + Default + Send + Sync + 'static {
    const NAME: &str;
    /// Another spelling of the name.
    const ALIAS: Option<&str> = None;
    const ABOUT: &str;
    /// The examples in the command line's help.
    const EXAMPLES: &str;
    /// Whether every step heeds the time limit and keeps the best design so far. The command line
    /// ends any other command that overruns.
    const STOPS_ITSELF: bool = false;
    type Outcome: Outcome;

    fn run(&self, context: &Context) -> Result<Self::Outcome>;
}

/// A typed result. A front end asks only for the forms that it shows, since some take work.
pub(crate) trait Outcome: 'static {
    fn json(&self) -> String;

    fn text(&self) -> String;

    /// Whether the text is a table for programs, to which no prose may be added.
    fn is_csv(&self) -> bool {
        false
    }

    /// An outcome may be worth showing and still be a failure, as a design that breaks its limits.
    fn verdict(&self) -> Result<()> {
        Ok(())
    }

    fn into_kept(self: Box<Self>) -> Kept {
        Kept::Nothing
    }
}
