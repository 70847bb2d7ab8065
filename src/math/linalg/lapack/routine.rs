//! The names of the routines, and a record of which were called.

macro_rules! routines {
    ($($variant:ident $real:literal $complex:literal)*) => {
        #[derive(Clone, Copy, Debug)]
        pub enum Routine { $($variant),* }

        const NAMES: &[[&str; 2]] = &[$([$real, $complex]),*];
    };
}

routines! {
    Getrf "dgetrf" "zgetrf"
    Gecon "dgecon" "zgecon"
    Geqrf "dgeqrf" "zgeqrf"
    Geqp3 "dgeqp3" "zgeqp3"
    Ormqr "dormqr" "zunmqr"
    Trtrs "dtrtrs" "ztrtrs"
    Getrs "dgetrs" "zgetrs"
    Trsm "dtrsm" "ztrsm"
    Gesvx "dgesvx" "zgesvx"
    Gemm "dgemm" "zgemm"
    Gebal "dgebal" "zgebal"
    Gehrd "dgehrd" "zgehrd"
    Orghr "dorghr" "zunghr"
    Hseqr "dhseqr" "zhseqr"
    Hsein "dhsein" "zhsein"
    Trevc "dtrevc" "ztrevc"
    Ormhr "dormhr" "zunmhr"
    Gebak "dgebak" "zgebak"
    Ggev "dggev" "zggev"
    Gesvd "dgesvd" "zgesvd"
    Trexc "dtrexc" "ztrexc"
    Gglse "dgglse" "zgglse"
}

impl Routine {
    pub fn name(self, complex: bool) -> &'static str {
        NAMES[self as usize][usize::from(complex)]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Usage {
    /// Two bits for each routine.
    called: u64,
    /// The time spent in the calls, where it is being measured.
    pub seconds: Option<f64>,
}

impl Usage {
    pub fn new(timed: bool) -> Self {
        Self { called: 0, seconds: timed.then_some(0.0) }
    }

    pub(super) fn record(&mut self, routine: Routine, complex: bool, seconds: f64) {
        self.absorb(Self { called: 1 << (2 * routine as usize + usize::from(complex)), seconds: Some(seconds) });
    }

    pub fn absorb(&mut self, other: Self) {
        self.called |= other.called;
        self.seconds = self.seconds.map(|seconds| seconds + other.seconds.unwrap_or(0.0));
    }

    pub fn names(self) -> impl Iterator<Item = &'static str> {
        NAMES.iter().flatten().enumerate().filter(move |(bit, _)| self.called >> bit & 1 == 1).map(|(_, &name)| name)
    }
}
