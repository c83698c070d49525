//! The brief, in a real browser.

use crate::lab::{Lab, MAIN, Outcome};

const NAME: &str = "<script>alert(1)</script>&AnUnbrokenNameThatIsFarTooLongForThePhoneOfAnyCrew";

/// Loads the brief at a phone's width, moves its slider, and writes what it finds into its own text.
const PHONE: &str = r#"<iframe src="out.html" style="width: 360px; height: 640px; border: 0"></iframe><script>
onload = () => {
    const page = frames[0].document, split = page.getElementById('split');
    split.value = 40;
    split.dispatchEvent(new Event('input'));
    const line = page.querySelector('.pipe').points, bar = page.getElementById('bar');
    document.body.textContent = JSON.stringify({
        overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
        pictures: [...page.images].filter(own => own.naturalWidth == 640 && own.width > 300).length,
        clip: frames[0].getComputedStyle(page.querySelector('.before')).clipPath,
        loads: frames[0].performance.getEntriesByType('resource').length + page.scripts.length,
        name: page.querySelector('td').textContent,
        metres: (line[1].x - line[0].x) / bar.getBBox().width * parseFloat(bar.nextElementSibling.textContent),
    });
};
</script>"#;

fn chromium(lab: &Lab, arguments: &str) -> String {
    let on_path = |name: &&str| {
        std::env::split_paths(&std::env::var_os("PATH").unwrap()).any(|folder| folder.join(name).is_file())
    };
    let program = ["google-chrome", "chromium"].into_iter().find(on_path).expect("Chromium is installed");
    // It will not start as root with its sandbox.
    let sandbox = if lab.tool("id", "-u").trim() == "0" { "--no-sandbox" } else { "" };
    let quiet =
        "--disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
    let flags =
        format!("--headless --disable-gpu {quiet} {sandbox} --user-data-dir=profile --allow-file-access-from-files");
    Outcome::of(&mut lab.program(program, &format!("{flags} {arguments}"))).is(0, &[]).out
}

#[test]
fn a_brief_holds_the_job_and_reads_on_a_phone_and_on_a4() {
    let lab = Lab::new();
    lab.road(640, 480);
    let gas = "[[pipe]]\nutility = 'gas'\npath = [[-3, 15], [3, 15]]\n[[pipe]]\nname = 'Behind'\npath = [[-3, -90], [3, -90]]\n";
    let dig = "[[cutaway.dig]]\nname = 'Pit'\npolygon = [[0, 10], [1, 10], [1, 12], [0, 12]]\ndepth = 1\n";
    lab.scene(&format!("guess = true\n[look]\nhide = ['gas']\n{MAIN}name = '{NAME}'\nquality = 'QL-B2'\n{gas}{dig}"));
    lab.ok("brief scene.toml road.png -o out.html");
    lab.write("phone.html", PHONE);
    let page = chromium(&lab, &format!("--dump-dom file://{}", lab.path("phone.html").display()));
    let found: serde_json::Value =
        serde_json::from_str(&page[page.find('{').unwrap()..=page.rfind('}').unwrap()]).unwrap();
    assert!(found["overflow"] == 0 && found["pictures"] == 3 && found["loads"] == 0, "{found}");
    assert!(
        found["clip"].as_str().unwrap().contains("60%") && (found["metres"].as_f64().unwrap() - 4.0).abs() < 0.02,
        "{found}"
    );
    assert!(found["name"].as_str().unwrap().starts_with("1. &lt;script&gt;alert(1)"), "{found}");

    chromium(&lab, &format!("--print-to-pdf=out.pdf --no-pdf-header-footer file://{}", lab.path("out.html").display()));
    assert!(lab.tool("pdfinfo", "out.pdf").contains("(A4)"));
    let printed = lab.tool("pdftotext", "out.pdf -").split_whitespace().collect::<Vec<_>>().join(" ");
    let wanted = [
        "does not replace locating",
        "only a guess",
        "Pit: 1.00 m deep",
        "hit. Its cover there is 0.55 m",
        "500 mm",
        "QL-B2",
        "scene.toml, line",
        "Assumed of pipe 2: its size",
        "Gas is hidden in the pictures",
    ];
    assert!(wanted.iter().all(|words| printed.contains(words)) && !printed.contains("Behind"), "{printed}");
    lab.refuses("brief scene.toml road.png -o out.pdf", &[".html"]);
    lab.refuses("brief scene.toml -o out.html", &["names no footage"]);
}

#[test]
fn an_aerial_photo_lies_under_the_plan_where_its_world_file_says() {
    use base64::Engine;
    let lab = Lab::new();
    lab.road(320, 240);
    lab.scene(&format!("[site]\nbackdrop = 'air.png'\n{MAIN}"));
    // Red lies east of x = 0, and green north of y = 5.5. The plan's middle is half way from the camera to the pipe.
    let shade = |is_on: bool| if is_on { 220 } else { 20 };
    let aerial = image::RgbImage::from_fn(400, 400, |x, y| [shade(x >= 200), shade(y < 145), 20].into());
    aerial.save(lab.path("air.png")).unwrap();
    lab.write("air.pgw", "0.1\n0\n0\n-0.1\n-19.95\n19.95\n");
    lab.ok("brief scene.toml road.png -o out.html");
    let page = lab.text("out.html");
    let data = page.split("<image href=\"data:image/jpeg;base64,").nth(1).unwrap().split('"').next().unwrap();
    let shown =
        image::load_from_memory(&base64::engine::general_purpose::STANDARD.decode(data).unwrap()).unwrap().into_rgb8();
    for (is_east, is_north) in [(false, false), (false, true), (true, false), (true, true)] {
        let pixel = shown
            [(shown.width() / 2 - 10 + 20 * u32::from(is_east), shown.height() / 2 + 10 - 20 * u32::from(is_north))];
        assert!(crate::lab::apart(pixel.0, [shade(is_east), shade(is_north), 20]) < 30, "{pixel:?}");
    }
    std::fs::remove_file(lab.path("air.pgw")).unwrap();
    lab.refuses("brief scene.toml road.png -o out.html", &["air.png"]);
}
