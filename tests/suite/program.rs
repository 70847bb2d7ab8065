//! The program, run as a user runs it.

use serde_json::Value;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

const PLAN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1.plan");

fn run(arguments: &[&str], input: &[u8]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sparseres"));
    let mut child =
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The program may refuse its arguments before it reads.
    let _ = child.stdin.take().unwrap().write_all(input);
    child.wait_with_output().unwrap()
}

fn lines(output: &Output) -> Vec<Value> {
    String::from_utf8_lossy(&output.stdout).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[track_caller]
fn json(arguments: &[&str], input: &[u8]) -> Value {
    let output = run(&[arguments, &["-", "--json"]].concat(), input);
    assert!(output.status.success(), "{}\n{}", String::from_utf8_lossy(input), String::from_utf8_lossy(&output.stderr));
    lines(&output).remove(0)
}

/// The ways in which a table with single spaces gets saved.
fn spellings(header: &str, rows: &str) -> Vec<Vec<u8>> {
    let whole = format!("{header}\n{rows}\n");
    let mut texts = vec![
        whole.replace(' ', ","),
        whole.replace(' ', ", ").replace('\n', "\r\n"),
        whole.replace(' ', "\t"),
        whole.replace(' ', ";").replace('.', ","),
        whole.lines().map(|line| format!("\"{}\"\n", line.replace(' ', "\",\""))).collect(),
        format!(
            "\u{feff}Measured on the 3rd of May\n\n{}\n# a comment\n,,\n{}  # another\n\n",
            header.to_uppercase(),
            rows.replace(' ', "   ")
        ),
    ];
    if !header.is_empty() {
        let units: Vec<_> = header.split(' ').zip(["mm", "°", "[-]"].iter().cycle()).map(|pair| *pair.1).collect();
        texts.push(format!("{header}\n{}\n{rows}", units.join(" ")).replace(' ', ","));
        texts.push(
            whole
                .lines()
                .map(|line| {
                    line.rsplit(' ').chain([if line == header { "note" } else { "a b" }]).collect::<Vec<_>>().join(",")
                        + "\n"
                })
                .collect(),
        );
    }
    let utf16 = format!("\u{feff}{}", texts[2]).encode_utf16().flat_map(u16::to_be_bytes).collect();
    texts.into_iter().map(String::into_bytes).chain([utf16, [b"R\xe9sum\xe9\n", whole.as_bytes()].concat()]).collect()
}

#[test]
fn every_table_reads_alike_however_it_was_saved() {
    let arm = "0 90 0.1 0\n-0.4 0 0 0\n-0.4 0 0 0\n0 90 0.1 0\n0 -90 0.1 0\n0 0 0.1 0";
    let matches = "0.1 0.2 0.31 0.2\n-0.3 0.1 -0.05 0.1\n0.4 -0.2 0.57 -0.2\n-0.2 -0.4 0.1 -0.4\n0 0.3 0.12 0.3";
    let cases: [(&[&str], _, _, _, _); 6] = [
        (&["batch", PLAN], "r c", "2.5 3.0", "roots", 4),
        (&["ring"], "length angle", &["1.54 109.5"; 6].join("\n")[..], "conformations", 2),
        (&["ik", "--pose", "1 0 0 0.3 0 0 -1 0.2 0 1 0 0.3"], "a alpha d theta", arm, "solutions", 2),
        (&["relpose"], "x1 y1 x2 y2", matches, "poses", 1),
        (&["gcd", "--basis", "power"], "", "1.0 -2.5 1.0\n-1.0 1.5 1.0", "gcd", 2),
        (&["joint-eigen"], "", "1.5 1\n0 2.5\n\n3 2\n0 5", "points", 2),
    ];
    for (arguments, header, rows, field, least) in cases {
        let plain = json(arguments, rows.as_bytes());
        assert!(plain[field].as_array().unwrap().len() >= least, "{plain}");
        spellings(header, rows)
            .iter()
            .for_each(|bytes| assert_eq!(json(arguments, bytes), plain, "{}", String::from_utf8_lossy(bytes)));
    }
}

#[test]
fn a_spoilt_number_is_not_taken_for_a_label_or_for_its_opposite() {
    let gcd = ["gcd", "--basis", "power"];
    assert_eq!(json(&gcd, b"f,1,-2.5,1\ng,-1,1.5,1")["degree"], 1);
    for (first, place) in [("n/a,-2.5", 1), ("about 1.0,-2.5", 1), ("one,-2.5", 1), ("1,(2.5)", 2)] {
        let output = run(&[&gcd[..], &["-"]].concat(), format!("{first},1\n-1,1.5,1").as_bytes());
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(&format!("line 1, column {place}")), "{message}");
    }
}

