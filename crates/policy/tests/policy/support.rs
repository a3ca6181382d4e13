use sayso_policy::*;
use serde_json::{Value, json};

/// A machine that exists only as lists of links and files.
#[derive(Default)]
pub struct Imagined {
    pub windows: bool,
    pub ignores_case: bool,
    pub links: Vec<(&'static str, &'static str)>,
    pub files: Vec<&'static str>,
}

impl Machine for Imagined {
    fn home(&self) -> Option<&str> {
        Some(if self.windows {
            r"C:\Users\me"
        } else {
            "/home/me"
        })
    }

    fn is_windows(&self) -> bool {
        self.windows
    }

    fn read_link(&self, path: &str) -> Option<String> {
        self.links
            .iter()
            .find(|(from, _)| *from == path)
            .map(|(_, to)| to.to_string())
    }

    fn is_file(&self, path: &str) -> bool {
        self.files.contains(&path)
    }

    fn is_folder(&self, path: &str) -> bool {
        let start = format!("{path}/");
        self.files.iter().any(|file| file.starts_with(&start))
    }

    fn same_place(&self, _: &str, _: &str) -> bool {
        self.ignores_case
    }
}

pub fn policy(yaml: &str) -> Policy {
    Policy::parse(yaml.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{yaml}"))
}

pub fn rules(rules: &str) -> Policy {
    policy(&format!("version: 2\n{rules}"))
}

pub fn call<'a>(tool: &'a str, arguments: &'a Value) -> Call<'a> {
    Call {
        server: "main",
        tool,
        arguments,
        definition: Definition::Unchecked,
        base_folder: None,
        exposure: None,
    }
}

pub fn on(machine: &dyn Machine) -> Surroundings<'_> {
    Surroundings {
        machine,
        data_folder: Some("~/.local/share/sayso"),
        policy_file: Some("~/rules/policy.yaml"),
    }
}

pub fn decide_call(policy: &Policy, call: Call) -> Decision {
    policy.decide(call, on(&Imagined::default()), &Standing::default())
}

pub fn decide(policy: &Policy, tool: &str, arguments: Value) -> Decision {
    decide_call(policy, call(tool, &arguments))
}

pub const APP: &str = "/home/me/app";

/// A call from a server whose base folder is [`APP`].
pub fn in_app<'a>(tool: &'a str, arguments: &'a Value) -> Call<'a> {
    Call {
        base_folder: Some(APP),
        ..call(tool, arguments)
    }
}

pub fn run_in_app(policy: &Policy, line: &str) -> Decision {
    decide_call(policy, in_app("run", &json!({"command": line})))
}

/// The rules in `yaml`, followed by those of a preset.
pub fn with_preset(yaml: &str, preset: PresetName) -> Policy {
    let mut document = rules(yaml).document().clone();
    preset.apply(&mut document);
    Policy::new(document).unwrap()
}

pub fn tool(name: &str, properties: Value) -> Tool {
    let spec = json!({"name": name, "inputSchema": {"type": "object", "properties": properties}});
    Tool::new(
        serde_json::from_value(spec).unwrap(),
        &Correction::default(),
        false,
    )
}

/// How a condition fares in an allow rule and in a deny rule: `y`es, `n`o or, for deny, `?` in doubt.
pub fn outcome(when: &str, arguments: Value) -> String {
    let with = |default: &str, action: &str| {
        let yaml = format!(
            "safeguards: false\ndefault_action: {default}\nrules: [{{name: r, when: {when}, action: {action}}}]"
        );
        decide(&rules(&yaml), "t", arguments.clone()).action
    };
    let allow = if with("ask", "allow") == Action::Allow {
        "y"
    } else {
        "n"
    };
    let deny = match with("allow", "deny") {
        Action::Deny => "y",
        Action::Ask => "?",
        Action::Allow => "n",
    };
    format!("{allow}{deny}")
}

/// Fails with every row that is wrong, not just the first.
#[track_caller]
pub fn table<T: std::fmt::Debug>(
    rows: impl IntoIterator<Item = (T, &'static str)>,
    run: impl Fn(&T) -> String,
) {
    let wrong: Vec<String> = rows
        .into_iter()
        .filter_map(|(input, want)| {
            Some(run(&input))
                .filter(|got| got != want)
                .map(|got| format!("{input:?}: {got}, not {want}"))
        })
        .collect();
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}
