//! The programs of one family. Each is compiled when it is first needed, and then shared by all solvers and threads.

use super::backend::{Executable, Target};
use super::passes::ports::Ports;
use super::passes::record::{Attempt, record};
use super::passes::setting::{Family, Pass, Request, Wanted};
use crate::math::base::error::Result;
use crate::math::linalg::threads::lock;
use crate::plan::prepared::{Offset, Prepared};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex};

/// A pass that is ready to run.
pub struct Runnable {
    pub executable: Executable,
    pub ports: Ports,
}

type Cache<Key, Value> = Mutex<FxHashMap<Key, Value>>;

/// All requests to one of these must have the same tolerance and adapter.
#[derive(Default)]
pub struct Programs {
    attempts: Cache<(Wanted, Pass), Result<Arc<Attempt>>>,
    runnables: Cache<(Wanted, Pass, Target), Arc<Runnable>>,
}

/// A family, with the place where its programs are kept.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub family: Family<'a>,
    pub programs: &'a Programs,
}

impl<'a> Source<'a> {
    /// `None` if the plan has no template.
    #[inline]
    pub fn of(plan: &'a Prepared, origin: &'a [Offset]) -> Option<Self> {
        let family = Family {
            definition: &plan.compiled.family,
            program: &plan.compiled.program,
            shape: &plan.model.shape,
            template: plan.lanes.as_ref()?,
            origin,
        };
        Some(Self { family, programs: plan.programs.get_or_init(|| Box::new(Programs::default())).downcast_ref()? })
    }

    pub fn has_recorded(&self, request: Request, pass: Pass) -> bool {
        lock(&self.programs.attempts).contains_key(&(request.wanted, pass))
    }

    pub fn attempt(&self, request: Request, pass: Pass) -> Result<Arc<Attempt>> {
        let mut attempts = lock(&self.programs.attempts);
        attempts
            .entry((request.wanted, pass))
            .or_insert_with(|| record(self.family, request, pass).map(Arc::new))
            .clone()
    }

    pub fn runnable(&self, request: Request, pass: Pass, target: Target) -> Result<Arc<Runnable>> {
        let attempt = self.attempt(request, pass)?;
        let compile =
            || Arc::new(Runnable { executable: Executable::new(&attempt.program, target), ports: attempt.ports });
        Ok(Arc::clone(lock(&self.programs.runnables).entry((request.wanted, pass, target)).or_insert_with(compile)))
    }
}