#[test]
fn a_bad_row_is_reported_and_the_others_are_solved_in_order() {
    let table = format!("c,r\n12,5\n1,oops\n1\n#N/A,1\n{}", "3,2.5\n".repeat(600));
    let [one, three] =
        ["1", "3"].map(|threads| run(&["batch", PLAN, "-", "--json", "--threads", threads], table.as_bytes()));
    let (rows, messages) = (lines(&one), String::from_utf8_lossy(&one.stderr));
    assert!(one == three && one.status.code() == Some(1) && rows.len() == 604);
    assert!(rows.iter().zip(2..).all(
        |(row, line)| row.get("line").is_none_or(|own| own == line) && row["complete"] == !(3..=5).contains(&line)
    ));
    assert!(
        ["line 3, column 2 (r): `oops`", "line 4", "line 5"].iter().all(|cause| messages.contains(cause)),
        "{messages}"
    );
    assert!(String::from_utf8_lossy(&run(&["batch", PLAN, "-"], b"r,d\n1,2\n").stderr).contains("no column `c`"));
}

#[test]
fn a_batch_that_leaves_the_lanes_names_the_cure_and_the_cure_works() {
    let folder = tempfile::tempdir().unwrap();
    let [plan, table] = ["plan", "table"].map(|name| folder.path().join(name).to_str().unwrap().to_string());
    let rows: String = (1..=30).map(|k| format!("{},0,{}\n", k * k % 17 + 1, k + 1)).collect();
    std::fs::write(&table, format!("b,a,c\n{rows}")).unwrap();
    let warning = |flags: &[&str]| {
        let shown = json(&[&["plan", "-o", &plan], flags].concat(), b"parameters a, b, c\n a*x^3 + b*x^2 = c;");
        (shown["sample_relations"].to_string(), String::from_utf8(run(&["batch", &plan, &table], b"").stderr).unwrap())
    };
    let (_, message) = warning(&[]);
    assert!(message.contains("30 of 30 rows left the vector lanes") && message.contains("--samples"), "{message}");
    let limited = lines(&run(&["batch", &plan, &table, "--json", "--work-limit", "1"], b""));
    assert!(limited.len() == 30 && limited.iter().all(|row| row["complete"] == false));
    assert_eq!(warning(&["--samples", &table]), ("[\"a = 0\"]".to_string(), String::new()));
    assert!(String::from_utf8_lossy(&run(&["inspect", &plan], b"").stdout).contains("The samples satisfy a = 0."));
    assert_eq!(
        run(&["plan", "-", "-o", &table, "--samples", &table], b"parameters a, b, c\n x = a").status.code(),
        Some(2)
    );
}

#[test]
fn export_writes_two_files_and_spares_its_plan() {
    let folder = tempfile::tempdir().unwrap();
    let [source, header] = ["circle.c", "circle.h"].map(|name| folder.path().join(name).to_str().unwrap().to_string());
    let shown = lines(&run(&["export", PLAN, "-o", &source, "--json"], b"")).remove(0);
    assert!(shown["function"] == "circle_solve" && shown["most_roots"] == 4 && shown["header"] == header[..]);
    let solver = sparseres::Plan::load(PLAN).unwrap().export("circle").unwrap();
    assert_eq!(
        [&source, &header].map(|path| std::fs::read_to_string(path).unwrap()),
        [solver.source(), solver.header()]
    );
    std::fs::copy(PLAN, &header).unwrap();
    assert_eq!(run(&["export", &header, "-o", &source], b"").status.code(), Some(2));
    assert_eq!(std::fs::read(&header).unwrap(), std::fs::read(PLAN).unwrap());
}

#[test]
fn exit_statuses_tell_answers_from_bad_input_and_wrong_usage() {
    let status = |arguments: &[&str], input: &str| run(arguments, input.as_bytes()).status.code().unwrap();
    assert_eq!(
        [
            status(&["solve", "-"], "x; x - 1"),
            status(&["solve", "-"], "x +"),
            status(&["solve", "no/such"], ""),
            status(&["solve"], "")
        ],
        [0, 1, 1, 2]
    );
    let curve = run(&["solve", "-"], b"x - y; x^2 - y^2");
    assert!(curve.status.success() && String::from_utf8_lossy(&curve.stderr).contains("curve"));
    if Path::new("/dev/full").exists() {
        assert_eq!(status(&["plan", "-", "-o", "/dev/full"], "x^2 - 2"), 1);
    }
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let closed = Command::new(env!("CARGO_BIN_EXE_sparseres")).args(["inspect", PLAN]).stdout(writer).output().unwrap();
    assert!(closed.status.success() && closed.stderr.is_empty());
}

