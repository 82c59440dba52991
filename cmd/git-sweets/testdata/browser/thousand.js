const assert = require("node:assert/strict");
const { scenario, names, shows } = require("./browser.js");

scenario(async (open) => {
  const index = await open("", { locale: "es" });
  await index.fill("#search", "nombre 1999");
  await shows(index, "Nombre 1999");
  await index.waitForFunction(() => document.querySelector(".card:not([hidden]) img.icon")?.complete);
  assert.match(await index.getAttribute(".card:visible img.icon", "src"), /Act1999/);
  await index.fill("#search", "");
  await index.click("#more");
  assert.equal((await names(index)).length, 48);

  const plain = await open("", { javaScriptEnabled: false });
  const asked = [];
  plain.on("request", (request) => asked.push(request.url()));
  await plain.click("text=Show all");
  await plain.waitForURL("**/all-projects.html");
  assert.equal(await plain.locator(".card .name").last().textContent(), "Act1999");
  assert.ok(asked.length <= 25, `the page of all projects made ${asked.length} requests`);
});
