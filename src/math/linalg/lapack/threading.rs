//! OpenBLAS's own threads. The library leaves them to its host; only the program, which is a host, calls this.

/// Makes OpenBLAS run on the calling thread and ends its idle threads, unless the user chose their number. At our sizes
/// they gain little, spin while they wait, and on a busy machine make each call wait for a core. Call it before any
/// other thread is started.
pub fn stop_blas_threads() {
    if std::env::var_os("OPENBLAS_NUM_THREADS").is_some() {
        return;
    }
    // The names are looked up, since not every build of OpenBLAS has both.
    // SAFETY: the names end in zero bytes, and a function pointer in an `Option` has the layout of a nullable pointer.
    // These are the functions' signatures in OpenBLAS, and no call into it is running.
    #[cfg(unix)]
    unsafe {
        let set: Option<unsafe extern "C" fn(libc::c_int)> =
            std::mem::transmute(libc::dlsym(libc::RTLD_DEFAULT, c"openblas_set_num_threads".as_ptr()));
        let end: Option<unsafe extern "C" fn() -> libc::c_int> =
            std::mem::transmute(libc::dlsym(libc::RTLD_DEFAULT, c"blas_thread_shutdown_".as_ptr()));
        if let Some(set) = set {
            set(1);
            if let Some(end) = end {
                end();
            }
        }
    }
}
