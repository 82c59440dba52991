const assert = require("node:assert/strict");
const { scenario } = require("./browser.js");

scenario(async (open) => {
  const page = await open("projects/tool.html");
  assert.equal(await page.innerText("[data-feed]"), `git sweets install '${new URL("/tool.xml", page.url())}'`);
  const site = new URL("/", page.url());
  assert.equal(await page.innerText("[data-script]"),
    `curl -fsSL '${site}projects/install/tool/install.sh' | sh -s -- --site '${site}'`);
});