#[test]
fn resultants_volumes_and_pictures_are_printed() {
    let [shared, apart] =
        ["x^2 - 3*x + 2; x^3 - 8", "x^2 - 3*x + 2; x^3 - 9"].map(|text| json(&["resultant"], text.as_bytes()));
    assert!(
        shared["common_root"] == true && apart["common_root"] == false && apart["columns"] == 5 && apart["degree"] == 5
    );
    assert_eq!(json(&["resultant"], b"(x - 1/3)^2; (x - 1/3)^3")["common_root"], true);
    let volume = json(&["mixed-volume", "--cells"], b"x^2 + y + 1; x*y + 1");
    assert!(volume["mixed_volume"] == 3 && volume["cells"][0]["edges"].as_array().unwrap().len() == 2);
    let printed = |arguments: &[&str]| String::from_utf8(run(arguments, b"x^2 + y^2 - 25; x*y - 12").stdout).unwrap();
    assert!(
        printed(&["solve", "-", "--svg"]).contains("crossings: 4")
            && printed(&["plan", "-", "--svg"]).contains("area 4")
    );
    assert!(printed(&["plan", "-", "--hide", "y", "--matrix-market", "-"]).contains("-2.5e1"));
    assert!(printed(&["plan", "-", "--hide", "y", "--symbolic"]).contains("c3 + c2*y^2"));
}

#[test]
fn the_c_guides_examples_are_the_real_ones() {
    let examples = [
        include_str!("../../c_examples/first.c"),
        include_str!("../../c_examples/offline.c"),
        include_str!("../../c_examples/online.c"),
        include_str!("../../c_examples/batch.c"),
        include_str!("../../c_examples/samples.c"),
    ];
    let words = |text: &str| text.split_whitespace().collect::<String>();
    let blocks: Vec<_> = include_str!("../../docs/c-guide.md").split("```c\n").skip(1).collect();
    assert!(!blocks.is_empty());
    for code in blocks.iter().map(|rest| rest.split("```").next().unwrap()) {
        assert!(examples.iter().any(|example| words(example).contains(&words(code))), "{code}");
    }
}

#[test]
fn input_past_a_limit_is_refused_in_little_memory_and_stack() {
    let unknowns: String = (0..64).map(|k| format!("+x{k}")).collect();
    let calls = |body: &str| {
        (1..3000).map(|k| format!("let f{k}(u) = {};", body.replace('f', &format!("f{}", k - 1)))).collect::<String>()
    };
    for text in [
        "(x+y+z+w)^900",
        "x^99999999999",
        &"(".repeat(200_000),
        &format!("({unknowns})^9"),
        "x = k for k in 1..10^9",
        "x = sum([i*j for i in 1..10^5 for j in 1..10^5])",
        "x > 0 for i in 1..10^5 for j in 1..0*i + 10^5",
        "parameters a[1..10^6][1..10^6]",
        "x*eye(10^5)",
        "det(outer([x + k for k in 1..300], [k for k in 1..300]))",
        "sum([1/(x - k) for k in 1..10^4])",
        "sin(10^5*x)",
        &format!("let f0(u) = u; {} f2999(x)", calls("f(u)")),
        &format!("let f0(u) = u; {} f60(x)", calls("f(u + 1)*f(2*u)")),
    ] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", r#"ulimit -v 600000 && ulimit -s 512 && exec "$0" solve "$1""#]);
        // OpenBLAS reserves memory for each of its threads when it is loaded.
        command.arg(env!("CARGO_BIN_EXE_sparseres")).arg(file.path()).env("OPENBLAS_NUM_THREADS", "1");
        let output = command.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains("limit") && message.contains("line 1"),
            "{message}"
        );
    }
}

#[test]
fn certificates_are_printed_by_solve_and_by_a_batch_on_request() {
    let answer = json(&["solve"], b"x^2 - 2");
    assert!(answer["certified"] == true && answer["evidence"] == "mixed-volume");
    assert!(answer["roots"][1]["x"][0][0] == 2f64.sqrt() && answer["roots"][1]["radius"][0].as_f64().unwrap() < 4e-16);
    let printed = String::from_utf8(run(&["solve", "-"], b"x^2 - 2").stdout).unwrap();
    assert!(
        printed.contains("complete, certified (mixed-volume)") && printed.contains("1.4142135623730951   3e-16"),
        "{printed}"
    );
    let [plain, certified] =
        [&[][..], &["--certify", "--effort", "2"]].map(|flags| json(&[&["batch"], flags, &[PLAN]].concat(), b"5 12"));
    assert!(
        plain["certified"] == false && plain["evidence"] == "family-count" && plain["roots"][0]["radius"].is_null()
    );
    assert!(certified["certified"] == true && certified["roots"][0]["radius"].as_array().unwrap().len() == 2);
}

