//! The `groundglass` command.

fn main() -> std::process::ExitCode {
    // SAFETY: this is the first thing that the process does, so it has started no other thread.
    unsafe { quieten_driver() };
    groundglass::cli::main()
}

/// Without a desktop, Mesa prints an error as it looks for one to choose a device by. This stops it looking.
///
/// # Safety
/// It sets an environment variable, so no other thread may be running.
unsafe fn quieten_driver() {
    if std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: the caller has promised that no other thread can be reading the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}
