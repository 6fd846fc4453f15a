// Runs inside the report of markup.yaml, after `verdicts` is set: the faults that the command has
// judged, each with its chance of survival. A failed check throws, which shows on the console.
{
  const check = (holds, what) => {
    if (!holds) throw new Error(`failed: ${what}`);
  };
  const count = (selector) => document.querySelectorAll(selector).length;
  // Clicks whatever is on top at the switch's centre, as a pointer would.
  const clickSwitch = (number) => {
    const box = document.querySelector(`#mesh .switch[data-switch="${number}"]`);
    box.scrollIntoView({ block: "center" });
    const { x, y, width, height } = box.getBoundingClientRect();
    const target = document.elementFromPoint(x + width / 2, y + height / 2);
    target.dispatchEvent(new MouseEvent("click", { bubbles: true }));
  };

  check(count("#fault-flows tbody tr") === 0, "no flow is shown at first");
  clickSwitch(2);
  const rows = [...document.querySelectorAll("#fault-flows tbody tr")];
  check(document.querySelector("#fault-title").textContent.includes("switch 2 down"), "the title");
  check(rows.length === 3 && count("#detours polyline") >= 3, "all three flows are rerouted");
  check(rows.every((row) => !row.cells[1].textContent.includes("2")), "no path passes the fault");
  check(rows.every((row) => Number(row.cells[2].textContent) > 0), "each flow has a delay");
  check(rows[0].cells[0].textContent.startsWith("<img src=x"), "a core's name is text");
  check(document.querySelector("h1").textContent.includes("<b>bold"), "the design's name is text");
  check(count("img, b, i") === 0, "no name became an element");
  check(count("[src], [href]:not([href^='data:'])") === 0, "nothing else is loaded");
  const headings = [...document.querySelectorAll("h2")].map((it) => it.textContent);
  const isSynthesis = headings.includes("Beside the mesh");
  check(isSynthesis || count("#polynomial msup") > 0, "the polynomial");
  check(count("#front svg") > 0, "the front");
  clickSwitch(2);
  check(count("#detours *, #mesh .failed") === 0, "a second click mends the switch");

  const verdict = document.querySelector("#fault-verdict");
  for (const [faults, chance] of verdicts) {
    for (const part of faults.split(" ")) {
      document.querySelector(`#mesh [data-part="${part}"]`).dispatchEvent(new MouseEvent("click"));
    }
    check(count("#mesh .failed") === faults.split(" ").length, `${faults} are all shown as down`);
    check(Math.abs(verdict.dataset.survival - chance) < 1e-9, `${faults}: ${verdict.textContent}`);
    check(count("#mesh .connected") > 0 && count("img, b, i") === 0, `the component under ${faults}`);
    document.querySelector("#fault-mend").click();
  }
  const chances = verdicts.map(([, chance]) => chance);
  check(chances.includes(0) && chances.includes(1), "both verdicts were tried");
  document.body.dataset.checks = "passed";
}
