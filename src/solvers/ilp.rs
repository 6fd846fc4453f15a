//! Runs an integer linear program through good_lp, within a [`Control`]'s limits.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

#[cfg(feature = "highs")]
use good_lp::highs as solver;
#[cfg(not(feature = "highs"))]
use good_lp::microlp as solver;
use good_lp::{
    Constraint, Expression, ProblemVariables, ResolutionError, Solution, SolutionStatus,
    SolverModel, Variable, WithTimeLimit,
};

use crate::base::control::{Control, Status};
use crate::base::error::{Error, Result};

/// A minimisation.
#[derive(Default)]
pub(crate) struct Program {
    pub variables: ProblemVariables,
    pub constraints: Vec<Constraint>,
    pub objective: Expression,
}

/// How a solver ended.
pub(crate) struct Outcome {
    /// `Optimal` without an answer proves that there is none.
    pub status: Status,
    /// Which of the variables asked for are 1.
    pub answer: Option<Vec<bool>>,
}

impl Program {
    /// The solver has its own thread, since it can overrun its limit and cannot be interrupted.
    /// Callers therefore keep an answer of their own.
    pub fn solve(self, binaries: Vec<Variable>, control: &Control) -> Result<Outcome> {
        const POLL: Duration = Duration::from_millis(20);
        let (sender, receiver) = mpsc::channel();
        let seconds = control.share(0.9).time_left().map(|left| left.as_secs_f64());
        std::thread::spawn(move || {
            let mut model =
                self.variables.minimise(self.objective).using(solver).with_all(self.constraints);
            // By default HiGHS stops within 0.01% of the optimum, which proves nothing.
            #[cfg(feature = "highs")]
            {
                model = model.set_option("mip_rel_gap", 0.0).set_option("mip_abs_gap", 0.0);
            }
            if let Some(seconds) = seconds {
                model = model.with_time_limit(seconds);
            }
            let _ = sender.send(model.solve().map(|solution| Outcome {
                status: status_of(solution.status()),
                answer: Some(
                    binaries.iter().map(|&variable| solution.value(variable) > 0.5).collect(),
                ),
            }));
        });
        let failed = |cause: &dyn std::fmt::Display| {
            Error::failed(format!("the ILP solver failed: {cause}")).help("use another method")
        };
        loop {
            let status = match receiver.recv_timeout(POLL) {
                Ok(Ok(outcome)) => return Ok(outcome),
                Ok(Err(cause)) => Some(
                    status_without_answer(&cause, seconds.is_some())
                        .ok_or_else(|| failed(&cause))?,
                ),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(failed(&"it ended without an answer"));
                }
                Err(RecvTimeoutError::Timeout) => control.stopped(),
            };
            if let Some(status) = status {
                return Ok(Outcome { status, answer: None });
            }
        }
    }
}

fn status_of(solved: SolutionStatus) -> Status {
    match solved {
        // No gap is allowed, so one that is reported is rounding.
        SolutionStatus::Optimal | SolutionStatus::GapLimit => Status::Optimal,
        _ => Status::TimeLimit,
    }
}

/// `None` if the solver has failed. Each solver has its own words for running out of time.
fn status_without_answer(cause: &ResolutionError, has_time_limit: bool) -> Option<Status> {
    match *cause {
        ResolutionError::Infeasible => Some(Status::Optimal),
        ResolutionError::Other(words)
            if has_time_limit && (words.contains("Time limit") || words == "NoSolutionFound") =>
        {
            Some(Status::TimeLimit)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neither_a_gap_nor_a_time_limit_is_mistaken() {
        let no_answer = ResolutionError::Other("NoSolutionFound");
        assert_eq!(status_without_answer(&no_answer, true), Some(Status::TimeLimit));
        assert_eq!(status_without_answer(&no_answer, false), None);
        assert_eq!(status_of(SolutionStatus::GapLimit), Status::Optimal);
        assert_eq!(status_of(SolutionStatus::TimeLimit), Status::TimeLimit);
    }
}
