// The page of `--html`, in headless Chromium. ALEPH and CHROMIUM name the two programs.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const PROGRAMS = join(import.meta.dirname, "../cases/programs");
const { ALEPH, CHROMIUM } = process.env;
assert.ok(ALEPH && CHROMIUM, "run this through scripts/test-page");

const folder = mkdtempSync(join(tmpdir(), "aleph-page-"));
const browser = await chromium.launch({ executablePath: CHROMIUM, args: ["--disable-quic"] });
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * Runs aleph with `--html`, and opens the page.
 * @param {number} exit The exit code that aleph must give.
 * @param {string[]} args
 */
async function open(exit, ...args) {
  const file = join(folder, "page.html");
  const ran = spawnSync(String(ALEPH), [...args, "--html", file], { cwd: PROGRAMS, encoding: "utf8" });
  assert.equal(ran.status, exit, ran.stderr);
  const page = await browser.newPage();
  /** @type {string[]} */
  const trouble = [];
  const url = pathToFileURL(file).href;
  page.on("request", (request) => request.url() === url || trouble.push(request.url()));
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("console", (message) => trouble.push(message.text()));
  await page.goto(url);
  /**
   * Presses keys, and gives the term that is then selected.
   * @param {string[]} keys
   */
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
    assert.deepEqual(trouble, []);
    return (await page.innerText("[aria-selected]")).replace(/^[▸▾]/, "");
  };
  return { page, press };
}

test("the keys step both ways, into and over sub-rules", async () => {
  const { press } = await open(0, "run", "arith.al", "-e", "> 2 `Sq` m");
  assert.equal(await press("ArrowLeft"), "Sq 2 ()");
  assert.equal(await press("ArrowDown", "ArrowDown"), "Sq 1 3 Sq");
  assert.equal(await press("ArrowUp"), "Sq 2 0 Sq");
  assert.equal(await press("ArrowRight", "ArrowRight"), "+ 0 0 ()");
  assert.equal(await press("Escape"), "+ 1 0 ()");
  assert.equal(await press("ArrowDown"), "+ 1 1 ()");
  assert.equal(await press("End"), "() 4 Sq");
  assert.equal(await press("ArrowLeft", "ArrowLeft"), "+ 0 3 ()");
  assert.equal(await press("Home"), "Sq 2 ()");
});

test("a step shows its rule, its bindings and its source line", async () => {
  const { page, press } = await open(0, "run", "arith.al", "-e", "< n `Sq` 4");
  await press("ArrowDown");
  const detail = await page.innerText("#detail");
  for (const text of ["arith.al:11:1, run backward", "n m' + n m''", "m'' -> 3", "Sq 1 3 Sq"]) {
    assert.ok(detail.includes(text), `${text} is not in ${detail}`);
  }
});

test("sub-rules open and close", async () => {
  const { page, press } = await open(0, "run", "arith.al", "-e", "> 2 `Sq` m");
  const rows = () => page.getByRole("treeitem").count();
  assert.equal(await rows(), 5);
  await press("ArrowDown", " ");
  assert.equal(await rows(), 7);
  await page.click("[aria-selected] .twist");
  assert.equal(await rows(), 5);
});

test("a stall ends the page with its reason", async () => {
  const { page, press } = await open(1, "run", "arith.al", "-e", "< n `Sq` 2");
  await press("End");
  assert.match(await page.innerText("#detail"), /Did not halt[^]*stall[^]*arith\.al/);
});

test("a long run is cut short, and says so", async () => {
  const { page, press } = await open(0, "run", "arith.al", "-e", "> 9 `Sq` m", "--record-limit", "3");
  assert.equal(await press("End"), "() 81 Sq");
  assert.match(await page.innerText("#detail"), /the first 3 of 101 steps/);
});

test("atoms and strings stay text", async () => {
  const markup = "</script><!--<img src=x onerror=alert(1)>/*DATA*/&amp;";
  const file = join(folder, "markup.al");
  writeFileSync(file, `x \`Tag\` x #"${markup}";\n`);
  const { page, press } = await open(0, "run", file, "-e", `| Tag "${markup}" ()`);
  assert.equal(await press(), `Tag "${markup}" ()`);
  assert.ok((await page.innerText("#detail")).includes(`x #"${markup}"`));
  assert.equal(await page.locator("img").count(), 0);
});

test("verify shows its first counterexample, and the way back", async () => {
  const { page, press } = await open(1, "verify", "nested.al", "--only", "A", "--seed", "1");
  assert.match(await page.innerText("#finding"), /a second answer: `A 0` runs to `C 1`/);
  assert.equal(await press("Home"), "A 0");
  assert.equal(await press("End"), "C 1");
  await page.getByRole("button", { name: "| C 1" }).click();
  assert.equal(await press("Home"), "C 1");
  assert.equal(await press("End"), "A 0");
});

test("verify shows a query that holds with no finding", async () => {
  const { page, press } = await open(0, "verify", "arith.al", "-e", "> 2 `Sq` m");
  assert.equal(await page.innerText("#finding"), "");
  await page.getByRole("button", { name: "| () 4 Sq" }).click();
  assert.equal(await press("End"), "Sq 2 ()");
});
