const assert = require("node:assert/strict");
const { scenario, names, shows, isSound } = require("./browser.js");

scenario(async (open) => {
  for (const look of [{ width: 320, locale: "ar-EG" }, { width: 1200, colorScheme: "dark" }]) {
    for (const path of ["", "projects/org.example.Count.html", "projects/odd.html", "projects/tool.html"]) {
      const page = await open(path, look);
      await isSound(page);
      assert.ok(!(await page.evaluate("window.hacked || document.querySelector('marquee, [href^=javascript]')")));
    }
  }

  const index = await open("");
  const [odd] = await names(index);
  assert.match(odd, /^<marquee>/);
  assert.equal(await index.textContent("h1"), "Our <b>library</b>");
  const heights = await index.$$eval(".cards .card", (cards) => cards.map((card) => card.offsetHeight));
  assert.deepEqual(heights, Array(4).fill(heights[0]));
  assert.match(await index.innerText("[data-id='org.example.Old']"), /Needs Python 2/);
  assert.doesNotMatch(await index.innerText("[data-id='org.example.Count']"), /Python/);
  await index.click("button:has-text('Maths')");
  await shows(index, "Count", "Old");
  await index.reload();
  await shows(index, "Count", "Old");
  await index.fill("#search", "example");
  await shows(index);
  await index.fill("#search", "example.old");
  await shows(index, "Old");
  await index.fill("#search", "BEADS count games");
  await shows(index, "Count");

  // The switch translates names, words and the search, and holds on the next page.
  await index.selectOption("select", "es");
  await index.fill("#search", "abaco matematicas");
  await shows(index, "Ábaco");
  await index.fill("#search", "zzz");
  assert.equal(await index.innerText("[role=status]"), "No hay resultados.");
  await index.fill("#search", "");
  await index.click("text=Ábaco");
  await index.waitForSelector("h1:text('Ábaco')");
  assert.match(await index.innerText("main"), /Licencia\s+MIT[^]*Ana Luz|Ana Luz[^]*Licencia\s+MIT/);
  assert.deepEqual(await index.locator(".prose li").allTextContents(), ["It counts.", "It adds."]);
  await index.locator(".shots img").scrollIntoViewIfNeeded();
  await index.waitForFunction("document.querySelector('.shots img').naturalWidth == 640");

  const direction = (page, selector) => page.$eval(selector, (e) => e.closest("[lang]").lang + " " + getComputedStyle(e).direction);
  const arabic = await open("", { locale: "ar-EG" });
  await shows(arabic, odd, "العدادة", "Old", "tool");
  assert.equal(await direction(arabic, "body"), "ar rtl");
  assert.equal(await direction(arabic, "[data-id='org.example.Count'] .name"), "ar rtl");
  assert.equal(await direction(arabic, "[data-id='org.example.Count'] .summary"), "en ltr");
  await arabic.fill("#search", "عداده");
  await shows(arabic, "العدادة");
  // German has names, but none of the pages' own words. Portugal's reader gets Brazil's name.
  await shows(await open("", { locale: "de-AT" }), odd, "Zählen", "Old", "tool");
  await shows(await open("", { locale: "pt-PT" }), odd, "Contar", "Old", "tool");

  await shows(await open("", { locale: "qu-PE" }), odd, "Yupay", "Old", "tool");

  const plain = await open("", { javaScriptEnabled: false, locale: "es" });
  await shows(plain, odd, "Count", "Old", "tool");
  assert.equal(await plain.locator("input:visible, select:visible, button:visible").count(), 0);

  const tool = await open("projects/tool.html");
  assert.deepEqual((await tool.locator(".offers small").allInnerTexts()).map((text) => text.replace(/ · [^·]*$/, "")),
    ["Linux aarch64 (ARM64) · Version 1", "Linux x86_64 (Intel, AMD) · Version 2"]);
  assert.match(await tool.innerText("#v2"), /tool-2\.tar\.gz [^\n]*Source code/);
});