#[test]
fn roots_and_gcd_name_their_basis_and_a_split_root_gets_a_hint() {
    assert!(json(&["roots"], b"-1 0 1")["basis"] == "power" && json(&["gcd"], b"1 -1\n2 -2")["basis"] == "bernstein");
    // The constant term is one more than a double.
    assert_eq!(json(&["roots"], b"9007199254740993, -9007199254740994, 1")["roots"][0][0], 1.0);
    let [split, apart] = ["-0.037037 0.333333 -1 1", "2 -3 1"].map(|line| run(&["roots", "-"], line.as_bytes()));
    assert!(String::from_utf8_lossy(&split.stderr).contains("--distinct") && apart.stderr.is_empty());
    assert!(String::from_utf8_lossy(&apart.stdout).starts_with("2 roots in the power basis"));
}

#[test]
fn ik_reads_urdf_and_quaternions_and_doubts_a_table_in_radians() {
    let urdf = include_bytes!("../fixtures/arm.urdf");
    let chain = ["ik", "--base", "base", "--tip", "tool", "--lock", "swivel=0"];
    let pose = json(&[&chain[..], &["--forward", "0 0 0 0 0 0"]].concat(), urdf);
    assert!((pose["pose"][0][3].as_f64().unwrap() - 0.47).abs() < 1e-15);
    let answer =
        json(&[&chain[..], &["--pose", "0.47 0 0.7 0.5 0.5 0.5 0.5", "--near", "0 0 0 400 0 -400"]].concat(), urdf);
    let nearest = answer["solutions"][0].as_array().unwrap().iter().map(|angle| angle.as_f64().unwrap().round());
    assert!(nearest.eq([0.0, 0.0, 0.0, 400.0, 0.0, -400.0]) && answer["joints"][2] == "elbow", "{answer}");

    let table = b"0 1.5708 0.1 0\n-0.4 0 0 0\n-0.4 0 0 0\n0 1.5708 0.1 0\n0 -1.5708 0.1 0\n0 0 0.1 0";
    let flags = ["ik", "--pose", "1 0 0 0.3 0 0 -1 0.2 0 1 0 0.3"];
    assert!(json(&flags, table)["warning"].as_str().unwrap().contains("--radians"));
    assert!(!json(&[&flags[..], &["--radians"]].concat(), table)["solutions"].as_array().unwrap().is_empty());
}

#[test]
fn relpose_takes_pixels_and_reports_the_inliers() {
    // A step to the side moves each point along its row, by its own disparity. The last match is wrong.
    let row = |k: u32| {
        format!(
            "{0} {1} {2} {3}\n",
            100 + k * 137 % 400,
            k * 89 % 480,
            110 + k * 137 % 400 + k * k % 61,
            k * 89 % 480 + k / 29 * 50
        )
    };
    let flags = ["relpose", "--focal", "500", "--principal", "320 240", "--threshold", "1"];
    let answer = json(&flags, (0..30).map(row).collect::<String>().as_bytes());
    assert!(answer["verdict"] == "found" && answer["inlier_count"] == 29 && answer["inliers"][29] == false, "{answer}");
    assert!((answer["poses"][0]["translation"][0].as_f64().unwrap() - 1.0).abs() < 1e-9);
}

#[test]
fn ring_flags_a_conformation_that_only_nearly_closes() {
    let rows = "1.391 120.1\n1.390 120.0\n1.390 120.0\n1.390 120.0\n1.390 120.0\n1.390 120.0\n";
    assert_eq!(json(&["ring"], rows.as_bytes())["conformations"][0]["approximate"], true);
    assert_eq!(json(&["ring", "--tolerance", "0"], rows.as_bytes())["conformations"][0], Value::Null);
    let frames = run(&["ring", "-", "--xyz", "--members", "3"], "1.54 109.5\n".repeat(6).as_bytes()).stdout;
    assert_eq!(String::from_utf8_lossy(&frames).matches("conformation").count(), 5);
    assert!(json(&["ring", "--molecule"], &frames)["conformations"].as_array().unwrap().len() >= 2);
}

#[test]
fn the_tools_name_what_is_wrong_with_their_input() {
    let cases: [(&[&str], &str, &str); 3] = [
        (&["roots", "-", "--basis", "recurrence"], "1 2 3\n1 1 1\n0 0\n1 1 1 1 1", "have 3, 2 and 5 values"),
        (&["gcd", "-", "--method", "stln"], "0 0\n1 2 1", "a polynomial is zero"),
        (&["quotient", "-", "--multiply", "x; y"], "x^2 = 2; y = x", "one polynomial"),
    ];
    for (arguments, input, cause) in cases {
        let output = run(arguments, input.as_bytes());
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(cause), "{message}");
    }
}
