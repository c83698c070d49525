//! What a package is made from.

use crate::lab::Lab;

#[test]
fn bash_completes_the_commands_and_the_styles() {
    let lab = Lab::new();
    lab.write("words.bash", lab.ok("completions bash"));
    let offered = |line: &str| {
        let ask = "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _groundglass groundglass ${COMP_WORDS[-1]} ${COMP_WORDS[-2]}";
        lab.write("ask.bash", format!(". ./words.bash; COMP_WORDS=({line}); {ask}; echo ${{COMPREPLY[@]}}"));
        lab.tool("bash", "ask.bash")
    };
    assert_eq!(offered("groundglass ren").trim(), "render");
    assert_eq!(offered("groundglass stylize --style wat").trim(), "watercolor");
    lab.refuses("completions tcsh", &["zsh"]);
}

#[test]
fn each_command_has_a_manual_page() {
    let lab = Lab::new();
    lab.ok("manual .");
    assert!(
        lab.text("groundglass.1").contains("groundglass\\-brief(1)")
            && lab.text("groundglass-render.1").contains("layers")
    );
}
