//! Which backends there are, where they are, and what each is best at.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::sync::{Arc, LazyLock, OnceLock};

use itertools::Itertools;

use super::launcher::ancestors;

/// What a query asks of a backend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Linear,
    Nonlinear,
    /// Unsat cores of nonlinear queries.
    NonlinearCores,
    Quantifiers,
    /// A user's script, of any theory.
    Anything,
}

pub struct Profile {
    pub name: &'static str,
    executable: &'static str,
    flags: &'static [&'static str],
    /// A flag that some versions need in order to print a model in SMT-LIB, and that others refuse.
    model_flag: Option<&'static str>,
    /// Its rank for each [`Need`], lowest first; `None` where it cannot serve.
    ranks: [Option<u8>; 5],
    /// Whether it is best left to find the logic of a quantified script itself.
    pub infers_logic: bool,
    /// If it is the fastest on plain scripts: its logic for linear arithmetic with functions and arrays.
    pub plain_logic: Option<&'static str>,
    pub seed_option: Option<&'static str>,
    /// Its options for the milliseconds and the resources of one check.
    pub limit_options: Option<[&'static str; 2]>,
    /// Whether it knows tactics, objectives and `pp.decimal`.
    pub has_z3_extensions: bool,
    /// Whether it prints an irrational value as a rounded decimal, and does not say so.
    pub rounds_values: bool,
    pub has_sqrt: bool,
    /// Whether its `sat` may rest on approximate values of functions such as `log`.
    pub may_approximate: bool,
    /// Whether `SIGINT` ends a check, and leaves the assertions as they are.
    pub(super) survives_interrupt: bool,
    is_stronger_for_one_check: bool,
}

impl Profile {
    pub fn serves(&self, need: Need) -> bool {
        self.ranks[need as usize].is_some()
    }

    pub fn is_known(&self) -> bool {
        !self.executable.is_empty()
    }

    fn is_named_by(&self, path: &str) -> bool {
        Path::new(path).file_stem().is_some_and(|stem| stem == self.executable)
    }
}

/// The ranks come from measurement, but for MathSAT's, whose profile is untested.
const PROFILES: [Profile; 4] = [
    Profile {
        name: "z3",
        executable: "z3",
        flags: &["-in", "-smt2"],
        model_flag: None,
        ranks: [Some(1), Some(0), Some(0), Some(0), Some(0)],
        infers_logic: true,
        plain_logic: None,
        seed_option: Some("smt.random_seed"),
        limit_options: Some(["timeout", "rlimit"]),
        has_z3_extensions: true,
        rounds_values: false,
        has_sqrt: false,
        may_approximate: true,
        survives_interrupt: true,
        is_stronger_for_one_check: false,
    },
    Profile {
        name: "yices",
        executable: "yices-smt2",
        flags: &["--incremental"],
        model_flag: Some("--smt2-model-format"),
        ranks: [Some(0), Some(1), None, None, Some(4)],
        seed_option: Some("random-seed"),
        plain_logic: Some("QF_AUFLIRA"),
        rounds_values: true,
        is_stronger_for_one_check: true,
        ..OTHER
    },
    Profile {
        name: "cvc5",
        executable: "cvc5",
        flags: &["--lang=smt2", "--incremental"],
        ranks: [Some(3), Some(3), Some(1), Some(1), Some(1)],
        seed_option: Some("seed"),
        limit_options: Some(["tlimit-per", "rlimit-per"]),
        may_approximate: false,
        ..OTHER
    },
    Profile {
        name: "mathsat",
        executable: "mathsat",
        flags: &[],
        ranks: [Some(2), Some(2), Some(2), None, Some(3)],
        ..OTHER
    },
];

const OTHER: Profile = Profile {
    name: "backend",
    executable: "",
    flags: &[],
    model_flag: None,
    ranks: [Some(4), Some(4), Some(4), Some(2), Some(2)],
    infers_logic: false,
    plain_logic: None,
    seed_option: None,
    limit_options: None,
    has_z3_extensions: false,
    rounds_values: false,
    has_sqrt: true,
    may_approximate: true,
    survives_interrupt: false,
    is_stronger_for_one_check: false,
};

/// A backend that can be started.
pub struct Program {
    pub profile: &'static Profile,
    command: Vec<String>,
    /// Whether it is to print whole models.
    prints_models: bool,
}

impl Program {
    /// The same without its flag for incremental use, if that makes it a stronger solver.
    pub fn for_one_check(&self) -> Option<Program> {
        let command =
            self.command.iter().filter(|word| *word != "--incremental").cloned().collect();
        self.profile.is_stronger_for_one_check.then_some(Program { command, ..*self })
    }

    pub fn printing_models(&self) -> Program {
        Program { command: self.command.clone(), prints_models: true, ..*self }
    }

    /// With the flag for models if that is needed, and the executable takes it.
    pub(super) fn command_line(&self) -> Vec<String> {
        let takes = |flag: &&str| {
            let mut trial = Command::new(&self.command[0]);
            trial.arg(flag).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
            trial.status().is_ok_and(|status| status.success())
        };
        let is_needed = |flag: &&str| {
            self.prints_models
                && self.profile.is_named_by(&self.command[0])
                && !self.command.iter().any(|it| it == flag)
        };
        let flag = self.profile.model_flag.filter(is_needed).filter(takes);
        self.command.iter().cloned().chain(flag.map(String::from)).collect()
    }

