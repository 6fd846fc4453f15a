//! What every long computation takes: a seed, limits on time, and somewhere to report progress.

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rand::SeedableRng;
use serde::Serialize;

use super::error::{Error, Result};
use super::parallel;
use super::progress::{Meter, Progress};

/// The crate's one random generator. Its output is the same on every platform.
pub(crate) type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// How far a search's answer can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// Proved to be the best.
    Optimal,
    /// The search ran to its end, without a proof.
    Heuristic,
    /// The best found before the time limit.
    TimeLimit,
    /// The best found before the search was interrupted.
    Interrupted,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Optimal => "optimal",
            Self::Heuristic => "heuristic",
            Self::TimeLimit => "time-limit",
            Self::Interrupted => "interrupted",
        })
    }
}

/// The seed and the limits of a computation.
///
/// Without a time limit, effort is counted in steps, and the same seed gives the same answer on
/// any number of threads. Work runs on the current [rayon](https://docs.rs/rayon) pool.
#[derive(Clone)]
pub struct Control {
    seed: u64,
    deadline: Option<Instant>,
    interrupt: Option<Arc<AtomicBool>>,
    /// Set once this control, or a share of it, has stopped some work for lack of time.
    ran_out: Arc<AtomicBool>,
    progress: Option<Arc<Meter>>,
    overtime: Arc<Overtime>,
    /// Set for a part of some work that is given up, and not cut short, when the whole is overdue.
    whole: Option<Arc<Self>>,
}

/// What happens once the searches have stopped, and their answer is scored.
#[derive(Default)]
struct Overtime {
    /// When scoring must end: a little after the time limit, or after an interruption is noticed.
    after_limit: Mutex<Option<Instant>>,
    after_interruption: OnceLock<Instant>,
    left_out: Mutex<Vec<&'static str>>,
}

/// With the work that cannot be stopped and the writing of the result, this stays under a second.
/// A development build gets longer, so that a test on a busy machine does not fail.
const GRACE: Duration = Duration::from_millis(if cfg!(dev_profile) { 3000 } else { 350 });

fn locked<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control")
            .field("seed", &self.seed)
            .field("time_left", &self.time_left())
            .finish_non_exhaustive()
    }
}

impl Default for Control {
    fn default() -> Self {
        Self {
            seed: 1,
            deadline: None,
            interrupt: None,
            ran_out: Arc::default(),
            progress: None,
            overtime: Arc::default(),
            whole: None,
        }
    }
}

