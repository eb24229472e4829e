//! The two directions of a backend's pipe.
//!
//! `rsmt2` starts the process and takes our commands. It can only wait for a reply without end, so on Unix
//! the launcher sends the replies down a pipe of ours, on which a wait can be given up.

use std::io::{self, Read};
use std::time::Duration;

use rsmt2::{SmtConf, Solver};

use super::launcher;

pub struct Channel {
    pub commands: Solver<()>,
    #[cfg(unix)]
    replies: io::PipeReader,
}

fn start(backend: &[String], may_have_children: bool, output: i32) -> io::Result<Solver<()>> {
    let command = launcher::command_line(backend, may_have_children, output);
    // The Yices style adds no flags and sends nothing, so it serves any solver.
    let mut conf = SmtConf::yices_2(&command[0]);
    for argument in &command[1..] {
        conf.option(argument);
    }
    conf.spawn(()).map_err(|error| io::Error::other(error.to_string()))
}

#[cfg(unix)]
impl Channel {
    pub const CAN_GIVE_UP: bool = true;

    /// Only one thread may call this, since any process that is started meanwhile inherits the pipe.
    pub fn open(backend: &[String], may_have_children: bool) -> io::Result<Channel> {
        use std::os::fd::AsRawFd;

        let (replies, output) = io::pipe()?;
        // SAFETY: this `fcntl` takes no pointers, and the descriptor is open.
        unsafe { libc::fcntl(output.as_raw_fd(), libc::F_SETFD, 0) };
        Ok(Channel { commands: start(backend, may_have_children, output.as_raw_fd())?, replies })
    }

    /// Whether a read would return at once, after waiting at most this long for that.
    pub fn is_ready(&self, within: Duration) -> bool {
        use std::os::fd::AsRawFd;

        let mut wanted =
            libc::pollfd { fd: self.replies.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: the structure outlives the call.
        unsafe { libc::poll(&mut wanted, 1, within.as_millis() as i32) > 0 }
    }
}

#[cfg(not(unix))]
impl Channel {
    pub const CAN_GIVE_UP: bool = false;

    pub fn open(backend: &[String], may_have_children: bool) -> io::Result<Channel> {
        Ok(Channel { commands: start(backend, may_have_children, 1)? })
    }

    pub fn is_ready(&self, _within: Duration) -> bool {
        true
    }
}

impl Read for Channel {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        return self.replies.read(buffer);
        #[cfg(not(unix))]
        return self.commands.read(buffer);
    }
}
