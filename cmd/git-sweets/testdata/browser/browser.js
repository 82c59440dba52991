// What the scenarios share. Each is run as: node SCENARIO.js CHROMIUM URL
const assert = require("node:assert/strict");
const { chromium } = require("playwright-core");

const [executablePath, site] = process.argv.slice(2);

// scenario gives steps a function that opens a page. Any script error, or request to another host, fails it.
exports.scenario = async (steps) => {
  const browser = await chromium.launch({
    executablePath,
    args: ["--disable-background-networking", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  const faults = [];
  try {
    await steps(async (path, { width = 1200, ...options } = {}) => {
      const page = await (await browser.newContext({ viewport: { width, height: 800 }, locale: "en-US", ...options })).newPage();
      page.on("pageerror", (error) => faults.push(error));
      page.on("request", (request) => request.url().startsWith(site) || faults.push(request.url()));
      await page.goto(site + path, { waitUntil: "networkidle" });
      return page;
    });
    assert.deepEqual(faults, []);
  } finally {
    await browser.close();
  }
};

exports.names = (page) => page.locator(".cards .card:visible .name").allTextContents();

// shows waits for the cards to be those of some names.
exports.shows = async (page, ...want) => {
  for (let tries = 0; tries < 100 && String(await exports.names(page)) !== String(want); tries++) {
    await page.waitForTimeout(100);
  }
  assert.deepEqual(await exports.names(page), want);
};

// isSound checks a page with axe-core, and that nothing in it is wider than the screen.
exports.isSound = async (page) => {
  await page.evaluate(require("axe-core").source);
  const { violations } = await page.evaluate("axe.run()");
  assert.deepEqual(violations.map((v) => [page.url(), v.id, v.nodes[0].html, v.nodes[0].failureSummary]), []);
  assert.ok(await page.evaluate("document.documentElement.scrollWidth <= document.documentElement.clientWidth"));
};