impl Control {
    /// Seed 1 and no limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the seed of every random choice.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Stops searches this long from now, with their best answer so far. Scoring it may take 4% and
    /// a third of a second more, and what cannot be done by then is [left out](Self::left_out).
    #[must_use]
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.deadline = Instant::now().checked_add(limit);
        self.ran_out = Arc::default();
        let after_limit =
            Instant::now().checked_add(limit.saturating_add(limit / 25).saturating_add(GRACE));
        self.overtime =
            Arc::new(Overtime { after_limit: Mutex::new(after_limit), ..Overtime::default() });
        self
    }

    /// Stops searches once `flag` is set, with their best answer so far.
    #[must_use]
    pub fn interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupt = Some(flag);
        let after_limit = Mutex::new(*locked(&self.overtime.after_limit));
        self.overtime = Arc::new(Overtime { after_limit, ..Overtime::default() });
        self
    }

    /// Has `callback` told of each step of long work. It is called from any thread, one call at a
    /// time, and should be quick.
    ///
    /// ```
    /// use sparelink::{Control, Design, MapOptions, Strategy};
    ///
    /// let (sender, steps) = std::sync::mpsc::channel();
    /// let control = Control::new().on_progress(move |step| _ = sender.send(step.clone()));
    /// sparelink::map(&Design::load("mwd")?, &MapOptions::new().strategy(Strategy::Anneal), &control)?;
    /// assert!(steps.try_iter().any(|step| step.stage == "Annealing"));
    /// # Ok::<(), sparelink::Error>(())
    /// ```
    #[must_use]
    pub fn on_progress(mut self, callback: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.progress = Some(Arc::new(Meter::new(Box::new(callback))));
        self
    }

    /// The same limits without progress, for work inside a stage that already reports it.
    pub(crate) fn silent(&self) -> Self {
        Self { progress: None, ..self.clone() }
    }

    /// For work that has its own time limit and no progress, but is interrupted with the rest,
    /// or when that is overdue.
    pub(crate) fn apart(&self, limit: Option<Duration>) -> Self {
        let fresh = Self {
            seed: self.seed,
            interrupt: self.interrupt.clone(),
            whole: Some(Arc::new(self.silent())),
            ..Self::new()
        };
        limit.into_iter().fold(fresh, Self::time_limit)
    }

    /// With no time even for scoring, so that work gives its first answer, the same on any machine.
    pub(crate) fn overdue() -> Self {
        let control = Self::new().time_limit(Duration::ZERO);
        *locked(&control.overtime.after_limit) = control.deadline;
        control
    }

    /// The same control, limited to `fraction` of the time that is left.
    pub(crate) fn share(&self, fraction: f64) -> Self {
        match self.time_left() {
            Some(left) => {
                Self { deadline: Some(Instant::now() + left.mul_f64(fraction)), ..self.clone() }
            }
            None => self.clone(),
        }
    }

    /// Gives each of `count` parallel pieces of work, as it starts, its share of the time left.
    pub(crate) fn turns(&self, count: usize) -> impl Fn() -> Self + Sync {
        let started = AtomicUsize::new(0);
        move || {
            let waiting = count.saturating_sub(started.fetch_add(1, Ordering::Relaxed));
            self.share(1.0 / waiting.div_ceil(rayon::current_num_threads()).max(1) as f64)
        }
    }

    pub(crate) fn current_seed(&self) -> u64 {
        self.seed
    }

    /// A generator for one piece of work. Pieces that run in parallel take different streams.
    pub(crate) fn random(&self, stream: u64) -> Random {
        const ODD_MIXER: u64 = 0xd134_2543_de82_ef95;
        Random::seed_from_u64(self.seed.wrapping_mul(ODD_MIXER).rotate_left(32) ^ stream)
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        let is_interrupted =
            self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
                || self.whole.as_ref().is_some_and(|whole| whole.is_overdue());
        if is_interrupted {
            self.overtime.after_interruption.get_or_init(|| Instant::now() + GRACE);
        }
        is_interrupted
    }

    /// Until scoring must end, if it must.
    pub(crate) fn time_to_score(&self) -> Option<Duration> {
        let after_interruption =
            self.is_interrupted().then(|| self.overtime.after_interruption.get().copied());
        let end = after_interruption
            .flatten()
            .into_iter()
            .chain(*locked(&self.overtime.after_limit))
            .min();
        end.map(|end| end.saturating_duration_since(Instant::now()))
    }

    /// Whether even the scoring of an answer should be given up.
    pub(crate) fn is_overdue(&self) -> bool {
        self.time_to_score().is_some_and(|left| left.is_zero())
    }

    /// Runs `work`, such as reading a file, without counting its time against scoring.
    pub(crate) fn excused<T>(&self, work: impl FnOnce() -> T) -> T {
        let (started, end) = (Instant::now(), locked(&self.overtime.after_limit).take());
        let result = work();
        *locked(&self.overtime.after_limit) =
            end.and_then(|end| end.checked_add(started.elapsed()));
        result
    }

    /// What `score` makes of each of `count` things, in parallel. Returns `None` as soon as it is
    /// clear that they will not be done in time, so that quicker figures can still be had.
    pub(crate) fn score_each<T: Send>(
        &self,
        count: usize,
        score: impl Fn(usize) -> Option<T> + Sync,
    ) -> Option<Vec<T>> {
        /// A shorter time says too little of the pace.
        const TRIAL: Duration = Duration::from_millis(60);
        let (started, done) = (Instant::now(), AtomicUsize::new(0));
        let each = |index: usize| {
            if let Some(left) = self.time_to_score() {
                let (spent, done) = (started.elapsed(), done.load(Ordering::Relaxed));
                let to_come = spent
                    .mul_f64((count - done) as f64 / (done + rayon::current_num_threads()) as f64);
                (!left.is_zero() && (spent < TRIAL || to_come < left + left / 2)).then_some(())?;
            }
            score(index).inspect(|_| _ = done.fetch_add(1, Ordering::Relaxed))
        };
        parallel::try_map(count, |index| each(index).ok_or(())).ok()
    }

    /// Notes that `what` is missing for lack of time.
    pub(crate) fn leave_out(&self, what: &'static str) {
        let mut left_out = locked(&self.overtime.left_out);
        if !left_out.contains(&what) {
            left_out.push(what);
            self.ran_out.store(true, Ordering::Relaxed);
        }
    }

    /// The same, unless there is a `figure`.
    pub(crate) fn or_left_out<T>(&self, what: &'static str, figure: Option<T>) -> Option<T> {
        if figure.is_none() {
            self.leave_out(what);
        }
        figure
    }

    /// What there has been no time to score, in words. In a result, such a figure is NaN or empty.
    pub fn left_out(&self) -> Vec<&'static str> {
        locked(&self.overtime.left_out).clone()
    }

    /// Why work should stop now, if it should.
    pub(crate) fn stopped(&self) -> Option<Status> {
        if self.is_interrupted() {
            return Some(Status::Interrupted);
        }
        self.deadline.filter(|&deadline| Instant::now() >= deadline)?;
        self.ran_out.store(true, Ordering::Relaxed);
        Some(Status::TimeLimit)
    }

    /// Why some work under this control or a share of it has been stopped, if any has.
    pub(crate) fn was_cut_short(&self) -> Option<Status> {
        self.stopped().or(self.ran_out.load(Ordering::Relaxed).then_some(Status::TimeLimit))
    }

    pub(crate) fn begin(&self, stage: &str, steps: u64) {
        if let Some(progress) = &self.progress {
            progress.update(|it| *it = Progress { stage: stage.to_owned(), done: 0, total: steps });
        }
    }

    pub(crate) fn advance(&self, steps: u64) {
        if let Some(progress) = self.progress.as_ref().filter(|_| steps > 0) {
            progress.update(|it| it.done = (it.done + steps).min(it.total));
        }
    }
}

/// Checks a time limit that a user gave.
pub(crate) fn time_limit(seconds: f64) -> Result<Duration> {
    const LONGEST: f64 = 1e9;
    let limit = Duration::try_from_secs_f64(if seconds > LONGEST { LONGEST } else { seconds })
        .ok()
        .filter(|limit| !limit.is_zero());
    limit.ok_or_else(|| {
        Error::input(format!("the time limit is {seconds}"))
            .of_setting("time-limit")
            .help("give a number of seconds above 0")
    })
}