    /// Anything but a known solver's own executable might be a wrapper.
    pub fn may_have_children(&self) -> bool {
        let mut start = [0; 2];
        let read =
            std::fs::File::open(&self.command[0]).and_then(|mut file| file.read_exact(&mut start));
        !self.profile.is_named_by(&self.command[0]) || read.is_err() || start == *b"#!"
    }
}

/// Running totals, for the statistics.
#[derive(Default)]
pub struct Usage {
    pub starts: AtomicU64,
    /// The processes that were given up, since they failed or hung.
    pub faults: AtomicU64,
    pub queries: AtomicU64,
    pub nanoseconds: AtomicU64,
}

/// The backends that the options ask for. Each is looked for when it is needed.
pub struct Backends {
    requests: Vec<String>,
    pub seed: AtomicU32,
    pub usage: Arc<Usage>,
    candidates: OnceLock<Vec<Candidate>>,
}

/// A kind of backend, and what came of looking for it.
type Candidate = (&'static Profile, OnceLock<Option<Arc<Program>>>);

impl Backends {
    /// Each request is a name, `none`, or a command line. No request means all that are installed.
    pub fn new(requests: &[String], seed: u32, usage: Arc<Usage>) -> Self {
        Backends {
            requests: requests.to_vec(),
            seed: seed.into(),
            usage,
            candidates: OnceLock::new(),
        }
    }

    /// Whether a request names something that exists.
    pub fn can_find(request: &str) -> bool {
        request == "none" || resolve(request).is_some()
    }

    /// The programs that can serve a need, best first.
    pub fn serving(&self, need: Need) -> impl Iterator<Item = Arc<Program>> {
        let candidates = self.candidates.get_or_init(|| {
            if self.requests.is_empty() {
                return PROFILES.iter().map(|profile| (profile, OnceLock::new())).collect();
            }
            let programs = self.requests.iter().filter_map(|request| resolve(request));
            programs.map(|program| (program.profile, Some(program).into())).collect()
        });
        candidates
            .iter()
            .filter(|(profile, _)| profile.serves(need))
            .sorted_by_key(|(profile, _)| profile.ranks[need as usize])
            .filter_map(|(profile, program)| program.get_or_init(|| resolve(profile.name)).clone())
    }

    pub fn can_serve(&self, need: Need) -> bool {
        self.serving(need).next().is_some()
    }
}

fn resolve(request: &str) -> Option<Arc<Program>> {
    let mut command = match PROFILES.iter().find(|profile| profile.name == request) {
        Some(profile) => vec![profile.executable.to_owned()],
        None if request == "none" => return None,
        None if Path::new(request).is_file() => vec![request.to_owned()],
        None => shlex::split(request)?,
    };
    let path = locate(command.first()?)?;
    // Behind a wrapper such as `timeout 60 z3 -in`, the flags are the user's business.
    let profile_of = |word: &String| PROFILES.iter().find(|profile| profile.is_named_by(word));
    let (own, wrapped) = (profile_of(&command[0]), command.iter().find_map(profile_of));
    let profile = wrapped.unwrap_or(&OTHER);
    command[0] = path.to_str()?.to_owned();
    for flag in own.map_or(&[][..], |profile| profile.flags) {
        if !command.iter().any(|given| given == flag) {
            command.push((*flag).to_owned());
        }
    }
    Some(Arc::new(Program { profile, command, prints_models: false }))
}

fn locate(executable: &str) -> Option<PathBuf> {
    if executable.contains(std::path::is_separator) {
        return Path::new(executable).is_file().then(|| executable.into());
    }
    static OWN: LazyLock<Option<PathBuf>> = LazyLock::new(|| std::env::current_exe().ok());
    let own = &*OWN;
    let beside = own.as_deref().and_then(Path::parent).map(Path::to_owned);
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = beside
        .into_iter()
        .chain(install_folder())
        .chain(std::env::split_paths(&path))
        .filter(|folder| !folder.as_os_str().is_empty());
    let files =
        folders.map(|folder| folder.join(format!("{executable}{}", std::env::consts::EXE_SUFFIX)));
    // Where a link, a copy or a script lets us pose as another solver, that file is no backend.
    let ancestors = ancestors();
    files
        .filter(|file| is_executable(file) && !ancestors.contains(file))
        .find(|file| !own.as_deref().is_some_and(|own| is_same_file(own, file)))
}

fn is_same_file(first: &Path, second: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().map(|metadata| (metadata.dev(), metadata.ino()))
    };
    #[cfg(not(unix))]
    let identity = Path::canonicalize;
    identity(first).is_ok_and(|first| identity(second).is_ok_and(|second| first == second))
}

fn is_executable(file: &Path) -> bool {
    file.metadata().is_ok_and(|metadata| {
        #[cfg(unix)]
        if std::os::unix::fs::MetadataExt::mode(&metadata) & 0o111 == 0 {
            return false;
        }
        metadata.is_file()
    })
}

/// The folder that `scripts/install-backends` fills.
fn install_folder() -> Option<PathBuf> {
    let variable =
        |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let data =
        || variable("XDG_DATA_HOME").or_else(|| Some(variable("HOME")?.join(".local/share")));
    variable("POLYQENT_SMT_BACKENDS").or_else(|| Some(data()?.join("polyqent-smt/bin")))
}
